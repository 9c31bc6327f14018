"""Drops the rows that `rows` cannot want while a long file is read, so that they take no memory."""

from wltlang.bands import BANDED_AXES
from wltlang.data.axes.narrowing import may_match
from wltlang.data.cells.grid import HEAD_ROWS, Grid, cell, filled
from wltlang.data.columns.roles import Column
from wltlang.data.labels.words import clean, name_of
from wltlang.data.request import Request, Wanted
from wltlang.data.table.layout import Layout
from wltlang.data.table.profile import Profile


class Filter(dict[str, bool]):
    """Whether each cell of a column may be wanted. Each distinct one is tested once."""

    def __init__(self, name: str, wanted: Wanted, profile: Profile) -> None:
        super().__init__()
        self._test = may_match(name, wanted, profile.iso_months)
        self._strip = profile.label or str

    def __missing__(self, text: str) -> bool:
        self[text] = verdict = self._test(self._strip(clean(text)))
        return verdict


def filters_for(
    grid: Grid, layout: Layout, keys: list[Column], profile: Profile, request: Request
) -> dict[int, Filter]:
    """By column. None where a row takes a label from the rows above it."""
    rows = [row for row in grid.head[layout.start :] if row]
    if not request.rows or len(grid.head) < HEAD_ROWS or any(filled(row) == 1 for row in rows):
        return {}
    axes = [key.index for key in keys if key.role != "note"]
    if profile.header is None and not all(cell(row, j) for row in rows for j in axes):
        return {}
    filters = {}
    for key in keys:
        if key.name in request.labels or key.partner is not None:
            continue  # its rows may be asked for by other words than their own
        if request.counted_on and key.name in ("age", *request.axes):
            continue  # its dates are not yet years
        if wanted := request.rows.get(key.name) or request.rows.get(name_of(key.heading)):
            filters[key.index] = Filter(key.name, wanted, profile)
    # Years and ages go first, and so see every label: one label's meaning depends on the others.
    banded = {key.index for key in keys if key.name in BANDED_AXES}
    return {j: filters[j] for j in sorted(filters, key=lambda j: j not in banded)}
