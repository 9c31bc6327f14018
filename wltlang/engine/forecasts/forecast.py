"""A fitted method joined to the rates that it starts from, and the rates of its paths."""

from dataclasses import dataclass, replace

import numpy as np

from wltlang.arrays import (
    Axis,
    Bands,
    Cell,
    Floats,
    Input,
    Labelled,
    Origin,
    cell_at,
    describe_cell,
    shape_of,
    whole,
)
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import warning
from wltlang.engine.alignment import aligned, governed, without_total
from wltlang.engine.dates import read_on
from wltlang.engine.evaluator import Engine, evaluates
from wltlang.engine.forecasts.experience import years_spanned
from wltlang.engine.forecasts.learning import Learned, learned_by, origin_of
from wltlang.engine.forecasts.limits import limited
from wltlang.engine.forecasts.scales import is_idle
from wltlang.engine.forecasts.unusual_years import doubts_about_years, jump_off_year
from wltlang.engine.series import Past
from wltlang.methods import Ints
from wltlang.methods.log_changes import Process
from wltlang.methods.scales import Scale
from wltlang.model.futures.fitted import Fitted, MortalityModel
from wltlang.model.futures.limits import Limited
from wltlang.model.population import Population
from wltlang.units import Unit

_OLDEST_WARNED_OF = 100  # beyond this, data have zeros as a matter of course


@dataclass(frozen=True)
class Excess:
    """How far the last observed rates are above the central forecast for their year."""

    share: Floats  # on the axes of the forecast
    step: int  # in which that year falls
    kept: float  # from one step to the next

    def left(self, steps: Ints) -> Floats:
        return np.asarray(self.kept ** np.maximum(steps - self.step, 0))


@dataclass(frozen=True)
class Forecast:
    key: tuple[object, ...]  # of its paths, whatever rates they start from
    process: Process
    seed: int | None  # none for a central forecast
    axes: tuple[Axis, ...]  # the outer ones, and age
    start: Floats  # m, on `axes`
    series: Ints  # for each cell of `axes`, where the process has its changes
    group: Ints
    is_fixed: np.ndarray  # where death is certain or a series is idle, and stays so
    origin: int  # the year of `start`
    width: int  # years in a step
    scale: Scale
    oldest: Band  # the last group fitted
    excess: Excess | None = None

    def steps(self, years: Ints) -> Ints:
        """The step in which each year falls. The first after the origin is 1."""
        return np.asarray((years - self.origin - 1) // self.width + 1)

    def changes(self, steps: Ints, engine: Engine) -> Floats:
        """Step by series by group by path. A batch simulates them once for all its tables."""
        if self.seed is None:
            return self.process.changes(steps, None)
        every = np.array(engine.steps_read(self.key, steps.tolist()))

        def simulate(seed: int = self.seed) -> Floats:
            changes = self.process.changes(every, engine.draws(seed))
            engine.reserve(changes.size + self.process.workspace(int(every[-1])))
            return changes

        changes = engine.once((self.key, every.tobytes()), simulate)
        return changes if len(steps) == len(every) else changes[np.searchsorted(every, steps)]

    def rates(self, changes: Floats) -> Floats:
        """Path by step by `axes`."""
        by_path, loadings = np.moveaxis(changes, -1, 0), self.process.loadings
        if loadings is None:
            factors = np.exp(by_path, order="C").reshape(*by_path.shape[:2], -1)
            m = factors.take(self.series * changes.shape[2] + self.group, axis=2)
        else:
            m = by_path[..., 0].take(self.series, axis=2)
            m *= loadings[self.series, self.group]
            np.exp(m, out=m)
        m *= self.start
        return np.asarray(m)


def forecast_of(node: Fitted, past: Past, engine: Engine) -> Forecast:
    key = ("forecast", node.key, past.series.key, past.year)
    return engine.shared(key, lambda root: _forecast(node, past, root))


def _forecast(node: Fitted, past: Past, engine: Engine) -> Forecast:
    learned = learned_by(node, past.series, past.year, engine)
    experience = learned.experience
    own = (*without_total(past.last.without("age")), past.last.bands("age") or whole("age"))
    *closed, last = experience.groups.labels
    groups = Bands("age", (*closed, Band(last.first, OPEN)))  # older ages follow the last group
    axes = governed(own, (*experience.outer, groups))
    shape = shape_of(axes)
    is_probability = past.history.unit is Unit.PROBABILITY
    scale = experience.scale or Scale("probability" if is_probability else "log")

    def spread(values: Floats) -> Floats:
        return np.broadcast_to(experience.labelled(values, groups).onto(axes), shape)

    def rates(value: Labelled) -> Floats:
        return scale.m(np.broadcast_to(aligned(value, axes), shape))

    rows = spread(np.arange(experience.m[0].size, dtype=np.float64))
    observed = rates(past.last)
    is_fixed = (observed == 2) & is_probability
    if experience.scale:
        is_fixed = is_idle(past.history, scale, axes)
    start, origin = observed, jump_off_year(node, past)
    if origin != past.year:
        then = aligned(past.history, (Bands("year", (Band(origin, origin),)), *axes))[0]
        start = rates(Labelled(axes, np.broadcast_to(then, shape), past.history.unit))
    if learned.fitted is not None:
        origin = origin_of(node, experience, past.year)
        until = experience.at(np.flatnonzero(experience.years.lasts <= origin))
        own_rates = scale.m(aligned(past.history, (until.years, *axes)))
        spans = years_spanned(past.history, axes[-1])
        own_rates = own_rates / spans
        group_rates = np.array([spread(m) for m in until.m])
        within = _proportions(own_rates, group_rates, rows, axes[-1])
        # An age keeps its observed proportion to its group, if it is not the whole of it.
        is_whole = np.array([band in experience.groups.labels for band in axes[-1].labels])
        is_whole = is_whole | ~(spread(until.m[-1]) > 0)
        start = spread(learned.fitted) * np.where(is_whole, 1.0, within) * spans
    elif (lead := read_on(past.lead, axes) - (experience.width - 1) / 2).any():
        # The first step leads from the middle of a period as long as those learnt from.
        start = np.where(is_fixed, start, start * np.exp(lead * spread(_yearly_change(learned))))
    start = np.where(np.isnan(rows), np.nan, start)
    _warn_of_zeros(node, past, axes, np.where(is_fixed, np.nan, start), engine)
    series, group = np.divmod(np.nan_to_num(rows).astype(np.intp), len(experience.groups))
    seed = node.seed_for(past.series) if node.simulated() else None
    key = (*_key(node, past), seed, experience.scale)
    engine.warn(*doubts_about_years(node, past, experience, origin))
    if isinstance(node, MortalityModel) and not node.ages:
        _note_narrower_populations(node, past, engine)
    forecast = Forecast(
        key,
        learned.process,
        seed,
        axes,
        start,
        series,
        group,
        is_fixed,
        origin,
        experience.width,
        scale,
        last,
    )
    if node.excess_fades is None:
        return forecast
    return replace(forecast, excess=_excess(forecast, observed, past.year, node.excess_fades))


def _excess(forecast: Forecast, observed: Floats, year: int, fades: float) -> Excess:
    step, expected = forecast.steps(np.array([year])), forecast.start
    if step[0]:
        expected = forecast.rates(forecast.process.changes(step, None))[0, 0]
    share = observed / expected - 1
    share = np.where(np.isfinite(share) & ~forecast.is_fixed, share, 0.0)
    return Excess(share, int(step[0]), (1 - fades) ** forecast.width)


def _yearly_change(learned: Learned) -> Floats:
    """In log m, by series and group, in the first step with no shocks."""
    change = learned.process.changes(np.array([1]), None)[0, ..., 0]
    loadings = learned.process.loadings
    return (change if loadings is None else change * loadings) / learned.experience.width


def _proportions(m: Floats, of_group: Floats, groups: Floats, ages: Axis) -> Floats:
    """Each age's rate over its group's, in the last of the years, which are the first axis.

    A zero would last for ever. Where a group has one, its ages take their proportions over all the
    years, and an age that never had a death takes the group's rate.
    """
    assert isinstance(ages, Bands)
    last = m[-1] / of_group[-1]
    known = ~np.isnan(m + of_group)
    overall = np.where(known, m, 0).sum(axis=0) / np.where(known, of_group, 0).sum(axis=0)
    is_empty = (last == 0) | (np.isnan(last) & (overall >= 0))
    is_thin = np.isin(groups, groups[is_empty & (ages.firsts < _OLDEST_WARNED_OF)])
    return np.where(is_thin | is_empty, np.where(overall > 0, overall, 1.0), last)


def _key(node: Fitted, past: Past) -> tuple[object, ...]:
    return node.key, (node.learn_from or past.series).but(future=None).key, past.year


def _note_narrower_populations(node: MortalityModel, past: Past, engine: Engine) -> None:
    """For every kind of table. If any population needs all the ages, the fit is not too wide."""
    from wltlang.engine.tables.cautions import of_wider_fits

    blocks = (b.node for graph in engine.model.graphs.values() for b in graph.blocks.values())
    notes = [
        of_wider_fits(node, population.ages, past.history)
        for population in blocks
        if isinstance(population, Population)
        and any(one.future and node in one.future.with_parts() for one in population.decrements)
    ]
    if notes and all(notes):
        engine.warn(*notes[0])


def _warn_of_zeros(
    node: Fitted, past: Past, axes: tuple[Axis, ...], start: Floats, engine: Engine
) -> None:
    ages = axes[-1]
    assert isinstance(ages, Bands)
    if (zero := (start == 0) & (ages.firsts < _OLDEST_WARNED_OF)).any():
        cell = describe_cell(cell_at(axes, zero))
        message = f"`{past.series.where.name}` starts from zero for {cell}, and so stays there"
        poisson = "fit = poisson, " * past.series.is_risk
        fix = f"smooth the last year's rates, or use `lee_carter({poisson}jump_off = fitted)`"
        engine.warn(warning("W600", message, node.where.span, fix))


@evaluates(Fitted)
def _fitted(node: Fitted, engine: Engine, past: Past) -> Labelled:
    forecast = forecast_of(node, past, engine)
    # A rising oldest age needs every year on the way.
    wanted = past.years if isinstance(node, Limited) else past.wanted
    steps = np.array(sorted(set(forecast.steps(wanted.firsts).tolist())), dtype=np.intp)
    width = forecast.width
    ends = (forecast.origin + steps * width).tolist()
    years = Bands("year", tuple(Band(max(end - width, past.year) + 1, end) for end in ends))
    paths = () if forecast.seed is None else engine.path_axes
    axes = (*paths, years, *forecast.axes)
    shape = shape_of(axes)
    values = forecast.rates(forecast.changes(steps, engine)).reshape(shape)
    if (excess := forecast.excess) and forecast.scale.name == "linear":
        values *= np.exp(np.multiply.outer(excess.left(steps), np.log1p(excess.share)))
    elif excess:
        values *= 1 + np.multiply.outer(excess.left(steps), excess.share)
    values = forecast.scale.values(values)
    if (is_fixed := forecast.is_fixed).any():
        values[..., is_fixed] = np.broadcast_to(aligned(past.last, forecast.axes), is_fixed.shape)[
            is_fixed
        ]
    if not past.series.is_risk and "age" not in past.last.names and len(axes[-1]) == 1:
        axes, values = axes[:-1], values[..., 0]
    name, is_linear = f"`{node.where.name or node.word}`", forecast.scale.name == "linear"

    def trace(cell: Cell) -> Origin:
        value, last = result.at(cell), past.last.at(cell)
        if np.isnan(value):
            gap = f"{name} has learnt nothing for this age or group"
            fix = "start its `groups` lower, or let it `learn_from` a series that covers this"
            if node.ages and int(cell.get("age", OPEN)) < node.ages.first:
                fix = f"start the population's `ages` at {node.ages.first}, or fit younger `ages`"
            return Origin("projected", "{0}", (Input(past.last, cell),), node.where.span, gap, fix)
        if value == last and last in (0, 1) and not past.series.is_risk:
            return Origin("projected", "{0}, as before", (Input(past.last, cell),), node.where.span)
        if not (last > 0 or is_linear):
            return Origin("projected", f"as {name} fits and projects it", span=node.where.span)
        since, start = past.year, Input(past.last, cell)
        then = {**cell, "year": forecast.origin}
        is_earlier = node.jump_off_year and forecast.origin < past.year
        if is_earlier and (past.history.at(then) > 0 or is_linear):
            since, start, last = forecast.origin, Input(past.history, then), past.history.at(then)
        change = f"+ {value - last:.6g}" if is_linear else f"* {value / last:.6g}"
        formula = f"{{0}} {change.replace('+ -', '- ')}, the change since {since} by {name}"
        if node.starts_from_fit:
            formula += f", which starts from its fitted rates of {forecast.origin}"
        if excess:
            formula += f", with what is left of the excess of {past.year}"
        return Origin("projected", formula, (start,), node.where.span)

    result = Labelled(axes, values, past.history.unit, trace=trace, name=past.series.where.name)
    if isinstance(node, MortalityModel) and node.older_ages == "kannisto":
        from wltlang.engine.forecasts.older_ages import with_older_ages

        return with_older_ages(result, forecast.oldest, node, past)
    return limited(result, node, past, engine) if isinstance(node, Limited) else result
