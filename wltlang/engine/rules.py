"""Rules that each cover some cells: `cases`, and what schedules share with them."""

from collections.abc import Sequence
from functools import reduce
from typing import Protocol, TypeVar

import numpy as np

from wltlang import units
from wltlang.arrays import (
    OTHERWISE,
    Axis,
    Bands,
    Cell,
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
from wltlang.bands import merged
from wltlang.diagnostics import Span
from wltlang.engine.alignment import aligned, year_of
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.ranges import Selector, Term
from wltlang.model.values import Cases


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
    axes = _axes_of_cases({rule.selector: branch for rule, branch in branches.items()})
    values = np.full(shape_of(axes), np.nan)
    for rule, branch in branches.items():
        part, index = covered(rule.selector, axes)
        values[index] = aligned(branch, part)

    def trace(cell: Cell) -> Origin:
        if rule := rule_for(rules, cell):
            return Origin("stated", "{0}", (Input(branches[rule], cell),), rule.where.span)
        return uncovered(node.where.span, "…")

    unit = reduce(units.common, (branch.unit for branch in branches.values()))
    return trimmed(Labelled(axes, values, unit, year_of(branches.values()), trace))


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
