"""`fit_curve`, the step and the table."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from wltlang.arrays import Bands, Cell, Input, Labelled, Origin
from wltlang.diagnostics import error
from wltlang.engine.alignment import complete, spelled_out
from wltlang.engine.evaluator import Engine, Need, Tabulation, evaluates
from wltlang.methods.straight_line import Line, fit_line
from wltlang.model.steps.fit_curve import Curve, CurveTable, FitCurve


@dataclass(frozen=True)
class _Fit:
    node: Curve
    data: Labelled
    axis: Bands
    line: Line

    def coefficient(self, name: str) -> Labelled:
        label = f"{self.node.where.name}.{name}".lstrip(".")
        axes, values = self.data.without(self.axis.name), getattr(self.line, name)
        trace = partial(self._origin, name)
        return Labelled(axes, values, trace=trace, name=label, span=self.node.where.span)

    def _origin(self, name: str, cell: Cell) -> Origin:
        axis = self.axis
        inputs = tuple(
            Input(self.data, {**cell, axis.name: axis.label(i)}) for i in range(len(axis))
        )
        formula = f"the {name} of a {self.node.curve} fit to {axis.name} {axis.describe()}"
        return Origin("computed", formula, inputs, gap="the values never vary", fix="omit it")


def _fit(node: Curve, engine: Engine, need: Need) -> _Fit:
    # Over years, only those observed or selected count: never how far some table happens to run.
    data = engine.value(node.of, need if node.over == "age" else need.but(years=None))
    names = [name for name in ("age", "year") if name in data.names and node.over in (None, name)]
    if not names:
        message = f"`{data.name}` does not vary by {node.over or 'age or year'}"
        raise error("E708", message, fix="fit the curve to a value that does")
    if len(names) > 1:
        message = f"`{data.name}` varies by both age and year"
        raise error("E708", message, fix="say which the curve runs along: `over = age` or `year`")
    (name,) = names
    own = data.bands(name)
    assert own is not None
    if not all(band.is_finite for band in own.labels):
        message = f"`{data.name}` has no last {name}, so no curve can be fitted"
        raise error("E708", message, fix=f"select the part that you mean: `[{name} …]`")
    data, axis = spelled_out(data, name), own.spelled_out()
    if len(axis) < 2:
        raise error("E708", f"`{data.name}` has only one {name}", fix="a curve needs two or more")
    x = (axis.firsts + axis.lasts) / 2 - node.origin
    if node.curve == "logarithmic":
        if x[0] <= 0:
            message = f"x is {x[0]:g} at {name} {axis.labels[0]}, and has no logarithm"
            fix = f"start x at 1, with `origin = {axis.label(0) - 1}`"
            raise error("E708", message, node.where.of("origin"), fix)
        x = np.log(x)
    return _Fit(node, data, axis, fit_line(x, data.along(name)))


@evaluates(FitCurve)
def _step(node: FitCurve, engine: Engine, need: Need) -> Labelled:
    fit = _fit(node, engine, need)
    axis = fit.axis

    def trace(cell: Cell) -> Origin:
        if (index := axis.index(cell[axis.name])) < 0:
            gap = f"the curve covers only the {axis.name}s that it is fitted to"
            return Origin("computed", gap=gap, fix="state the other cells with `cases`")
        x = f"{sum(axis.labels[index]) / 2 - node.origin:g}"
        inputs = tuple(Input(fit.coefficient(name), cell) for name in ("intercept", "slope"))
        term = f"log({x})" if node.curve == "logarithmic" else x
        return Origin("computed", f"{{0}} + {{1}} * {term}", inputs)

    axes = (*fit.data.without(axis.name), axis)
    return fit.data.but(axes=axes, values=fit.line.fitted, trace=trace)


@evaluates(CurveTable)
def _table(table: CurveTable, engine: Engine) -> Tabulation:
    fit = _fit(table, engine, Need())
    complete(fit.data, fit.data.axes, table.where.of("of"))
    return Tabulation({name: fit.coefficient(name) for name in table.shown()})
