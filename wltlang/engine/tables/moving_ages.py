"""Who is within age limits that vary by year, cohort or group."""

from collections.abc import Sequence

import numpy as np

from wltlang.arrays import Axis, Bands, Cell, Input, Labelled, Origin, cell_at, describe_cell
from wltlang.bands import singles
from wltlang.diagnostics import Span, error
from wltlang.engine.alignment import complete, on_grid
from wltlang.units import Unit


def share_within(
    ends: Sequence[Labelled], outer: Sequence[Axis], ages: Bands, span: Span | None
) -> Labelled:
    """The share of each age group from the first age to the last, with people spread evenly.

    As in `15..64`, the last is a whole year of age. Each single age has its own cohort's limits.
    """
    oldest = ages.labels[-1]
    single = Bands("age", singles(ages.label(0), oldest.first if oldest.is_open else oldest.last))
    axes, x = (*outer, single), single.firsts
    read = [on_grid(end, axes) for end in ends]
    first, *last = (complete(end, axes, span) for end in read)
    stop = last[0] + 1 if last else np.array(np.inf)
    if (backwards := stop <= first).any():
        cell = describe_cell(cell_at(axes, backwards))
        raise error(
            "E216", f"this range runs backwards for {cell}", span, "put the lower end first"
        )
    for limit in (first, *([stop] if last else [])) if oldest.is_open else ():
        if (inside := limit[..., -1:] > oldest.first).any():
            message = f"the limit of {limit[..., -1:][inside][0]:g} is inside the group {oldest}"
            raise error("E770", message, span, "give counts to a higher age, or lower the limit")
    shares = (np.minimum(x + 1, stop) - np.maximum(x, first)).clip(0, 1)
    if oldest.is_open and last:
        shares[..., -1] = 0.0
    values = np.add.reduceat(shares, ages.firsts - x[0], axis=-1) / ages.widths

    def trace(cell: Cell) -> Origin:
        formula = "the share from age {0}" + " to age {1}" * bool(last)
        return Origin("computed", formula, tuple(Input(end, cell) for end in read), span)

    return Labelled((*outer, ages), values, Unit.SHARE, None, trace, "within the age limits", span)
