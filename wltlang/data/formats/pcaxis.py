"""PC-Axis: statements such as `VALUES("sex")="men","women";`, and then the figures."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Floats
from wltlang.data.bytes.files import File
from wltlang.data.formats.cube import Cube, Dimension, frame_of
from wltlang.data.frame import Frame
from wltlang.data.request import Request
from wltlang.data.units.numbers import is_missing
from wltlang.diagnostics import WltError, error
from wltlang.patterns import pattern_of

Statements = dict[tuple[str, ...], list[str]]  # by keyword, with what it is about
_STATEMENT = pattern_of(
    r'\s*+([\w-]++)(\[[\w-]+\])?(\((?:"[^"]*+"|[^")])*+\))?\s*+=((?:"[^"]*+"|[^";])*+)(?:;|\Z)'
)
_ITEM = pattern_of(r'(?:"[^"]*+"\s*+)++|[^",\s]++')
_CELL = pattern_of(r'"[^"]*"|[^\s,;"]+')


def read(file: File, encoding: str, request: Request) -> Frame:
    statements, data = _parse(file.whole().decode(encoding))
    names = [*statements.get(("STUB",), ()), *statements.get(("HEADING",), ())]
    if data is None or not names or any(("VALUES", name) not in statements for name in names):
        raise _damaged(file, "it lacks its `DATA`, or the `VALUES` of a variable")
    dimensions = [_dimension(name, statements) for name in names]
    cells, size = _CELL.findall(data), math.prod(len(one.codes) for one in dimensions)
    positions = np.arange(len(cells))
    if any(key[0] == "KEYS" for key in statements):
        positions, cells = _keyed(file, cells, dimensions, statements)
    elif len(cells) != size:
        raise _damaged(file, f"its variables call for {size:,} figures, and it has {len(cells):,}")
    title, unit = ("".join(statements.get((key,), ())) for key in ("TITLE", "UNITS"))
    cube = Cube(file.name, "pcaxis", dimensions, positions, _figures(file, cells), title, unit)
    return frame_of(cube, request)


def _damaged(file: File, cause: str) -> WltError:
    return error("E503", f"`{file.name}` is damaged or cut short: {cause}", fix="download it again")


def _items(text: str) -> list[str]:
    """A long text is written as several in a row, with no comma between them."""
    return [
        "".join(re.findall(r'"([^"]*)"', item)) if '"' in item else item
        for item in _ITEM.findall(text)
    ]


def _parse(text: str) -> tuple[Statements, str | None]:
    """In the file's first language."""
    statements: Statements = {}
    at = 0
    while match := _STATEMENT.match(text, at):
        keyword, language, about, value = match.groups()
        if keyword.upper() == "DATA":
            return statements, text[match.start(4) :].rstrip("\x1a")
        if not language:
            statements[(keyword.upper(), *_items((about or "()")[1:-1]))] = _items(value)
        at = match.end()
    return statements, None


def _dimension(name: str, statements: Statements) -> Dimension:
    labels = statements["VALUES", name]
    codes = statements.get(("CODES", name), labels)
    if len(set(labels)) < len(labels) == len(codes):
        labels = [
            f"{a} ({b})" if labels.count(a) > 1 else a for a, b in zip(labels, codes, strict=True)
        ]
    is_contents = [name] == statements.get(("CONTVARIABLE",))
    units = {one: "".join(statements.get(("UNITS", one), ())) for one in labels if is_contents}
    return Dimension(name, name, labels, labels, ("TIMEVAL", name) in statements, units)


def _keyed(
    file: File, cells: list[str], dimensions: list[Dimension], statements: Statements
) -> tuple[NDArray[np.int64], list[str]]:
    """Each row starts with its labels, and rows may be lacking."""
    stub = len(statements.get(("STUB",), ()))
    across = math.prod(len(one.codes) for one in dimensions[stub:])
    places = []
    for one in dimensions[:stub]:
        kind = "".join(statements.get(("KEYS", one.code), ["VALUES"]))
        places.append({text: i for i, text in enumerate(statements.get((kind, one.code), ()))})
    if len(cells) % (stub + across):
        raise _damaged(file, "its last row is not whole")
    starts, figures = [], []
    for at in range(0, len(cells), stub + across):
        row = 0
        for known, cell in zip(places, cells[at : at + stub], strict=True):
            if cell.strip('"') not in known:
                raise _damaged(file, f"a row has the label {cell}, which is not declared")
            row = row * len(known) + known[cell.strip('"')]
        starts.append(row * across)
        figures += cells[at + stub : at + stub + across]
    return np.add.outer(np.array(starts, dtype=np.int64), np.arange(across)).ravel(), figures


def _figures(file: File, cells: list[str]) -> Floats:
    numbers = {}
    for cell in set(cells):
        text = cell.strip('"')
        if text == "-":  # which the format defines as nil
            numbers[cell] = 0.0
        elif re.fullmatch(r"[-+]?(\d{1,30}\.?\d*|\.\d+)([eE][-+]?\d\d?)?", text):
            numbers[cell] = float(text)
        elif is_missing(text):
            numbers[cell] = math.nan
        else:
            raise _damaged(file, f"`{text[:60]}` stands among its figures")
    return np.fromiter(map(numbers.__getitem__, cells), dtype=np.float64)
