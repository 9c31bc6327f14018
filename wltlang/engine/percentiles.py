"""What all summaries of paths share: the `percentile` axis, the median, and limits on the work."""

from collections.abc import Sequence
from typing import TypeVar, cast

import numpy as np

from wltlang.arrays import Axis, Labelled, Labels
from wltlang.diagnostics import Span, error, warning
from wltlang.engine.evaluator import Engine
from wltlang.engine.selection import selected
from wltlang.model.node import Node
from wltlang.model.ranges import Term
from wltlang.model.table import Table
from wltlang.model.values import Value

N = TypeVar("N", bound=Node)

MOST_CELLS = 10**12  # over all paths: some hours of work
MOST_BYTES = 4 * 10**9


def percentile_axis(percentiles: Sequence[float]) -> Labels:
    labels = (np.format_float_positional(p, trim="-") for p in percentiles)
    return Labels("percentile", tuple(labels))


def repeated(value: Labelled, axis: Axis) -> Labelled:
    """With no randomness, every percentile is the value itself."""
    return value.but(axes=(axis, *value.axes), values=value.values[None])


def at_median(node: Value, engine: Engine) -> Labelled:
    """The percentile is 50 unless one is selected, as the scenario is `base`."""
    value = engine.value(node)
    if "percentile" not in value.names:
        return value
    if (median := _median_of(value)) is not None and not np.isnan(median.values).any():
        return median
    value = engine.value(with_median(node))
    return _median_of(value) or value


def _median_of(value: Labelled) -> Labelled | None:
    axis = value.axis("percentile")
    if axis is None or axis.index("50") < 0:
        return None
    return selected(value, Term(axis="percentile", names=("50",), single=True))


def with_median(node: N) -> N:
    """The same node, where each table in it shows the median among its percentiles."""

    def widened(inner: Node) -> Node | None:
        if not isinstance(inner, Table) or 50 in inner.percentiles:
            return None
        return with_median(inner.but(percentiles=tuple(sorted((*inner.percentiles, 50.0)))))

    return cast(N, node.rewritten(widened))


def warn_of_fractions(percentiles: Sequence[float], span: Span | None, engine: Engine) -> None:
    if 0 < (highest := max(percentiles)) < 1:
        message = f"percentile {highest:g} is in the lowest hundredth of the paths"
        fix = f"percentiles run from 0 to 100; for that share of the paths, write {100 * highest:g}"
        engine.warn(warning("W601", message, span, fix))


def check_size(node: Node, paths: int, cells: int, held: int) -> None:
    """Refuses what could not finish. `cells` are computed for each path; `held` values are kept."""
    fix = "lower `paths`, or show fewer `years`, `ages` or `measures`"
    if paths * cells > MOST_CELLS:
        size = f"{paths * cells:,} cells ({paths:,} paths of {cells:,})"
        message = f"this simulation needs {size}, and the limit is {MOST_CELLS:,}"
        raise error("E621", message, node.where.span, fix)
    if 8 * held > MOST_BYTES:
        size = f"{8 * held / 1e9:,.1f} GB of memory for its {paths:,} paths"
        message = f"this simulation needs {size}, and the limit is {MOST_BYTES / 1e9:.0f} GB"
        raise error("E621", message, node.where.span, fix)
