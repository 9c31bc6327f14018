"""A spec, loaded once and run in many ways."""

from __future__ import annotations

import hashlib
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wltlang import compiler, pipeline
from wltlang.api import arguments
from wltlang.api.arguments import Changes, Names
from wltlang.api.results import Call, Results
from wltlang.compiler import Compiled, compile_spec, gather
from wltlang.diagnostics import Diagnostic, Source, WltError, error, render
from wltlang.engine.evaluator import Compute
from wltlang.grammar import read_source, source_of
from wltlang.grammar.files import file_size
from wltlang.grammar.root import Root, confined
from wltlang.model import serial
from wltlang.model.data import File
from wltlang.model.graph import BASE, Model

if TYPE_CHECKING:
    from pandas import DataFrame, Series

    Frames = Mapping[str, DataFrame | Series[Any]] | None

Folder = str | os.PathLike[str]
Folders = Folder | Iterable[Folder]

_NO_FILE = "<spec>"


def load(path: str | os.PathLike[str], *, root: Folder | None = None, allow: Folders = ()) -> Spec:
    """Reads a spec and its includes, and raises their errors. Data are read by each run.

    With a `root`, neither this nor any run reads a file outside that folder and those in `allow`.
    """
    with confined(folders := _root(root, allow)):
        return _checked(read_source(Path(path).expanduser()), folders)


def loads(
    text: str, folder: Folder = ".", *, root: Folder | None = None, allow: Folders = ()
) -> Spec:
    """A spec from its text. The paths in it are relative to `folder`."""
    with confined(folders := _root(root, allow)):
        return _checked(source_of(text, _NO_FILE, Path(folder).expanduser()), folders)


def from_json(
    text: str, folder: Folder = ".", *, root: Folder | None = None, allow: Folders = ()
) -> Spec:
    """A spec from its model graph. `folder` is where the spec was, beside its data."""
    home = Path(folder).expanduser().absolute()
    return Spec(serial.from_json(text, home), home, None, _root(root, allow))


def _root(root: Folder | None, allow: Folders) -> Root | None:
    return Root.of(root, [allow] if isinstance(allow, str | os.PathLike) else allow)


def _checked(source: Source, root: Root | None) -> Spec:
    # A notebook may change its working folder between the loading and the run.
    written = gather(replace(source, folder=source.folder.absolute()))
    # A run may supply any data block, so a file that is missing is no error yet.
    blank = {name: name.encode() for name in arguments.data_blocks(written)}
    compiled = compile_spec(arguments.with_tables(written, blank))
    if compiled.errors:
        raise WltError(*compiled.errors)
    return Spec(compiled.model, source.folder.absolute(), written, root)


class Spec:
    """Made by `load`, `loads` or `from_json`. No run changes it."""

    def __init__(
        self, model: Model, folder: Path, written: compiler.Spec | None, root: Root | None = None
    ) -> None:
        self._model, self._folder, self._written, self._root = model, folder, written, root

    @property
    def title(self) -> str:
        return self._model.title

    @property
    def scenarios(self) -> tuple[str, ...]:
        """Their names, with `base` first."""
        return tuple(self._model.graphs)

    @property
    def tables(self) -> tuple[str, ...]:
        return tuple(self._model.graphs[BASE].tables)

    def run(
        self,
        scenarios: Names = None,
        *,
        tables: Names = None,
        set: Changes = None,
        data: Frames = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> Results:
        """Computes some scenarios and tables, or all. A failed `expect` raises nothing.

        `set` changes the spec for this run, as in `{"death.future": "hold", "blocks.paths": 500}`.
        `data` gives data blocks a DataFrame in place of their file.
        `workers` is the number of cores, and `scheduler` the address of a Dask cluster.
        """
        if workers is not None and (type(workers) is not int or workers < 1):
            raise error("E875", f"`workers` is {workers!r}", fix="give a whole number from 1")
        chosen = arguments.names_of(scenarios), arguments.names_of(tables)
        call = Call(arguments.changes_of(set), *chosen)
        compiled = self._compiled(call.changes, data)
        found = pipeline.evaluate(compiled, *chosen, Compute(workers, scheduler))
        for one in found.warnings:
            if one.severity == "warning":
                warnings.warn(render(one), stacklevel=2)
        in_a_file = self._written and self._written.documents[0].source.name != _NO_FILE
        return Results(found, compiled, call if in_a_file and not data else None, self._root)

    def check(self, *, set: Changes = None, data: Frames = None) -> tuple[Diagnostic, ...]:
        """Raises every error of the spec and its data, with no simulation. Gives the warnings."""
        return pipeline.check(self._compiled(arguments.changes_of(set), data))

    def to_json(self) -> str:
        """The model graph, which `from_json` reads."""
        compiled = self._compiled((), None)
        if compiled.errors:
            raise WltError(*compiled.errors)
        return serial.to_json(compiled.model, self._folder)

    def _compiled(self, changes: tuple[str, ...], data: Frames) -> Compiled:
        if data is not None and not isinstance(data, Mapping):
            fix = 'name the block, as in `data={"canada": frame}`'
            raise error("E875", f"`data` is a {type(data).__name__}", fix=fix)
        if self._written is None:
            if changes or data:
                message = "a spec from a graph takes neither `set` nor `data`"
                raise error("E875", message, fix="load the spec itself, with `wltlang.load`")
            with confined(self._root):
                _refuse_changed_files(self._model)
            return replace(compile_spec(compiler.Spec()), model=self._model)
        tables = {name: arguments.csv_of(name, frame) for name, frame in (data or {}).items()}
        parsed = arguments.parsed_changes(changes, tables)
        with confined(self._root):
            return compile_spec(arguments.with_tables(self._written, tables), parsed)

    def __repr__(self) -> str:
        return f"<Spec {self.title!r}: tables {self.tables}, scenarios {self.scenarios}>"


def _refuse_changed_files(model: Model) -> None:
    """A graph knows its files by their content, and must not be run on other figures."""
    seen: set[int] = set()
    blocks = (block for graph in model.graphs.values() for block in graph.blocks.values())
    roots = (*(block.node for block in blocks), *model.expects)
    for file in (node for root in roots for node in root.walk(seen) if isinstance(node, File)):
        file_size(file.path, file.where.span)
        with file.path.open("rb") as content:
            if hashlib.file_digest(content, "sha256").hexdigest() != file.digest:
                message = f"{file.path} has changed since the graph was written"
                fix = "restore the file, or write the graph again from its spec"
                raise error("E876", message, file.where.span, fix)
