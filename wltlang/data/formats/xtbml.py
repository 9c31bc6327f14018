"""The Society of Actuaries' XTbML: mortality tables, select ones too, and improvement scales."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from xml.parsers import expat

import numpy as np

from wltlang.data.bytes.files import File
from wltlang.data.frame import Coded, Frame, Key, Series
from wltlang.data.labels.meanings import relabelled
from wltlang.data.labels.sexes import sex_in_title
from wltlang.data.labels.words import axis_named, name_of
from wltlang.data.request import Request
from wltlang.data.suggestions import quoted
from wltlang.diagnostics import Span, error, warning
from wltlang.patterns import pattern_of
from wltlang.units import Unit

_DEPTH = 20
_BLEND = pattern_of(r"\d ?% (fe)?males?\b|\bunisex\b", re.I)


@dataclass
class _Element:
    tag: str
    label: str | None  # the attribute `t`
    line: int
    text: str = ""
    children: list["_Element"] = field(default_factory=list)

    def all(self, tag: str) -> Iterator["_Element"]:
        for child in self.children:
            yield from [child] if child.tag == tag else child.all(tag)

    def says(self, tag: str) -> str:
        return next((element.text.strip() for element in self.all(tag)), "")


def _parse(name: str, text: str) -> _Element:
    """Expat is driven by hand, since only so does each cell keep its line."""
    parser = expat.ParserCreate("utf-8")
    path = [_Element("", None, 0)]

    def refuse(*_: object) -> None:
        message = f"`{name}` declares entities or nests too deeply, as no XTbML table does"
        raise error("E503", message, fix="download it again from the Society of Actuaries")

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = _Element(tag, attributes.get("t"), parser.CurrentLineNumber)
        path[-1].children.append(element)
        path.append(element)
        if len(path) > _DEPTH:
            refuse()

    def characters(data: str) -> None:
        if not path[-1].children:
            path[-1].text += data

    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda tag: path.pop()
    parser.EntityDeclHandler = refuse
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as cause:
        message = f"`{name}` is damaged or cut short: {cause}"
        raise error("E503", message, fix="download it again") from None
    return path[0].children[0]


def read(file: File, encoding: str, request: Request) -> list[Frame]:
    root = _parse(file.name, file.whole().decode(encoding))
    tables = list(root.all("Table")) if root.tag == "XTbML" else []
    if not tables:
        fix = "download the table as XTbML or as CSV"
        raise error("E503", f"`{file.name}` is XML, but holds no XTbML table", fix=fix)
    kind = root.says("ContentType").lower()
    is_scale = "scale" in kind or "improvement" in kind
    names = _names(tables, "improvement" if is_scale else "q")
    other = is_scale or re.search(r"factor|cost|life table", kind)
    frames = []
    for table, name in zip(tables, names, strict=True):
        name = "value" if name == "q" and other else name
        frame = _frame(file.name, table, name, Unit.UNKNOWN if other else Unit.PROBABILITY)
        frame.keys = [replace(k, cells=relabelled(k.cells, (k.name,), request)) for k in frame.keys]
        _add_sex(frame, root.says("TableName"), table.says("TableDescription"))
        frame.notes.append(f"table {root.says('TableIdentity')}: {root.says('TableName')}")
        if name == "select":
            frame.notes.append("in `select`, `age` is the age at selection")
        frames.append(frame)
    return frames


def _add_sex(frame: Frame, name: str, description: str) -> None:
    """None from a blend, or where the table's name and its description disagree."""
    sexes = {sex_in_title(name), sex_in_title(description)} - {None}
    if _BLEND.search(f"{name} {description}"):
        return
    if len(sexes) > 1:
        message = (
            f"the name of `{frame.file}` says {sex_in_title(name)}, and its description does not"
        )
        cases = f"cases {{ {sex_in_title(name)}: {quoted(frame.file)} }}"
        fix = f"it is read with no sex: to give it one, write `file = {cases}`"
        frame.warnings.append(warning("W514", message, fix=fix))
    elif sex := next(iter(sexes), None):
        frame.implied["sex"] = sex


def _axes(table: _Element) -> list[str]:
    names = []
    for axis in table.all("AxisDef"):
        heading, first = axis.says("AxisName"), axis.says("MinScaleValue")
        name = axis_named(heading) or name_of(heading)
        # Years that count from 1 or so are those since an event.
        names.append(
            "duration" if name == "year" and first.isdecimal() and len(first) < 4 else name
        )
    return names


def _names(tables: list[_Element], single: str) -> list[str]:
    if len(tables) == 1:
        return [single]
    if ["duration" in _axes(table) for table in tables] == [True, False]:
        return ["select", "ultimate"]
    return [f"table_{number}" for number in range(1, len(tables) + 1)]


def _cells(
    element: _Element, labels: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], _Element]]:
    for child in element.children:
        inner = labels if child.label is None else (*labels, child.label.strip())
        yield from [(inner, child)] if child.tag == "Y" else _cells(child, inner)


def _frame(file: str, table: _Element, name: str, unit: Unit) -> Frame:
    cells = [cell for values in table.all("Values") for cell in _cells(values, ())]
    axes = _axes(table)[: len(cells[0][0])] if cells else []

    def place(row: int) -> Span:
        element = cells[row][1]
        return Span.of_row(file, element.line, f'<Y t="{element.label}">{element.text.strip()}</Y>')

    if not axes or any(len(labels) != len(axes) for labels, _ in cells):
        message = f"the values of a table in `{file}` do not fit its axes"
        raise error("E503", message, fix="download it again")
    if (factor := table.says("ScalingFactor")) not in ("", "0"):
        message = f"`{file}` has the scaling factor {factor}, and only tables with 0 can be read"
        raise error("E503", message, fix="export the table as CSV, and scale it in the spec")
    values = np.full(len(cells), np.nan)
    for row, (_, element) in enumerate(cells):
        if text := element.text.strip():
            plain = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text)
            if not plain or math.isinf(float(text)):
                raise error("E524", f"`{text[:60]}` is not a number", place(row), "correct it")
            values[row] = float(text)
    keys = [
        Key(axis, axis, Coded.of(labels[i] for labels, _ in cells), "dimension")
        for i, axis in enumerate(axes)
    ]
    return Frame(file, "xtbml", keys, [Series(name, name, values, unit=unit)], place)
