"""`solve`"""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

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
    shape_of,
    whole,
)
from wltlang.bands import BANDED_AXES, OPEN, Band
from wltlang.diagnostics import WltError, error, listing, suggestion, warning
from wltlang.engine.alignment import complete
from wltlang.engine.evaluator import Engine, Need, Tabulation, evaluates
from wltlang.methods.roots import find_roots
from wltlang.model.solve import Attempt, Condition, Solve, Unknown
from wltlang.model.values import Arithmetic, Value
from wltlang.units import Unit

_PRECISION = 1e-12  # of the range
_LEAP = 1e-6  # a miss at the root, as a share of those at the ends, that shows a jump


@evaluates(Unknown)
def _unknown(node: Unknown, engine: Engine, need: Need) -> Labelled:
    return Labelled((), np.array(np.nan), Unit.NUMBER)  # inputs are checked before any attempt


@evaluates(Attempt)
def _attempt(node: Attempt, engine: Engine, need: Need) -> Labelled:
    axes = tuple(_axis(name, labels) for name, labels in node.labels)
    return Labelled(axes, np.reshape(node.numbers, shape_of(axes)), Unit.NUMBER)


def _axis(name: str, labels: tuple[str, ...]) -> Axis:
    """An age or year has the number of the last label up to it, or else that of the first."""
    if name not in BANDED_AXES:
        return Labels(name, labels)
    starts = [whole(name).labels[0].first, *map(int, labels[1:]), OPEN + 1]
    runs = tuple(Band(start, following - 1) for start, following in pairwise(starts))
    return Bands(name, runs, frozenset(runs))


@dataclass(frozen=True)
class _Search:
    table: Solve
    engine: Engine
    warns: bool = False  # most attempts are far from the answer, and their warnings are not its

    def condition(self, x: Floats | float, axes: tuple[Axis, ...] = ()) -> Condition:
        """The equation with one number for the unknown, or one for each cell of `axes`."""
        until = self.table.until
        labels = tuple((a.name, tuple(str(a.label(i)) for i in range(len(a)))) for a in axes)
        numbers = tuple(np.ravel(x).tolist())
        attempt = Attempt(labels=labels, numbers=numbers, where=self.table.vary.where)
        left, right = (
            side.rewritten(lambda node: attempt if node == until.unknown else None)
            for side in (until.left, until.right)
        )
        return until.but(left=left, right=right)

    def evaluated(self, node: Value, x: Floats | float) -> Labelled:
        engine = self.engine.scratch()
        if not self.warns:
            engine.warnings = {}
        try:
            if engine.paths(node):
                value = engine.percentiles(node, Need(), self.table.percentiles)
            else:
                value = engine.value(node)
            complete(value, value.axes, self.table.where.of("until"))
        except WltError as problem:
            tried = f" (with `{self.table.vary}` at {x:.6g})" if np.ndim(x) == 0 else ""
            records = (replace(one, message=one.message + tried) for one in problem.diagnostics)
            raise WltError(*records) from None
        return value

    def miss(self, x: Floats | float, axes: tuple[Axis, ...] = ()) -> Labelled:
        """The left side less the right."""
        until = self.condition(x, axes)
        node = Arithmetic(left=until.left, operator="-", right=until.right, where=until.where)
        return self.evaluated(node, x)

    def sides(self, x: float, cell: Cell) -> str:
        until = self.condition(x)
        left, right = (self.evaluated(side, x).at(cell) for side in (until.left, until.right))
        return f"at {x:.6g} the left side is {left:,.10g} and the right {right:,.10g}"


@evaluates(Solve)
def _solve(table: Solve, engine: Engine) -> Tabulation:
    search, (low, high) = _Search(table, engine), table.between
    until = table.until
    if not any(until.unknown in side.walk() for side in (until.left, until.right)):
        fix = "vary an input that the equation rests on, outside any `[scenario …]`"
        message = f"this equation does not depend on `{table.vary}`"
        raise error("E711", message, table.where.of("until"), fix)
    first, last = search.miss(low), search.miss(high)
    axes, at_ends = first.axes, (first.values, last.values)
    _check_groups(table, axes)
    if _rests_on_paths(table, engine) and engine.stands_in():
        roots = np.full(shape_of(axes), (low + high) / 2)  # only the real paths can tell
    else:
        _check_ends(search, axes, *at_ends)
        roots, misses = _roots(search, axes, at_ends)
        if (leaps := abs(misses) > _LEAP * np.maximum(*map(abs, at_ends))).any():
            cell, x = cell_at(axes, leaps), roots[leaps][0]
            message = f"the equation{_for(cell)} jumps past equality: {search.sides(x, cell)}"
            raise error("E712", message, table.where.of("between"), "search either side of that")
        _warn_of_separate_answers(search, Labelled(axes, roots), at_ends)
    for root in sorted({float(roots.min()), float(roots.max())}):
        replace(search, warns=True).miss(root)

    def trace(cell: Cell) -> Origin:
        text = until.where.span.one_line if until.where.span else "it holds"
        text = text.replace("{", "{{").replace("}", "}}")
        formula = f"the `{table.vary}` from {low:g} to {high:g} at which {text}"
        x = Labelled(axes, roots).at(cell)
        if np.isnan(x):
            return Origin("computed", formula, span=table.where.of("until"))
        met = search.condition(x)
        sides = tuple(Input(search.evaluated(side, x), cell) for side in (met.left, met.right))
        return Origin("computed", f"{formula}: {{0}} == {{1}}", sides, table.where.of("until"))

    name, span = f"{table.where.name}.value", table.where.span
    return Tabulation({"value": Labelled(axes, roots, Unit.UNKNOWN, None, trace, name, span)})


def _rests_on_paths(table: Solve, engine: Engine) -> bool:
    return any(engine.paths(node) for node in table.until.walk())


def _for(cell: Cell) -> str:
    return f" for {describe_cell(cell)}" if cell else ""


def _check_groups(table: Solve, axes: tuple[Axis, ...]) -> None:
    names = [axis.name for axis in axes]
    for name in table.for_each:
        if name not in names:
            fix = suggestion(name, names, f"remove it, or keep {name} in the table with `by`")
            message = f"this equation does not vary by {name}"
            raise error("E711", message, table.where.of("for_each"), fix)
    free = [a.name for a in axes if len(a) > 1 and a.name not in (*table.for_each, "percentile")]
    if free:
        fix = (
            f"select one label of each, or write `for_each = {', '.join([*table.for_each, *free])}`"
        )
        message = f"this is a separate equation for each {listing(free)}"
        raise error("E711", message, table.where.of("until"), fix)
    if any(isinstance(a, Bands) and a.name != "age" and not a.labels[0].is_finite for a in axes):
        message = "this equation does not say which years it is for"
        raise error("E711", message, table.where.of("until"), "select them, as in `[year 2030]`")


def _check_ends(search: _Search, axes: tuple[Axis, ...], first: Floats, last: Floats) -> None:
    table = search.table
    if (rootless := np.sign(first) == np.sign(last)).any():
        cell = cell_at(axes, rootless)
        found = "; ".join(search.sides(end, cell) for end in table.between)
        message = f"no `{table.vary}` is found in this range{_for(cell)}: {found}"
        fix = (
            "widen or move the range, until the left side is less at one end and more at the other"
        )
        if first[rootless][0] == last[rootless][0]:
            fix = "the input makes no difference there; vary another, or change the equation"
        raise error("E712", message, table.where.of("between"), fix)


def _warn_of_separate_answers(
    search: _Search, roots: Labelled, at_ends: tuple[Floats, Floats]
) -> None:
    """Each group's value is found as if all groups had it. They look like a plan, so try that."""
    table, (low, high) = search.table, search.table.between
    groups = tuple(axis for axis in roots.axes if axis.name in table.for_each and len(axis) > 1)
    one_of_each = tuple(a if a in groups else a.take([len(a) // 2]) for a in roots.axes)
    plan = roots.onto(one_of_each)
    if np.ptp(plan) <= _LEAP * abs(high - low):
        return
    noise = Labelled(roots.axes, _LEAP * np.maximum(*map(abs, at_ends))).onto(one_of_each)
    with suppress(WltError):  # the input may have no place for these axes
        misses = search.miss(plan, groups)
        if misses.axes == roots.axes and (abs(misses.onto(one_of_each)) <= noise).all():
            return
    each = listing([axis.name for axis in groups])
    message = (
        f"these values do not hold together: each is the one `{table.vary}` that, "
        f"used for every {each}, meets its own equation"
    )
    fix = (
        f"for a plan, give `{table.vary}` a `cases` rule for each {each}, "
        "and solve for them in turn, writing in each answer"
    )
    search.engine.warn(warning("W714", message, table.where.of("for_each"), fix))


def _roots(
    search: _Search, axes: tuple[Axis, ...], at_ends: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """A group's root is the one number that, used throughout, makes its equation hold.

    Along axes on which no group affects another, all are tried in one evaluation.
    """
    low, high = search.table.between
    together = tuple(axis for axis in axes if _is_separable(search, axis, axes, at_ends))
    roots, misses = np.empty(shape_of(axes)), np.empty(shape_of(axes))
    for position in np.ndindex(*(1 if axis in together else len(axis) for axis in axes)):
        part = tuple(
            slice(None) if a in together else i for a, i in zip(axes, position, strict=True)
        )

        def miss(x: Floats, part: tuple[slice | int, ...] = part) -> Floats:
            return np.asarray(search.miss(x, together).onto(axes)[part])

        roots[part], misses[part] = find_roots(
            miss,
            (np.array(low), np.array(high)),
            (at_ends[0][part], at_ends[1][part]),
            _PRECISION * (high - low),
        )
    return roots, misses


def _is_separable(
    search: _Search, axis: Axis, axes: tuple[Axis, ...], at_ends: tuple[Floats, Floats]
) -> bool:
    """Gives each label one end of the range or the other, by each binary digit of its position.

    Any two labels then get different ends in some attempt, so any influence between them shows.
    """
    if isinstance(axis, Bands) or axis.name == "percentile" or len(axis) < 4:
        return False
    noise = 1e-10 * abs(at_ends[1] - at_ends[0])
    for digit in range((len(axis) - 1).bit_length()):
        is_high = np.arange(len(axis)) >> digit & 1
        try:
            found = search.miss(np.array(search.table.between)[is_high], (axis,))
        except WltError:
            return False
        expected = np.where(Labelled((axis,), 1.0 * is_high).onto(axes), at_ends[1], at_ends[0])
        if found.axes != axes or (abs(found.values - expected) > noise).any():
            return False
    return True
