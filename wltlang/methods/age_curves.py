"""Curves of age, fitted by least squares on the scale that makes each a straight line.

Gompertz: log m = a + b·x. Kannisto (Thatcher, Kannisto and Vaupel, 1998): logit m = a + b·x.
"""

import numpy as np

from wltlang.methods import Floats
from wltlang.methods.straight_line import fit_line


def fitted(curve: str, x: Floats, y: Floats, at: Floats) -> Floats:
    """The curve at the ages `at`. NaN for a series with a point that is off the curve's scale."""
    if curve == "gompertz":
        y = np.log(np.where(y > 0, y, np.nan))
    elif curve == "kannisto":
        y = np.where((y > 0) & (y < 1), y, np.nan)
        y = np.log(y / (1 - y))
    fit = fit_line(x, y)
    line = fit.intercept[..., None] + fit.slope[..., None] * at
    if curve == "gompertz":
        return np.asarray(np.exp(line.clip(max=700)))
    return np.asarray(1 / (1 + np.exp(-line.clip(min=-700))) if curve == "kannisto" else line)
