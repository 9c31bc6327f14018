"""What the headings over the numbers say: a name, a unit, and labels such as a sex or a year."""

import re
from collections import Counter
from dataclasses import replace

from wltlang.data.cells.grid import Row, cell
from wltlang.data.columns.packed import SEPARATOR, ValueColumn, unpack
from wltlang.data.labels.ages import age_of
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.sexes import sex_of, sex_word
from wltlang.data.labels.words import (
    axes_mentioned,
    axis_named,
    identifier,
    is_total,
    name_of,
    plain,
    symbol,
)
from wltlang.data.table.layout import fits
from wltlang.data.table.profile import Profile
from wltlang.data.units.scales import PERCENT, Scale, scale_of, split_scale
from wltlang.patterns import pattern_of

_VAGUE_UNIT = pattern_of(r"no\.?|rate|ratio|-", re.I)
_LETTER = pattern_of(r"n?[a-zA-Z](_?x|\(x\))")
_CAPITALS = pattern_of(r"n?[CDLNPST]x")  # which demographers tell from `lx`, `dx` and `px`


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
    _beside_the_sexes(columns, header[-1])
    return columns, titles


def _beside_the_sexes(columns: list[ValueColumn], lowest: Row) -> None:
    """Beside `pay_male` and `pay_female`, `pay` or a blank is of both. `%` is another measure."""
    scales = {(column.name, column.scale) for column in columns if "sex" in column.labels}
    sexes = {(column.name, sex_of(column.labels.get("sex", ""))) for column in columns}
    for column in columns:
        if "sex" in column.labels or (column.name, "male") not in sexes:
            continue
        is_blank = not cell(lowest, column.index)
        is_sibling = column.words and (column.name, column.scale) in scales
        if (is_blank or is_sibling) and (column.name, "total") not in sexes:
            column.labels["sex"] = "Total"
        elif column.scale == PERCENT:
            column.name = "percent" if column.name == "value" else f"{column.name}_percent"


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
    for depth, row in reversed(list(enumerate(header))):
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
            _read_lowest(columns, taken, profile.as_headed)
        elif not _read_upper(
            columns, texts, stub, taken, profile, _span_starts(header[:depth], positions)
        ):
            titles.append(row)
    packed = (c for c in columns if len(c.words) > 1 and SEPARATOR.search(c.words[0]))
    unpack([c for c in packed if name_of(" ".join(c.words)) != profile.as_headed], taken)
    return columns, titles


def _span_starts(rows: list[Row], positions: list[int]) -> set[int]:
    """The columns at which a heading of some rows starts. No heading below reaches across them."""
    starts = ([j for j in positions if cell(row, j)] for row in rows)
    return {
        j
        for own in starts
        if len(own) > 1 and own[0] == positions[0] and len(own) < len(positions)
        for j in own
    }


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
    before = ""
    for column, text in zip(columns, texts, strict=True):
        before = text or before
        if not text and (scale := scale_of(before)) and scale.power:
            column.unit_beside = before


def _axis_across(texts: list[str], taken: set[str]) -> str | None:
    """The axis whose labels these headings are."""
    given = [text for text in texts if text]
    parts = [text for text in given if not is_total(text)]
    if "sex" not in taken and parts and all(map(sex_of, given)):
        letters = set(map(plain, given))
        is_lone = len(given) == 1 and len(given[0]) == 1 and given[0].isascii()  # `m` is a rate
        is_doubtful = {"h", "b", "k"} & letters and not {"hm", "h", "m"} <= letters
        return None if is_lone or is_doubtful else "sex"
    has_ages = any((band := age_of(t)) and (band.last or re.search(r"\d", t)) for t in parts)
    if "age" not in taken and has_ages and all(fits("age", text) for text in parts):
        return "age"
    if "year" not in taken and parts and all(map(period_of, parts)):
        return "year"
    if "month" not in taken and len(parts) > 1 and all(fits("month", text) for text in parts):
        return "month"
    return None


def _read_lowest(columns: list[ValueColumn], taken: set[str], as_headed: str) -> None:
    # One unit under the first of several years or sexes is the unit of them all.
    spanning = None if any(column.scale for column in columns[1:]) else columns[0].scale
    for column in columns:
        text, scale = split_scale(column.heading)
        column.words, column.scale = [text] if text else [], scale or column.scale
    texts = ["".join(column.words) for column in columns]
    stated = [column.scale for column in columns]
    labelled = [t for t in texts if period_of(t) or age_of(t) or sex_word(t) or fits("month", t)]
    # A column or two of another kind may stand beside those that run across.
    axis = _axis_across(texts, taken) or (len(labelled) > 1 and _axis_across(labelled, taken))
    for column, text in zip(columns, texts, strict=True):
        if axis and (fits(axis, text) or is_total(text)):
            column.words, column.labels[axis] = [], text
            column.scale = column.scale or spanning
    unpack(columns, taken)
    for column, text, scale in zip(columns, texts, stated, strict=True) if as_headed else ():
        # A unit that stays in the name is not applied.
        for words, unit in ((text, scale), (column.heading, Scale())):
            name = name_of(words).lstrip("_")
            if name and f"_{as_headed}".endswith(f"_{name}"):
                column.words, column.labels = [words], {}
                column.scale = unit
                break


def _read_upper(
    columns: list[ValueColumn],
    texts: list[str],
    stub: str,
    taken: set[str],
    profile: Profile,
    ends: set[int],
) -> bool:
    """Spread a row of headings over the columns under each. False if it is a title instead."""
    given = [text for text in texts if text]
    sexes = [sex_of(column.labels.get("sex", "")) for column in columns]
    if all(sexes) and sexes == list(map(sex_of, texts)):
        return True  # the same again, in another language
    axis = _axis_across(texts, taken | set(columns[-1].labels))
    if any(
        f"_{profile.as_headed}".startswith(f"_{name_of(text)}_") for text in given if name_of(text)
    ):
        axis = None  # its headings are part of the name that is asked for
    named = axis_named(stub) or next(iter(axes_mentioned(stub) & taken), None)
    if profile.labelled_levels is not None and stub:
        axis = axis or axis_named(stub) or name_of(re.sub(r"( \d+)+$", "", stub))
    elif (len(given) == 1 and stub and not named) or (
        axis is None and not _needs_level(columns, texts, stub)
    ):
        return False
    elif axis is None and stub and not named and len(given) > 1 and _are_all_labels(columns):
        axis = name_of(stub) if name_of(stub) not in taken else None  # or it heads its own column
    text = ""
    for column, own in zip(columns, _from_their_starts(texts, columns), strict=True):
        text = own or (text if column.heading and (axis or column.index not in ends) else "")
        if text and axis:
            column.labels[axis] = profile.label(text) if profile.label else text
        elif text:
            words, scale = split_scale(text)
            column.words.insert(0, words)
            column.scale = column.scale or scale
        column.heading = column.heading or own
    return True


def _from_their_starts(texts: list[str], columns: list[ValueColumn]) -> list[str]:
    """Where the headings below repeat in runs, one that is centred over a run starts with it."""
    given = [text for text in texts if text]
    size, rest = divmod(len(texts), max(1, len(given)))
    below = [(*column.words, *column.labels.values()) for column in columns]
    if rest or len(given) < 2 or below != below[:size] * len(given):
        return texts
    if not all(any(texts[start : start + size]) for start in range(0, len(texts), size)):
        return texts
    return [text for first in given for text in (first, *[""] * (size - 1))]


def _are_all_labels(columns: list[ValueColumn]) -> bool:
    is_alike = len({bool(column.labels) for column in columns}) == 1
    return is_alike and not any(column.words for column in columns[:2])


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


def _symbol(heading: str) -> str | None:
    return heading if re.fullmatch(r"n?[qpmldLTea]x", heading) else symbol(heading)


def _give_names(columns: list[ValueColumn], profile: Profile) -> None:
    # A symbol needs its upper heading only where another heading has the same symbol under it.
    symbols = {(short, *c.words) for c in columns if (short := _symbol(c.heading))}
    are_distinct = len({short for short, *_ in symbols}) == len(symbols)
    for column in columns:
        text = " ".join(column.words)
        short = _symbol(column.heading) if are_distinct or len(column.words) <= 1 else None
        short = None if name_of(text) == profile.as_headed else short
        column.name = (
            profile.names.get(column.index) or identifier(short or text) or profile.measure
        )
    spellings = Counter(name.lower() for name in {column.name for column in columns})
    for column in columns:
        is_symbol = len(column.name) <= 4 or symbol(column.heading)
        clash = spellings[column.name.lower()] > 1 and is_symbol
        if not clash and not _CAPITALS.fullmatch(column.name):
            column.name = column.name.lower()
