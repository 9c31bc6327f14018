"""The JSON Schema of a model graph, from the fields of the nodes."""

from collections.abc import Mapping
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel

from wltlang.model.catalogue import built_types, descriptions, summary
from wltlang.model.graph import BASE, Model
from wltlang.model.node import Node
from wltlang.model.serial import FORMAT, VERSION, stored_fields

Schema = dict[str, Any]

_TYPES = {str: "string", Path: "string", bool: "boolean", int: "integer", float: "number"}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_TEXT = {"type": "string"}
_POSITION = {"type": "integer", "minimum": 1}


def schema() -> Schema:
    types = [cls for _, cls in sorted(built_types().items())]
    whole = _model(Model)
    whole["properties"]["graphs"]["required"] = [BASE]
    properties = {
        "format": {"const": FORMAT},
        "version": {"const": VERSION},
        **whole["properties"],
        "nodes": {"type": "object", "additionalProperties": {"$ref": "#/$defs/node"}},
    }
    place: Schema = {"file": _TEXT, "line": _POSITION, "column": _POSITION, "text": _TEXT}
    node: Schema = {
        "type": {"enum": [cls.__name__ for cls in types]},
        "fields": {"type": "object"},
        "name": _TEXT,
        "place": _object(place, list(place)),
    }
    by_type = [
        {
            "if": {"properties": {"type": {"const": cls.__name__}}},
            "then": {"properties": {"fields": {"$ref": f"#/$defs/{cls.__name__}"}}},
        }
        for cls in types
    ]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A wltlang model graph",
        **_object(properties, ["format", "version", *whole["required"], "nodes"]),
        "$defs": {
            "reference": _object({"node": _TEXT}, ["node"]),
            "node": _object(node, ["type", "fields"]) | {"allOf": by_type},
            **{cls.__name__: _model(cls) for cls in types},
        },
    }


def _object(properties: Mapping[str, Schema], required: list[str]) -> Schema:
    closed = {"required": required, "additionalProperties": False}
    return {"type": "object", "properties": properties, **closed}


def _model(cls: type[BaseModel]) -> Schema:
    fields = {name: cls.model_fields[name] for name in stored_fields(cls)}
    properties = {name: _of(f.annotation) | _bounds(f.metadata) for name, f in fields.items()}
    about = {}
    if issubclass(cls, Node):
        about = {"description": summary(cls)} if summary(cls) else {}
        for written, text in descriptions(cls).items():
            if text and cls.properties()[written] in properties:
                properties[cls.properties()[written]]["description"] = text
    return about | _object(properties, [name for name, f in fields.items() if f.is_required()])


def _of(annotation: Any) -> Schema:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _of(arguments[0]) | _bounds(arguments[1:])
    if origin in (Union, UnionType):
        return {"anyOf": [_of(member) for member in arguments]}
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin is tuple and arguments[-1] is Ellipsis:
        return {"type": "array", "items": _of(arguments[0])}
    if origin is tuple:
        items, size = [_of(item) for item in arguments], len(arguments)
        return {"type": "array", "prefixItems": items, "minItems": size, "maxItems": size}
    if origin in (Mapping, dict):
        return {"type": "object", "additionalProperties": _of(arguments[1])}
    return _of_class(annotation)


def _of_class(cls: Any) -> Schema:
    if cls is NoneType:
        return {"type": "null"}
    if issubclass(cls, Node):
        return {"$ref": "#/$defs/reference"}
    if issubclass(cls, BaseModel):
        return _model(cls)
    if issubclass(cls, Enum):
        return {"enum": [member.value for member in cls]}
    if issubclass(cls, tuple):
        return _of(tuple.__class_getitem__(tuple(get_type_hints(cls).values())))
    return {"type": _TYPES[cls]}


def _bounds(marks: Any) -> Schema:
    found: Schema = {}
    for mark in marks:
        found |= _bounds(getattr(mark, "metadata", ()))
        found |= {word: getattr(mark, b) for b, word in _BOUNDS.items() if hasattr(mark, b)}
    return found
