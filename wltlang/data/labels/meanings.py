"""`labels = [sex 1] == male`: what a spec says that a file's labels mean."""

from collections.abc import Callable, Container, Iterable

from wltlang.data.cells.grid import Row
from wltlang.data.frame import Coded
from wltlang.data.labels.words import clean, name_of
from wltlang.data.request import SKIP, Request

SKIPPED = "\0skip"  # which no file can hold
_AS_WRITTEN = {"total": "Total", "unknown": "Unknown", SKIP: SKIPPED}


def meanings_for(names: Iterable[str], request: Request) -> dict[str, str]:
    """For a column that is known by any of some names."""
    known = {name_of(name) for name in names}
    return {
        clean(text): _AS_WRITTEN.get(meaning, meaning)
        for name, own in request.labels.items()
        if name_of(name) in known
        for text, meaning in own.items()
    }


def relabelled(
    cells: Coded, names: Iterable[str], request: Request, shown: Callable[[str], str] | None = None
) -> Coded:
    """`shown` gives a label as messages show it, where that is not as it is written."""
    if not (meanings := meanings_for(names, request)):
        return cells
    return cells.mapped(
        lambda text: meanings.get(clean(text)) or meanings.get(shown(text) if shown else text, text)
    )


def relabelled_header(
    header: list[Row], positions: Container[int], taken: Container[str], request: Request
) -> list[Row]:
    """With the meanings of the labels that run across."""
    across = [axis for axis in ("sex", "age", "year") if axis not in taken]
    meanings = {text: to for text, to in meanings_for(across, request).items() if to != SKIPPED}
    return [
        [
            meanings.get(text, text) if text and j in positions else text
            for j, text in enumerate(row)
        ]
        for row in header
    ]
