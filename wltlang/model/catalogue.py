"""Every kind of node, by the words that a spec calls it. A look-up imports only what it names."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import TypeVar, cast

from wltlang.model.discovery import import_all, import_word, modules_by_word
from wltlang.model.node import Node

N = TypeVar("N", bound=Node)
T = TypeVar("T")


class _ByWord(Mapping[str, T]):
    """Finds an entry when it is asked for. Listing them, in alphabetical order, imports all."""

    def __init__(self, find: Callable[[str], T | None]) -> None:
        self._find = cache(find)

    def __getitem__(self, word: str) -> T:
        found = self._find(word) if word in modules_by_word() else None
        if found is None:
            raise KeyError(word)
        return found

    def __iter__(self) -> Iterator[str]:
        return (word for word in sorted(modules_by_word()) if word in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _imported_types() -> list[type[Node]]:
    found = {Node: None}
    waiting = [Node]
    while waiting:
        children = waiting.pop().__subclasses__()
        found.update(dict.fromkeys(children))
        waiting += children
    return list(found)


@cache
def _declaring(attribute: str, word: str) -> list[type[Node]]:
    """The types that set `word` or `keyword` to this themselves."""
    import_word(word)
    return [cls for cls in _imported_types() if vars(cls).get(attribute) == word]


def _first(attribute: str, word: str, suits: Callable[[type[Node]], bool]) -> type[Node] | None:
    return next(filter(suits, _declaring(attribute, word)), None)


@cache
def node_types() -> tuple[type[Node], ...]:
    import_all("wltlang.model")
    return tuple(sorted(_imported_types(), key=lambda cls: cls.__name__))


@cache
def built_types() -> dict[str, type[Node]]:
    """The types that a graph can hold, by name. A family of methods, such as `Table`, is none."""

    def is_family(cls: type[Node]) -> bool:
        members = (other for other in node_types() if other is not cls and issubclass(other, cls))
        return not vars(cls).get("word") and any(member.word for member in members)

    return {cls.__name__: cls for cls in node_types() if not is_family(cls)}


def by_word(*families: type[N]) -> Mapping[str, type[N]]:
    """The members of some families that can be called in place, by name."""
    return cast(Mapping[str, type[N]], _by_word(families))


@cache
def _by_word(families: tuple[type[Node], ...]) -> Mapping[str, type[Node]]:
    return _ByWord(lambda word: _first("word", word, lambda cls: issubclass(cls, families)))


@cache
def block_types() -> Mapping[str, Mapping[str, type[Node]]]:
    """Each keyword's kinds. A block that has no kinds is listed under the empty one."""
    return _ByWord(_kinds_of)


def _kinds_of(keyword: str) -> Mapping[str, type[Node]] | None:
    if not (families := _declaring("keyword", keyword)):
        return None
    if vars(families[0]).get("has_kinds"):
        return _ByWord(lambda word: _first("word", word, lambda cls: cls.keyword == keyword))
    return {"": families[0]}


def summary(cls: type[Node]) -> str:
    """The docstring of a type, with each paragraph on one line."""
    paragraphs = inspect.cleandoc(vars(cls).get("__doc__") or "").split("\n\n")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


@cache
def descriptions(cls: type[Node]) -> dict[str, str]:
    """The docstring under each property. Read on demand, as it is too slow for every start."""
    found = {}
    for parent in reversed(cls.__mro__):
        if issubclass(parent, Node):
            definition = ast.parse(textwrap.dedent(inspect.getsource(parent))).body[0]
            assert isinstance(definition, ast.ClassDef)
            for pair in pairwise(definition.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = " ".join(text.split())
    return {written: found.get(name, "") for written, name in cls.properties().items()}
