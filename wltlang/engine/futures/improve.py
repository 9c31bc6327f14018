"""`improve`"""

import numpy as np

from wltlang.arrays import Labelled
from wltlang.engine.evaluator import Engine, evaluates
from wltlang.engine.futures.steady import at_pace
from wltlang.engine.series import Past
from wltlang.methods.trajectories import scale_probability_of, scale_rate_of
from wltlang.model.futures.improve import Improve
from wltlang.units import Unit


@evaluates(Improve)
def _improve(node: Improve, engine: Engine, past: Past) -> Labelled:
    is_rate = past.history.unit is Unit.RATE
    if node.log_change is not None:
        pace = engine.value(node.log_change, past.need)
        on_rate = np.multiply if is_rate else scale_rate_of
        return at_pace(past, pace, np.expm1, on_rate, "{0}, its death rate times exp({1})")
    assert node.by is not None
    pace = engine.value(node.by, past.need)
    scale = scale_probability_of if is_rate else np.multiply
    return at_pace(past, pace, np.negative, scale, "{0}, its probability times (1 - {1})")
