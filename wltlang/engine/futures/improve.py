"""`improve`"""

import numpy as np

from wltlang.arrays import Labelled
from wltlang.diagnostics import warning
from wltlang.engine.alignment import cellwise
from wltlang.engine.evaluator import Engine, evaluates
from wltlang.engine.forecasts.limits import limited, years_until
from wltlang.engine.futures.steady import at_pace
from wltlang.engine.series import Past
from wltlang.methods.trajectories import scale_probability_of, scale_rate_of
from wltlang.methods.trend import taper
from wltlang.model.futures.improve import Improve
from wltlang.units import Unit

_STEEPEST = 0.25  # beyond even the rebound from an epidemic


@evaluates(Improve)
def _improve(node: Improve, engine: Engine, past: Past) -> Labelled:
    is_rate, stated = past.history.unit is Unit.RATE, node.log_change or node.by
    assert stated is not None
    pace = engine.value(stated, past.need)
    if (steep := np.abs(pace.values) > _STEEPEST).any():
        message = f"mortality is to change by {abs(pace.values[steep][0]):.0%} each year"
        fix = "a usual pace is `by = 1%`; if these are percentages, divide them by 100"
        span = node.where.of("by" if node.by else "log_change")
        engine.warn(warning("W602", message, span, fix))
    pace = _tapered(pace, node, past)
    if node.log_change is not None:
        on_rate = np.multiply if is_rate else scale_rate_of
        future = at_pace(past, pace, np.expm1, on_rate, "{0}, its death rate times exp({1})")
    else:
        scale = scale_probability_of if is_rate else np.multiply
        future = at_pace(past, pace, np.negative, scale, "{0}, its probability times (1 - {1})")
    return limited(future, node, past, engine)


def _tapered(pace: Labelled, node: Improve, past: Past) -> Labelled:
    if node.taper_to is None:
        return pace
    span = years_until(node, "taper_by", past.year)
    shares = taper(np.arange(1.0, len(past.years) + 1), node.taper_to, span)
    left = Labelled((past.years,), shares, name="the taper", span=node.where.of("taper_to"))
    return cellwise(np.multiply, (pace, left), pace.unit, "{0} * {1}").but(name=pace.name)
