"""Probabilities of moving, and their sampling error, from counts of observed moves."""

import zlib
from functools import partial

import numpy as np

from wltlang.arrays import Cell, Floats, Input, Labelled, Origin
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.in_unit import in_unit
from wltlang.engine.moves.logit import fitted
from wltlang.engine.moves.transitions import ends_of, over_steps, staying, with_both_ends
from wltlang.methods.draws import Draws
from wltlang.model.transition import EstimatedMoves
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
    counts = _observed(node, engine, need)
    paths = engine.path_axes if node.paths else ()
    draws = engine.draws(node.seed) if node.paths else None
    if node.fit == "logit":
        fit = engine.shared(("logit", node.key), lambda _: fitted(node, counts))
        size = fit.logit.spread.shape[-1]
        errors = None
        if draws:
            errors = draws.of(_stream(counts), lambda rng, n: rng.normal(size=(size, n)))
        axes, values = fit.axes, fit.probabilities(errors)
        trace = partial(_from_the_fit, counts)
    else:
        axes, values, trace = counts.axes, _ratios(counts, draws), partial(_from_its_row, counts)
    if paths and not draws:
        values = values[..., None]
    moves = counts.but(axes=(*axes, *paths), values=values, trace=trace, unit=Unit.PROBABILITY)
    moves = moves.but(values=np.where(staying(moves), 0.0, moves.values))
    return moves.knowing(kind=Kind.YEARLY)


def _observed(node: EstimatedMoves, engine: Engine, need: Need) -> Labelled:
    """A move for which a file has no row was not seen."""
    span = node.where.span
    given = with_both_ends(in_unit(node.of, Unit.COUNT, engine, need, span), span)

    def trace(cell: Cell) -> Origin:
        is_unseen = np.isnan(given.at(cell)) and counts.at(cell) == 0
        return Origin("stated", "no such move was seen") if is_unseen else given.trace(cell)

    counts = given.but(values=np.nan_to_num(given.values), trace=trace)
    if not (staying(counts) & (counts.values > 0)).any():
        message = f"`{given.name}` counts nobody who stays, so everyone would move in each step"
        fix = "add the cells where `from` is `to`, or give `rate = moves / exposure`"
        raise error("E743", message, span, fix)
    return over_steps(counts, node.step)


def _stream(counts: Labelled) -> int:
    """Other counts have errors of their own, even under the same seed."""
    return zlib.crc32(np.sort(counts.values[counts.values > 0]).astype("<f8").tobytes())


def _ratios(counts: Labelled, draws: Draws | None) -> Floats:
    """Each path is a Bayesian bootstrap of the row (Rubin 1981): a draw from its Dirichlet."""
    seen = counts.values
    if draws:
        shape = counts.values[..., None]
        seen = draws.of(_stream(counts), lambda rng, n: rng.gamma(shape, size=(*seen.shape, n)))
    return np.asarray(seen / seen.sum(axis=counts.names.index("to"), keepdims=True))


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
