"""Dependency ratios."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from itertools import product

import numpy as np

from wltlang.arrays import (
    PATH,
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
from wltlang.bands import OPEN, Band
from wltlang.diagnostics import error, suggestion, warning
from wltlang.engine.alignment import complete, on_grid
from wltlang.engine.evaluator import Engine, Need, Tabulation, evaluates
from wltlang.engine.series import in_unit
from wltlang.engine.tables.moving_ages import share_within
from wltlang.engine.workforce.basis import groups_of, warn_of_copies
from wltlang.methods.dependency import share_beyond, threshold_age
from wltlang.methods.life_table import ratio
from wltlang.model.ranges import Ages
from wltlang.model.tables.cohort_component import CohortComponent
from wltlang.model.tables.dependency import Dependency, MovingAges
from wltlang.model.tables.life import Life
from wltlang.units import Unit

_BOTH = Labels("sex", ("male", "female"))
# The input that each ratio needs beside the count.
_INPUTS = {"aodr": "participation", "addr": "disability", "poadr": "e"}
_YOUNG, _OLD = ("the young", "young_ages"), ("the old", "old_ages")
_DEPENDANTS = {"odr": (_OLD,), "ydr": (_YOUNG,), "tdr": (_YOUNG, _OLD)}
_FEW_ARE_OLDER = 99
_ALWAYS_KEPT = (PATH, "sex", "year")


@dataclass(frozen=True)
class _Census:
    table: Dependency
    outer: tuple[Axis, ...]  # every axis but age
    inputs: dict[str, Labelled]

    def ages(self, field: str) -> Bands:
        """The count's own groups within the limits, and whatever it lacks between them."""
        own = (self.inputs["count"].bands("age") or whole("age")).spelled_out()
        limits, followed = getattr(self.table, field), self.table.population.ages.extent
        wanted = limits.extent.overlap(followed) if isinstance(limits, Ages) else followed
        assert wanted is not None
        if wanted.is_open:  # it ends with the data
            wanted = Band(wanted.first, max(own.labels[-1].last, wanted.first))
        cut = pieces([own, Bands("age", (wanted,))])
        ages = Bands("age", tuple(band for band in cut.labels if wanted.holds(band)))
        if isinstance(limits, Ages):
            return ages
        within = self.within(field, ages).values
        return ages.take(np.flatnonzero(within.any(axis=tuple(range(within.ndim - 1)))))

    def within(self, field: str, ages: Bands) -> Labelled:
        """For limits that move, the share of each group that is within them."""
        names = (f"{field}.first", f"{field}.last")
        ends = [self.inputs[name] for name in names if name in self.inputs]
        if isinstance(limits := getattr(self.table, field), Ages):
            points = [limits.first] if limits.is_open else [limits.first, limits.last]
            ends = [Labelled((), np.array(float(age))) for age in points]
        return share_within(ends, self.outer, ages, self.table.where.of(field))

    def on(self, name: str, ages: Bands) -> Labelled:
        value = on_grid(self.inputs[name], (*self.outer, ages))
        complete(value, (*self.outer, ages), self.table.where.span)
        return value

    def people(
        self, noun: str, field: str, share: Labelled | str | None = None, rest: bool = False
    ) -> Labelled:
        """Those within some limits: all, a share of them, or the `rest` beside that share."""
        ages = self.ages(field)
        axes, factors = (*self.outer, ages), [self.on("count", ages)]
        if isinstance(getattr(self.table, field), MovingAges):
            factors.append(self.within(field, ages))
        values = np.broadcast_to(
            reduce(np.multiply, (f.onto(axes) for f in factors)), shape_of(axes)
        )
        term = " * ".join(["{}"] * len(factors))
        if (part := self.on(share, ages) if isinstance(share, str) else share) is not None:
            values = values * (1 - part.onto(axes) if rest else part.onto(axes))
            factors.append(part)
            term += " * (1 - {})" if rest else " * {}"
        by = self.table.by
        summed = [a for a in self.outer if by is not None and a.name not in (*by, *_ALWAYS_KEPT)]

        def trace(cell: Cell) -> Origin:
            names = [axis.name for axis in (*summed, ages)]
            labels = product(*([a.label(i) for i in range(len(a))] for a in (*summed, ages)))
            cells = [{**cell, **dict(zip(names, each, strict=True))} for each in labels]
            inputs = tuple(Input(value, one) for one in cells for value in factors)
            slots = (f"{{{i}}}" for i in range(len(inputs)))
            return Origin("computed", " + ".join([term] * len(cells)).format(*slots) or "0", inputs)

        kept = tuple(axis for axis in self.outer if axis not in summed)
        total = values.sum(axis=(*map(self.outer.index, summed), -1))
        return Labelled(kept, total, Unit.COUNT, None, trace, noun)


@evaluates(Dependency)
def _dependency(table: Dependency, engine: Engine) -> Tabulation:
    census = _census(table, engine)
    people, working, old, adults = census.people, "working_ages", "old_ages", "adult_ages"
    for field in table.limits():
        _warn_of_the_uncounted(census, field, engine)
    if old in table.limits():
        _refuse_overlap(census)
    measures = {}
    for name in table.shown():
        if name in _DEPENDANTS:
            first, *others = (people(*group) for group in _DEPENDANTS[name])
            top, bottom = reduce(_together, others, first), people("people of working age", working)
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


def _together(one: Labelled, other: Labelled) -> Labelled:
    def trace(cell: Cell) -> Origin:
        return Origin("computed", "{0} + {1}", (Input(one, cell), Input(other, cell)))

    return one.but(
        values=one.values + other.values, trace=trace, name=f"{one.name} and {other.name}"
    )


def _census(table: Dependency, engine: Engine) -> _Census:
    population, years = table.population, table.years
    need = Need(Band(years.first, years.points[-1]) if years else None)
    inputs = {}
    ends = {
        f"{field}.{end}": node
        for field in table.limits()
        if isinstance(limits := getattr(table, field), MovingAges)
        for end, node in (("first", limits.first), ("last", limits.last))
        if node is not None
    }
    for name in ("count", *(_INPUTS[name] for name in table.shown() if name in _INPUTS), *ends):
        if name in ends:
            inputs[name] = in_unit(ends[name], Unit.AMOUNT, engine, need, ends[name].where.span)
        elif name == "count" and population.fertility is not None:
            inputs[name] = _projected(table, engine)
        elif name == "e":
            rules = {a: getattr(table.projection, a, None) for a in ("a0", "ax")}
            # The counts follow people who move. Each label's own mortality says who is old.
            settled = population.but(transitions=()) if population.fertility else population
            life = Life(population=settled, years=years, where=table.where, **rules)
            inputs[name] = engine.table(life.but(measures=("e",))).measures["e"]
        else:
            unit, span = Unit.COUNT if name == "count" else Unit.SHARE, population.where.of(name)
            inputs[name] = in_unit(getattr(population, name), unit, engine, need, span)
        if not years and {"year", "born"}.intersection(inputs[name].names):
            message = f"`{table.where.name}` does not say which years it is for"
            raise error("E413", message, table.where.span, "add `years = …`")
    count, *others = inputs.values()
    outer = groups_of([count], others)
    warn_of_copies(count, [axis for axis in outer if axis.name == "sex"], engine)
    names = [axis.name for axis in outer if axis.name != PATH]
    for name in table.by or ():
        if name not in (*names, "year"):
            message = f"`{population.where.name}` has no ratios by {name}"
            raise error("E705", message, table.where.of("by"), suggestion(name, names))
    for axis in outer if table.by is not None else ():
        if axis.name not in (*count.names, *(table.by or ()), *_ALWAYS_KEPT):
            message = f"the count does not vary by {axis.name}, so it cannot be summed over it"
            raise error("E764", message, table.where.of("by"), f"add `{axis.name}` to `by`")
    return _Census(table, (*outer, *([Bands("year", years.bands())] if years else [])), inputs)


def _projected(table: Dependency, engine: Engine) -> Labelled:
    """The counts of a whole population, by every axis."""
    from wltlang.engine.populations.table import projected_counts, projections_of

    if table.years is None:
        message = f"`{table.where.name}` does not say which years it is for"
        raise error("E413", message, table.where.span, "add `years = …`")
    if table.projection is None and engine.is_traced:
        _warn_of_other_rules(table, projections_of(table.population, engine), engine)
    like = table.projection or CohortComponent(population=table.population, years=table.years)
    counts = like.but(years=table.years, measures=("count",), by=(), ages=None, where=table.where)
    first_year = table.projection.years.first if table.projection else None
    return projected_counts(counts, first_year, engine)


def _warn_of_other_rules(table: Dependency, beside: list[CohortComponent], engine: Engine) -> None:
    """A reader takes the ratios to be those of the projection beside them. `a0` matters little."""
    if beside and all(other.mothers != "at_risk" or other.ax is not None for other in beside):
        name = beside[0].where.name
        field = "ax" if beside[0].ax is not None else "mothers"
        message = f"these ratios are of a projection without the `{field}` of `{name}`"
        engine.warn(warning("W776", message, table.where.span, f"add `projection = {name}`"))


def _refuse_overlap(census: _Census) -> None:
    """Where both limits are fixed, the spec's own check has done this."""
    table = census.table
    if isinstance(table.working_ages, Ages) and isinstance(table.old_ages, Ages):
        return
    ages = census.ages("working_ages")
    working, old = (census.within(field, ages).values for field in ("working_ages", "old_ages"))
    if (twice := working + old > 1 + 1e-9).any():
        cell = describe_cell(cell_at((*census.outer, ages), twice))
        fix = "let both move together, as in `15..pension_age - 1` and `pension_age..100+`"
        field = "old_ages" if "old_ages" in table.where.properties else "working_ages"
        message = f"the working ages overlap the old ages for {cell}"
        raise error("E771", message, table.where.of(field), fix)


def _warn_of_the_uncounted(census: _Census, field: str, engine: Engine) -> None:
    """Open age limits promise everyone older, but end with the population's ages or the count's."""
    table, count = census.table, census.inputs["count"]
    limits, ages = getattr(table, field), table.population.ages
    is_open = limits.is_open if isinstance(limits, Ages) else limits.last is None
    if not is_open or not (counted := census.ages(field)).labels or counted.labels[-1].is_open:
        return
    limits = limits if isinstance(limits, Ages) else Ages(points=(counted.label(0),), last=OPEN)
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
    table, e, ages = census.table, census.inputs["e"], census.ages("adult_ages")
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
