"""Each decrement and assumption: its history, running into every scenario's future."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product

import numpy as np

from wltlang.arrays import OTHERWISE, Axis, Bands, Floats, Labelled, Labels, joined
from wltlang.bands import Band, singles
from wltlang.engine.evaluator import Need
from wltlang.engine.results import Results, axes_of
from wltlang.engine.series import history_of
from wltlang.limits import FIRST_YEAR, LAST_YEAR
from wltlang.model.graph import BASE
from wltlang.model.population import Population
from wltlang.model.randomness import with_paths
from wltlang.model.ranges import Selector, Term
from wltlang.model.series import Decrement, Series
from wltlang.model.values import Select, Value
from wltlang.report.charts.chart import HISTORY, MOST_LINES, Chart, Figure, Line, merged, sentences
from wltlang.report.documents.assumptions import last_observed
from wltlang.report.figures import full_label, sentence
from wltlang.units import Unit

_OLDEST_DRAWN = 110
_USUAL_AGE = 65
_UNUSED_FUTURE = 25  # years drawn of a future that no table reads
_MOST_FANS = 3
# With every path and year, the fans would take several times as long as the tables.
_FAN_PATHS, _FAN_YEARS = 2_000, 20


def series_figures(name: str, results: Results, scenarios: Sequence[str]) -> list[Figure]:
    """Over time at one age, and over ages at one time, as far as it varies by them."""
    return list(_Drawing(name, results, scenarios).figures())


class _Drawing:
    def __init__(self, name: str, results: Results, scenarios: Sequence[str]) -> None:
        nodes = {s: results.model.graphs[s].blocks[name].node for s in scenarios}
        series = {s: node for s, node in nodes.items() if isinstance(node, Series)}
        self.name, self.results, self.engine = name, results, results.engine
        self.first = series[scenarios[0]]
        # A scenario may state a rate where the base has a probability: they share no scale.
        self.series = {s: node for s, node in series.items() if node.unit is self.first.unit}
        self.apart = [s for s in series if s not in self.series]
        self.history = history_of(self.first, self.engine)
        self.observed = last_observed(self.first, self.engine)
        self.is_random = any(map(self.engine.paths, self.series.values()))
        self.is_death = isinstance(self.first, Decrement) and self.first.kind == "death"
        self.years = self._years()

    def _years(self) -> Bands | None:
        """From the first observed to the last that a table shows."""
        shown = []
        for result in self.results.tables.values():
            if any(node.where.name == self.name for node in result.table.walk()):
                axes = {axis.name: axis for axis in axes_of(next(iter(result.scenarios.values())))}
                time, ages = axes.get("year") or axes.get("born"), axes.get("age")
                if isinstance(time, Bands):
                    later = ages.firsts if time.name == "born" and isinstance(ages, Bands) else [0]
                    shown += [time.label(0) + later[0], time.label(-1) + later[-1]]
        own = self.history.bands("year")
        known = (
            [y for band in own.labels for y in band if FIRST_YEAR < y < LAST_YEAR] if own else []
        )
        known += [self.observed] if self.observed else []
        if not shown and self.observed and any(node.future for node in self.series.values()):
            shown = [self.observed + _UNUSED_FUTURE]
        every = [*known, *shown]
        return Bands("year", singles(int(min(every)), int(max(every)))) if every else None

    def _ages(self, values: Sequence[Labelled]) -> Bands | None:
        """Those of the people it applies to. A group has one point, as a count is not split."""
        own = [axis for value in values if (axis := value.bands("age"))]
        if not own:
            return None
        blocks = self.results.model.graphs[BASE].blocks.values()
        extents = [
            block.node.ages.extent
            for block in blocks
            if isinstance(block.node, Population)
            and any(child.where.name == self.name for child in block.node.children)
        ] or [Band(0, _OLDEST_DRAWN)]
        low, high = min(e.first for e in extents), min(max(e.last for e in extents), _OLDEST_DRAWN)
        starts = {band.first for axis in own for band in axis.spelled_out().labels}
        if not self.first.unit.adds_up and high < _OLDEST_DRAWN:
            starts.add(high)  # so that an open group reaches the population's last age
        return Bands("age", tuple(Band(x, x) for x in sorted(starts) if low <= x <= high))

    def _values(self, age: int | None = None) -> dict[str, Labelled]:
        need = Need(Band(self.years.label(0), self.years.label(-1)) if self.years else None)
        found = {}
        for scenario, series in self.series.items():
            node: Value = with_paths(series, _FAN_PATHS, in_summaries=False)
            wanted = need
            if self.years and self.engine.paths(series):
                start = self.observed or self.years.label(0)
                later = range(self.years.label(-1), start, -1)
                chosen = {start, *later[:: 1 + len(later) // _FAN_YEARS]}
                wanted = need.but(only=tuple(sorted(chosen)))
            if age is not None and self.engine.paths(series):  # only that age is then kept
                term = Term(axis="age", bands=(Band(age, age),), single=True)
                node = Select(of=node, selector=Selector(terms=(term,)))
            found[scenario] = self.engine.value(node, wanted)
        return found

    def figures(self) -> Iterator[Figure]:
        values = {"": self.history} if self.is_random else self._values()
        ages = self._ages(list(values.values()))
        age = self._telling_age(values, ages) if ages else None
        if self.years and len(self.years) > 1:
            through = self._values(age) if self.is_random else values
            figure = self._over_time(through, self.years, age)
            if any(np.ptp(line.y) for chart in figure.charts for line in chart.lines):
                yield figure
        if ages and len(ages) > 2:
            figure = self._over_ages({} if self.is_random else values, ages)
            if figure.charts:
                yield figure

    def _telling_age(self, values: Mapping[str, Labelled], ages: Bands) -> int:
        """Where the scenarios, or else the years, differ most. For deaths that is no guide."""
        scores = -np.abs(ages.firsts - _USUAL_AGE) + 0.0
        if not self.is_death and self.years:
            rest = joined(*(v.without("age", "year") for v in values.values()))
            shape = (*map(len, rest), len(self.years), len(ages))
            grids = [
                np.broadcast_to(v.onto((*rest, self.years, ages)), shape) for v in values.values()
            ]
            stack = np.stack(grids).reshape(len(grids), -1, *shape[-2:])
            for axis, weight in ((0, 1e12), (2, 1e6)):
                spread = np.fmax.reduce(stack, axis) - np.fmin.reduce(stack, axis)
                total = np.nansum(spread, axis=(0, 1))
                scores += weight * (total / (total.max() or 1)).round(2)
        return ages.label(int(np.argmax(scores)))

    def _panels(self, values: Sequence[Labelled]) -> tuple[list[tuple[str, list[Axis]]], str]:
        """A chart for each sex, and the first label of any other axis."""
        axes = joined(*(v.without("age", "year", "percentile") for v in values))
        choices = [[i for i, x in enumerate(axis.labels) if x != OTHERWISE] or [0] for axis in axes]
        varies = next((axis.name for axis in axes if axis.name == "sex"), axes and axes[0].name)
        chosen = [c[:2] if a.name == varies else c[:1] for a, c in zip(axes, choices, strict=True)]
        panels, facts = [], ""
        for indices in islice(product(*chosen), 4):
            cell = [axis.take([i]) for axis, i in zip(axes, indices, strict=True)]
            words = {axis.name: full_label(axis.name, str(axis.label(0))) for axis in cell}
            panels.append((sentence(words.pop(str(varies), "")), cell))
            facts = ", ".join(words.values())
        return panels, facts

    def _scenario_lines(
        self, values: Mapping[str, Labelled], cell: Sequence[Axis], across: Bands
    ) -> list[Line]:
        order = list(self.results.model.graphs)
        lines = (_line(s, value, cell, across, order.index(s)) for s, value in values.items())
        found = merged([line for line in lines if len(line.x)])[:MOST_LINES]
        fans = [line for line in found if line.bands]
        if len(fans) > _MOST_FANS:
            found = tuple(x if x is fans[0] else replace(x, bands=()) for x in found)
        return [replace(x, label="assumed") for x in found] if len(order) == 1 else list(found)

    def _over_time(self, values: Mapping[str, Labelled], years: Bands, age: int | None) -> Figure:
        panels, facts = self._panels(list(values.values()))
        at = [] if age is None else [Bands("age", (Band(age, age),))]
        charts, divide = [], self.observed if self.observed != years.label(-1) else None
        for title, cell in panels:
            lines = self._scenario_lines(values, [*cell, *at], years)
            if lines and self.observed and any(node.future for node in self.series.values()):
                past = [_between(line, -np.inf, self.observed) for line in lines]
                if self.is_random:  # the paths were not given the history to carry
                    whole = _line("", self.history, [*cell, *at], years, HISTORY)
                    past = [_between(whole, -np.inf, self.observed)]
                if len(past[0].x) > 1 and all(past[0].coincides(other) for other in past):
                    later = (_between(line, self.observed, np.inf) for line in lines)
                    history = replace(past[0], label="history", colour=HISTORY, bands=())
                    lines = [history, *(line for line in later if len(line.x) > 1)]
            elif len(lines) == 1:
                lines = [replace(lines[0], label="", colour=HISTORY)]
            charts += [Chart(title, tuple(lines))] * bool(lines)
        own = self.history.bands("age")
        group = own.labels[own.index(age)] if own and age is not None else None
        label = group if own and group in own.groups else age
        shading = (
            f"Medians of up to {_FAN_PATHS:,} paths, shaded from the 5th to the 95th percentile"
        )
        if sum(bool(self.engine.paths(node)) for node in set(self.series.values())) > _MOST_FANS:
            shading += " in the first scenario"
        figure = self._figure("by year", "Year", charts, facts, shading * self.is_random)
        title = f"{figure.title} at age {label}" if age is not None else figure.title
        return replace(figure, title=title, divide=divide)

    def _over_ages(self, values: Mapping[str, Labelled], ages: Bands) -> Figure:
        panels, facts = self._panels([self.history, *values.values()])
        charts, when = [], ""
        end = [self.years.take([-1])] if self.years else []
        for title, cell in panels:
            lines = self._scenario_lines(values, [*cell, *end], ages)
            if self.observed:
                then = Bands("year", (Band(self.observed, self.observed),))
                last = _line(str(self.observed), self.history, [*cell, then], ages, HISTORY)
                if len(lines) > 1 or (lines and not lines[0].coincides(last)):
                    if len(self.results.model.graphs) == 1:
                        lines = [replace(lines[0], label=str(end[0].label(0)))]
                    else:
                        when = f"Coloured lines are for {end[0].label(0)}"
                else:
                    lines = []
                lines = [last] * bool(len(last.x)) + lines
            elif any("year" in value.names for value in values.values()):
                when = f"In {end[0].label(0)}"
            charts += [Chart(title, tuple(lines))] * bool(lines)
        figure = self._figure("by age", "Age", charts, facts, when)
        is_positive = any((line.y > 0).any() for chart in charts for line in chart.lines)
        scale = {"logarithmic": True, "up": f"{figure.up} (log scale)"}
        is_log = self.is_death and is_positive and not self.first.unit.adds_up
        figure = replace(figure, title=f"{figure.title} by age", from_zero=not is_log)
        return replace(figure, **scale) if is_log else figure  # type: ignore[arg-type]

    def _figure(self, name: str, across: str, charts: Sequence[Chart], *notes: str) -> Figure:
        unit, title = self.first.unit, self.name
        if isinstance(self.first, Decrement):
            title = f"{unit.value.capitalize()} of {self.first.kind.replace('_', ' ')}"
            title += f" (“{self.name}”)" * (self.name != self.first.kind)
        apart = f"Not drawn, being in another unit: {', '.join(self.apart)}" * bool(self.apart)
        note, up = sentences(*notes, apart), unit.value.capitalize()
        return Figure(self.name, name, title, note, across, up, tuple(charts), unit is Unit.SHARE)


def _line(label: str, value: Labelled, cell: Sequence[Axis], across: Bands, colour: int) -> Line:
    levels = value.axis("percentile") or Labels("percentile", ("50",))
    layers: Floats = value.onto((*cell, levels, across))
    layers = np.broadcast_to(layers, (*[1] * len(cell), len(levels), len(across)))
    layers = layers.reshape(len(levels), len(across))
    middle = layers[len(levels) // 2]
    known = np.isfinite(middle)
    bands = ((layers[0, known], layers[-1, known]),) if (layers[0] < layers[-1]).any() else ()
    return Line(label, across.firsts[known] + 0.0, middle[known], colour, bands=bands)


def _between(line: Line, first: float, last: float) -> Line:
    kept = (line.x >= first) & (line.x <= last)
    bands = tuple((low[kept], high[kept]) for low, high in line.bands if (low < high)[kept].any())
    return replace(line, x=line.x[kept], y=line.y[kept], bands=bands)
