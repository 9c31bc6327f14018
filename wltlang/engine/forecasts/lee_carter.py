"""Lee-Carter by least squares, with its adjustments of k, and the words for its failures."""

import numpy as np

from wltlang.arrays import Floats
from wltlang.diagnostics import WltError, error
from wltlang.engine.forecasts.experience import Experience
from wltlang.methods import lee_carter
from wltlang.methods.lee_carter import Fit
from wltlang.methods.log_changes import FitFailure
from wltlang.model.futures.fitted import Fitted, LeeCarter


def by_least_squares(node: LeeCarter, experience: Experience) -> list[Fit]:
    log_m, fits = logarithms(experience), []
    for series in range(log_m.shape[1]):
        try:
            fit = lee_carter.by_svd(log_m[:, series], experience.weights)
            fits.append(_adjusted(fit, node, experience, series))
        except FitFailure as failure:
            if failure.reason != "no match":
                raise worded(failure, series, node, experience) from None
            year = experience.describe(series, time=int(failure.size))
            message = f"no k matches the {node.adjust.replace('_', ' ')} of {year}"
            fix = "choose another `adjust`, or `none`"
            raise error("E608", message, node.where.of("adjust"), fix) from None
    return fits


def logarithms(experience: Experience) -> Floats:
    lacking = ", with deaths and exposure" if experience.deaths is None else ""
    return experience.log_m(f"; or use `fit = poisson`{lacking}")


def _adjusted(fit: Fit, node: LeeCarter, experience: Experience, series: int) -> Fit:
    if node.adjust == "none":
        return fit
    if node.adjust == "life_expectancy":
        widths: Floats = experience.groups.lasts - experience.groups.firsts + 1.0
        observed = lee_carter.expectancy(experience.m[:, series], widths)
        return lee_carter.adjusted(fit, lambda m: lee_carter.expectancy(m, widths) - observed)
    D, E = (counts[:, series] for counts in experience.counts("adjust", "this adjustment"))
    weights = fit.b if node.adjust == "deaths_by_age" else np.ones(len(fit.b))
    return lee_carter.adjusted(fit, lambda m: (E * m - D) @ weights)


def worded(failure: FitFailure, series: int, node: Fitted, experience: Experience) -> WltError:
    if failure.reason == "balanced":
        message = f"rises and falls cancel for {experience.describe(series)}, so b cannot sum to 1"
        return error("E608", message, node.where.span, "choose another `history`, or use `trend`")
    group = experience.describe(series, failure.where[1])
    message = f"the fit does not converge: after {failure.size:.0f} rounds, {group} still moves"
    if failure.reason == "no deaths":
        message = f"the fit cannot converge: there are no deaths in any year for {group}"
    fix = "pool the ages with few deaths, as in `groups = 0..100` or `groups = 0, 1, 5..85 step 5`"
    return error("E608", message, node.where.span, fix)
