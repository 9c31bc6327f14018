"""The measures of each year, summed as the projection goes."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from string import ascii_letters

import numpy as np

from wltlang.arrays import PATH, Axis, Floats, shape_of
from wltlang.engine.populations.frame import years_axis
from wltlang.engine.populations.projection import WEIGHTS, Projection
from wltlang.engine.populations.yearly import Yearly
from wltlang.methods import Ints
from wltlang.methods.cohort_component import Step, life_expectancy, median_age, split_of_change
from wltlang.methods.life_table import ratio
from wltlang.model.tables.cohort_component import CHANGES, SPLIT

STOCKS = {"count", "median_age", *WEIGHTS}  # of a step's start; the others need the step itself
_FEWER_THAN_A_BATCH = 112
KINDS = {
    "migration": ("net_migration", "emigration", "entrants"),
    "immigrants": ("entrants",),
    "emigrants": ("emigration",),
}


@dataclass(frozen=True)
class Layout:
    """The cells of a result. Memory grows with these, not with the cells that are summed."""

    years: Sequence[int]
    kept: Collection[str]  # axes
    rows: Ints  # the age groups counted

    @classmethod
    def in_full(cls, projection: Projection, years: Sequence[int]) -> "Layout":
        names = [axis.name for axis in projection.axes]
        return cls(years, names, np.arange(len(projection.clock.ages)))

    def axes(self, projection: Projection, measure: str) -> tuple[Axis, ...]:
        """Fertility is of women alone, so it has no axis of sex."""
        kept = {PATH, *self.kept} - ({"sex"} if measure == "tfr" else set())
        outer = (axis for axis in projection.axes[:-1] if axis.name in kept)
        ages = [projection.clock.ages.take(self.rows)] if "age" in kept else []
        return (*outer, years_axis(self.years), *ages)


def measured(projection: Projection, layout: Layout, names: Sequence[str]) -> dict[str, Floats]:
    """These measures on the layout's axes."""
    measures, position = _Measures(projection, layout), {y: i for i, y in enumerate(layout.years)}
    found = {}
    for name in names:
        axes = layout.axes(projection, name)
        shape_of(axes)
        rest = [len(axis) for axis in axes if axis.name != "year"]
        found[name] = np.empty((len(layout.years), *rest))
    with nullcontext() if projection.engine.is_traced else _unbuffered():
        for year, count, step in projection.run(with_ledger=not KINDS.keys().isdisjoint(names)):
            for name in names if year in position else ():
                if name in STOCKS:
                    found[name][position[year]] = measures.of_people(name, year, count)
                else:
                    assert step is not None
                    found[name][position[year]] = measures.of_step(name, step)
    place = -2 if "age" in layout.kept else -1
    return {name: np.moveaxis(values, 0, place) for name, values in found.items()}


@contextmanager
def _unbuffered() -> Iterator[None]:
    """NumPy copies broadcast rows that are shorter than its buffer, which doubles their cost."""
    before = np.setbufsize(_FEWER_THAN_A_BATCH)
    try:
        yield
    finally:
        np.setbufsize(before)


class _Measures:
    def __init__(self, projection: Projection, layout: Layout) -> None:
        self._projection, self._layout, self._clock = projection, layout, projection.clock
        self._every = ascii_letters[: len(projection.axes)]
        is_kept = (axis.name in (PATH, *layout.kept) for axis in projection.axes)
        self._kept = "".join(compress(self._every, is_kept))
        self._sex, self._age = self._every[-2], self._every[-1]
        rows, is_run = layout.rows, bool((np.diff(layout.rows) == 1).all())
        self._rows = slice(rows[0], rows[-1] + 1) if is_run else rows
        self._first: tuple[Floats, Floats] | None = None
        self._split: tuple[int, dict[str, Floats]] | None = None

    def _sum(self, *factors: Floats, kept: str | None = None) -> Floats:
        """The sum of a product, which is never held whole. The first factor has every axis."""
        letters = ",".join(self._every[len(self._every) - one.ndim :] for one in factors)
        total: Floats = np.einsum(f"{letters}->{self._kept if kept is None else kept}", *factors)
        return total

    def _counted(self, *factors: Floats, kept: str | None = None) -> Floats:
        return self._sum(*(factor[..., self._rows] for factor in factors), kept=kept)

    @cached_property
    def _weights(self) -> dict[str, Yearly]:
        projection = self._projection
        fields = set(WEIGHTS.values()).intersection(projection.sources.by_name)
        return {name: projection.yearly(name, self._layout.years) for name in sorted(fields)}

    def of_people(self, name: str, year: int, count: Floats) -> Floats:
        if name == "count":
            return self._counted(count)
        if name == "median_age":
            ages = self._clock.ages.take(self._layout.rows)
            by_age = self._counted(count, kept=self._kept + self._age)
            starts = ages.firsts.astype(np.float64)
            return median_age(by_age, starts, self._clock.n, ages.labels[-1].is_open)
        weights = self._weights[WEIGHTS[name]].in_year(year)
        if name not in CHANGES:
            return self._counted(count, weights)
        if self._split is None or self._split[0] != year:
            now = (count[..., self._rows], weights[..., self._rows])
            self._first = self._first or now
            parts = [self._sum(part) for part in split_of_change(self._first, now)]
            change = self._sum(*now) - self._sum(*self._first)
            self._split = year, {**dict(zip(SPLIT, parts, strict=True)), CHANGES[0]: change}
        return self._split[1][name]

    def of_step(self, name: str, step: Step) -> Floats:
        if name == "births" and "age" not in self._layout.kept:
            return self._sum(step.born) * bool(self._layout.rows[0] == 0)
        if name in KINDS:
            flows = self._projection.sources.migrations
            people = step.migrants([one.name for one in flows if one.kind in KINDS[name]])
            if name == "migration" and step.rates.move:
                people += step.moves
            return self._counted(people) * (-1 if name == "emigrants" else 1)
        if name == "growth":
            times = ratio(self._counted(step.end), self._counted(step.start))
            return np.where(times > 0, np.log(times) / self._clock.n, np.nan)
        if name == "tfr":
            kept = self._kept.replace(self._sex, "") + self._age
            rates = self._mean(step.rates.fertility, step.women, kept)
            return np.asarray(self._clock.n * rates.sum(axis=-1))
        if name == "e0":
            years = life_expectancy(step.rates.survival, self._clock.n, self._clock.is_open)
            return self._mean(years, step.born, self._kept)
        return self._counted(getattr(step, name))

    def _mean(self, figures: Floats, weights: Floats, kept: str) -> Floats:
        """Over the groups that are summed. Where all weights are zero, each group counts alike."""
        figures = np.broadcast_to(figures, weights.shape)
        mean = ratio(self._sum(weights, figures, kept=kept), self._sum(weights, kept=kept))
        if (is_empty := np.isnan(mean)).any():
            alike = np.ones_like(weights)
            plain = self._sum(alike, figures, kept=kept) / self._sum(alike, kept=kept)
            return np.where(is_empty, plain, mean)
        return mean
