"""What the headings over the numbers say: a name, a unit, and labels such as a sex or a year."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from wltlang.data.cells.grid import Row, cell
from wltlang.data.labels.ages import age_of
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.sexes import sex_of, sex_word
from wltlang.data.labels.words import axis_named, identifier, is_total, name_of, plain, symbol
from wltlang.data.table.layout import fits
from wltlang.data.table.profile import Profile
from wltlang.data.units.scales import Scale, scale_of, split_scale

_WORD = re.compile(r"\d{4}[-_/]\d{4}|[A-Z]?[a-z]+|[^\W\d_]+|\d+")
_VAGUE_UNIT = re.compile(r"no\.?|rate|ratio|-", re.I)
_LETTER = re.compile(r"n?[a-zA-Z](_?x|\(x\))")
_CAPITALS = re.compile(r"n?[CDLNPST]x")  # which demographers tell from `lx`, `dx` and `px`


@dataclass
class ValueColumn:
    index: int
    words: list[str] = field(default_factory=list)  # what is left of its headings, from the top
    labels: dict[str, str] = field(default_factory=dict)
    scale: Scale | None = None
    heading: str = ""
    name: str = ""


def read_headings(
    header: list[Row], positions: list[int], taken: set[str], profile: Profile
) -> tuple[list[ValueColumn], list[Row]]:
    """The value columns, and the rows over them that prove to be titles.

    `taken` are the axes that have a column of their own.
    """
    if _runs_leftwards(header, positions):
        last = max(map(len, header)) - 1
        mirror = [[cell(row, last - j) for j in range(last + 1)] for row in header]
        columns, titles = _read(mirror, [last - j for j in reversed(positions)], taken, profile)
        columns = [replace(column, index=last - column.index) for column in reversed(columns)]
    else:
        columns, titles = _read(header, positions, taken, profile)
    columns = [column for column in columns if not is_total(column.labels.get("year", ""))]
    _give_names(columns, profile)
    return columns, titles


def _runs_leftwards(header: list[Row], positions: list[int]) -> bool:
    """Whether the labels are on the right, and each upper heading over the last of its columns."""
    first, last = positions[0], positions[-1]
    on_the_right = not any(header[-1][:first]) and any(header[-1][last + 1 :])
    return on_the_right and any(cell(row, last) and not cell(row, first) for row in header[:-1])


def _read(
    header: list[Row], positions: list[int], taken: set[str], profile: Profile
) -> tuple[list[ValueColumn], list[Row]]:
    columns = [ValueColumn(j) for j in positions]
    titles: list[Row] = []
    lowest = True
    if (
        len(header) > 1
        and _names_all(header[-2], positions, taken)
        and not _has_labels(header[-1], positions, taken)
    ):
        _state_units(columns, [cell(header[-1], j) for j in positions])
        header = header[:-1]
    for row in reversed(header):
        texts = [cell(row, j) for j in positions]
        stub = next((text for text in reversed(row[: positions[0]]) if text), "")
        if not lowest and _axis_across(row, taken):  # its labels may stand over the ages
            starts = (0, *(j + 1 for j in positions))
            texts, stub = (
                ["".join(row[a : b + 1]) for a, b in zip(starts, positions, strict=False)],
                "",
            )
        if not any(texts):
            titles.append(row)
        elif row is not header[0] and _are_units(texts):
            _state_units(columns, texts)
        elif lowest:
            lowest = False
            for column, text in zip(columns, texts, strict=True):
                column.heading = text
            _read_lowest(columns, taken)
        elif not _read_upper(columns, texts, stub, taken, profile):
            titles.append(row)
    return columns, titles


def _names_all(row: Row, positions: list[int], taken: set[str]) -> bool:
    """Whether a row is a whole header by itself, so that the row under it can only hold units."""
    texts = [cell(row, j) for j in positions]
    labels = [text for j, text in enumerate(row) if j not in positions]
    distinct = all(texts) and len(set(texts)) == len(texts) and not _axis_across(texts, taken)
    return distinct and any(axis_named(text) in taken for text in labels)


def _has_labels(row: Row, positions: list[int], taken: set[str]) -> bool:
    texts = [cell(row, j) for j in positions]
    letters = all(map(_LETTER.fullmatch, texts))
    return letters or any(map(axis_named, row)) or bool(_axis_across(texts, taken))


def _are_units(texts: list[str]) -> bool:
    sure = [bool(scale_of(text)) for text in texts if text and not _VAGUE_UNIT.fullmatch(text)]
    return bool(sure) and all(sure)


def _state_units(columns: list[ValueColumn], texts: list[str]) -> None:
    for column, text in zip(columns, texts, strict=True):
        column.scale = scale_of(text) if text else None


def _axis_across(texts: list[str], taken: set[str]) -> str | None:
    """The axis whose labels these headings are."""
    given = [text for text in texts if text]
    parts = [text for text in given if not is_total(text)]
    if "sex" not in taken and parts and all(map(sex_of, given)):
        lone_letter = len(given) == 1 and len(given[0]) == 1  # `m` is a death rate
        return None if lone_letter or {"h", "b"} & set(map(plain, given)) else "sex"
    if "age" not in taken and any(map(age_of, parts)) and all(fits("age", t) for t in parts):
        return "age"
    if "year" not in taken and parts and all(map(period_of, parts)):
        return "year"
    if "month" not in taken and len(parts) > 1 and all(fits("month", text) for text in parts):
        return "month"
    return None


def _read_lowest(columns: list[ValueColumn], taken: set[str]) -> None:
    # One unit under the first of several years or sexes is the unit of them all.
    spanning = None if any(column.scale for column in columns[1:]) else columns[0].scale
    for column in columns:
        text, scale = split_scale(column.heading)
        column.words, column.scale = [text] if text else [], scale or column.scale
    texts = ["".join(column.words) for column in columns]
    labelled = [t for t in texts if period_of(t) or age_of(t) or sex_word(t) or fits("month", t)]
    # A column or two of another kind may stand beside those that run across.
    axis = _axis_across(texts, taken) or (len(labelled) > 1 and _axis_across(labelled, taken))
    for column, text in zip(columns, texts, strict=True):
        if axis and (fits(axis, text) or is_total(text)):
            column.words, column.labels[axis] = [], text
            column.scale = column.scale or spanning
    for inner in ("sex", "year"):
        if inner not in taken and inner != axis:
            _take_from_names(columns, inner)


def _take_from_names(columns: list[ValueColumn], axis: str) -> None:
    """`q_male` beside `q_female`, `PopMale` beside `PopTotal`, `pop_2020` beside `pop_2021`."""
    found: list[tuple[ValueColumn, str, str]] = []
    for column in columns:
        text = re.sub(r"(?i)both[ _]sexes", "both", "".join(column.words))
        words = list(_WORD.finditer(text if text.isascii() else plain(text)))
        hits = [w for w in words if (_sex_part(w[0]) if axis == "sex" else period_of(w[0]))]
        # In `total_pop_male` and `m_female`, the fullest word is the sex.
        hits = [w for w in hits if len(w[0]) > 1 and not is_total(w[0])] or hits[-1:]
        if len(hits) == 1 and len(text) > 1:
            source, (start, end) = hits[0].string, hits[0].span()
            found.append((column, f"{source[:start]} {source[end:]}".strip(" _.-,"), hits[0][0]))
    siblings: dict[str, set[str | None]] = {}
    for _, rest, label in found:
        siblings.setdefault(name_of(rest), set()).add(sex_of(label) if axis == "sex" else label)
    for column, rest, label in found:
        alike = siblings[name_of(rest)]
        both = {"male", "female"} <= alike
        if both if axis == "sex" else len(alike) > 1:
            column.words, column.labels[axis] = [rest] if name_of(rest) else [], label


def _sex_part(word: str) -> bool:
    return bool(sex_word(word)) or word.lower() in ("m", "f", "t")


def _read_upper(
    columns: list[ValueColumn], texts: list[str], stub: str, taken: set[str], profile: Profile
) -> bool:
    """Spread a row of headings over the columns under each. False if it is a title instead."""
    given = [text for text in texts if text]
    axis = _axis_across(texts, taken | set(columns[-1].labels))
    named = axis_named(stub)
    if profile.labelled_levels is not None and stub:
        axis = axis or named or name_of(re.sub(r"( \d+)+$", "", stub))
    elif (len(given) == 1 and stub and not named) or (
        axis is None and not _needs_level(columns, texts, stub)
    ):
        return False
    elif axis is None and stub and not named and len(given) > 1 and not columns[0].words:
        axis = name_of(stub)
    text = ""
    for column, own in zip(columns, texts, strict=True):
        text = own or (text if column.heading else "")
        if text and axis:
            column.labels[axis] = profile.label(text) if profile.label else text
        elif text:
            words, scale = split_scale(text)
            column.words.insert(0, words)
            column.scale = column.scale or scale
        column.heading = column.heading or own
    return True


def _needs_level(columns: list[ValueColumn], texts: list[str], stub: str) -> bool:
    """Whether the headings below leave a column unnamed, or two alike."""
    given = [text for text in texts if text]
    if len(given) == 1 and axis_named(given[0]):
        return False
    identities = [(*column.words, *column.labels.values()) for column in columns]
    if len(set(identities)) < len(identities) or not all(identities):
        return len(given) > 1 or not all(identities)
    nameless = not any(column.words for column in columns)
    return nameless and bool(texts[0]) and (not stub or bool(axis_named(stub)))


def _give_names(columns: list[ValueColumn], profile: Profile) -> None:
    for column in columns:
        text = " ".join(column.words)
        short = symbol(column.heading) if len(column.words) <= 1 else None
        column.name = (
            profile.names.get(column.index) or identifier(short or text) or profile.measure
        )
    spellings = Counter(name.lower() for name in {column.name for column in columns})
    for column in columns:
        clash = spellings[column.name.lower()] > 1 and len(column.name) <= 4
        if not clash and not _CAPITALS.fullmatch(column.name):
            column.name = column.name.lower()
