"""Which columns hold labels and which numbers, and what each is called."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from wltlang import units
from wltlang.data.cells.grid import Row, cell
from wltlang.data.labels.ages import age_of
from wltlang.data.labels.sexes import sex_of, sex_word
from wltlang.data.labels.words import axis_named, name_of, plain
from wltlang.data.request import Request
from wltlang.data.table.layout import fits, is_numeric
from wltlang.data.table.profile import Profile, Role
from wltlang.data.units.numbers import is_missing
from wltlang.data.units.scales import Scale, scale_of

SHARED_AXES = ("sex", "age", "year", "born")
PLACES = re.compile(
    r"region|country|geo|geography|area|ref_area|province|state|location|territory|district|county"
)
_NOTES = re.compile(
    r"(\w+_)?((foot)?notes?|comments?|remarks?|flags?|symbol)|sources?|id|index|row|unnamed_\d+"
)
_CODES = re.compile(
    rf"month|quarter|week|age_(to|end)|duration|percentile|\w+_(code|id)|code|row_labels"
    rf"|{PLACES.pattern}"
)
_UNITS = re.compile(r"units?|uom|unit_(of_)?measure")
_VAGUE = ("x", "time", "period", "cohort", "alter", "eta", "genre")  # content must agree


@dataclass
class KeyColumn:
    index: int
    name: str
    heading: str
    role: Literal["dimension", "label", "note"]
    scale: Callable[[str], Scale | None] | None = None


def renamed(request: Request, *known_as: str) -> str | None:
    """The spec's name for a column, if it gives one."""
    for match in (str, name_of):
        for new, old in request.renames.items():
            if match(old) and match(old) in map(match, known_as):
                return new
    return None


def _heading(header: list[Row], column: int, cells: list[str]) -> str:
    """The lowest cell over a column, passing over the `x` under `Age` and any unit."""
    texts = [text for row in reversed(header) if (text := cell(row, column))]
    under_axis = (
        len(texts) > 1
        and not axis_named(texts[0])
        and not age_of(texts[0])
        and _mostly(axis_named(texts[1]), cells)
    )
    if under_axis or (len(texts) > 1 and (plain(texts[0]) == "x" or scale_of(texts[0]))):
        return texts[1]
    if len(header) > 1 and len(texts) == 1 and scale_of(texts[0]):
        return ""
    return texts[0] if texts else ""


def split_columns(
    header: list[Row], sample: list[Row], profile: Profile, request: Request
) -> tuple[list[KeyColumn], list[int]]:
    """The columns of labels, and the positions of those with numbers."""
    width = max(len(header[-1]), *(min(len(row), max(map(len, header))) for row in sample))
    keys: list[KeyColumn] = []
    values: list[int] = []
    for j in range(width):
        texts = [text for row in sample if (text := cell(row, j))]
        heading = _heading(header, j, texts)
        name = profile.names.get(j) or _name(heading, texts)
        name = renamed(request, heading, name) or name
        role = profile.roles.get(j) or _role(name, heading, texts, is_numeric(sample, j))
        if name in request.axes or name_of(heading) in request.axes:
            role = "dimension"
        elif role == "value" and name in request.rows and len(header) == 1:
            role = "label"
        if role == "value" and not heading and not values and j == 0:
            role = "label"
        if role == "label" and not heading and values:
            role = "skip"  # flags beside their figures
        if role == "value":
            values.append(j)
        elif role != "skip":
            scale = profile.scales.get(j) or (
                scale_of if _UNITS.fullmatch(name_of(heading)) else None
            )
            keys.append(KeyColumn(j, name, heading, role, scale))
    return _settled(keys, sample), values


def _name(heading: str, texts: list[str]) -> str:
    axis = axis_named(heading)
    if axis and (plain(heading) not in _VAGUE or _mostly(axis, texts)):
        return axis
    return name_of(heading.removesuffix("(Labels)"))


def _mostly(axis: str | None, texts: list[str]) -> bool:
    return axis is not None and 2 * sum(fits(axis, text) for text in texts) > len(texts)


def _role(name: str, heading: str, texts: list[str], numeric: bool) -> Role:
    if name in (*SHARED_AXES, "age_start"):
        return "dimension"
    if _NOTES.fullmatch(name) and not (name == "index" and not numeric):
        return "note" if name != "index" or _counts_rows(texts) else "value"
    if not texts and not heading:
        return "skip"
    if _CODES.fullmatch(name) or (texts and set(map(plain, texts)) == {"f"}):
        return "label"
    if numeric or all(map(is_missing, texts)) or units.of_column(name) is not units.Unit.UNKNOWN:
        return "value"
    return "label"


def _counts_rows(texts: list[str]) -> bool:
    return all(map(str.isdecimal, texts)) and sorted(set(texts), key=int) == texts


def _settled(keys: list[KeyColumn], sample: list[Row]) -> list[KeyColumn]:
    """Name the columns that only their content explains, and tell apart those named alike."""
    headings = {name_of(key.heading) for key in keys}
    for key in keys:
        taken = {other.name for other in keys if other is not key}
        texts = [text for row in sample if (text := cell(row, key.index))]
        if key.name == "age_start" and "age" not in taken:
            key.name, key.heading = "age", "age start"
        elif key.role == "label" and key.name.removesuffix("_code") in headings - {key.name}:
            key.role = "note"
        elif key.role == "label" and (axis := _by_content(key, texts)) and axis not in taken:
            key.name, key.role = axis, "dimension"
        elif not key.name:
            counter = len(keys) > 1 and all(map(str.isdecimal, texts))  # as R and pandas write
            key.name, key.role = ("row", "note") if counter else ("group", key.role)
    for position, key in enumerate(keys):
        earlier = [other.name for other in keys[:position]]
        if key.name in earlier:
            own = name_of(key.heading)
            key.name = own if own and own not in earlier else f"{key.name}_{key.index + 1}"
            key.role = "label" if key.role == "dimension" else key.role
    return keys


def _by_content(key: KeyColumn, texts: list[str]) -> str | None:
    if not texts:
        return None
    sexes = {sex_of(text) for text in texts}
    if None not in sexes and sexes != {"total"} and (len(sexes) > 1 or sex_word(texts[0])):
        return "sex"
    if all(text.upper().startswith("AGE_") for text in texts):
        return "age"
    if key.name in ("", "group", "band", "class", "category") or "age" in key.name.split("_"):
        if _mostly("year", texts) and not any(map(age_of, texts)):
            return "year"
        if _mostly("age", texts):
            return "age"
    return None
