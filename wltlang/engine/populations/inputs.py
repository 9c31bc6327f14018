"""Each input of a projection, as a value on the projection's own ages."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Origin, cell_at, describe_cell
from wltlang.bands import OPEN, Band, singles
from wltlang.diagnostics import Span, error, warning
from wltlang.engine.alignment import along_diagonal, cellwise, passed_on
from wltlang.engine.cutting import cut
from wltlang.engine.dates import in_each_year
from wltlang.engine.evaluator import Engine
from wltlang.engine.magnitudes import of_magnitude
from wltlang.engine.populations.frame import Clock
from wltlang.engine.populations.periods import (
    warnings_of_periods,
    warnings_of_rates,
    warnings_of_shared_totals,
    years_counted,
)
from wltlang.engine.selection import selected
from wltlang.engine.series import in_unit
from wltlang.engine.tables.mortality import as_followed, death_of
from wltlang.engine.workforce.risks import probability_of
from wltlang.model.population import Population
from wltlang.model.ranges import Term
from wltlang.model.series import Decrement
from wltlang.model.values import Value
from wltlang.units import Kind, Unit

_CHILDBEARING = Band(20, 39)  # no real schedule leaves these ages out
_PAST_CHILDBEARING = 60
_HIGHEST_TFR = 15
_MOST_BOYS_PER_GIRL = 2
_FEWEST_BOYS_PER_GIRL = 0.8  # well above any share of births, and below any real ratio
_OLDEST_CHILD = 15  # surveys of work start at 15 or 16


@dataclass(frozen=True)
class Source:
    node: Value
    read: Callable[[Value, Engine], Labelled]  # it may be given a factor of the node instead
    span: Span | None
    is_linear: bool = False  # whether a factor by year may be applied after `read`
    also: tuple[Value, ...] = ()  # what else `read` rests on


@dataclass(frozen=True)
class Migration:
    """One way in or out."""

    name: str
    kind: str  # `net_migration`, `emigration` or `entrants`
    unit: Unit
    timing: str
    source: Source


def mortality(population: Population, clock: Clock) -> Source:
    def read(node: Value, engine: Engine) -> Labelled:
        return engine.value(node, clock.need)

    death = death_of(population)
    return Source(death, read, death.where.of(death.given), is_linear=True)


def migrations(population: Population, clock: Clock) -> list[Migration]:
    """Those by chance come first, as they act on the people who were there before."""
    found = []
    for position, decrement in enumerate(population.decrements):
        if decrement.kind == "death":
            continue
        span, name = decrement.where.of(decrement.given), decrement.where.name or str(position)
        read = partial(_by_chance, population, clock)
        if decrement.count is not None:
            read = partial(_migrants, clock, span, decrement.kind == "net_migration")
        node = as_followed(decrement, population.ages)
        source = Source(node, read, span, is_linear=decrement.unit is not Unit.PROBABILITY)
        timing = "uniform" if decrement.timing == "constant_force" else decrement.timing
        found.append(Migration(name, decrement.kind, decrement.unit, timing, source))
    if isinstance(population.entrants, Value):
        span = population.where.of("entrants")
        source = Source(population.entrants, partial(_migrants, clock, span, False), span, True)
        found.append(Migration("(entrants)", "entrants", Unit.COUNT, "year_end", source))
    return sorted(found, key=lambda one: one.unit is Unit.COUNT)


def _by_chance(population: Population, clock: Clock, node: Value, engine: Engine) -> Labelled:
    assert isinstance(node, Decrement)
    if node.unit is Unit.PROBABILITY:
        return probability_of(node, population.ages, engine, clock.need)
    rates = engine.value(node, clock.need)
    if engine.is_traced:
        engine.warn(*of_magnitude(node, rates, population.ages, is_all_mortality=False))
        engine.warn(*warnings_of_rates(node, clock.need, engine))
    return rates


def _migrants(
    clock: Clock, span: Span | None, is_signed: bool, node: Value, engine: Engine
) -> Labelled:
    """People in each single year."""
    value = in_unit(node, Unit.COUNT, engine, clock.need, span, is_signed)
    for name in ("age", "sex"):
        if name not in value.names and value.values.any():
            message = f"`{value.name}` does not vary by {name}, so it would count once for each"
            fix = f"give it by {name}, or share the total out with `|> spread_by(pattern)`"
            raise error("E765", message, span, fix)
    steps = range(clock.start, clock.last + 1, clock.n)
    cut(value, [Bands("year", tuple(Band(t, t + clock.n - 1) for t in steps))])  # or it refuses
    widths = years_counted(node, value, clock.need, engine)
    if engine.is_traced:
        engine.warn(*warnings_of_periods(node, widths, clock.need, span, engine))
        engine.warn(*warnings_of_shared_totals(node, clock.need, span, engine))
    yearly, own = in_each_year(value), value.bands("year")
    if (widths.values == 1).all():
        return yearly

    def trace(cell: Cell) -> Origin:
        return Origin("computed", f"{{0}} / {widths.at(cell):g} years", (Input(value, cell),))

    axes = tuple(own if own and axis.name == "year" else axis for axis in value.axes)
    return yearly.but(values=value.values / widths.onto(axes), trace=trace)


def fertility(population: Population, clock: Clock) -> Source:
    assert population.fertility is not None
    span = population.where.of("fertility")
    return Source(population.fertility, partial(_fertility, clock, span), span, is_linear=True)


def _fertility(clock: Clock, span: Span | None, node: Value, engine: Engine) -> Labelled:
    """Women's rates, which are zero at the younger and older ages that a schedule leaves out."""
    value = in_unit(node, Unit.RATE, engine, clock.need, span)
    if "sex" in value.names:
        women = selected(value, Term(axis="sex", names=("female",), single=True, where=node.where))
        value = women.but(name=value.name)
    own = value.bands("age")
    if own is None:
        message = f"`{value.name}` does not vary by age"
        fix = "give rates by age; or, for a total fertility rate, `fertility_rates(tfr, pattern)`"
        raise error("E765", message, span, fix)
    first, last = min(own.label(0), _CHILDBEARING.first), max(own.lasts[-1], _CHILDBEARING.last)
    single = _zero_outside(value, Band(first, int(last)), clock, "no births at this age")
    if engine.is_traced:
        _check_fertility(single, span, engine)
    if "born" in single.names and clock.n > 1:  # each age of a group is another cohort
        ages = single.bands("age")
        assert ages is not None
        single = along_diagonal(single, Bands("year", singles(*clock.extent)), ages)
    return _mean_over_groups(single, clock)


def _zero_outside(value: Labelled, given: Band, clock: Clock, why: str) -> Labelled:
    """On single ages up to the open group."""
    oldest = clock.ages.labels[-1]
    ages = Bands("age", singles(0, oldest.first if oldest.is_open else oldest.last))
    axes = (*value.without("age"), ages)
    is_given = (ages.firsts >= given.first) & (ages.firsts <= given.last)

    def trace(cell: Cell) -> Origin:
        is_own = given.first <= int(cell["age"]) <= given.last
        return passed_on(value, cell) if is_own else Origin("stated", why, span=value.span)

    return value.but(axes=axes, values=np.where(is_given, value.onto(axes), 0.0), trace=trace)


def _mean_over_groups(single: Labelled, clock: Clock) -> Labelled:
    ages, n = clock.ages, clock.n
    values = single.values
    if n > 1:
        values = np.add.reduceat(values, ages.firsts, axis=-1) / ages.widths

    def trace(cell: Cell) -> Origin:
        group = ages.labels[ages.index(cell["age"])]
        cells = [{**cell, "age": x} for x in range(group.first, group.first + n)]
        if group.is_open or len({single.at(one) for one in cells}) == 1:
            return single.trace(cells[0])
        slots = ", ".join(f"{{{i}}}" for i in range(n))
        return Origin("computed", f"mean({slots})", tuple(Input(single, one) for one in cells))

    return single.but(axes=(*single.without("age"), ages), values=values, trace=trace)


def _check_fertility(rates: Labelled, span: Span | None, engine: Engine) -> None:
    tfr = np.nansum(rates.values, axis=-1, keepdims=True)
    if (late := rates.values[..., _PAST_CHILDBEARING:] > 0).any():
        age = _PAST_CHILDBEARING + np.nonzero(late)[-1].max()
        message = f"`{rates.name}` has women give birth at ages up to {age}"
        fix = "if its last group is open, such as `50+`, end it: `[age 15..54]`"
        engine.warn(warning("W766", message, span, fix))
    elif (many := tfr > _HIGHEST_TFR).any():
        cell = cell_at(rates.axes, many)
        where = describe_cell({name: label for name, label in cell.items() if name != "age"})
        message = f"`{rates.name}` comes to {tfr[many][0]:,.4g} children a woman"
        fix = "give yearly births per woman; if these are per 1,000, write `/ 1000`"
        engine.warn(warning("W766", message + f" for {where}" * bool(where), span, fix))


def sex_ratio(population: Population, clock: Clock) -> Source:
    assert population.boys_per_girl is not None
    span = population.where.of("boys_per_girl")

    def read(node: Value, engine: Engine) -> Labelled:
        value = in_unit(node, Unit.AMOUNT, engine, clock.need, span)
        if extra := {"age", "sex", "born"}.intersection(value.names):
            message = f"`{value.name}` varies by {extra.pop()}, which has no place here"
            raise error("E404", message, span, "give one ratio for each year and group")
        if (odd := (value.values <= 0) | (value.values > _MOST_BOYS_PER_GIRL)).any():
            message = f"this is {value.values[odd][0]:g} boys for each girl"
            raise error("E767", message, span, "about 1.05 is usual; if per 100 girls, `/ 100`")
        if (few := value.values < _FEWEST_BOYS_PER_GIRL).any():
            message = f"this is only {value.values[few][0]:g} boys for each girl"
            fix = "about 1.05 is usual; if it is the boys' share s of births, write `s / (1 - s)`"
            engine.warn(warning("W778", message, span, fix))
        return value

    return Source(population.boys_per_girl, read, span)


def participation(population: Population, clock: Clock) -> Source:
    assert population.participation is not None
    span = population.where.of("participation")

    def read(node: Value, engine: Engine) -> Labelled:
        return without_children(in_unit(node, Unit.SHARE, engine, clock.need, span))

    return Source(population.participation, read, span)


def without_children(share: Labelled) -> Labelled:
    """Participation, which is zero below the age at which a survey starts."""
    own = share.bands("age")
    if own is None or not 0 < own.label(0) <= _OLDEST_CHILD + 1:
        return share
    children = Band(0, own.label(0) - 1)
    ages = Bands("age", (children, *own.labels), own.runs | {children})
    values = np.concatenate([np.zeros_like(share.values[..., :1]), share.values], axis=-1)

    def trace(cell: Cell) -> Origin:
        if int(cell["age"]) > children.last:
            return share.trace(cell)
        return Origin("stated", "children are not in the labour force", span=share.span)

    return share.but(axes=(*share.without("age"), ages), values=values, trace=trace)


def per_person(population: Population, field: str, clock: Clock) -> Source:
    """`hours` or `earnings`, which only the labour force has, where there is one."""
    span = population.where.of(field)

    def read(node: Value, engine: Engine) -> Labelled:
        amount = in_unit(node, Unit.AMOUNT, engine, clock.need, span)
        if population.participation is None:
            return amount
        works = participation(population, clock)
        sides = [works.read(works.node, engine), _at_all_ages(amount)]
        product = cellwise(_if_any_work, sides, Unit.AMOUNT, "{0} * {1}", kind=Kind.HOLDS)
        return product.but(name=amount.name, span=amount.span)

    also = () if population.participation is None else (population.participation,)
    return Source(getattr(population, field), read, span, also=also)


def _if_any_work(share: np.ndarray, amount: np.ndarray) -> np.ndarray:
    return np.where(share == 0, 0.0, share * amount)


def _at_all_ages(value: Labelled) -> Labelled:
    """With gaps for the ages that it lacks, so that they are lost only where someone works."""
    own = value.bands("age")
    if own is None:
        return value
    younger = [Band(0, own.label(0) - 1)] * (own.label(0) > 0)
    older = [Band(own.labels[-1].last + 1, OPEN)] * (not own.labels[-1].is_open)
    ages = Bands("age", (*younger, *own.labels, *older), own.runs.union(younger, older))
    axes = (*value.without("age"), ages)
    return replace(value, axes=axes, values=value.onto(axes), trace=partial(passed_on, value))
