"""Dependency ratios."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from wltlang.arrays import (
    Axis,
    Bands,
    Cell,
    Floats,
    Input,
    Labelled,
    Labels,
    Origin,
    cell_at,
    describe_cell,
    pieces,
    shape_of,
    whole,
)
from wltlang.bands import Band
from wltlang.diagnostics import error, warning
from wltlang.engine.alignment import complete, on_grid
from wltlang.engine.evaluator import Engine, Need, Tabulation, evaluates
from wltlang.engine.series import in_unit
from wltlang.engine.workforce.basis import groups_of, warn_of_copies
from wltlang.methods.dependency import share_beyond, threshold_age
from wltlang.methods.life_table import ratio
from wltlang.model.ranges import Ages
from wltlang.model.tables.dependency import Dependency
from wltlang.model.tables.life import Life
from wltlang.units import Unit

_BOTH = Labels("sex", ("male", "female"))
# The input that each ratio needs beside the count.
_INPUTS = {"aodr": "participation", "addr": "disability", "poadr": "e"}
_FEW_ARE_OLDER = 99


@dataclass(frozen=True)
class _Census:
    table: Dependency
    outer: tuple[Axis, ...]  # every axis but age
    inputs: dict[str, Labelled]

    def ages(self, limits: Ages) -> Bands:
        """The count's own groups within the limits, and whatever it lacks between them."""
        own = (self.inputs["count"].bands("age") or whole("age")).spelled_out()
        wanted = limits.extent.overlap(self.table.population.ages.extent)
        assert wanted is not None
        if wanted.is_open:  # it ends with the data
            wanted = Band(wanted.first, max(own.labels[-1].last, wanted.first))
        cut = pieces([own, Bands("age", (wanted,))])
        return Bands("age", tuple(band for band in cut.labels if wanted.holds(band)))

    def on(self, name: str, ages: Bands) -> Labelled:
        value = on_grid(self.inputs[name], (*self.outer, ages))
        complete(value, (*self.outer, ages), self.table.where.span)
        return value

    def people(
        self, noun: str, limits: Ages, share: Labelled | str | None = None, rest: bool = False
    ) -> Labelled:
        """Those within the limits: all, a share of them, or the `rest` beside that share."""
        ages = self.ages(limits)
        axes, count = (*self.outer, ages), self.on("count", ages)
        part = self.on(share, ages) if isinstance(share, str) else share
        values = np.broadcast_to(count.onto(axes), shape_of(axes))
        if part is not None:
            values = values * (1 - part.onto(axes) if rest else part.onto(axes))
        factors = [count] if part is None else [count, part]
        term = "{}" if part is None else "{} * (1 - {})" if rest else "{} * {}"

        def trace(cell: Cell) -> Origin:
            pairs = product(ages.firsts.tolist(), factors)
            inputs = tuple(Input(value, {**cell, "age": age}) for age, value in pairs)
            slots = (f"{{{i}}}" for i in range(len(inputs)))
            return Origin("computed", " + ".join([term] * len(ages)).format(*slots), inputs)

        return Labelled(self.outer, values.sum(axis=-1), Unit.COUNT, None, trace, noun)


@evaluates(Dependency)
def _dependency(table: Dependency, engine: Engine) -> Tabulation:
    census = _census(table, engine)
    people, working, old, adults = (
        census.people,
        table.working_ages,
        table.old_ages,
        table.adult_ages,
    )
    for field in table.limits():
        _warn_of_the_uncounted(census, field, engine)
    measures = {}
    for name in table.shown():
        if name == "odr":
            top, bottom = people("the old", old), people("people of working age", working)
        elif name == "aodr":
            top = people("the old who do not work", old, "participation", rest=True)
            bottom = people("workers of working age", working, "participation")
        else:
            share = _near_the_end(census, engine) if name == "poadr" else "disability"
            top = people("dependent adults", adults, share)
            bottom = people("other adults", adults, share, rest=True)
        label = f"{table.where.name}.{name}"
        measures[name] = _ratio(top, bottom).but(name=label, span=table.where.span)
    return Tabulation(measures)


def _census(table: Dependency, engine: Engine) -> _Census:
    population, years = table.population, table.years
    need = Need(Band(years.first, years.points[-1]) if years else None)
    inputs = {}
    for name in ("count", *(_INPUTS[name] for name in table.shown() if name in _INPUTS)):
        if name == "e":
            life = Life(population=population, years=years, measures=("e",), where=table.where)
            inputs[name] = engine.table(life).measures["e"]
        else:
            unit, span = Unit.COUNT if name == "count" else Unit.SHARE, population.where.of(name)
            inputs[name] = in_unit(getattr(population, name), unit, engine, need, span)
        if not years and {"year", "born"}.intersection(inputs[name].names):
            message = f"`{table.where.name}` does not say which years it is for"
            raise error("E413", message, table.where.span, "add `years = …`")
    count, *others = inputs.values()
    outer = groups_of([count], others)
    warn_of_copies(count, [axis for axis in outer if axis.name == "sex"], engine)
    return _Census(table, (*outer, *([Bands("year", years.bands())] if years else [])), inputs)


def _warn_of_the_uncounted(census: _Census, field: str, engine: Engine) -> None:
    """Open age limits promise everyone older, but end with the population's ages or the count's."""
    table, count = census.table, census.inputs["count"]
    limits, ages = getattr(table, field), table.population.ages
    counted = census.ages(limits)
    if not limits.is_open or counted.labels[-1].is_open:
        return
    last, own = counted.labels[-1].last, count.bands("age") or whole("age")
    older = own.take(np.flatnonzero(own.lasts > last))
    message = f"`{field}` are {limits.extent}, but nobody older than {last} is counted"
    if older.labels and (count.onto((*count.without("age"), older)) > 0).any():
        message += f": the ages of `{table.population.where.name}` end there"
        fix = f"give the population `ages = {ages.first}+`"
    elif not older.labels and last < _FEW_ARE_OLDER and _stops_short(count, own.spelled_out()):
        message += f": `{count.name}` ends there"
        fix = "give counts up to an open age group"
    else:
        return
    fix += f"; or, to leave them out, write `{field} = {limits.first}..{last}`"
    engine.warn(warning("W713", message, table.where.of(field), fix))


def _stops_short(count: Labelled, ages: Bands) -> bool:
    """Whether a last age has people. With twice the age before, it holds the older too."""
    ends = ages.take(range(len(ages))[-2:])
    people = count.onto((*count.without("age"), ends))
    may_be_open = (people[..., -1] > 2 * people[..., 0]) & (ends.widths == 1).all()
    return bool(((people[..., -1] > 0) & ~may_be_open).any())


def _near_the_end(census: _Census, engine: Engine) -> Labelled:
    """The share of each age group that has no more than `remaining_life` to live."""
    table, e, ages = census.table, census.inputs["e"], census.ages(census.table.adult_ages)
    rows = e.bands("age")
    assert rows is not None
    rows = rows.take(range(rows.index(ages.label(0)), len(rows)))
    threshold = threshold_age(e.onto((*census.outer, rows)), rows.firsts, table.remaining_life)
    oldest = ages.labels[-1]
    if oldest.is_open:
        threshold = np.where(threshold > oldest.first, np.nan, threshold)
    gap = f"life expectancy is still above {table.remaining_life:g} years in the last age group"
    fix = "give counts and mortality to higher ages, or leave `poadr` out of `measures`"
    if (unknown := np.isnan(threshold)).any():
        cell = describe_cell(cell_at(census.outer, unknown))
        message = f"`poadr` is empty{f' for {cell}' if cell else ''}: {gap}"
        engine.warn(warning("W703", message, table.where.span, fix))

    def trace(cell: Cell) -> Origin:
        age = crossing.at(cell)
        if np.isnan(age):
            return Origin("computed", gap=gap, fix=fix)
        near = rows.firsts[max(rows.index(int(age)), 0) :][:2].tolist()
        formula = f"the share beyond age {age:.2f}, where life expectancy passes"
        inputs = tuple(Input(e, {**cell, "age": x}) for x in near)
        return Origin("interpolated", f"{formula} {table.remaining_life:g}", inputs)

    crossing = Labelled(census.outer, threshold)
    values = share_beyond(threshold, ages.firsts, ages.lasts + 1)
    return Labelled((*census.outer, ages), values, Unit.SHARE, None, trace, "near the end of life")


def _ratio(top: Labelled, bottom: Labelled) -> Labelled:
    """Where there are two sexes, each is over the denominator of both, so that they add up."""
    axes, numerator, denominator = top.axes, top.values, bottom.values
    if has_both := _BOTH in axes:
        position = axes.index(_BOTH)
        total: Callable[[Floats], Floats] = partial(np.sum, axis=position, keepdims=True)
        numerator = np.concatenate([numerator, total(numerator)], position)
        denominator = total(denominator)
        axes = tuple(Labels("sex", (*_BOTH.labels, "total")) if a == _BOTH else a for a in axes)

    def trace(cell: Cell) -> Origin:
        all_sexes = [{**cell, "sex": sex} for sex in _BOTH.labels] if has_both else [cell]
        own = all_sexes if cell.get("sex") == "total" else [cell]
        inputs = (*(Input(top, one) for one in own), *(Input(bottom, one) for one in all_sexes))
        formula = {2: "{0} / {1}", 3: "{0} / ({1} + {2})", 4: "({0} + {1}) / ({2} + {3})"}
        gap, fix = "nobody is in its denominator", "widen the age limits"
        return Origin("computed", formula[len(inputs)], inputs, gap=gap, fix=fix)

    return Labelled(axes, ratio(numerator, denominator), trace=trace)
