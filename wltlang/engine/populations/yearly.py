"""An input's figures, year by year. Under `shocks` no batch holds paths × years × cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from wltlang.arrays import PATH, Axis, Floats, Labelled
from wltlang.diagnostics import Span
from wltlang.engine.alignment import supplied
from wltlang.engine.evaluator import Engine
from wltlang.engine.populations.frame import Frame, years_axis
from wltlang.engine.populations.inputs import Source
from wltlang.model.series import Series
from wltlang.model.values import Number, Value
from wltlang.units import Unit


@dataclass(frozen=True)
class ByYear:
    """`values` begin with their own years; years with the same figures share one `row`."""

    values: Floats
    row: dict[int, int]

    def __getitem__(self, year: int) -> Floats:
        figures: Floats = self.values[self.row[year]]
        return figures


def distinct_years(
    values: Sequence[Labelled], years: Sequence[int]
) -> tuple[list[int], dict[int, int]]:
    """One year for each that has figures of its own, and the place among them of every year."""
    bands = (own.find(years).tolist() for value in values if (own := value.bands("year")))
    is_by_cohort = any("born" in value.names for value in values)
    kinds = list(zip(years if is_by_cohort else [0] * len(years), *bands, strict=True))
    first: dict[tuple[int, ...], int] = {}
    for kind, year in zip(kinds, years, strict=True):
        first.setdefault(kind, year)
    place = {kind: position for position, kind in enumerate(first)}
    return list(first.values()), {y: place[k] for k, y in zip(kinds, years, strict=True)}


def by_year(
    value: Labelled, frame: Frame, years: Sequence[int], span: Span | None, ages: Axis | None = None
) -> ByYear:
    """On the frame's cells, with every age."""
    distinct, row = distinct_years([value], years)
    paths = [axis for axis in value.axes if axis.name == PATH]
    ages = ages or frame.clock.ages
    values = supplied(value, (*paths, *frame.outer, years_axis(distinct), ages), span)
    values = np.broadcast_to(values, (*values.shape[:-1], len(ages)))
    return ByYear(np.moveaxis(values, -2, 0), row)


@dataclass(frozen=True)
class Yearly:
    """`figures` times some `factors`, which do not vary by age."""

    figures: ByYear
    factors: tuple[ByYear, ...] = ()

    def factor(self, year: int) -> Floats:
        each = [factor[year] for factor in self.factors]
        return reduce(np.multiply, each) if each else np.ones((1, 1))

    def in_year(self, year: int, ages: slice = slice(None)) -> Floats:
        figures = self.figures[year][..., ages]
        return np.multiply(figures, self.factor(year), order="F") if self.factors else figures

    def mean(self, first: int, n: int, ages: slice = slice(None)) -> Floats:
        """Over the years of a step."""
        years = range(first, first + n)
        if n == 1 or (not self.factors and len({self.figures.row[y] for y in years}) == 1):
            return self.in_year(first, ages)
        return reduce(np.add, (self.in_year(year, ages) for year in years)) / n


def _factored(
    node: Value, frame: Frame, years: Sequence[int], engine: Engine
) -> tuple[Value, tuple[ByYear, ...]]:
    """A value without its shocks, and their factors by path."""
    if not engine.paths(node):
        return node, ()
    from wltlang.engine.forecasts.shocks import shocked

    if found := shocked(node, engine, frame.clock.need):
        by_path = found.factor(np.array(years), engine)
        if found.central.unit is Unit.AMOUNT and by_path.min() < 0:
            return node, ()  # what is made of it may not be negative, so it is checked whole
        central, factors = _factored(found.central, frame, years, engine)
        values = by_path.reshape(*by_path.shape, *[1] * (len(frame.outer) + 1))
        return central, (*factors, ByYear(values, {year: i for i, year in enumerate(years)}))
    part = "of" if node.word in ("spread_by", "fertility_rates") else ""
    if isinstance(node, Series) and not node.future and node.given != "deaths":
        part = node.given
    if not part:
        return node, ()
    central, factors = _factored(getattr(node, part), frame, years, engine)
    if node.word == "fertility_rates" and engine.paths(central):  # as under a fitted future
        tfr = engine.value(central, frame.clock.need)
        if {"sex", "born"}.isdisjoint(tfr.names) and not (tfr.values < 0).any():
            children = by_year(tfr, frame, years, node.where.span, frame.clock.ages.take([0]))
            central, factors = Number(value=1), (*factors, children)
    return node.but(**{part: central}), factors


def yearly(
    key: tuple[str, str],
    source: Source,
    frame: Frame,
    years: Sequence[int],
    engine: Engine,
    supply: Callable[[Labelled, Engine], ByYear] | None = None,
) -> Yearly:
    """`key` is the table's, and the input's part in it."""
    node, factors = source.node, ()
    if source.is_linear and not engine.is_traced:
        node, factors = _factored(node, frame, years, engine)  # type: ignore[assignment]

    def figures(engine: Engine) -> ByYear:
        value = source.read(node, engine)
        return supply(value, engine) if supply else by_year(value, frame, years, source.span)

    is_shared = not engine.is_traced and not any(map(engine.paths, (node, *source.also)))
    found = engine.shared((key, node.key), figures) if is_shared else figures(engine)
    return Yearly(found, factors)
