"""The death counts behind a life table's rates, for its standard errors."""

import numpy as np

from wltlang.arrays import PATH, Bands, Floats, Labelled, cell_at, describe_cell
from wltlang.bands import Band
from wltlang.diagnostics import error, warning
from wltlang.engine.alignment import regrouped, supplied
from wltlang.engine.evaluator import Engine
from wltlang.engine.in_unit import in_unit
from wltlang.engine.starts import Starts
from wltlang.engine.tables.rows import need_of
from wltlang.engine.tables.survival import Basis
from wltlang.methods import Ints
from wltlang.methods.life_table import LifeTable
from wltlang.units import Kind, Unit


class Deaths:
    """Ages that share a count share an error, and so does each year of a period."""

    def __init__(self, basis: Basis, engine: Engine) -> None:
        table, intervals = basis.table, basis.grid.intervals
        assert table.deaths is not None
        self._basis, self._span = basis, table.where.of("deaths")
        need = need_of(table, table.population.ages.extent)
        self.counts = in_unit(table.deaths, Unit.COUNT, engine, need, self._span)
        self._check_axes(engine)
        # Ages below the first row enter no measure, and death at a closed last age is certain.
        first = max(intervals.index(table.ages.first), 0) if table.ages else 0
        self._used = range(first, len(intervals) - (not basis.grid.is_open))
        used = intervals.take(self._used)
        self._by_interval = np.full((*map(len, basis.axes[:-1]), len(intervals)), np.inf)
        self.group: Ints = np.full(len(intervals), -1)
        if len(used):
            groups = _shared_groups(self.counts, used)
            pooled = regrouped(self.counts, groups).but(unit=Unit.AMOUNT).knowing(kind=Kind.HOLDS)
            figures = supplied(pooled, (*basis.axes[:-1], used), self._span)
            self._by_interval[..., first : self._used.stop] = figures
            self.group[first : self._used.stop] = groups.find(used.firsts)

    def behind(self, life: LifeTable, intervals: Ints) -> Floats:
        """For a table that has just these intervals. Infinite where a rate has no error."""
        deaths = self._by_interval[..., intervals]
        if (is_unseen := (deaths == 0) & (life.d > 0)).any():
            axes = (*self._basis.axes[:-1], self._basis.grid.intervals.take(intervals.tolist()))
            cell = {name: x for name, x in cell_at(axes, is_unseen).items() if name != PATH}
            message = f"no deaths are counted for {describe_cell(cell)}, yet its rate is not zero"
            fix = "pool the counts with `|> group_ages(…)`, or give the deaths that the rates imply"
            raise error("E751", message, self._span, fix)
        return np.where(deaths == 0, np.inf, deaths)

    def _check_axes(self, engine: Engine) -> None:
        name, mortality = self.counts.name, self._basis.inputs.get("mortality")
        if "age" not in self.counts.names:
            message, fix = f"`{name}` does not vary by age", "give the deaths at each age"
            raise error("E751", message, self._span, fix)
        if mortality is None or not engine.is_traced:
            return
        for axis in self._basis.axes[:-1]:
            own = {"year", "born"} if axis.name in ("year", "born") else {axis.name}
            is_copied = own & {*mortality.names} and not own & {*self.counts.names}
            if is_copied and len(axis) > 1 and not isinstance(axis, Starts):
                message = f"`{name}` does not vary by {axis.name}, so it counts once for each"
                fix = f"give the deaths by {axis.name}, as the rates are"
                engine.warn(warning("W700", message, self._span, fix))


def _shared_groups(counts: Labelled, intervals: Bands) -> Bands:
    """The narrowest age groups that cut neither an interval nor a count."""
    own = counts.bands("age")
    assert own is not None
    own, bands = own.spelled_out(), list[Band]()
    for band in intervals.labels:
        ends = (own.labels[i] for i in own.find([band.first, band.last]) if i >= 0)
        for end in ends:
            band = Band(min(band.first, end.first), max(band.last, end.last))
        if bands and bands[-1].last >= band.first:
            band = Band(bands.pop().first, band.last)
        bands.append(band)
    return Bands("age", tuple(bands))
