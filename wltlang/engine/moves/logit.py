"""Counts of moves, smoothed by a multinomial logit in age and their other axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Axis, Bands, Floats, Labelled, shape_of
from wltlang.bands import singles
from wltlang.diagnostics import error, suggestion
from wltlang.engine.alignment import complete, without_total
from wltlang.methods import multinomial
from wltlang.model.transition import EstimatedMoves

_MOST_COEFFICIENTS = 2_000


@dataclass(frozen=True)
class FittedMoves:
    axes: tuple[Axis, ...]  # ending in `to`
    design: Floats
    possible: NDArray[np.bool_]
    is_known: NDArray[np.bool_]  # for each row: whether anyone was seen with each of its labels
    logit: multinomial.Logit

    def on(self, axes: tuple[Axis, ...]) -> "FittedMoves":
        """With the same labels in another order, which costs less here than in every path."""
        *places, to = (own.locate(axis) for own, axis in zip(self.axes, axes, strict=True))
        rows = np.ravel_multi_index(np.ix_(*places), shape_of(axes[:-1])).ravel()
        logit = replace(
            self.logit, coefficients=self.logit.coefficients[:, to], spread=self.logit.spread[:, to]
        )
        possible = self.possible[np.ix_(rows, to)]
        return FittedMoves(axes, self.design[rows], possible, self.is_known[rows], logit)

    def probabilities(self, errors: Floats | None = None) -> Floats:
        """On `axes`, and then on the paths of some standard normal errors."""
        coefficients = self.logit.coefficients
        if errors is not None:
            coefficients = coefficients[..., None] + self.logit.spread @ errors
        found = multinomial.probabilities(self.design, coefficients, self.possible)
        found[~self.is_known] = np.nan
        return found.reshape(*map(len, self.axes), *found.shape[2:])


def fitted(node: EstimatedMoves, counts: Labelled) -> FittedMoves:
    """A move that is never seen has probability zero."""
    rows = [_fitted_on(axis, counts) for axis in without_total(counts.without("to"))]
    complete(counts, without_total(counts.axes), node.where.span)
    names = [axis.name for axis in rows]
    for name in node.separately:
        if name not in names or name == "age":
            fix = suggestion(name, [one for one in names if one != "age"])
            raise error("E750", f"the fit cannot be split by `{name}`", node.where.span, fix)
    axes = (*rows, counts.axes[counts.names.index("to")])
    table = np.nan_to_num(counts.onto(axes))
    seen, at_risk = table.reshape(-1, table.shape[-1]), table.sum(axis=-1).ravel()
    index = dict(zip(names, np.indices(table.shape[:-1]).reshape(len(rows), -1), strict=True))
    group = np.zeros(len(seen), dtype=np.intp)
    for axis in (axis for axis in rows if axis.name in node.separately):
        group = group * len(axis) + index[axis.name]
    terms, is_known = _terms(node, rows, index, group, at_risk)
    size = terms.shape[1] * (group.max() + 1) * seen.shape[1]
    if size > _MOST_COEFFICIENTS:
        message = f"this logit has {size:,} coefficients, and the limit is {_MOST_COEFFICIENTS:,}"
        fix = "use plain ratios, with the ages pooled by `|> group_ages(…)`"
        raise error("E750", message, node.where.span, fix)
    design = np.hstack([terms * (group == one)[:, None] for one in range(group.max() + 1)])

    block = group * table.shape[names.index("from")] + index["from"]
    ever = np.zeros((block.max() + 1, seen.shape[1]))
    np.add.at(ever, block, seen)
    possible = (ever[block] > 0) | ~ever[block].any(axis=1, keepdims=True)
    used = at_risk > 0
    logit = multinomial.fit(design[used], seen[used], possible[used])
    if not logit.has_converged:
        fix = "lower its `degree`, or merge states between which few people move"
        raise error("E750", "the logit does not converge on these counts", node.where.span, fix)
    return FittedMoves(axes, design, possible, is_known, logit)


def _fitted_on(axis: Axis, counts: Labelled) -> Axis:
    """An age at which nobody was seen is fitted too, unless a rule or `fill` put it at an end."""
    if not isinstance(axis, Bands) or axis.name != "age":
        return axis
    is_seen = counts.along("age").reshape(-1, len(axis)).any(axis=0)
    kept = np.flatnonzero(is_seen | np.array([band not in axis.runs for band in axis.labels]))
    axis = axis.take(range(kept[0], kept[-1] + 1)).spelled_out()
    is_single = (axis.firsts == axis.lasts).all()
    return Bands("age", singles(axis.label(0), axis.label(-1))) if is_single else axis


def _terms(
    node: EstimatedMoves,
    rows: Sequence[Axis],
    index: dict[str, NDArray[np.intp]],
    group: NDArray[np.intp],
    at_risk: Floats,
) -> tuple[Floats, NDArray[np.bool_]]:
    """The powers of age, and an effect for each label of every other axis."""
    columns, is_known = [np.ones(len(at_risk))], np.ones(len(at_risk), dtype=np.bool_)
    for axis in rows:
        own = index[axis.name]
        if isinstance(axis, Bands) and axis.name == "age":
            ages = len(set(own[at_risk > 0].tolist()))
            if ages <= node.degree:
                message = f"a curve of degree {node.degree} needs more ages than these {ages}"
                raise error("E750", message, node.where.span, f"add `degree = {ages - 1}`")
            age = axis.midpoints - axis.midpoints.mean()
            scale = math.sqrt((age**2).mean()) or 1.0
            columns += [(age[own] / scale) ** power for power in range(1, node.degree + 1)]
            continue
        label = group * len(axis) + own
        is_known &= np.bincount(label, at_risk)[label] > 0
        if axis.name not in node.separately:
            columns += [1.0 * (own == position) for position in range(1, len(axis))]
    return np.column_stack(columns), is_known
