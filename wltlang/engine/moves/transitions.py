"""A transition as a value: its moves, their future, and staying as the rest."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wltlang import units
from wltlang.arrays import (
    OTHERWISE,
    Bands,
    Cell,
    Floats,
    Input,
    Labelled,
    Labels,
    Origin,
    cell_at,
    describe_cell,
)
from wltlang.bands import Band
from wltlang.diagnostics import Span, error, listing
from wltlang.engine.cutting import passed_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.series import with_future
from wltlang.model.data import Column
from wltlang.model.transition import StatedMoves, Transition
from wltlang.model.values import Arithmetic, Number, Step, Value
from wltlang.units import Kind, Unit

_SCALES = (1.0, 100.0, 1000.0)  # that a file's rows may sum to
_SINGLE_PRECISION = 1e-6


@evaluates(Transition)
def _transition(node: Transition, engine: Engine, need: Need) -> Labelled:
    moves = with_future(node, engine, need)
    if node.rate:
        return moves
    _, destinations = ends_of(moves, node.where.span)
    is_staying = staying(moves)
    is_named = Labelled((destinations,), np.array(destinations.labels) != OTHERWISE)
    is_move = ~is_staying & (is_named.onto(moves.axes) == 1)
    leaving = np.where(is_move, moves.values, 0.0).sum(moves.names.index("to"), keepdims=True)

    def trace(cell: Cell) -> Origin:
        if cell["from"] != cell["to"]:
            return passed_on(moves, cell)
        others = [label for label in destinations.labels if label not in (cell["to"], OTHERWISE)]
        inputs = tuple(Input(moves, {**cell, "to": label}) for label in others)
        return Origin("computed", "1" + "".join(f" - {{{i}}}" for i in range(len(inputs))), inputs)

    return moves.but(values=np.where(is_staying, 1 - leaving, moves.values), trace=trace)


@evaluates(StatedMoves)
def _stated(node: StatedMoves, engine: Engine, need: Need) -> Labelled:
    value = with_both_ends(engine.value(node.of, need), node.where.span)
    units.require(value.unit, node.unit)
    if not node.are_rates:
        for column in _columns_of_probabilities(node.of) if engine.is_traced else ():
            _check_rows(engine.value(column), node.where.span)
        value = _with_implied_zeros(value)
    moves = value.but(values=np.where(staying(value), 0.0, value.values), unit=node.unit)
    return over_steps(moves, node.step).knowing(kind=Kind.HOLDS if node.are_rates else Kind.YEARLY)


def ends_of(value: Labelled, span: Span | None) -> tuple[Labels, Labels]:
    """The axes `from` and `to`."""
    origins, destinations = value.axis("from"), value.axis("to")
    if not isinstance(origins, Labels) or not isinstance(destinations, Labels):
        has = f"it has {listing(value.names)}" if value.names else "it is a single number"
        message = f"a transition needs the axes `from` and `to`, and {has}"
        fix = (
            'name a file\'s columns in its `data` block, as in `from = "origin"`, '
            "with `axes = from, to` if the states are numbers; "
            "or write `cases` such as `from working, to retired: 5%`"
        )
        raise error("E741", message, span, fix)
    return origins, destinations


def with_both_ends(value: Labelled, span: Span | None) -> Labelled:
    """The value with each `from` among its `to` as well, so that staying has a cell."""
    origins, destinations = ends_of(value, span)
    added = [label for label in origins.labels if label not in (*destinations.labels, OTHERWISE)]
    if OTHERWISE in destinations.labels:  # then `from 2+` is a rule for several states
        added = [label for label in added if label not in origins.groups]
    if not added:
        return value
    rest, wider = value.without("to"), Labels("to", (*destinations.labels, *added))
    values = value.onto((*rest, wider))
    if OTHERWISE not in destinations.labels:  # no move leads to them
        values = np.where(destinations.locate(wider) < 0, 0.0, values)

    def trace(cell: Cell) -> Origin:
        if destinations.index(cell["to"]) < 0:
            return Origin("stated", "no move leads here", span=span)
        return value.trace(cell)

    return value.but(axes=(*rest, wider), values=values, trace=trace)


def staying(value: Labelled) -> NDArray[np.bool_]:
    """The cells where `from` is `to`, to broadcast over the value."""
    origins, destinations = ends_of(value, None)
    named = np.array(origins.labels)[:, None]
    same = (named == np.array(destinations.labels)) & (named != OTHERWISE)
    return np.asarray(Labelled((origins, destinations), same).onto(value.axes) == 1)


def over_steps(value: Labelled, step: int) -> Labelled:
    """With a step of 2, rows for the ages 50, 52, 54… are for 50-51, 52-53, 54-55…

    That is so too where `fill(0)` has put nothing but zeros at the ages between.
    """
    own = value.bands("age")
    if step == 1 or own is None:
        return value
    stated = own
    if own.runs or (np.diff(own.firsts) != step).any():
        has_moves = np.nan_to_num(value.along("age")).reshape(-1, len(own)).any(axis=0)
        stated = own.take(np.flatnonzero(has_moves).tolist())
        if len(stated) < 2:
            return value
    if (stated.firsts != stated.lasts).any() or (np.diff(stated.firsts) != step).any():
        return value
    end = stated.label(-1) + step
    inside = [Band(first, first + step - 1) for first in stated.firsts.tolist()]
    before = [band for band in own.labels if band.last < stated.label(0)]
    after = [Band(max(band.first, end), band.last) for band in own.labels if band.last >= end]
    runs = frozenset(band for band in (*before, *after) if own.is_run(band))
    steps = Bands("age", (*before, *inside, *after), runs)

    def trace(cell: Cell) -> Origin:
        is_inside = stated.label(0) <= int(cell["age"]) < end
        age = steps.label(steps.index(cell["age"])) if is_inside else cell["age"]
        return value.trace({**cell, "age": age})

    values = value.along("age")[..., own.find(steps.firsts)]
    return value.but(axes=(*value.without("age"), steps), values=values, trace=trace)


def _columns_of_probabilities(node: Value, is_whole: bool = True) -> Iterator[Column]:
    """Those that are the value but for steps and scale, and any that call themselves so."""
    if isinstance(node, Column):
        if is_whole or node.unit is Unit.PROBABILITY:
            yield node
    elif isinstance(node, Step):
        yield from _columns_of_probabilities(node.of, is_whole)
    elif isinstance(node, Arithmetic):
        yield from _columns_of_probabilities(node.left, is_whole and isinstance(node.right, Number))
        yield from _columns_of_probabilities(node.right, False)


def _row_sums(value: Labelled) -> tuple[Floats, NDArray[np.bool_]]:
    """With `to` kept as an axis of one: each row's sum, and whether it says how many stay."""
    position = value.names.index("to")
    stays = np.where(staying(value), value.values, np.nan)
    # A diagonal that is all zeros stands for no figures. Beside others, a zero is a figure.
    gives_staying = (stays >= 0).any(axis=position, keepdims=True) & (stays > 0).any()
    return np.nansum(value.values, axis=position, keepdims=True), np.asarray(gives_staying)


def rounding_of(figures: Floats) -> float:
    """Half of the last decimal that some shares are printed with."""
    known = figures[~np.isnan(figures)]
    for decimals in range(2, 6):
        if np.allclose(known, known.round(decimals), rtol=0, atol=1e-12):
            return 0.5 / 10.0**decimals
    return _SINGLE_PRECISION


def _check_rows(column: Labelled, span: Span | None) -> None:
    if not {"from", "to"} <= set(column.names):
        return
    sums, gives_staying = _row_sums(column)
    if not gives_staying.any():
        return
    usual = np.median(sums[gives_staying & (sums > 0)])
    scale = min(_SCALES, key=lambda one: abs(np.log(usual / one)))
    terms = (column.values > 0).sum(axis=column.names.index("to"), keepdims=True)
    slack = terms * rounding_of(column.values / scale) + 1e-12
    if not (is_bad := gives_staying & (np.abs(sums / scale - 1) > slack)).any():
        return
    row = cell_at(column.axes, is_bad)
    cells = {label: {**row, "to": label} for label in ends_of(column, span)[1].labels}
    found = {label: column.at(cell) for label, cell in cells.items() if column.at(cell) > 0}
    del row["to"]
    message = f"the row for {describe_cell(row)} sums to {sum(found.values()):.6g}, not {scale:g}"
    parts = ", ".join(f"{figure:.6g} to {label}" for label, figure in list(found.items())[:8])
    fix = f"it has {parts}; correct it, or leave out the cells for staying, which is the rest"
    fix = fix if found else "give it figures, or leave it out with the `data` block's `rows`"
    by_column = np.nansum(column.values, axis=column.names.index("from")) / scale
    if np.allclose(by_column, 1, atol=0.01):
        fix = "its columns do sum to 1: are `from` and `to` the wrong way round?"
    place = column.trace(cells[str(row["from"])]).span
    raise error("E742", message, place or span, fix, related=[(span, "read here")] * bool(place))


def _with_implied_zeros(value: Labelled) -> Labelled:
    """A row that sums to 1 has no room for the moves that it leaves out."""
    is_empty = np.isnan(value.values)
    if not is_empty.any():
        return value
    sums, _ = _row_sums(value)
    terms = (value.values > 0).sum(axis=value.names.index("to"), keepdims=True)
    is_full = np.abs(sums - 1) <= terms * rounding_of(value.values) + 1e-12

    def trace(cell: Cell) -> Origin:
        if not np.isnan(value.at(cell)):
            return value.trace(cell)
        if filled.at(cell) == 0:
            return Origin("computed", "the other cells of its row sum to 1")
        origin = value.trace(cell)
        if origin.how == "observed" and origin.span is None and not origin.inputs:
            return replace(origin, fix="if a move that is left out is zero, add `|> fill(0)`")
        return origin

    filled = value.but(values=np.where(is_empty & is_full, 0.0, value.values), trace=trace)
    return filled
