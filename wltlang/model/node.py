"""What every node shares: an identity made of its content, and a place that is no part of it."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field

from wltlang.diagnostics import Span


class Place:
    """Where a node and each of its properties were written, and under what name."""

    def __init__(
        self, span: Span | None = None, name: str = "", properties: Mapping[str, Span] | None = None
    ) -> None:
        self.span, self.name, self.properties = span, name, properties or {}

    @property
    def written(self) -> str:
        """What messages call the node: its name, or else its text."""
        return self.name or (self.span.one_line if self.span else "")

    def of(self, field: str) -> Span | None:
        return self.properties.get(field, self.span)


class Invalid(ValueError):
    """Raised by a node's validator. The compiler points at `field`, or else at the whole node."""

    def __init__(self, message: str, fix: str, field: str = "", code: str = "E208") -> None:
        super().__init__(message)
        self.message, self.fix, self.field, self.code = message, fix, field, code


class Node(BaseModel):
    """A field's type tells the compiler how to read it, and its docstring documents it."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        defer_build=True,
        arbitrary_types_allowed=True,
        allow_inf_nan=False,
    )

    keyword: ClassVar[str] = ""  # opens a block that defines one
    has_kinds: ClassVar[bool] = False  # set beside a keyword whose blocks name a member's word
    word: ClassVar[str] = ""  # the block's kind, and the name by which it is called in place
    one_of: ClassVar[tuple[tuple[str, ...], ...]] = ()  # exactly one of these sets is given
    # A scenario that sets one property of such a set drops the others.
    rivals: ClassVar[tuple[tuple[str, ...], ...]] = ()
    needs_names: ClassVar[bool] = False  # where an unnamed argument could be taken for another
    open_field: ClassVar[str] = ""  # gathers the properties that the user names, as pairs
    derived: ClassVar[tuple[str, ...]] = ()  # fields that are not written as properties

    where: Place = Field(default_factory=Place, exclude=True, repr=False)

    @classmethod
    @cache
    def properties(cls) -> Mapping[str, str]:
        """Each property as a spec writes it, with the name of its field."""
        hidden = ("where", cls.open_field, *cls.derived)
        return {name.rstrip("_"): name for name in cls.model_fields if name not in hidden}

    @classmethod
    @cache
    def _identifying(cls) -> tuple[str, ...]:
        return tuple(name for name, field in cls.model_fields.items() if not field.exclude)

    def content(self) -> dict[str, Any]:
        """The fields that make up the identity."""
        return {name: self.__dict__[name] for name in self._identifying()}

    @cached_property
    def key(self) -> str:
        text = repr((type(self).__name__, _mapped(tuple(self.content().items()), _key_of)))
        return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]

    @cached_property
    def children(self) -> tuple["Node", ...]:
        found: list[Node] = []
        _mapped(tuple(self.content().values()), found.append)
        return tuple(found)

    @cached_property
    def depth(self) -> int:
        return 1 + max((child.depth for child in self.children), default=0)

    def simulated(self) -> int | None:
        """The number of paths, if this node draws random numbers itself."""
        return None

    def walk(self, seen: set[int] | None = None) -> Iterator["Node"]:
        """Every node that this one rests on, inputs first, and then itself."""
        seen = set() if seen is None else seen
        if id(self) not in seen:
            seen.add(id(self))
            for child in self.children:
                yield from child.walk(seen)
            yield self

    def but(self, **changes: Any) -> Self:
        """A validated copy. `model_copy` would keep the old key."""
        kept = {name: self.__dict__[name] for name in type(self).model_fields}
        return type(self)(**kept | changes)

    def rewritten(self, replacement: Callable[["Node"], "Node | None"]) -> Any:
        """A copy in which each node that `replacement` answers for is replaced."""
        done: dict[int, Node] = {}

        def visit(node: Node) -> Node:
            if id(node) not in done:
                new = replacement(node)
                if new is None and any(visit(child) is not child for child in node.children):
                    new = node.but(**{k: _mapped(v, visit) for k, v in node.content().items()})
                done[id(node)] = node if new is None else new
            return done[id(node)]

        return visit(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


def _key_of(node: Node) -> str:
    return node.key


def _mapped(content: Any, function: Callable[[Node], Any]) -> Any:
    if type(content) is tuple:
        return tuple([_mapped(item, function) for item in content])
    if isinstance(content, Node):
        return function(content)
    return content
