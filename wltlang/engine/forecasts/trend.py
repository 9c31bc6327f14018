"""`trend`"""

import numpy as np

from wltlang.arrays import Floats, Labelled
from wltlang.engine.forecasts.learning import FitInput, Learned, learns
from wltlang.engine.forecasts.limits import years_until
from wltlang.methods import trend
from wltlang.methods.drift import Drift
from wltlang.model.futures.fitted import Trend


@learns(Trend)
def _trend(node: Trend, given: FitInput) -> Learned:
    experience = given.experience
    if len(experience.years) < 2:
        experience.require(2, "a trend")
    # The mean of the changes rests on the two ends alone, so nothing between can spoil it.
    first, last = experience.at(np.array([0, -1])).log_m()
    middles = (experience.years.firsts + experience.years.lasts) / 2
    pace = (last - first) / (middles[-1] - middles[0])

    def drift(log_m: Floats) -> Drift:
        return Drift.of(log_m.reshape(len(middles), -1), np.diff(middles), experience.weights)

    if (experience.weights < 1).any():
        pace = drift(experience.log_m()).mean.reshape(pace.shape)

    def parameters() -> dict[str, Labelled]:
        walks = drift(np.log(experience.m))
        sigma = walks.sigma.reshape(pace.shape)
        sigma = np.where(np.isfinite(sigma), sigma, np.nan)
        by_age = {"change": pace, "change_se": sigma / np.sqrt(walks.observed), "sigma": sigma}
        found = {name: experience.labelled(v, experience.groups) for name, v in by_age.items()}
        return found | {"periods": experience.labelled(np.full(len(pace), float(len(middles))))}

    share = 1.0 if node.taper_to is None else node.taper_to
    span = years_until(node, "taper_by", given.origin)
    return Learned(experience, trend.Trend(pace, experience.width, share, span), parameters)
