"""Rules that each cover some cells: `cases`, and what schedules share with them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from wltlang import units
from wltlang.arrays import (
    OTHERWISE,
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
    disjoint,
    in_numeric_order,
    joined,
    pieces,
    shape_of,
    united,
    whole,
)
from wltlang.arrays.axes import Ints
from wltlang.arrays.facts import PARTLY_FILLED
from wltlang.bands import merged
from wltlang.diagnostics import Span, WltError, error
from wltlang.engine.alignment import facts_of
from wltlang.engine.cohorts import on_one_clock
from wltlang.engine.cutting import copied, cut, may_be_total, over_groups
from wltlang.engine.dates import (
    Dates,
    dated,
    dates_of,
    fill_levels,
    groups_of,
    read_on,
    stated_dates,
)
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.kinds import strongest
from wltlang.model.ranges import Selector, Term
from wltlang.model.values import Cases, ConditionalSelector, Predicate
from wltlang.numerals import extent_of
from wltlang.units import Kind


class HasSelector(Protocol):
    @property
    def selector(self) -> Selector: ...


R = TypeVar("R", bound=HasSelector)


def in_writing_order(rules: Sequence[R]) -> list[R]:
    """`otherwise` first. The rest do not overlap, so it keeps just the cells they leave."""
    return sorted(rules, key=lambda rule: not rule.selector.is_otherwise)


def conditions_of(rules: Sequence[R]) -> dict[Selector, Predicate]:
    selectors = (rule.selector for rule in rules)
    return {one: one.condition for one in selectors if isinstance(one, ConditionalSelector)}


def rule_for(rules: Sequence[R], cell: Cell, holds: Mapping[Selector, Labelled]) -> R | None:
    """The rule that covers a cell, or else one whose condition is unknown there."""
    named = [
        rule
        for rule in reversed(in_writing_order(rules))
        if all(t.axis in cell and t.holds(cell[t.axis]) for t in rule.selector.terms)
    ]
    truth = {one.selector: holds[one.selector].at(cell) for one in named if one.selector in holds}
    unknown = (rule for rule in named if np.isnan(truth.get(rule.selector, 1)))
    return next(unknown, next((rule for rule in named if truth.get(rule.selector, 1)), None))


def under_condition(origin: Origin, holds: Labelled | None, cell: Cell) -> Origin:
    """A rule's origin, with the condition by which the rule applies."""
    if holds is None:
        return origin
    formula = f"{origin.formula} where {{{len(origin.inputs)}}}"
    return replace(origin, formula=formula, inputs=(*origin.inputs, Input(holds, cell)))


class Sheet:
    """The cells that rules fill, `otherwise` first. `holds` has the value of each condition."""

    def __init__(self, axes: Sequence[Axis], holds: Mapping[Selector, Labelled]) -> None:
        self.axes, self.holds, self.values = axes, holds, np.full(shape_of(axes), np.nan)
        self._selectors: list[Selector] = []
        # The compiler has compared the labels. Conditions, and groups that touch, show only here.
        is_checked = holds or any(isinstance(axis, Labels) and axis.groups for axis in axes)
        self._owner = np.full(self.values.shape, -1, dtype=np.int32) if is_checked else None
        self._is_unknown = np.zeros(self.values.shape if holds else (), dtype=np.bool_)

    def write(self, selector: Selector, figures: Floats) -> None:
        """`figures` are on the part of the axes that the selector's terms cover."""
        part, index = covered(selector, self.axes)
        applies: NDArray[np.bool_] = np.array(True)
        if selector in self.holds:
            truth = self.holds[selector].onto(part)
            applies = truth == 1
            self._is_unknown[index] |= np.isnan(truth)
            figures = np.where(applies, figures, self.values[index])
        if self._owner is not None and not selector.is_otherwise:
            owner = self._owner[index]
            if (twice := applies & (owner >= 0)).any():
                raise _overlap(self._selectors[owner[twice][0]], selector, cell_at(part, twice))
            self._owner[index] = np.where(applies, len(self._selectors), owner)
            self._selectors.append(selector)
        self.values[index] = figures

    def filled(self) -> Floats:
        """Where a condition is unknown, so is the rule that applies."""
        return np.where(self._is_unknown, np.nan, self.values) if self.holds else self.values


def _overlap(one: Selector, other: Selector, cell: Cell) -> WltError:
    first, second = sorted((one, other), key=lambda x: x.where.span.start if x.where.span else 0)
    shown = describe_cell({name: label for name, label in cell.items() if label != OTHERWISE})
    message = "two rules set the same cells" + f", such as {shown}" * bool(shown)
    fix = "narrow one of them, as with `and`; `otherwise` takes whatever no other rule covers"
    related = [(first.where.span, "first set here")]
    return error("E204", message, second.where.span, fix, label="and again here", related=related)


def uncovered(span: Span | None, rest: str) -> Origin:
    fix = f"add a rule for it, or `otherwise: {rest}`"
    return Origin("stated", span=span, gap="no rule covers this cell", fix=fix)


def rule_axes(selectors: Sequence[Selector]) -> list[Axis]:
    """The axes that rules tell cells apart on, cut wherever one starts or ends."""
    axes: list[Axis] = []
    for name in dict.fromkeys(term.axis for selector in selectors for term in selector.terms):
        chosen = [selector.term(name) for selector in selectors]
        terms, rest = [term for term in chosen if term], None in chosen
        if terms[0].bands:
            axes.append(pieces([*map(_bands_of, terms), *[whole(name)] * rest]))
        else:
            others = ("male", "female") if name == "sex" else (OTHERWISE,)
            names = sorted({label for term in terms for label in term.names}) + [*others] * rest
            labels = tuple(dict.fromkeys(sorted(names, key=lambda n: n != "male")))
            in_ranges = (label for term in terms if not term.single for label in term.names)
            spare = frozenset(filter(extent_of, in_ranges))
            labels = in_numeric_order(labels) if spare else labels
            axes.append(disjoint(Labels(name, labels, spare)))
    return axes


def _bands_of(term: Term) -> Bands:
    """`50-54` is a group, and `50..54` five ages."""
    bands = tuple(merged(term.bands))
    return Bands(term.axis, bands, frozenset(() if term.single else bands))


def covered(selector: Selector, axes: Sequence[Axis]) -> tuple[tuple[Axis, ...], tuple[Ints, ...]]:
    """The part of `axes` that a selector covers, and the index of that part in an array."""
    chosen = []
    for axis in axes:
        term = selector.term(axis.name)
        chosen.append([i for i in range(len(axis)) if not term or term.holds(axis.label(i))])
    part = tuple(axis.take(indices) for axis, indices in zip(axes, chosen, strict=True))
    return part, np.ix_(*chosen)


@evaluates(Cases)
def _cases(node: Cases, engine: Engine, need: Need) -> Labelled:
    rules = in_writing_order(node.cases)
    conditions = conditions_of(rules)
    found = [engine.value(rule.value, need) for rule in rules]
    found += [engine.value(condition, need.of_a_factor()) for condition in conditions.values()]
    nodes = (*(rule.value for rule in rules), *conditions.values())
    found = on_one_clock(nodes, found, engine, need)
    branches = dict(zip(rules, found[: len(rules)], strict=True))
    holds = dict(zip(conditions, found[len(rules) :], strict=True))
    axes = _axes_of_cases([*((r.selector, b) for r, b in branches.items()), *holds.items()])
    kind = strongest(*(branch.kind for branch in branches.values() if "age" in branch.names))
    sheet = Sheet(axes, holds)
    for rule, branch in branches.items():
        part, _ = covered(rule.selector, axes)
        if kind is Kind.OVER_GROUP:
            branch = _beside_group_probabilities(branch, rule.selector, part)
        branch = branches[rule] = cut(branch, part)
        sheet.write(rule.selector, branch.onto(part))

    def trace(cell: Cell) -> Origin:
        if rule := rule_for(rules, cell, holds):
            origin = Origin("stated", "{0}", (Input(branches[rule], cell),), rule.where.span)
            return under_condition(origin, holds.get(rule.selector), cell)
        return uncovered(node.where.span, "…")

    unit = reduce(units.common, (branch.unit for branch in branches.values()))
    if kind is Kind.HOLDS and any(may_be_total(b) for b in branches.values() if "age" in b.names):
        kind = Kind.UNKNOWN
    facts = facts_of([*branches.values()], kind)
    value = Labelled(axes, sheet.filled(), unit, None, trace, facts=facts)
    return trimmed(_with_facts_by_rule(value, {r.selector: b for r, b in branches.items()}))


def _beside_group_probabilities(
    branch: Labelled, selector: Selector, part: Sequence[Axis]
) -> Labelled:
    """A branch among others that are over whole groups. `age 60-64: 5%` is for the group too."""
    ages = next(axis for axis in part if axis.name == "age")
    own, term = branch.bands("age"), selector.term("age")
    assert isinstance(ages, Bands)
    if branch.kind is Kind.OVER_GROUP or not ages.closed_groups:
        return branch
    if branch.kind is Kind.YEARLY or not ((own and own.closed_groups) or (term and term.single)):
        return over_groups(branch, ages)
    return copied(branch).knowing(kind=Kind.OVER_GROUP)


def _with_facts_by_rule(value: Labelled, branches: dict[Selector, Labelled]) -> Labelled:
    """Each group has the date, and the filled years, of the branches that cover it."""
    groups, years, ages = groups_of(value), value.bands("year"), value.bands("age")
    oldest = ages.label(len(ages) - 1) if ages else 0
    closings = {
        branch.facts.closing_age
        for selector, branch in branches.items()
        if _covers_age(selector, branches, oldest)
    }
    value = value.knowing(closing_age=closings.pop() if len(closings) == 1 else None)
    counted_in = {b.as_of for b in branches.values() if b.as_of and "year" in b.names}
    if counted_in:  # counts times yearly shares
        value = value.but(as_of=max(counted_in))
        value = value.knowing(earliest=min(counted_in) if len(counted_in) > 1 else None)
    if years and value.facts.filled:
        axes = (*groups, years)
        levels = {s: Labelled(axes, fill_levels(b, groups, years)) for s, b in branches.items()}
        most, least = (_by_rule(levels, axes, function) for function in (np.fmax, np.fmin))
        filled = np.where(most > least, PARTLY_FILLED, most)
        value = value.knowing(filled=Labelled(axes, filled))
    if not any(stated_dates(branch) for branch in branches.values()):
        return value
    dates = {selector: dates_of(branch) for selector, branch in branches.items()}
    if years and any(selector.term("year") for selector in branches):
        return value  # the rules themselves say which years there are
    last, middle = (
        Labelled(groups, _by_rule({s: d and d[i] for s, d in dates.items()}, groups, np.fmax))
        for i in (0, 1)
    )
    if not years:  # rules that differ by age alone give one group several dates
        first = _by_rule({s: d and d.last for s, d in dates.items()}, groups, np.fmin)
        if (is_mixed := first < last.values).any():
            value = value.knowing(earliest=int(first[is_mixed].min()))
    return dated(value, Dates(last, middle))


def _covers_age(selector: Selector, others: Iterable[Selector], age: int) -> bool:
    if term := selector.term("age"):
        return term.holds(age)
    plain = (s for s in others if not isinstance(s, ConditionalSelector))
    by_age_alone = (s.terms[0] for s in plain if [t.axis for t in s.terms] == ["age"])
    return not selector.is_otherwise or not any(term.holds(age) for term in by_age_alone)


def _by_rule(
    facts: Mapping[Selector, Labelled | None], axes: Sequence[Axis], function: np.ufunc
) -> Floats:
    """Each rule's figure in its own cells. Rules that differ only on other axes are combined."""
    names = {axis.name for axis in axes}
    result, is_taken = np.full(shape_of(axes), np.nan), np.zeros(shape_of(axes), dtype=np.bool_)
    for selector, fact in reversed([*facts.items()]):  # `otherwise` last
        part, index = covered(selector, axes)
        figures = read_on(fact, part) if fact else np.nan
        result[index] = np.where(is_taken[index], result[index], function(result[index], figures))
        if not isinstance(selector, ConditionalSelector):
            is_taken[index] |= all(term.axis in names for term in selector.terms)
    return result


def _axes_of_cases(inputs: Sequence[tuple[Selector, Labelled]]) -> tuple[Axis, ...]:
    """Whatever any branch or condition has where its rule applies."""
    stated = rule_axes([selector for selector, _ in inputs])
    found: dict[str, list[Axis]] = {axis.name: [axis] for axis in stated}
    throughout: list[list[Axis]] = []
    for selector, value in inputs:
        for axis in value.axes:
            term = selector.term(axis.name)
            if isinstance(axis, Bands):
                part = joined([axis, _bands_of(term)])[0] if term else axis
                found.setdefault(axis.name, []).append(part)
            elif term is None:
                throughout.append([axis])
            elif inside := [x for x in axis.labels if x not in term.names and term.holds(x)]:
                spare = frozenset(inside)  # the parts of `3+`
                found[axis.name].append(Labels(axis.name, (*inside, OTHERWISE), spare))
    for axis in joined(*throughout):
        found.setdefault(axis.name, []).append(axis)
    return joined(map(_all_of, found.values()))


def _all_of(axes: Sequence[Axis]) -> Axis:
    if banded := [axis for axis in axes if isinstance(axis, Bands)]:
        return pieces(banded)
    return united([axis for axis in axes if isinstance(axis, Labels)]) if axes[1:] else axes[0]


def trimmed(value: Labelled) -> Labelled:
    """Without the ages and years that have no value at all, so that steps see where data end."""
    axes, known = [], ~np.isnan(value.values)
    for position, axis in enumerate(value.axes):
        others = tuple(i for i in range(known.ndim) if i != position)
        kept = np.flatnonzero(known.any(axis=others))
        if isinstance(axis, Labels):  # an empty label must stay, if `otherwise` would take it
            may_go = axis.spare if OTHERWISE not in axis.labels else frozenset()
            must_stay = np.array([label not in may_go for label in axis.labels])
            kept = np.flatnonzero(known.any(axis=others) | must_stay)
        axes.append(axis.take(kept) if 0 < len(kept) < len(axis) else axis)
    return value.but(axes=tuple(axes), values=value.onto(axes))
