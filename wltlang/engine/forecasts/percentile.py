"""`percentile`: one surface of rates from a stochastic future."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from wltlang.arrays import CENTRAL, PATH, Cell, Floats, Input, Labelled, Origin, whole
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.percentiles import check_size, warn_of_fractions
from wltlang.engine.series import Past
from wltlang.engine.tables.survival import Basis, basis_of, life_table
from wltlang.methods.draws import CHUNK
from wltlang.methods.percentiles import Tally, values_held
from wltlang.methods.trajectories import scale_rate_of
from wltlang.model.futures.combined import Percentile
from wltlang.model.population import Population
from wltlang.model.ranges import Ages, Years
from wltlang.model.series import Decrement
from wltlang.model.tables.life import Life
from wltlang.units import Unit

_NEAREST = 5  # paths of each chunk whose rates are averaged: 2% of all
_NEWTON_STEPS = 8


@dataclass
class _Requests:
    """All that is asked of one stochastic future. A rehearsal fills it, so one pass serves all."""

    years: set[int] = field(default_factory=set)
    percentiles: set[float] = field(default_factory=set)


@dataclass(frozen=True)
class _Ranking:
    """The life table that orders the paths."""

    table: Life
    series: Decrement

    @classmethod
    def of(cls, series: Decrement, ages: Ages, years: list[int]) -> "_Ranking":
        table = Life(
            population=Population(ages=ages, decrements=(series,), where=series.where),
            years=Years(points=tuple(years), last=years[-1]),
            ages=Ages(points=(ages.first,), last=ages.first),
            measures=("e",),
            where=series.where,
        )
        return cls(table, series)

    def evaluated(self, engine: Engine) -> tuple[Labelled, Labelled]:
        """Life expectancy, and the rates on the same axes but age."""
        assert self.table.years is not None
        years = self.table.years
        e = engine.table(self.table).measures["e"]
        rates = engine.value(self.series, Need(years.extent, only=years.points))
        axes = (*e.without("age"), rates.bands("age") or whole("age"))
        return e, rates.but(axes=axes, values=rates.onto(axes))


@evaluates(Percentile)
def _percentile(node: Percentile, engine: Engine, past: Past) -> Labelled:
    key = ("percentile", node.key, past.series.key, past.wanted)
    return engine.shared(key, partial(_surface, node, past))


def _surface(node: Percentile, past: Past, engine: Engine) -> Labelled:
    if not past.series.is_risk:
        message = f"`percentile` ranks life expectancies, which `{past.series.where.name}` has not"
        fix = f"select from its paths instead: `{past.series.where.name}[percentile {node.at:g}]`"
        raise error("E644", message, node.where.span, fix)
    series = past.series.but(future=node.of, kind="death")
    assert isinstance(series, Decrement)
    ages, years = node.ages or _ages_followed(node, past, engine), past.wanted.firsts.tolist()
    warn_of_fractions([node.at], node.where.of("at"), engine)
    requests = engine.once(("requests", series.key, ages.key), _Requests)
    requests.years.update(years)
    requests.percentiles.add(node.at)
    ranking = _Ranking.of(series, ages, sorted(requests.years))
    percentiles, paths = tuple(sorted(requests.percentiles)), node.of.simulated() or 0
    trial = engine.central()
    e, central = ranking.evaluated(trial)
    held = values_held(e.values.size, paths, percentiles) + CHUNK * trial.cells
    check_size(node.of, paths, trial.cells, held)
    values = central.values[0]
    if not engine.stands_in():
        name = node.of.where.name or node.of.word
        targets, rates = engine.once(
            (ranking.table.key, percentiles),
            lambda: _simulate(name, paths, ranking, percentiles, e.values.size, engine),
        )
        chosen = percentiles.index(node.at)
        basis = basis_of(ranking.table, trial)
        typical = central.but(values=rates[chosen][None])
        values = _matched(typical, targets[chosen].reshape(e.values.shape), basis, trial)[0]

    def trace(cell: Cell) -> Origin:
        formula = (
            f"the rates at percentile {node.at:g} of life expectancy at {ages.first}, "
            f"among {paths:,} paths; with no shocks it is {{0}}"
        )
        inputs = (Input(central, {**cell, PATH: CENTRAL}),)
        return Origin("projected", formula, inputs, node.where.span)

    return Labelled(central.axes[1:], values, central.unit, trace=trace)


def _ages_followed(node: Percentile, past: Past, engine: Engine) -> Ages:
    found = {
        block.node.ages
        for graph in engine.model.graphs.values()
        for block in graph.blocks.values()
        if isinstance(block.node, Population) and past.series in block.node.decrements
    }
    if len(found) != 1:
        who = "populations of different ages have" if found else "no population has"
        message = f"{who} `{past.series.where.name}`, so its paths cannot be ranked"
        fix = f"give the ages of the life table, as in `percentile({node.at:g}, ages = 0..100+)`"
        raise error("E609", message, node.where.span, fix)
    return found.pop()


def _of_chunk(
    ranking: _Ranking, percentiles: tuple[float, ...], engine: Engine
) -> tuple[Floats, Floats, int]:
    """Life expectancy as cells by paths; and the sum and number of the rates nearest each rank."""
    e, rates = ranking.evaluated(engine)
    paths = len(e.values)
    by_cell = e.values.reshape(paths, -1)
    order, cells = np.argsort(by_cell, axis=0, kind="stable"), np.arange(by_cell.shape[1])
    count, sums = math.ceil(_NEAREST * paths / CHUNK), []
    where = np.unravel_index(cells, e.values.shape[1:-1])
    for percentile in percentiles:
        first = min(max(round(percentile / 100 * paths - count / 2), 0), paths - count)
        sums.append(rates.values[order[first : first + count], *where].sum(axis=0))
    return by_cell.T, np.reshape(sums, (len(sums), *rates.values.shape[1:])), count


def _simulate(
    name: str,
    paths: int,
    ranking: _Ranking,
    percentiles: tuple[float, ...],
    cells: int,
    engine: Engine,
) -> tuple[Floats, Floats]:
    task = partial(_of_chunk, ranking, percentiles)
    tally, total, counted = Tally(cells, paths, percentiles), np.zeros(()), 0
    for e, sums, count in engine.each_chunk(name, paths, task):
        tally.add(e)
        total, counted = total + sums, counted + count
    targets, missed = tally.result()
    if len(missed):
        again = np.hstack([e[missed] for e, _, _ in engine.each_chunk(name, paths, task)])
        targets[:, missed] = np.percentile(again, percentiles, axis=1)
    return targets, total / counted


def _matched(rates: Labelled, target: Floats, basis: Basis, engine: Engine) -> Floats:
    """The rates, scaled alike at every age so that life expectancy is exactly the target."""
    scale = np.multiply if rates.unit is Unit.RATE else scale_rate_of

    def expectancy(log_factor: Floats) -> Floats:
        scaled = rates.but(values=scale(rates.values, np.exp(log_factor)))
        return life_table(replace(basis, inputs={**basis.inputs, "mortality": scaled}), engine).e[
            ..., :1
        ]

    log_factor, nudge = np.zeros(target.shape), 1e-6
    for _ in range(_NEWTON_STEPS):
        here = expectancy(log_factor)
        slope = (expectancy(log_factor + nudge) - here) / nudge
        log_factor += np.where(slope < 0, (target - here) / slope, 0.0).clip(-1, 1)
    return np.asarray(scale(rates.values, np.exp(log_factor)))
