"""Eurostat's bulk TSV: the labels are packed into the first column, and periods run across."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from wltlang.data.cells.grid import Batch, CodedBatch, Grid, Screen
from wltlang.data.frame import Frame
from wltlang.data.request import Request
from wltlang.data.table.profile import Profile, Role
from wltlang.data.table.reading import read_table
from wltlang.patterns import pattern_of

_CORNER = pattern_of(r"\w+(,\w+)+\\\w+")  # `unit,sex,age,geo\time`


def read(grid: Grid, request: Request) -> Frame | None:
    corners = [row[0] if row else "" for row in grid.head[:12]]
    header = next((i for i, text in enumerate(corners) if _CORNER.fullmatch(text)), None)
    if header is None:
        return None
    packed, _, across = corners[header].partition("\\")
    names = packed.split(",")

    def unpacked(batches: Iterable[Batch | CodedBatch]) -> Iterator[Batch]:
        for position, batch in enumerate(batches):
            assert not isinstance(batch, CodedBatch)  # no codes are asked for
            numbers, rows = batch
            rows = [row[0].split(",") + row[1:] if len(row) > 1 else row for row in rows]
            if not position:
                rows[header][: len(names)] = names
            yield numbers, rows

    def screened(screen: Screen) -> Iterator[Batch]:
        if not grid.screened or not screen.tests:
            return unpacked(grid.batches())
        tests = {0: partial(_passes, screen, len(names))}
        return unpacked(grid.screened(Screen(len(grid.head[header]), tests)))

    width = len(names) + len(grid.head[header]) - 1
    roles: dict[int, Role] = {j: "dimension" if j < len(names) else "value" for j in range(width)}
    profile = Profile("eurostat", header, roles, iso_months=True)
    table = replace(grid, batches=lambda: unpacked(grid.batches()), screened=screened)
    frame = read_table(table, profile, request)
    if not across.lower().startswith("time") and not frame.series[0].labels:
        frame.series = [
            replace(series, name="value", labels={across.lower(): series.heading})
            for series in frame.series
        ]
    return frame


def _passes(screen: Screen, count: int, packed: str) -> bool:
    labels = packed.split(",")
    return len(labels) != count or all(test(labels[j]) for j, test in screen.tests.items())
