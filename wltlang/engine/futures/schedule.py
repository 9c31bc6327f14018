"""Schedules: each rule takes its own cells through its phases."""

from collections.abc import Sequence

import numpy as np

from wltlang import units
from wltlang.arrays import Axis, Bands, Cell, Floats, Input, Labelled, Labels, Origin, shape_of
from wltlang.bands import Band, singles
from wltlang.diagnostics import error, suggestion
from wltlang.engine.alignment import aligned, governed
from wltlang.engine.dates import read_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.probabilities import in_terms_of
from wltlang.engine.rules import (
    Sheet,
    conditions_of,
    covered,
    in_writing_order,
    rule_axes,
    rule_for,
    uncovered,
    under_condition,
)
from wltlang.engine.selection import is_on
from wltlang.engine.series import Past
from wltlang.methods import trajectories
from wltlang.model.futures.schedule import (
    GeometricPhase,
    GrowPhase,
    Move,
    Phase,
    Rule,
    Schedule,
    StepPhase,
)
from wltlang.model.node import Node
from wltlang.model.values import History, Latest, Predicate, Value


@evaluates(Schedule)
def _schedule(node: Schedule, engine: Engine, past: Past) -> Labelled:
    rules = in_writing_order(node.rules)
    for rule in rules:
        _check(rule, rules, past)
    inputs: dict[Phase, Labelled] = {
        phase: _input(phase, engine, past)
        for rule in rules
        for phase in rule.phases
        if isinstance(phase, Move | GrowPhase)
    }
    cuts = rule_axes([rule.selector for rule in rules])
    holds = {one: _holds(given, engine, past) for one, given in conditions_of(rules).items()}
    read = (value.without("year") for value in (*inputs.values(), *holds.values()))
    axes = governed(past.last.axes, cuts, *read)
    sheet = Sheet((*axes, past.years), holds)
    for rule in rules:
        part, _ = covered(rule.selector, axes)
        sheet.write(rule.selector, _path(rule, part, inputs, past))

    def trace(cell: Cell) -> Origin:
        if (rule := rule_for(rules, cell, holds)) is None:
            return uncovered(node.where.span, "hold")
        return under_condition(_origin(rule, cell, inputs, past), holds.get(rule.selector), cell)

    return Labelled((*axes, past.years), sheet.filled(), trace=trace)


def _holds(condition: Predicate, engine: Engine, past: Past) -> Labelled:
    holds = engine.value(_with_history(condition, past), past.need)
    if "year" in holds.names or "born" in holds.names:
        fix = "give the years in the phases, or select one, as in `x[year 2020]`"
        raise error("E722", "a schedule's condition cannot vary by year", holds.span, fix)
    return holds


def _applies(rule: Rule, rules: Sequence[Rule], past: Past) -> bool:
    """Whether a rule may cover any of the groups that end in this past's year."""
    if past.groups is None:
        return True
    for index in np.argwhere(past.groups.values == 1):
        cell = {a.name: a.label(int(i)) for a, i in zip(past.groups.axes, index, strict=True)}
        terms = [term for term in rule.selector.terms if term.axis in cell]
        plain = [other for other in rules if other.selector not in conditions_of(rules)]
        if rule_for(plain, cell, {}) is rule or (
            not rule.selector.is_otherwise and all(term.holds(cell[term.axis]) for term in terms)
        ):
            return True
    return False


def _check(rule: Rule, rules: Sequence[Rule], past: Past) -> None:
    first = rule.phases[0]
    if first.end is not None and first.end <= past.year and _applies(rule, rules, past):
        message = f"this phase ends in {first.end}, but the data already run to {past.year}"
        raise error("E409", message, first.where.span, f"end it after {past.year}")
    for term in rule.selector.terms:
        own = past.last.axis(term.axis)
        if own is None and term.axis not in ("sex", "age"):
            message = f"`{past.series.where.name}` does not vary by {term.axis}"
            raise error("E407", message, term.where.span, suggestion(term.axis, past.last.names))
        for name in term.names if isinstance(own, Labels) and own.name != "sex" else ():
            if isinstance(own, Labels) and not is_on(own, name):
                message = f"`{past.series.where.name}` has no {term.axis} `{name}`"
                raise error("E406", message, term.where.span, suggestion(name, own.labels))


def _with_history(value: Value, past: Past) -> Value:
    """With `last` and `observed` filled in."""
    observed = past.series.but(future=None)

    def fill_in(node: Node) -> Node | None:
        if not isinstance(node, History):
            return None
        return Latest(of=observed, where=node.where) if node.part == "last" else observed

    filled: Value = value.rewritten(fill_in)
    return filled


def _input(phase: Move | GrowPhase, engine: Engine, past: Past) -> Labelled:
    """A phase's target or growth rate."""
    if isinstance(phase, GrowPhase):
        return past.on_own_groups(engine.value(_with_history(phase.rate, past), past.need))
    assert phase.end is not None
    target = engine.value(_with_history(phase.to, past), Need(Band(phase.end, phase.end)))
    units.require(target.unit, past.history.unit)
    return in_terms_of(past.last, target)


def _path(rule: Rule, axes: Sequence[Axis], inputs: dict[Phase, Labelled], past: Past) -> Floats:
    """The rule's cells, by year on the last axis."""
    path = np.empty(shape_of((*axes, past.years)))
    level, reached = aligned(past.last, axes)[..., None], past.year
    lead = read_on(past.lead, axes)[
        ..., None
    ]  # a period stands at its middle, and moves from there
    for phase in rule.phases:
        end = min(phase.end or past.until, past.until)
        if end <= reached:
            break
        years = Bands("year", singles(reached + 1, end))
        stretch = path[..., reached - past.year : end - past.year]
        stretch[...] = _phase(phase, level, reached, lead, (*axes, years), inputs)
        level, reached, lead = stretch[..., -1:], end, np.zeros(1)
    path[..., reached - past.year :] = level
    return path


def _phase(
    phase: Phase,
    level: Floats,
    start: int,
    lead: Floats,
    axes: Sequence[Axis],
    inputs: dict[Phase, Labelled],
) -> Floats:
    *rest, years = axes
    if isinstance(phase, GrowPhase):
        rate = inputs[phase].onto(axes)
        return level * (1 + rate[..., :1]) ** lead * trajectories.compounded(rate, len(years))
    if not isinstance(phase, Move):
        return level
    assert phase.end is not None
    target = aligned(inputs[phase], (*rest, Bands("year", singles(phase.end, phase.end))))
    progress = (np.arange(1, len(years) + 1) + lead) / (phase.end - start + lead)
    if isinstance(phase, StepPhase):
        return np.where(progress >= 1, target, level)
    move = trajectories.geometric if isinstance(phase, GeometricPhase) else trajectories.linear
    return move(level, target, progress)


def _origin(rule: Rule, cell: Cell, inputs: dict[Phase, Labelled], past: Past) -> Origin:
    year, start = int(cell["year"]), past.year
    date = start - np.nan_to_num(past.lead.at(cell))
    sources, words, gap = [Input(past.last, cell)], [f"{{0}} in {date:g}"], "it grows too large"
    for phase in rule.phases:
        if start >= year:
            break
        slot, end = f"{{{len(sources)}}}", phase.end or year
        if isinstance(phase, GrowPhase):
            gaps = (
                y
                for y in range(start + 1, min(end, year))
                if np.isnan(inputs[phase].at({**cell, "year": y}))
            )
            sources.append(Input(inputs[phase], {**cell, "year": next(gaps, min(end, year))}))
            words.append(f"grow {slot} until {end}")
        elif isinstance(phase, Move):
            sources.append(Input(inputs[phase], {**cell, "year": end}))
            words.append(
                f"{phase.word} to {slot} {'in' if isinstance(phase, StepPhase) else 'by'} {end}"
            )
        else:
            words.append(f"hold until {end}")
        if isinstance(phase, GeometricPhase):
            gap = "`geometric` cannot start at, end at or cross zero"
        start = end
    fix = "use `linear` for these cells"
    return Origin("projected", ", then ".join(words), tuple(sources), rule.where.span, gap, fix)
