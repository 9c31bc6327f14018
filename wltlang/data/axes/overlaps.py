"""Leaves out totals and overlapping groups, so that nobody is counted twice."""

import re
from collections.abc import Container, Iterable
from itertools import pairwise
from operator import itemgetter

import numpy as np

from wltlang.arrays import Labelled
from wltlang.bands import BANDED_AXES, Band
from wltlang.data.axes.stacking import Rows
from wltlang.data.labels.checking import Bandings, Remarks
from wltlang.data.labels.words import is_total, name_of, plain
from wltlang.diagnostics import listing, warning
from wltlang.units import Unit

_UNIONS = re.compile(r"(eu|ea|eea)\d*(oecd|_\d+)?|efta|oecd(_rep)?|g7|g20|world|de_tot")
# Beside one of these, a union is surely a total. Elsewhere `EU` may be a firm's own region.
_MEMBER = re.compile(
    r"deu?|germany|fra?|france|ita?|italy|esp?|spain|nld?|netherlands|pl|pol(and)?"
)
_PROVINCES = {"ontario", "quebec", "british columbia", "alberta", "manitoba", "nova scotia"}
_PROVINCES |= {"saskatchewan", "new brunswick", "prince edward island", "newfoundland and labrador"}
_ROUNDING = 0.005  # by which a published total may miss the sum of its parts


def finest(bands: Iterable[Band]) -> list[Band]:
    """As many of the groups as can stand side by side.

    Among such sets: the one with the fewest holes, then the narrowest first group, then the widest
    reach, so that `80+` is preferred to `80-99`.
    """
    chains: list[tuple[tuple[int, int, int, int], list[Band]]] = []  # the best to end at each group
    for band in sorted(set(bands)):
        options = [((1, 0, -band.width, band.last), [band])]
        for (count, holes, first, last), chain in chains:
            if last < band.first:
                options.append(
                    ((count + 1, holes - (band.first - last - 1), first, band.last), chain)
                )
        score, chain = max(options, key=itemgetter(0))
        chains.append((score, chain if score[0] == 1 else [*chain, band]))
    return max(chains, key=itemgetter(0))[1]


def without_overlaps(rows: Rows, bandings: Bandings, remarks: Remarks) -> Rows:
    for name in BANDED_AXES:
        if not (key := rows.keys.get(name)):
            continue
        meaning = bandings[name]
        bands = sorted({meaning[label] for label in key.cells.texts})
        if all(a.last < b.first for a, b in pairwise(bands)):
            continue
        valued = np.any([~np.isnan(values) for values in rows.values.values()], axis=0)
        kept = set(finest([meaning[label] for label in key.cells.take(valued).texts] or bands))
        labels = {label for label in key.cells.texts if meaning[label] in kept}
        rows = rows.keeping(name, labels.__contains__, shared=True)
        left = listing(str(band) for band in bands if band not in kept)
        remarks.notes.append(f"left out, since finer {name} groups overlap them: {left}")
    return rows


def without_totals(rows: Rows, names: Iterable[str], counts: bool, remarks: Remarks) -> Rows:
    """The rows without the total of each named axis. Counts also lose unions such as `EU27`."""
    for name in names:
        cells = rows.keys[name].cells
        words = {plain(label): label for label in cells.texts}
        totals = {label for label in cells.texts if is_total(label) or _sums_up(label, name, words)}
        doubtful = []
        if counts:
            unions = {label for word, label in words.items() if _UNIONS.fullmatch(word)} - totals
            if not any(map(_MEMBER.fullmatch, words)):
                doubtful = sorted(unions - {words.get("world", "")})
            totals |= unions
            if "canada" in words and _PROVINCES & set(words):
                totals.add(words["canada"])
        if totals and len(totals) < len(cells.texts):
            rows = rows.keeping(name, (set(cells.texts) - totals).__contains__)
            left = listing(sorted(totals))
            remarks.notes.append(f"left out of `{name}`, as totals that `rows` can choose: {left}")
            if doubtful:
                message = f"{name} {listing(doubtful)} in {rows.files} is left out, as a total"
                fix = f"name the labels to keep, with or without it: `rows = [{name} …]`"
                remarks.warnings.append(warning("W507", message, fix=fix))
    return rows


def _sums_up(label: str, axis: str, labels: Container[str]) -> bool:
    """`Overall`, `All divisions` among divisions, or a spreadsheet's `North Total` by `North`."""
    text = plain(label)
    if text.startswith("all "):
        plurals = (axis, f"{axis}s", f"{axis}es", f"{axis.removesuffix('y')}ies")
        return name_of(text.removeprefix("all ")) in plurals
    part = re.fullmatch(r"(.+) (sub-?)?total", text)
    return text in ("overall", "sum") or bool(part and part[1] in labels)


def check_sums(column: Labelled, names: Iterable[str], files: str, remarks: Remarks) -> None:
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
            fix = f"name the labels to keep, with or without it: `rows = [{name} …]`"
            remarks.warnings.append(warning("W506", message, fix=fix))
