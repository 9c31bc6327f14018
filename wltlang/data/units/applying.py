"""Scales each figure exactly once, however many places state its unit.

The first of these that states a power of ten decides: the cell itself, by its `%` or its format;
the spec's `unit`; the columns of units and multipliers and the heading, which must agree; the
row's labels; the titles.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Floats
from wltlang.data.axes.stacking import Rows
from wltlang.data.frame import EACH_ROW, Key, Series
from wltlang.data.labels.checking import Remarks
from wltlang.data.labels.words import is_ratio, name_of, symbol
from wltlang.data.request import Request
from wltlang.data.suggestions import labels_line, unit_line
from wltlang.data.units.scales import (
    Scale,
    conversion,
    multiplier,
    rescaled,
    split_scale,
    stated_unit,
    suggests_a_scale,
)
from wltlang.diagnostics import error, warning
from wltlang.frozen import frozen
from wltlang.patterns import pattern_of
from wltlang.units import Unit, of_column

Powers = NDArray[np.int8]
_SAMPLE = pattern_of(r"sample|respondents|numerator|denominator|^n$|^n_?obs")
_NO_SHARE = pattern_of(r"^rate$|mortality|death|improv|growth|change")


@frozen
class Statement:
    """What one place says of the unit of each row."""

    key: Key | None  # None for the headings or the titles
    scales: list[Scale | None]
    codes: NDArray[np.int32]

    def each(self, fact: Callable[[Scale], int]) -> Powers:
        facts = np.array([fact(scale) if scale else 0 for scale in self.scales], dtype=np.int8)
        return facts[self.codes] if len(set(facts.tolist())) > 1 else facts[:1]

    @property
    def powers(self) -> Powers:
        return self.each(lambda scale: scale.power)


def in_stated_units(
    rows: Rows, request: Request, remarks: Remarks
) -> tuple[Rows, dict[str, Unit], bool]:
    """The rows scaled, each column's unit, and whether any is a number of things."""
    if not len(rows):
        return rows, dict.fromkeys(rows.values, Unit.UNKNOWN), False
    is_stated = all(_asked(name, rows, request) for name in rows.values)
    keys = [] if is_stated else list(rows.keys.values())
    by_unit = [_of_units(rows, key, request, remarks) for key in keys if key.scale]
    by_label = [one for key in keys if not key.scale and (one := _of_labels(key))]
    sizes = [len(piece.frame) for piece in rows.pieces]
    pieces = np.zeros(1, dtype=np.int32)
    if len(sizes) > 1:
        pieces = np.searchsorted(np.cumsum(sizes), rows.origins, side="right").astype(np.int32)
    values, units, is_number = {}, {}, False
    for name, column in rows.values.items():
        if name == EACH_ROW:
            values[name], units[name] = column, Unit.COUNT
            continue
        series = [piece.series[name] for piece in rows.pieces]
        if asked := _asked(name, rows, request):
            used = [Statement(None, [asked], pieces[:1] * 0)]
            powers = used[0].powers
        else:
            heading = Statement(
                None, [_of_heading(one, request, remarks) for one in series], pieces
            )
            title = Statement(None, [one.title_scale for one in series], pieces)
            of_rows, of_labels = (_suited(name, rows, own) for own in (by_unit, by_label))
            used = [*of_rows, heading, *of_labels]
            powers = _agreed(rows, name, [*of_rows, heading], request)
            for statement in of_labels:
                powers = np.where(powers, powers, statement.powers)
            from_title = np.where(powers | _own_unit(rows, title, used), 0, title.powers)
            used += [title] if from_title.any() or not powers.any() else []
            powers = powers + from_title
        if any(one.is_final is not None for one in series):
            final = [
                np.zeros(len(s.values), bool) if s.is_final is None else s.is_final for s in series
            ]
            powers = np.where(np.concatenate(final)[rows.origins], 0, powers)
        values[name] = rescaled(column, powers.astype(np.int16))
        units[name] = _unit(name, series, used, values[name])
        is_number |= any(scale.is_number for one in used for scale in one.scales if scale)
        remarks.notes += _notes(name, used, powers)
    return replace(rows, values=values), units, is_number or any(u.adds_up for u in units.values())


def _suited(name: str, rows: Rows, statements: list[Statement]) -> list[Statement]:
    """Beside the figures that it is for, a row's `%` is not the unit of a count, nor its
    `thousands` that of a rate or of a sample's size."""

    def is_count(column: str) -> bool:
        return of_column(column).adds_up or bool(_SAMPLE.search(column))

    def is_rate(column: str) -> bool:
        return is_ratio(column.replace("_", " ")) and not re.search(
            "mean|median|average|change|growth", column
        )

    def suits(column: str, scale: Scale) -> bool:
        if scale.power < 0:
            return not is_count(column)
        return not scale.power or not (is_rate(column) or _SAMPLE.search(column))

    def own(scale: Scale | None) -> Scale | None:
        is_anothers = (
            scale
            and not suits(name, scale)
            and any(suits(c, scale) for c in rows.values if c != EACH_ROW)
        )
        return None if is_anothers else scale

    return [replace(one, scales=list(map(own, one.scales))) for one in statements]


def _asked(name: str, rows: Rows, request: Request) -> Scale | None:
    own = (name, rows.pieces[0].series[name].name, "")
    # `Lx` is not `lx`, where a file has both.
    others = {series for piece in rows.pieces for series in piece.series} - set(own)
    units = {name_of(c): text for c, text in request.units.items() if c not in others}
    return next((stated_unit(units[name_of(one)]) for one in own if name_of(one) in units), None)


def _of_units(rows: Rows, key: Key, request: Request, remarks: Remarks) -> Statement:
    assert key.scale
    texts = key.cells.texts
    scales = []
    for text in texts:
        by_code, by_name = (
            key.scale(text),
            key.scale(key.names[text]) if text in key.names else None,
        )
        scales.append(by_name if by_name and not (by_code and by_code.power) else by_code)
    unknown = [text for text, scale in zip(texts, scales, strict=True) if not scale]
    if unknown and key.scale is multiplier:
        message = f"`{unknown[0][:60]}` in the column `{key.heading}` is not a multiplier"
        line = labels_line(request, [(key.name, text, "0") for text in unknown])
        fix = f"give its power of ten, such as 3 for thousands; for none, {line}"
        raise error("E524", message, rows.place_of(key.name, unknown[0]), fix)
    if "" in texts and any(scale and scale.power > 0 for scale in scales):
        message = f"some figures in {rows.files} have no unit, and are not scaled as the others are"
        other = next(t for t, scale in zip(texts, scales, strict=True) if scale and scale.power > 0)
        fix = f"if they should be, {labels_line(request, [(key.name, '', other)])}"
        remarks.warnings.append(warning("W509", message, rows.place_of(key.name, ""), fix))
    # A column called `unit` may name the parts of a firm.
    is_doubtful = key.role == "label" and 1 < len(unknown) == len(texts)
    if unknown and (not is_doubtful or any(map(suggests_a_scale, unknown))):
        message = f"the unit `{unknown[0]}` in {rows.files} is not understood"
        line = labels_line(request, [(key.name, unknown[0], f"{unknown[0]}: number")])
        if len(texts) == 1:
            line = unit_line(request, "", "number")
        fix = f'say what it is, such as "thousands" or "per 1,000", or else {line}'
        place = rows.place_of(key.name, unknown[0])
        remarks.warnings.append(
            warning("W509", f"{message}, so its figures are read as they stand", place, fix)
        )
    return Statement(key, scales, key.cells.codes)


def _of_labels(key: Key) -> Statement | None:
    """`Employment (thousands)`; but not a class such as `10-20 (thousands)` or `90-100%`."""
    is_note = key.role == "note" and not key.heads_sections
    if is_note or key.name in ("age", "year", "born") or len(key.cells.texts) > 5000:
        return None
    scales: list[Scale | None] = []
    for text in key.cells.texts:
        label = (
            key.names.get(text, "") if re.search(r"[(\[%]| per ", key.names.get(text, "")) else text
        )
        rest, scale = split_scale(label) if re.search(r"[(\[【%, ]", label) else ("", None)
        scales.append(
            scale if re.search(r"[^\W\d_]", rest) and not re.search(r"\d\W*$", rest) else None
        )
    return Statement(key, scales, key.cells.codes) if any(scales) else None


def _of_heading(series: Series, request: Request, remarks: Remarks) -> Scale | None:
    is_rate = of_column(series.name) in (
        Unit.PROBABILITY,
        Unit.RATE,
    ) or "rate" in series.name.split("_")
    if series.scale and series.scale.power > 0 and is_rate:
        message = f"the unit of `{series.heading}` may mean thousands or per thousand"
        line = unit_line(request, series.name, f"per {10**series.scale.power:,}")
        message += ", so its figures are read as they stand"
        remarks.warnings.append(warning("W509", message, fix=f"for the second, {line}"))
        return None
    return series.scale


def _agreed(rows: Rows, name: str, statements: list[Statement], request: Request) -> Powers:
    agreed = np.zeros(1, dtype=np.int8)
    for statement in statements:
        powers = statement.powers
        if (clash := (agreed != 0) & (powers != 0) & (agreed != powers)).any():
            row = int(np.argmax(clash))
            a, b = (int(one[row % len(one)]) for one in (agreed, powers))
            message = f"one unit has this figure {conversion(a)}, and another {conversion(b)}"
            unit = f"per {10**-a:,}" if a < 0 else {3: "thousands", 6: "millions"}.get(a, "number")
            fix = f"say which holds: for the first, {unit_line(request, name, unit)}"
            raise error("E528", message, rows.place(row), fix)
        agreed = np.where(agreed, agreed, powers)
    return agreed


def _own_unit(rows: Rows, title: Statement, others: list[Statement]) -> Powers:
    """The rows that a title's unit is not for: years or rates in a table of thousands."""
    own = np.zeros(1, dtype=np.int8)
    if not title.powers.any():
        return own
    is_multiple = bool((title.powers > 0).any())
    for one in others:
        if one.powers.any() or not one.key:  # a column of units that would have said so
            own = own | one.each(lambda scale: 1)
        elif not is_multiple:
            own = own | one.each(lambda scale: scale.is_number or scale.unit.adds_up)
    for key in rows.keys.values() if is_multiple else ():
        if key.role != "note" and not (ratios := key.cells.where(is_ratio)).all():
            own = own | ratios
    return own


def _unit(name: str, series: list[Series], used: list[Statement], values: Floats) -> Unit:
    """What the column's name settles, or else what the file states."""
    stated = {one.unit for one in series} - {Unit.UNKNOWN}
    for statement in used:
        units = {scale.unit if scale else Unit.UNKNOWN for scale in statement.scales}
        if units != {Unit.UNKNOWN}:
            stated |= units if statement.key else units - {Unit.UNKNOWN}
    unit = stated.pop() if len(stated) == 1 else Unit.UNKNOWN
    # The file's own name for a column outlives a new name that says nothing.
    own, heading = series[0].name, series[0].heading
    names = (name, own, symbol(heading) or "" if own.endswith(name_of(heading)) else "")
    named = next((u for u in map(of_column, names) if u is not Unit.UNKNOWN), None)
    if named:
        return unit if named.adds_up and unit is Unit.SHARE else named
    if unit is Unit.SHARE and (_NO_SHARE.search(name) or (values < 0).any()):
        return Unit.UNKNOWN  # a change or a rate, written in per cent
    return unit


def _notes(name: str, used: list[Statement], powers: Powers) -> list[str]:
    notes: list[str] = []
    told: set[int] = set()
    for one in used:
        found = {s.power for s in one.scales if s and s.power and (powers == s.power).any()} - told
        for position, scale in enumerate(one.scales):
            if scale and scale.power in found and one.key:
                label = f"{one.key.name} `{one.key.cells.texts[position]}`"
                notes.append(f"figures with {label} are {conversion(scale.power)}")
            elif scale and scale.power in found:
                notes.append(f"`{name}` is {conversion(scale.power)}, as its unit says")
        told |= found
    return notes
