"""Eurostat's bulk TSV: the labels are packed into the first column, and periods run across."""

from collections.abc import Iterator
from dataclasses import replace

from wltlang.data.frame import Frame
from wltlang.data.request import Request
from wltlang.data.tables.grid import Batch, Grid
from wltlang.data.tables.profile import Profile, Role
from wltlang.data.tables.table import read_table


def read(grid: Grid, request: Request) -> Frame | None:
    corner = grid.head[0][0] if grid.head and grid.head[0] else ""
    packed, slash, across = corner.partition("\\")
    if not slash or "," not in packed:
        return None
    names = packed.split(",")
    by_period = across.lower().startswith("time")

    def batches() -> Iterator[Batch]:
        for numbers, rows in grid.batches():
            unpacked = [row[0].split(",") + row[1:] if row else row for row in rows]
            if numbers[0] == 1:
                unpacked[0][: len(names)] = names
            yield numbers, unpacked

    width = len(names) + len(grid.head[0]) - 1
    roles: dict[int, Role] = {j: "dimension" if j < len(names) else "value" for j in range(width)}
    profile = Profile("eurostat", 0, roles, iso_months=True)
    frame = read_table(replace(grid, batches=batches), profile, request)
    if not by_period and not frame.series[0].labels:
        frame.series = [
            replace(series, name="value", labels={across.lower(): series.heading})
            for series in frame.series
        ]
    return frame
