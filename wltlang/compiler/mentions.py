"""What a piece of syntax mentions, found without compiling it."""

from collections.abc import Callable, Iterable, Iterator

from wltlang.grammar import syntax as s
from wltlang.grammar import walking


def fields_of(syntax: s.Syntax) -> dict[str, object]:
    return {name: part for name, part in vars(syntax).items() if name != "span"}


def walk(syntax: object) -> Iterator[s.Syntax]:
    """Every node of a tree, or of a tuple of trees, outermost first."""
    if isinstance(syntax, s.Syntax):
        yield from walking.walk(syntax)
    elif isinstance(syntax, tuple):
        for item in syntax:
            yield from walk(item)


def words_in(syntax: object) -> set[str]:
    """Every word that may name a block, a value or a scenario, and some that name none."""
    skipped: set[int] = set()
    words = set()
    for node in walk(syntax):
        if isinstance(node, s.Name | s.Text) and id(node) not in skipped:
            words.add(node.text)
        elif isinstance(node, s.Member | s.Argument | s.Block | s.Let):
            skipped.add(id(node.name))
    return words


def reach(start: Iterable[str], onward: Callable[[str], Iterable[str]]) -> set[str]:
    """These words, and all that they lead to."""
    found = set(start)
    waiting = list(found)
    while waiting:
        new = set(onward(waiting.pop())) - found
        found |= new
        waiting += new
    return found
