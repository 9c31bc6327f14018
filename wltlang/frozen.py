"""Immutable dataclasses that are quick to define, for the modules that every run imports.

`@dataclass(frozen=True)` compiles six methods for each class, which for a hundred classes takes as
long as a small spec does to run. This compiles `__init__` alone. It is the type checker, and not
the interpreter, that refuses an assignment to a field.
"""

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: type[T]) -> type[T]:
    """Instances compare, hash and print by their fields, unless the class says otherwise."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # or else one is made, slowly, from the signature
    made: Any = dataclass(cls, repr=False, eq=False)
    content = attrgetter("__class__", *(one.name for one in fields(made) if one.compare))

    def equals(self: T, other: object) -> bool:
        if other.__class__ is not self.__class__:
            return NotImplemented  # type: ignore[no-any-return]
        return bool(content(self) == content(other))

    def hashed(self: T) -> int:
        return hash(content(self))

    for name, method in (("__eq__", equals), ("__hash__", hashed), ("__repr__", _shown)):
        if vars(cls).get(name) is None:
            setattr(cls, name, method)
    return cls


def _shown(self: Any) -> str:
    parts = (f"{one.name}={getattr(self, one.name)!r}" for one in fields(self) if one.repr)
    return f"{type(self).__qualname__}({', '.join(parts)})"
