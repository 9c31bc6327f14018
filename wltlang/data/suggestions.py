"""The lines of a `data` block that messages offer. Each holds what the block says already."""

from collections.abc import Iterable

from wltlang.data.request import SKIP, Request, Wanted
from wltlang.patterns import pattern_of

_BARE = pattern_of(rf"male|female|total|unknown|{SKIP}|\d+(-\d+|\+)?")


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", " ") + '"'


def _verb(exists: object) -> str:
    return "write" if exists else "add"


def labels_line(request: Request, new: Iterable[tuple[str, str, str]]) -> str:
    """Given a column, a label and its meaning for each."""
    meanings = {
        (name, text): to for name, own in request.labels.items() for text, to in own.items()
    }
    for name, text, to in new:
        written = [old for (column, old), one in meanings.items() if (column, one) == (name, text)]
        meanings |= {(name, old): to for old in written or [text]}
    items = (
        f"[{name} {quoted(text)}] == {to if _BARE.fullmatch(to) else quoted(to)}"
        for (name, text), to in meanings.items()
    )
    return f"{_verb(request.labels)} `labels = {', '.join(items)}`"


def rows_line(request: Request, **new: Wanted) -> str:
    terms = []
    for name, wanted in {**request.rows, **new}.items():
        texts = (
            quoted(one) if isinstance(one, str) else str(one).replace("-", "..") for one in wanted
        )
        terms.append(", ".join(map(str, wanted)) if name == "sex" else f"{name} {', '.join(texts)}")
    return f"{_verb(request.rows)} `rows = [{', '.join(terms)}]`"


def unit_line(request: Request, column: str, unit: str) -> str:
    units = {**request.units, column: unit}
    items = (f"{name} == {quoted(text)}" if name else quoted(text) for name, text in units.items())
    return f"{_verb(request.units)} `unit = {', '.join(items)}`"


def cells_line(request: Request, ranges: Iterable[str]) -> str:
    return f"{_verb(request.cells)} `cells = {', '.join(map(quoted, ranges))}`"
