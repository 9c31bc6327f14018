"""`older_ages = kannisto`: a curve above the ages fitted, in each year of each path."""

import numpy as np

from wltlang import limits
from wltlang.arrays import Bands, Cell, Input, Labelled, Origin
from wltlang.bands import OPEN, Band, singles
from wltlang.diagnostics import error
from wltlang.engine.alignment import members, passed_on
from wltlang.engine.forecasts.experience import years_spanned
from wltlang.engine.series import Past
from wltlang.methods import age_curves, separation
from wltlang.methods.mortality_index import stationary_rate
from wltlang.model.futures.fitted import Fitted
from wltlang.units import Unit

_YEARS_OF_AGE = 10  # that the curve is fitted to
_HIGHEST = 0.99  # the curve stays below a rate of 1, so a higher one has no place on its scale


def with_older_ages(future: Labelled, oldest: Band, node: Fitted, past: Past) -> Labelled:
    """`oldest` is the last group fitted."""
    own = future.bands("age")
    if own is None or oldest.is_open or oldest.last >= limits.OLDEST_AGE:
        message = "the oldest group fitted is open, so there are no older ages to extend"
        raise error("E615", message, node.where.of("older_ages"), "give `ages`, such as `55..89`")
    own = own.spelled_out()
    kept = own.take(np.flatnonzero(own.lasts <= oldest.last))
    basis = kept.take(
        range(len(kept))[-max(2, (kept.firsts > oldest.last - _YEARS_OF_AGE).sum()) :]
    )
    top = Band(limits.OLDEST_AGE, OPEN)
    every = Bands("age", (*singles(kept.labels[-1].last + 1, top.first - 1), top))
    beyond = [band for band in every.labels if band.first > own.labels[-1].last]
    older = Bands("age", (*own.labels[len(kept) :], *beyond))
    rest, is_rate = future.without("age"), future.unit is Unit.RATE
    m = future.onto((*rest, basis))
    m = m if is_rate else separation.rate(m) / years_spanned(past.history, basis)
    curve = age_curves.fitted("kannisto", basis.midpoints, m.clip(max=_HIGHEST), every.midpoints)
    widths = every.lasts - every.firsts + 1.0
    parts = [slice(i.start, i.stop) for i in (members(every, band) for band in older.labels)]
    m = np.stack([stationary_rate(curve[..., part], widths[part]) for part in parts], axis=-1)
    if not is_rate:
        m = separation.probability((m * years_spanned(past.history, older)).clip(max=2))
    values = np.concatenate([future.onto((*rest, kept)), m], axis=-1)

    def trace(cell: Cell) -> Origin:
        if int(cell["age"]) <= kept.labels[-1].last:
            return passed_on(future, cell)
        return Origin(
            "extended",
            f"a kannisto curve fitted to ages {basis.describe()}",
            tuple(Input(future, {**cell, "age": band.first}) for band in basis.labels),
            node.where.of("older_ages"),
            "the kannisto curve cannot be fitted through a zero",
            "end `ages` lower, or use `jump_off = fitted`",
        )

    ages = Bands("age", kept.labels + older.labels, frozenset([top]) & {*older.labels})
    return future.but(axes=(*rest, ages), values=values, trace=trace)
