"""What a fit needs for a series that is no risk of exit: its scale, and the cells to leave out."""

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Axis, Bands, Floats, Labelled, shape_of
from wltlang.diagnostics import WltError, error, listing
from wltlang.engine.alignment import members
from wltlang.engine.series import is_signed
from wltlang.methods.scales import Name, Scale
from wltlang.model.futures.fitted import Fitted
from wltlang.model.series import Series
from wltlang.units import Kind, Unit

_OF_DEATHS_ALONE = ("oldest_age", "adjust", "index_year")


def scale_for(node: Fitted, series: Series) -> Name | None:
    """None for a risk of exit, which is fitted as its rate."""
    source = node.learn_from or series
    own, theirs = _scales_of(series), _scales_of(source)
    chosen = node.scale or own[0]
    if chosen not in own:
        message = f"the {chosen} scale does not suit `{series.where.name}`, {_described(series)}"
        raise error("E644", message, node.where.of("scale"), f"use {listing(own[:1])}, the default")
    if chosen not in theirs or source.is_risk != series.is_risk:
        message = f"`{source.where.name}` is {_described(source)}, and `{series.where.name}` is"
        message += f" {_described(series)}, so they have no scale in common"
        raise error("E644", message, node.where.of("learn_from"), "learn from a series of its kind")
    if series.is_risk:
        return None
    for field in _OF_DEATHS_ALONE:
        if getattr(node, field, None) not in (None, "none"):
            message = f"`{field}` is for mortality, and `{series.where.name}` is not"
            raise error("E644", message, node.where.of(field), "remove it")
    return chosen


def _scales_of(series: Series) -> tuple[Name, ...]:
    """Those that keep it in its range. The first is the default."""
    if is_signed(series):
        return "linear", "log"
    if series.unit is Unit.AMOUNT:
        return "log", "linear"
    return ("logit",) if series.unit is Unit.SHARE else ("log",)


def _described(series: Series) -> str:
    if series.is_risk:
        return "a risk of exit"
    return "net migration" if is_signed(series) else series.unit.with_article


def sized(name: Name, history: Labelled) -> Scale:
    if name != "linear":
        return Scale(name)
    return Scale(name, float(np.fmax.reduce(np.abs(history.values), None, initial=0)) or 1.0)


def is_idle(history: Labelled, scale: Scale, axes: tuple[Axis, ...]) -> NDArray[np.bool_]:
    """Where a series is zero in every year, as outside the childbearing ages; or always 100%."""
    values = history.along("year") if "year" in history.names else history.values[..., None]
    ends = (0, 1) if scale.name == "logit" else (0,)
    idle = np.any([((values == end) | np.isnan(values)).all(axis=-1) for end in ends], axis=0)
    found = Labelled(history.without("year"), idle.astype(np.float64)).onto(axes)
    return np.broadcast_to(found == 1, shape_of(axes))


def in_use(
    history: Labelled, scale: Scale, outer: tuple[Axis, ...], ages: Bands
) -> tuple[Axis, ...]:
    """The outer axes without the labels that are idle throughout, as men are in fertility."""
    moves = ~is_idle(history, scale, (*outer, ages))
    if not moves.any():
        message = f"`{history.name}` never moves from 0{' or 100%' * (scale.name == 'logit')}"
        raise error("E645", message + ", so there is nothing to fit", fix="use `hold`")
    others = [tuple(j for j in range(moves.ndim) if j != i) for i in range(len(outer))]
    pairs = zip(outer, others, strict=True)
    return tuple(axis.take(np.flatnonzero(moves.any(axis=rest))) for axis, rest in pairs)


def pooled(
    values: Floats,
    idle: NDArray[np.bool_],
    history: Labelled,
    own: Bands,
    groups: Bands,
    scale: Scale,
) -> tuple[Bands, Floats]:
    """The groups that are not idle in every series, and m for the mean of their other ages.

    `values` are year by series by age. A group that is idle in a series has a steady m of 1 there.
    """
    widths = np.array([band.width if band.is_finite else 1.0 for band in own.labels])
    weights = ~idle * (1.0 if history.kind is Kind.TOTAL else widths)
    kept, means = [], []
    for position, group in enumerate(groups.labels):
        inside = list(members(own, group))
        if (total := weights[:, inside].sum(axis=-1)).any():
            sums = np.nansum(values[..., inside] * weights[:, inside], axis=-1)
            kept.append(position)
            means.append(np.where(total > 0, scale.m(sums / total), 1.0))
    return groups.take(kept), np.stack(means, axis=-1)


def off_scale(name: str, cell: str, scale: Scale, m: float) -> WltError:
    """For a value that has no logarithm, or no odds."""
    if m < 0:
        message = f"`{name}` is negative for {cell}, so its logarithm cannot be fitted"
        return error("E643", message, fix="add `scale = linear`")
    end, what = "100%" if m > 0 else "zero", "log odds" if scale.name == "logit" else "logarithm"
    message = f"`{name}` is {end} for {cell} but not in every year, so its {what} cannot be fitted"
    fix = "leave those years out of `history`" + ", or pool ages with `groups`" * ("age" in cell)
    return error("E643", message, fix=fix)
