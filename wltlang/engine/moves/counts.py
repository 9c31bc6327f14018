"""Probabilities of moving, and their sampling error, from counts of observed moves."""

import zlib
from functools import partial

import numpy as np

from wltlang.arrays import Axis, Cell, Floats, Input, Labelled, Labels, Origin
from wltlang.data.axes.origins import Tracer
from wltlang.diagnostics import error
from wltlang.engine.alignment import complete, without_total
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.in_unit import in_unit
from wltlang.engine.moves.logit import FittedMoves, fitted
from wltlang.engine.moves.transitions import ends_of, over_steps, staying, with_both_ends
from wltlang.methods.draws import Draws
from wltlang.model.transition import EstimatedMoves, SeenMoves
from wltlang.units import Kind, Unit

_WAYS_OUT = (
    "smooth the counts with `fit = logit`, pool their ages with `|> group_ages(…)`, "
    "or stop before that age with the table's `until`"
)


@evaluates(EstimatedMoves)
def _estimated(node: EstimatedMoves, engine: Engine, need: Need) -> Labelled:
    if engine.paths(node.of):
        message = "these counts differ from path to path, so they are no observations"
        raise error("E743", message, node.where.span, "give a `probability` instead")
    observed = _observed(node, engine, need)
    counts = _in_order_of_names(observed)
    paths = engine.path_axes if node.paths else ()
    draws = engine.draws(node.seed) if node.paths else None
    if node.fit == "logit":
        fit = engine.shared(("logit", node.key), lambda _: _fit(node, counts, observed))
        size = fit.logit.spread.shape[-1]
        errors = None
        if draws:
            stream = _stream(counts.onto(without_total(counts.axes)))
            errors = draws.of(stream, lambda rng, n: rng.normal(size=(size, n)))
        axes, values = fit.axes, fit.probabilities(errors)
        trace = partial(_from_the_fit, counts)
    else:
        axes, values, trace = counts.axes, _ratios(counts, draws), partial(_from_its_row, counts)
    if paths and not draws:
        values = values[..., None]
    moves = counts.but(axes=(*axes, *paths), values=values, trace=trace, unit=Unit.PROBABILITY)
    axes = tuple(_as_given(axis, observed) for axis in moves.axes)
    moves = moves.but(axes=axes, values=moves.onto(axes))
    moves = moves.but(values=np.where(staying(moves), 0.0, moves.values))
    return moves.knowing(kind=Kind.YEARLY)


@evaluates(SeenMoves)
def _seen(node: SeenMoves, engine: Engine, need: Need) -> Labelled:
    """A move for which a file has no row was not seen. An empty or suppressed cell stays a gap."""
    given = engine.value(node.of, need)
    if not {"from", "to"} <= {*given.names}:
        return given
    is_unseen = np.isnan(given.values)
    if isinstance(given.trace, Tracer):  # which knows the rows of all its cells at once
        rows = Labelled(given.trace.shape.axes, given.trace.shape.row_at.astype(np.float64))
        is_unseen &= rows.onto(given.axes) < 0
    else:
        for index in map(tuple, np.argwhere(is_unseen)):
            cell = {axis.name: axis.label(i) for axis, i in zip(given.axes, index, strict=True)}
            is_unseen[index] = given.trace(cell).span is None

    def trace(cell: Cell) -> Origin:
        is_filled = np.isnan(given.at(cell)) and counts.at(cell) == 0
        return Origin("stated", "no such move was seen") if is_filled else given.trace(cell)

    counts = given.but(values=np.where(is_unseen, 0.0, given.values), trace=trace)
    return counts


def _observed(node: EstimatedMoves, engine: Engine, need: Need) -> Labelled:
    span = node.where.span
    counts = with_both_ends(in_unit(node.of, Unit.COUNT, engine, need, span), span)
    if not (staying(counts) & (counts.values > 0)).any():
        complete(counts, counts.axes, span)  # as when every group of ages lacks one of them
        message = f"`{counts.name}` counts nobody who stays, so everyone would move in each step"
        fix = "add the cells where `from` is `to`, or give `rate = moves / exposure`"
        raise error("E743", message, span, fix)
    return over_steps(counts, node.step)


def _in_order_of_names(counts: Labelled) -> Labelled:
    """So that the order of a file's rows changes no draw."""
    axes = tuple(
        axis.take(sorted(range(len(axis)), key=axis.label)) if isinstance(axis, Labels) else axis
        for axis in counts.axes
    )
    return counts.but(axes=axes, values=counts.onto(axes))


def _fit(node: EstimatedMoves, counts: Labelled, observed: Labelled) -> FittedMoves:
    fit = fitted(node, counts)
    return fit.on(tuple(_as_given(axis, observed) for axis in fit.axes))


def _as_given(axis: Axis, observed: Labelled) -> Axis:
    """With its labels back in the order of the counts."""
    own = observed.axis(axis.name)
    if not isinstance(own, Labels):
        return axis
    return own.take(i for i, label in enumerate(own.labels) if label in axis.labels)


def _stream(seen: Floats) -> int:
    """Other counts have errors of their own, even under the same seed."""
    return zlib.crc32(seen[seen > 0].astype("<f8").tobytes())


def _ratios(counts: Labelled, draws: Draws | None) -> Floats:
    """Each path is a Bayesian bootstrap of the row (Rubin 1981): a draw from its Dirichlet."""
    seen = _resampled(counts, draws) if draws else counts.values
    return np.asarray(seen / seen.sum(axis=counts.names.index("to"), keepdims=True))


def _resampled(counts: Labelled, draws: Draws) -> Floats:
    """Each sex, region or year has its own stream, so that adding one moves no other's draws."""
    drawn = np.empty((*counts.values.shape, len(draws)))
    apart = [i for i, name in enumerate(counts.names) if name not in ("age", "from", "to")]
    own, into = (np.moveaxis(x, apart, range(len(apart))) for x in (counts.values, drawn))
    for group in np.ndindex(own.shape[: len(apart)]):
        seen = own[group]
        into[group] = draws.of(_stream(seen), partial(_gammas, np.nan_to_num(seen)))
    return np.where(np.isnan(counts.values)[..., None], np.nan, drawn)


def _gammas(shapes: Floats, rng: np.random.Generator, paths: int) -> Floats:
    return rng.gamma(shapes[..., None], size=(*shapes.shape, paths))


def _row(counts: Labelled, cell: Cell) -> tuple[tuple[Input, ...], str]:
    """Its counts, this cell's first, and their sum as a formula."""
    others = [label for label in ends_of(counts, None)[1].labels if label != cell["to"]]
    inputs = tuple(Input(counts, {**cell, "to": label}) for label in (cell["to"], *others))
    return inputs, " + ".join(f"{{{i}}}" for i in range(len(inputs)))


def _from_its_row(counts: Labelled, cell: Cell) -> Origin:
    inputs, total = _row(counts, cell)
    gap = "nobody was seen in that state then, so its row is empty"
    return Origin("computed", f"{{0}} / ({total})", inputs, gap=gap, fix=_WAYS_OUT)


def _from_the_fit(counts: Labelled, cell: Cell) -> Origin:
    inputs, total = _row(counts, cell)
    formula = "the multinomial logit fitted to all the counts"
    if np.isnan(counts.at(cell)):
        return Origin("interpolated", formula)
    gap, fix = "nobody was seen with one of these labels", "leave that label out with a selection"
    return Origin("interpolated", f"{formula}; here {{0}} of {total}", inputs, gap=gap, fix=fix)
