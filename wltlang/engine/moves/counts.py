"""Probabilities of moving, from counts of observed moves."""

import numpy as np

from wltlang.arrays import Cell, Input, Labelled, Origin
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.in_unit import in_unit
from wltlang.engine.moves.transitions import ends_of, over_steps, staying, with_both_ends
from wltlang.model.transition import EstimatedMoves
from wltlang.units import Kind, Unit

_WAYS_OUT = (
    "smooth the counts with `fit = logit`, pool their ages with `|> group_ages(…)`, "
    "or end the population's `ages` earlier"
)


@evaluates(EstimatedMoves)
def _estimated(node: EstimatedMoves, engine: Engine, need: Need) -> Labelled:
    moves = _ratios(observed_moves(node, engine, need))
    moves = moves.but(values=np.where(staying(moves), 0.0, moves.values), unit=Unit.PROBABILITY)
    return over_steps(moves, node.step).knowing(kind=Kind.YEARLY)


def observed_moves(node: EstimatedMoves, engine: Engine, need: Need) -> Labelled:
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
    return counts


def _ratios(counts: Labelled) -> Labelled:
    at_risk = counts.values.sum(axis=counts.names.index("to"), keepdims=True)
    destinations = ends_of(counts, None)[1].labels

    def trace(cell: Cell) -> Origin:
        if np.isnan(counts.at(cell)):
            return Origin("computed", "{0}", (Input(counts, cell),))
        row = [label for label in destinations if label != cell["to"]]
        inputs = tuple(Input(counts, {**cell, "to": label}) for label in (cell["to"], *row))
        total = " + ".join(f"{{{i}}}" for i in range(len(inputs)))
        gap = "nobody was seen in that state then, so its row is empty"
        return Origin("computed", f"{{0}} / ({total})", inputs, gap=gap, fix=_WAYS_OUT)

    return counts.but(values=counts.values / at_risk, trace=trace)
