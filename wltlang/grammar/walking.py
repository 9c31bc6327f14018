"""Goes through a syntax tree."""

from collections.abc import Iterator

from wltlang.grammar.syntax import Syntax


def parts_of(syntax: Syntax) -> Iterator[Syntax]:
    for value in vars(syntax).values():
        for part in value if isinstance(value, tuple) else (value,):
            if isinstance(part, Syntax):
                yield part


def walk(syntax: Syntax) -> Iterator[Syntax]:
    """The syntax and all within it, outermost first."""
    waiting = [syntax]
    while waiting:
        yield (found := waiting.pop())
        waiting += reversed(list(parts_of(found)))
