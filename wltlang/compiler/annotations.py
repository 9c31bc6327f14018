"""What a field's type annotation lets a spec write there."""

from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from wltlang.model.node import Node
from wltlang.units import Unit


class Option(NamedTuple):
    """One member of a union, with its `Annotated` marks."""

    type: Any
    marks: tuple[Any, ...] = ()

    @property
    def words(self) -> tuple[str, ...]:
        return get_args(self.type) if get_origin(self.type) is Literal else ()

    @property
    def unit(self) -> Unit:
        return next((mark for mark in self.marks if isinstance(mark, Unit)), Unit.UNKNOWN)

    def is_a(self, family: Any) -> bool:
        plain = get_origin(self.type) is None and isinstance(self.type, type)
        return plain and issubclass(self.type, family)


def options(annotation: Any, marks: tuple[Any, ...] = ()) -> tuple[Option, ...]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return options(arguments[0], marks + arguments[1:])
    if origin in (Union, UnionType):
        return tuple(option for member in arguments for option in options(member, marks))
    return () if annotation is NoneType else (Option(annotation, marks),)


@cache
def options_of(cls: type[Node], field: str) -> tuple[Option, ...]:
    info = cls.model_fields[field]
    return options(info.annotation, tuple(info.metadata))
