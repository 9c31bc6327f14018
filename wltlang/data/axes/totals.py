"""Leaves out the totals of the user's own axes, so that nobody is counted twice."""

import re
from collections.abc import Container, Iterable
from dataclasses import replace

import numpy as np

from wltlang.arrays import Floats, Labelled
from wltlang.data.axes.stacking import Rows
from wltlang.data.columns.roles import PLACES
from wltlang.data.frame import Key, Mask
from wltlang.data.labels.checking import Remarks
from wltlang.data.labels.vocabulary import meaning
from wltlang.data.labels.words import heading_words, is_total, name_of, plain
from wltlang.data.request import Request
from wltlang.data.suggestions import rows_line
from wltlang.diagnostics import listing, warning
from wltlang.patterns import pattern_of
from wltlang.units import Unit

UNDIVIDED = "undivided"  # the label of a total that has no parts
_UNIONS = pattern_of(
    r"(eu|ea|eea)\d*(oecd|_\d+|_efta)?|efta|oecd(_rep)?|g7|g20|world|global|de_tot"
    r"|(european (union|economic area|free trade association)|euro area)\b.*"
    r"|germany including former gdr"
)
# Beside one of these, a union is surely a total. Elsewhere `EU` may be a firm's own region.
_MEMBER = pattern_of(
    r"deu?|germany|fra?|france|ita?|italy|esp?|spain|nld?|netherlands|pl|pol(and)?"
)
_PROVINCES = {"ontario", "quebec", "british columbia", "alberta", "manitoba", "nova scotia"}
_PROVINCES |= {"saskatchewan", "new brunswick", "prince edward island", "newfoundland and labrador"}
_ROUNDING = 0.005  # by which a published total may miss the sum of its parts


def without_totals(
    rows: Rows, names: Iterable[str], counts: bool, request: Request, remarks: Remarks
) -> Rows:
    """The rows without the total of each named axis. Counts also lose unions such as `EU27`."""
    for name in names:
        key = rows.keys[name]
        words = {plain(label): label for label in key.cells.texts}
        totals = {label for label in key.cells.texts if _is_total(label, key, words)}
        named = {label for label in totals if plain(label).startswith("total ")}
        if len(named) > max(3, len(words) - len(totals)):
            totals -= named  # `Total Chinese` and `Total Malays` are themselves the parts
        unions = {label for word, label in words.items() if _UNIONS.fullmatch(word)} - totals
        if "place" not in heading_words(key.heading) and not any(map(_MEMBER.fullmatch, words)):
            unions.discard(words.get("global", ""))  # it may stand beside `Local`
        if "canada" in words and _PROVINCES & set(words):
            unions.add(words["canada"])
        if unions and not counts and not _are_sums(rows, key, unions, totals):
            unions = set()
        parts = [label for label in key.cells.texts if label not in totals | unions]
        if not parts or len(parts) == len(key.cells.texts):
            continue
        if (
            key.heads_sections
            and not unions
            and not _add_up(rows, key.cells.where(totals.__contains__))
        ):
            message = (
                f"in {rows.files}, {name} {listing(sorted(totals))} is not the sum of the others"
            )
            line = rows_line(request, **{name: tuple(parts)})
            fix = f"it is kept, and a sum would count it twice: for the parts alone, {line}"
            remarks.warnings.append(warning("W506", message, fix=fix))
            continue
        rows = _with_undivided(rows, key, totals, remarks)
        rows = rows.keeping(name, {*parts, UNDIVIDED}.__contains__)
        left = listing(sorted(totals | unions))
        remarks.leave_out(f"left out of `{name}`, as totals that `rows` can choose: {left}")
        doubtful = sorted(
            label for label in unions if plain(label) not in ("world", "global", "canada")
        )
        if doubtful and not any(map(_MEMBER.fullmatch, words)):
            message = f"{name} {listing(doubtful)} in {rows.files} is left out, as a total"
            fix = f"to keep it, {rows_line(request, **{name: (*parts, *doubtful)})}"
            remarks.warnings.append(warning("W507", message, fix=fix))
    return rows


def _is_total(label: str, key: Key, labels: Container[str]) -> bool:
    """Also `Overall`, `All divisions` among divisions, or a spreadsheet's `North Total`."""
    if is_total(label) or (label in key.names and is_total(key.names[label])):
        return True
    text, axis = plain(label), key.name
    if name_of(text) == f"overall_{axis}":
        return True
    if axis in ("month", "quarter") and meaning("label", text) == "whole_year":
        return True
    if text.startswith("all "):
        plurals = (axis, f"{axis}s", f"{axis}es", f"{axis.removesuffix('y')}ies")
        return name_of(text.removeprefix("all ")) in plurals
    part = re.fullmatch(r"(.+) (sub-?)?total", text)
    return text in ("overall", "sum") or bool(part and part[1] in labels)


def _figures(rows: Rows) -> Floats:
    return np.nan_to_num(next(iter(rows.values.values())))


def _are_sums(rows: Rows, key: Key, unions: set[str], totals: set[str]) -> bool:
    """Whether the largest union is beyond any two other labels together, as no rate is."""
    figures, size = _figures(rows), len(key.cells.texts)
    given = np.maximum(np.bincount(key.cells.codes, figures != 0, size), 1)
    means = dict(
        zip(key.cells.texts, np.bincount(key.cells.codes, figures, size) / given, strict=True)
    )
    others = sorted(mean for label, mean in means.items() if label not in unions | totals)
    if len(others) < 2 or figures.min() < 0:
        return False
    return bool(max(means[label] for label in unions) >= (1 - _ROUNDING) * sum(others[-2:]) > 0)


def _add_up(rows: Rows, is_whole: Mask) -> bool:
    figures = _figures(rows)
    return bool(np.isclose(figures[is_whole].sum(), figures[~is_whole].sum(), rtol=_ROUNDING))


def _with_undivided(rows: Rows, key: Key, totals: set[str], remarks: Remarks) -> Rows:
    """Where a country or a year has nothing but the total, that stays, under a label of its own."""
    is_whole, valued = key.cells.where(totals.__contains__), rows.valued()
    alone = np.zeros(len(rows), dtype=bool)
    for other in rows.keys.values() if len(totals) == 1 else ():
        is_place = PLACES.fullmatch(other.name) or "place" in heading_words(other.heading)
        if other is not key and other.role != "note" and (is_place or other.name == "year"):
            has_parts = np.zeros(len(other.cells.texts), dtype=bool)
            has_parts[other.cells.codes[valued & ~is_whole]] = True
            has_parts |= np.array(list(map(is_total, other.cells.texts)))  # it is left out too
            alone |= is_whole & valued & ~has_parts[other.cells.codes]
    if not alone.any():
        return rows
    codes = np.where(alone, len(key.cells.texts), key.cells.codes).astype(np.int32)
    cells = replace(key.cells, texts=[*key.cells.texts, UNDIVIDED], codes=codes).mapped(str)
    remarks.notes.append(
        f"where a country or a year has only the total of `{key.name}`, that is `{UNDIVIDED}`"
    )
    return rows.with_key(replace(key, cells=cells, role="dimension"))


def with_nobody_undivided(column: Labelled) -> Labelled:
    """Where a count is given in parts, its undivided rest is 0, so that the parts still add up."""
    for position, axis in enumerate(column.axes):
        if UNDIVIDED not in axis.labels:
            continue
        figures = column.values[~np.isnan(column.values)]
        if column.unit.adds_up or (column.unit is Unit.UNKNOWN and (figures % 1 == 0).all()):
            table = np.moveaxis(column.values, position, 0)
            rest = table[axis.index(UNDIVIDED), ...]
            rest[np.isnan(rest) & ~np.isnan(table).all(axis=0)] = 0
    return column


def check_sums(
    column: Labelled, names: Iterable[str], files: str, request: Request, remarks: Remarks
) -> None:
    """Warn of a label that is a total by its figures, although no word of it says so."""
    if not column.unit.adds_up and column.unit is not Unit.UNKNOWN:
        return
    for name in names:
        if (axis := column.axis(name)) is None or len(axis) < 3:
            continue
        table = np.moveaxis(column.values, column.names.index(name), 0)
        known = table > 0
        sums = table.sum(axis=tuple(range(1, table.ndim)), where=known)
        largest = int(np.argmax(sums))
        whole, given = table[largest], known[largest]
        parts = table.sum(axis=0, where=known) - whole
        agreeing = given & (np.abs(parts - whole) <= _ROUNDING * whole)
        # A few cells may disagree, where a part is suppressed.
        if np.count_nonzero(sums) > 2 and agreeing.sum() >= 0.9 * given.sum():
            label = axis.labels[largest]
            message = f"in {files}, {name} `{label}` is the sum of the others: it may count twice"
            others = tuple(str(one) for one in axis.labels if one != label)
            fix = f"to leave it out, {rows_line(request, **{name: others})}"
            remarks.warnings.append(warning("W506", message, fix=fix))
