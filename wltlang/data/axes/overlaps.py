"""Leaves out overlapping groups of ages or years, so that nobody is counted twice."""

from collections.abc import Iterable
from itertools import pairwise
from operator import itemgetter

from wltlang.bands import BANDED_AXES, Band
from wltlang.data.axes.stacking import Rows
from wltlang.data.labels.checking import Bandings, Remarks
from wltlang.diagnostics import listing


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
        valued = rows.valued()
        kept = set(finest([meaning[label] for label in key.cells.take(valued).texts] or bands))
        labels = {label for label in key.cells.texts if meaning[label] in kept}
        rows = rows.keeping(name, labels.__contains__, shared=True)
        left = listing(str(band) for band in bands if band not in kept)
        remarks.leave_out(f"left out, since finer {name} groups overlap them: {left}")
    return rows
