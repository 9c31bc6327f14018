"""Rules that each cover some cells: `cases`, and what schedules share with them."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Protocol, TypeVar

import numpy as np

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
    joined,
    pieces,
    shape_of,
    whole,
)
from wltlang.arrays.axes import Ints
from wltlang.arrays.facts import PARTLY_FILLED
from wltlang.bands import merged
from wltlang.diagnostics import Span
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
from wltlang.model.values import Cases
from wltlang.units import Kind


class HasSelector(Protocol):
    @property
    def selector(self) -> Selector: ...


R = TypeVar("R", bound=HasSelector)


def in_writing_order(rules: Sequence[R]) -> list[R]:
    """`otherwise` first. The rest do not overlap, so it keeps just the cells they leave."""
    return sorted(rules, key=lambda rule: bool(rule.selector.terms))


def rule_for(rules: Sequence[R], cell: Cell) -> R | None:
    for rule in reversed(in_writing_order(rules)):
        if all(t.axis in cell and t.holds(cell[t.axis]) for t in rule.selector.terms):
            return rule
    return None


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
            axes.append(
                Labels(name, tuple(dict.fromkeys(sorted(names, key=lambda n: n != "male"))))
            )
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
    branches = {rule: engine.value(rule.value, need) for rule in rules}
    nodes = tuple(rule.value for rule in rules)
    branches = dict(
        zip(rules, on_one_clock(nodes, [*branches.values()], engine, need), strict=True)
    )
    axes = _axes_of_cases({rule.selector: branch for rule, branch in branches.items()})
    kind = strongest(*(branch.kind for branch in branches.values() if "age" in branch.names))
    values = np.full(shape_of(axes), np.nan)
    for rule, branch in branches.items():
        part, index = covered(rule.selector, axes)
        if kind is Kind.OVER_GROUP:
            branch = _beside_group_probabilities(branch, rule.selector, part)
        branch = branches[rule] = cut(branch, part)
        values[index] = branch.onto(part)

    def trace(cell: Cell) -> Origin:
        if rule := rule_for(rules, cell):
            return Origin("stated", "{0}", (Input(branches[rule], cell),), rule.where.span)
        return uncovered(node.where.span, "…")

    unit = reduce(units.common, (branch.unit for branch in branches.values()))
    if kind is Kind.HOLDS and any(may_be_total(b) for b in branches.values() if "age" in b.names):
        kind = Kind.UNKNOWN
    value = Labelled(axes, values, unit, None, trace, facts=facts_of([*branches.values()], kind))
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
    by_age_alone = (s.terms[0] for s in others if [t.axis for t in s.terms] == ["age"])
    return bool(selector.terms) or not any(term.holds(age) for term in by_age_alone)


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
        is_taken[index] |= all(term.axis in names for term in selector.terms)
    return result


def _axes_of_cases(branches: dict[Selector, Labelled]) -> tuple[Axis, ...]:
    """Whatever any branch has where its rule applies."""
    found: dict[str, list[Axis]] = {}
    for axis in rule_axes(list(branches)):
        found[axis.name] = [axis]
    for selector, branch in branches.items():
        for axis in branch.axes:
            term = selector.term(axis.name)
            if term and isinstance(axis, Bands):
                axis = joined([axis, _bands_of(term)])[0]
            if not term or isinstance(axis, Bands):
                found.setdefault(axis.name, []).append(axis)
    return joined(
        *(
            [pieces([a for a in group if isinstance(a, Bands)])]
            if isinstance(group[0], Bands)
            else group
            for group in found.values()
        )
    )


def trimmed(value: Labelled) -> Labelled:
    """Without the ages and years that have no value at all, so that steps see where data end."""
    axes, known = [], ~np.isnan(value.values)
    for position, axis in enumerate(value.axes):
        others = tuple(i for i in range(known.ndim) if i != position)
        kept = np.flatnonzero(known.any(axis=others))
        axes.append(axis.take(kept) if isinstance(axis, Bands) and len(kept) else axis)
    return value.but(axes=tuple(axes), values=value.onto(axes))
