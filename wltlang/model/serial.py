"""The model graph as JSON, and back. It names no type of node, so a new method needs no code here.

Nodes stand in one flat table and refer to each other by id. Loading builds only the types of the
catalogue, each through its own validation.
"""

import json
import os
from collections.abc import Iterator, Mapping
from enum import Enum
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from wltlang import limits
from wltlang.diagnostics import Source, Span, WltError, error, json_text, listing
from wltlang.model.catalogue import built_types
from wltlang.model.graph import BASE, Model
from wltlang.model.node import Node, Place

FORMAT, VERSION = "wltlang-graph", 1


def stored_fields(cls: type[BaseModel]) -> list[str]:
    """A node's place is stored apart, and a file's bytes are not stored."""
    fields = cls.model_fields.items()
    return [name for name, f in fields if name != "where" and f.annotation != bytes | None]


def to_json(model: Model, folder: Path = Path()) -> str:
    """The paths of data files are written relative to `folder`."""
    writer = _Writer(folder)
    content = {"format": FORMAT, "version": VERSION, **writer.plain(model), "nodes": writer.nodes}
    return json_text(content, indent=2) + "\n"


class _Writer:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.nodes: dict[str, dict[str, Any]] = {}
        self._ids: dict[int, str] = {}
        self._variants: dict[str, dict[str, str]] = {}

    def plain(self, value: Any) -> Any:
        match value:
            case Node():
                return {"node": self._id(value)}
            case BaseModel():
                return self._fields(value)
            case Mapping():
                return {name: self.plain(item) for name, item in value.items()}
            case tuple():
                return [self.plain(item) for item in value]
            case Enum():
                return value.value
            case Path():
                return self._relative(value)
        return value

    def _fields(self, model: BaseModel) -> dict[str, Any]:
        return {name: self.plain(getattr(model, name)) for name in stored_fields(type(model))}

    def _id(self, node: Node) -> str:
        """The key; with a number, where equal nodes differ in a name, a unit or a path."""
        if id(node) not in self._ids:
            entry = {"type": type(node).__name__, "fields": self._fields(node)}
            if node.where.name:
                entry["name"] = node.where.name
            variants, variant = self._variants.setdefault(node.key, {}), json.dumps(entry)
            if variant not in variants:
                variants[variant] = f"{node.key}-{len(variants) + 1}" if variants else node.key
                if span := node.where.span:
                    entry["place"] = self._place(span)
                self.nodes[variants[variant]] = entry
            self._ids[id(node)] = variants[variant]
        return self._ids[id(node)]

    def _place(self, span: Span) -> dict[str, Any]:
        file = self._relative(span.source.folder / Path(span.source.name).name)
        return {"file": file, "line": span.line, "column": span.column, "text": span.text}

    def _relative(self, path: Path) -> str:
        try:
            return Path(os.path.relpath(path, self.folder)).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()


def from_json(text: str | bytes, folder: Path = Path()) -> Model:
    """Relative paths are taken from `folder`. No file is opened."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as problem:
        raise _not_a_graph(f"it is not JSON: {problem}") from None
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise _not_a_graph(f'it does not say `"format": "{FORMAT}"`')
    if (version := content.pop("version", None)) != VERSION:
        message = f"this graph has version {version}, and this wltlang reads version {VERSION}"
        raise error("E871", message, fix="upgrade wltlang, or write the graph again from its spec")
    reader = _Reader(folder)
    try:
        entries = content.pop("nodes")
        inputs = {name: list(_references(entry)) for name, entry in entries.items()}
        for name in TopologicalSorter(inputs).static_order():
            reader.add(name, entries[name])
        reader.reading = "the graph"
        model = Model(**reader.rich(content))
        return model.model_copy(update={"graphs": {BASE: model.graphs[BASE], **model.graphs}})
    except CycleError:
        raise _not_a_graph("its nodes refer to each other in a circle") from None
    except ValidationError as problem:
        detail = problem.errors()[0]
        field = "".join(f", `{part}`" for part in detail["loc"][:1])
        raise _not_a_graph(f"in {reader.reading}{field}: {detail['msg']}") from None
    except KeyError as problem:
        raise _not_a_graph(f"it has no `{problem.args[0]}`") from None
    except (
        ValueError,
        TypeError,
        AttributeError,
        IndexError,
        OverflowError,
        RecursionError,
    ) as problem:
        raise _not_a_graph(f"{reader.reading} is malformed: {problem}") from None


def _not_a_graph(reason: str) -> WltError:
    fix = "write it again with `wltlang graph SPEC --format json`"
    return error("E870", f"this is not a model graph: {reason}", fix=fix)


def _is_reference(value: Any) -> bool:
    return isinstance(value, dict) and len(value) == 1 and isinstance(value.get("node"), str)


def _references(value: Any) -> Iterator[str]:
    if _is_reference(value):
        yield value["node"]
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _references(item)


class _Reader:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.reading = "the graph"
        self.nodes: dict[str, Node] = {}
        self.types = built_types()

    def rich(self, value: Any) -> Any:
        if _is_reference(value):
            return self.nodes[value["node"]]
        if isinstance(value, dict):
            return {name: self.rich(item) for name, item in value.items()}
        return tuple(map(self.rich, value)) if isinstance(value, list) else value

    def add(self, name: str, entry: dict[str, Any]) -> None:
        self.reading = f"node {name}"
        if entry["type"] not in self.types:
            message = f"this graph has a node of type `{entry['type']}`, which is unknown here"
            raise error("E871", message, fix="upgrade wltlang, or write the graph again")
        cls, fields = self.types[entry["type"]], {}
        for field, stored in entry["fields"].items():
            value, declared = self.rich(stored), cls.model_fields.get(field)
            if declared and declared.annotation is Path:
                value = self._path(value)
            # A default is never validated, and validating it could change the key: 1 to 1.0.
            if isinstance(value, Node) or not declared or _differs(value, declared.default):
                fields[field] = value
        span = self._span(**entry["place"]) if "place" in entry else None
        node = self.nodes[name] = cls(where=Place(span, str(entry.get("name", ""))), **fields)
        given = [names for names in cls.one_of if all(getattr(node, n) is not None for n in names)]
        if cls.one_of and len(given) != 1:
            raise ValueError(f"it needs one of {listing(names[0] for names in cls.one_of)}")
        if node.depth > 2 * limits.DEPTH:
            raise ValueError("it rests on too long a chain of nodes")
        # Both are cached from the inputs up, so neither recurses later. A bad unit raises here.
        _ = node.key, getattr(node, "unit", None)

    def _path(self, written: str) -> Path:
        return Path(os.path.normpath(self.folder / written))

    def _span(self, file: str, line: int, column: int, text: str) -> Span:
        path, indent = self._path(file), " " * min(column - 1, limits.SPEC_BYTES)
        source = Source(str(path), indent + text, path.parent, int(line))
        return Span(source, len(indent), len(source.text))


def _differs(value: Any, default: Any) -> bool:
    return bool(value != default or repr(value) != repr(default))
