"""`lee_carter`"""

from functools import partial

import numpy as np

from wltlang.arrays import Floats, Labelled
from wltlang.diagnostics import WltError, error
from wltlang.engine.forecasts.experience import Experience
from wltlang.engine.forecasts.learning import FitInput, Learned, learns
from wltlang.methods import lee_carter
from wltlang.methods.lee_carter import Fit, RandomWalk
from wltlang.methods.log_changes import FitFailure
from wltlang.model.futures.fitted import LeeCarter


@learns(LeeCarter)
def _lee_carter(node: LeeCarter, given: FitInput) -> Learned:
    experience, fits = given.experience, []
    experience.require(3, "the Lee-Carter model", may_skip=True)
    for series in range(experience.m.shape[1]):
        try:
            fits.append(_fit(node, experience, series))
        except FitFailure as failure:
            raise _worded(failure, series, node, experience) from None
    walk = RandomWalk.of(fits, node.drift_uncertainty, experience.gaps, experience.weights)
    fitted = (
        np.exp([fit.log_m[given.fitted_time] for fit in fits]) if node.starts_from_fit else None
    )
    return Learned(experience, walk, partial(_parameters, node, fits, walk, experience), fitted)


def _fit(node: LeeCarter, experience: Experience, series: int) -> Fit:
    if node.fit == "poisson":
        D, E = experience.counts("fit", "a Poisson fit")
        return lee_carter.by_poisson(*(x[:, series] * experience.weights[:, None] for x in (D, E)))
    other = "; or use `fit = poisson`" + (
        ", with deaths and exposure" * (experience.deaths is None)
    )
    fit = lee_carter.by_svd(experience.log_m(other)[:, series], experience.weights)
    if node.adjust == "none":
        return fit
    if node.adjust == "life_expectancy":
        widths: Floats = experience.groups.lasts - experience.groups.firsts + 1.0
        observed = lee_carter.expectancy(experience.m[:, series], widths)
        return lee_carter.adjusted(fit, lambda m: lee_carter.expectancy(m, widths) - observed)
    D, E = (counts[:, series] for counts in experience.counts("adjust", "this adjustment"))
    weights = fit.b if node.adjust == "deaths_by_age" else np.ones(len(fit.b))
    return lee_carter.adjusted(fit, lambda m: (E * m - D) @ weights)


def _worded(failure: FitFailure, series: int, node: LeeCarter, experience: Experience) -> WltError:
    if failure.reason == "no match":
        year = experience.describe(series, time=int(failure.size))
        message = f"no k matches the {node.adjust.replace('_', ' ')} of {year}"
        return error("E608", message, node.where.of("adjust"), "choose another `adjust`, or `none`")
    if failure.reason == "balanced":
        message = f"rises and falls cancel for {experience.describe(series)}, so b cannot sum to 1"
        return error("E608", message, node.where.span, "choose another `history`, or use `trend`")
    group = experience.describe(series, failure.where[1])
    message = f"the fit does not converge: after {failure.size:.0f} rounds, {group} still moves"
    if failure.reason == "no deaths":
        message = f"the fit cannot converge: there are no deaths in any year for {group}"
    fix = "pool the ages with few deaths, as in `groups = 0..100` or `groups = 0, 1, 5..85 step 5`"
    return error("E608", message, node.where.span, fix)


def _parameters(
    node: LeeCarter, fits: list[Fit], walk: RandomWalk, experience: Experience
) -> dict[str, Labelled]:
    D, E = experience.deaths, experience.exposure
    errors = []
    if node.fit == "poisson" and E is not None:
        errors = [lee_carter.standard_errors(fit, E[:, i]) for i, fit in enumerate(fits)]
    found = {}
    for name, axis in (("a", experience.groups), ("b", experience.groups), ("k", experience.years)):
        for suffix, each in (("", fits), ("_se", errors)):
            if each:
                values = np.array([getattr(fit, name) for fit in each])
                found[name + suffix] = experience.labelled(values, axis)
    periods, groups = len(experience.years), len(experience.groups)
    overall: dict[str, Floats | list[float]] = {
        "drift": walk.drift,
        "drift_se": walk.sigma / np.sqrt(walk.observed),
        "sigma": walk.sigma,
        "explained": [_explained(fit, experience.m[:, i]) for i, fit in enumerate(fits)],
    }
    if D is not None and E is not None:
        for measure in (lee_carter.deviance, lee_carter.log_likelihood):
            overall[measure.__name__] = [measure(f, D[:, i], E[:, i]) for i, f in enumerate(fits)]
    overall["parameters"] = [2 * groups + periods - 2] * len(fits)
    overall["observations"] = (~np.isnan(experience.m)).sum(axis=(0, 2))
    overall["periods"] = [periods] * len(fits)
    overall["rounds"] = [fit.rounds for fit in fits]
    return found | {name: experience.labelled(np.array(v, float)) for name, v in overall.items()}


def _explained(fit: Fit, m: Floats) -> float:
    """The share of the variance of log m about a, over the cells that have deaths."""
    log_m = np.log(np.where(m > 0, m, np.nan))
    return float(1 - np.nansum((log_m - fit.log_m) ** 2) / np.nansum((log_m - fit.a) ** 2))
