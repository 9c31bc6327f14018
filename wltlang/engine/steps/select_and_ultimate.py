"""`select_and_ultimate`: a published select table, put in the terms that tables read."""

import numpy as np

from wltlang import limits, units
from wltlang.arrays import OTHERWISE, Bands, Cell, Labelled, Labels, Origin, joined, pieces
from wltlang.bands import singles
from wltlang.diagnostics import error
from wltlang.engine.alignment import aligned, passed_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.starts import DURATION
from wltlang.model.steps.select_and_ultimate import SelectAndUltimate


@evaluates(SelectAndUltimate)
def _select_and_ultimate(node: SelectAndUltimate, engine: Engine, need: Need) -> Labelled:
    select, ultimate = engine.value(node.of, need), engine.value(node.ultimate, need)
    years, entered = _select_years(select), select.bands("age")
    assert entered is not None
    entered = entered.spelled_out()
    last = min(entered.labels[-1].last + len(years) - 1, limits.OLDEST_AGE)
    ages = Bands("age", singles(entered.label(0), last))
    if own := ultimate.bands("age"):
        ages = pieces([ages, own.spelled_out()])
    rest = joined(select.without("age", DURATION), ultimate.without("age"))
    durations = Labels(DURATION, (*map(str, range(len(years))), OTHERWISE))

    by_entry = aligned(select, (*rest, years, entered))
    since = np.arange(len(years))[:, None]
    entry = entered.find(ages.firsts - since)
    early = np.where(entry >= 0, by_entry[..., since, entry], np.nan)
    later = aligned(ultimate, (*rest, ages))[..., None, :]
    shape = (*map(len, rest), len(years), len(ages))
    parts = np.broadcast_to(early, shape), np.broadcast_to(later, (*shape[:-2], 1, len(ages)))

    def trace(cell: Cell) -> Origin:
        if (year := durations.index(cell[DURATION])) == len(years):
            return passed_on(ultimate, cell)
        at_entry: Cell = {"age": int(cell["age"]) - year, DURATION: years.label(year)}
        return passed_on(select, {**cell, **at_entry})

    unit = units.common(select.unit, ultimate.unit)
    values = np.concatenate(parts, axis=-2)
    found = Labelled((*rest, durations, ages), values, unit, ultimate.as_of, trace)
    return found.knowing(kind=select.kind)


def _select_years(select: Labelled) -> Labels:
    """The years of the select period in order. A file may count them from 0 or from 1."""
    own = select.axis(DURATION)
    labels = [str(label) for label in own.labels] if own else []
    first = 0 if "0" in labels else 1
    years = tuple(str(first + year) for year in range(len(labels)))
    if not years or set(years) != set(labels) or "age" not in select.names:
        message = f"`{select.name}` is not by age at selection and each `duration` from 0 or 1"
        fix = "add `axes = duration` to its `data` block, and keep the ultimate rates apart"
        raise error("E666", message, select.span, fix)
    return Labels(DURATION, years)
