"""`estimate_migration`"""

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Origin, shape_of
from wltlang.bands import Band
from wltlang.diagnostics import error
from wltlang.engine.alignment import on_grid, spelled_out
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.series import in_unit
from wltlang.engine.workforce.basis import groups_of
from wltlang.engine.workforce.risks import probability_of, read, yearly_grid
from wltlang.methods.decrements import staying
from wltlang.methods.life_table import ratio
from wltlang.methods.workforce import residual_migration
from wltlang.model.ranges import Ages
from wltlang.model.steps.migration import EstimateMigration
from wltlang.units import Unit


@evaluates(EstimateMigration)
def _estimate(node: EstimateMigration, engine: Engine, need: Need) -> Labelled:
    counts = in_unit(node.of, Unit.COUNT, engine, Need(), node.where.of("of"))
    counts = spelled_out(counts, "year")
    own, counted = counts.bands("age"), counts.bands("year")
    known = {band.first for band in counted.labels if band.width == 1} if counted else set()
    starts = sorted(year for year in known if year + 1 in known)
    if not starts:
        message = f"`{counts.name}` has no counts for two successive years"
        raise error("E707", message, fix="give yearly counts, or fill with `interpolate(year)`")
    if own is None or own.labels[0].first == own.spelled_out().labels[-1].first:
        raise error("E707", f"`{counts.name}` does not vary by age", fix="give counts by age")
    oldest = own.labels[-1]
    points = tuple(range(own.label(0), (oldest.first if oldest.is_open else oldest.last) + 1))
    followed = Ages(points=points, last=oldest.last)
    ages, need = yearly_grid(followed, [counts]).intervals, Need(Band(starts[0], starts[-1]))
    chances = [probability_of(one, followed, engine, need) for one in node.decrements]
    outer = groups_of([counts], chances)
    now, later = (Bands("year", tuple(Band(t + k, t + k) for t in starts)) for k in (0, 1))
    axes = (*outer, now, ages)
    shape = shape_of(axes)
    start, end = (
        np.broadcast_to(on_grid(counts, grid).onto(grid), shape)
        for grid in (axes, (*outer, later, ages))
    )
    p = staying([on_grid(chance, axes).onto(axes) for chance in chances])
    values, survivors = residual_migration(start, end, p, oldest.is_open)
    if node.measure == "rate":
        values = np.where((values == 0) & (survivors == 0), 0.0, ratio(values, survivors))

    def trace(cell: Cell) -> Origin:
        year, age = int(cell["year"]), int(cell["age"])
        if year not in starts or ages.index(age) < 1:
            gap = "migration is estimated from the second age on, in years followed by a count"
            return Origin("computed", gap=gap, fix="state the other cells with `cases`")
        inputs, terms = [Input(counts, {**cell, "year": year + 1})], []
        for x in (age - 1, *[age] * (oldest.is_open and age == oldest.first)):
            slots = [f"{{{len(inputs) + i}}}" for i in range(len(chances) + 1)]
            inputs += [read(value, {**cell, "age": x}) for value in (counts, *chances)]
            terms.append(" * ".join([slots[0], *(f"(1 - {slot})" for slot in slots[1:])]))
        sign = "/" if node.measure == "rate" else "-"
        formula = f"{{0}} {sign} ({' + '.join(terms)})" + " - 1" * (node.measure == "rate")
        gap, fix = "nobody survives to this age, so there is no rate", "estimate a `count`"
        return Origin("computed", formula, tuple(inputs), gap=gap, fix=fix)

    # At the youngest age, migrants cannot be told from entrants.
    axes = (*outer, now, ages.take(range(1, len(ages))))
    return Labelled(axes, values[..., 1:], node.unit, trace=trace)
