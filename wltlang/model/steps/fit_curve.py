"""A curve fitted by least squares: its values as a step, and its coefficients as a table."""

from typing import Literal

from wltlang.model.node import Node
from wltlang.model.table import Symbol, Table
from wltlang.model.values import Step, Value
from wltlang.units import Unit


class Curve(Node):
    of: Value
    """The values that the curve is fitted to, each group on its own."""
    curve: Literal["linear", "logarithmic"] = "linear"
    """`intercept + slope * x`, or `intercept + slope * log(x)`."""
    over: Literal["age", "year"] | None = None
    """The axis that x runs along; needed where the values have both."""
    origin: float = 0.0
    """The age or year at which x is 0: with 17, x counts from 1 at age 18."""


class FitCurve(Curve, Step):
    """Smooths a value: each cell becomes that of a curve fitted by least squares."""

    word = "fit_curve"


class CurveTable(Table, Curve):
    """The coefficients of the curve that the step `fit_curve` fits, and its R²."""

    word = "fit_curve"
    symbols = {  # noqa: RUF012
        "intercept": Symbol("the curve where x is 0, or for a logarithm 1", Unit.UNKNOWN, None),
        "slope": Symbol("the change per unit of x, or of log(x)", Unit.UNKNOWN, None),
        "r_squared": Symbol("the share of the variance that the curve explains", Unit.UNKNOWN, 4),
    }
