"""`autoregressive`"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from wltlang.arrays import Floats, Labelled
from wltlang.diagnostics import WltError, error
from wltlang.engine.forecasts.experience import Experience, experience_of
from wltlang.engine.forecasts.learning import FitInput, Learned, learns
from wltlang.engine.forecasts.unusual_years import relative_weights
from wltlang.methods.autoregression import Autoregression, Fit, regressors
from wltlang.methods.log_changes import FitFailure
from wltlang.model.futures.fitted import Autoregressive
from wltlang.model.ranges import Years

_POOL = "pool ages, as in `groups = 0, 1, 5..85 step 5`"


@learns(Autoregressive)
def _autoregressive(node: Autoregressive, given: FitInput) -> Learned:
    experience, order = given.experience, node.order
    rows, terms = experience.system, 1 + order * (2 if node.index_year else 1)
    experience.require(order + terms + 2, f"an autoregression of order {order}")
    log_m = experience.log_m().reshape(len(experience.years), -1, rows)
    counted = experience.run_weights(order + 2)
    left = (len(log_m) - 1 - order if counted is None else np.count_nonzero(counted)) - terms
    if left < 1:
        message = f"these weights leave too few runs of years for an order of {order}"
        raise error("E613", message, node.where.of("weights"), "lower the `order`")
    if node.fit != "ols" and rows > left:
        message = f"{rows} equations cannot be fitted together with {left} degrees of freedom"
        fix = f"{_POOL}; or give a longer `history`; or fit each alone with `fit = ols`"
        raise error("E606", message, node.where.of("groups"), fix)
    weights: list[Floats | None] = [None] * log_m.shape[1]
    if node.index_year:
        exposure = experience.counts("index_year", "an index")[1]
        weights = list(
            exposure[experience.time_of(node.index_year, "index_year")].reshape(-1, rows)
        )
    fits = []
    for system, own in enumerate(weights):
        try:
            fits.append(Fit.of(log_m[:, system], order, own, node.fit, counted))
        except FitFailure as failure:
            raise _worded(failure, system * rows + failure.where[1], node, experience) from None
    lags, levels = _start(node, given, fits, weights)
    process = Autoregression(
        tuple(fits),
        lags,
        levels,
        (experience.m.shape[1], experience.m.shape[2]),
        node.errors,
        experience.donors(node.donors),
        experience.steps(node.redeal_every, "redeal_every") if node.redeal_every else None,
    )
    return Learned(experience, process, partial(_parameters, fits, experience))


def _start(
    node: Autoregressive, given: FitInput, fits: list[Fit], weights: list[Floats | None]
) -> tuple[Floats, Floats | None]:
    """The lags at the jump-off, and the parts of the index there.

    The lags are the last observed changes. Where those were not observed, as when the series
    learnt from ends earlier, they are the steady states. A change counts as its years do.
    """
    recent, counted = _recent(node, given), np.zeros(node.order)
    if recent is not None:
        log_m = recent.log_m().reshape(len(recent.years), -1, recent.system)
        by_year = relative_weights(node, recent.years, given.experience.years, given.engine)
        counted = np.minimum(by_year[1:], by_year[:-1])[::-1][: node.order]
    lags, levels = [], []
    for system, (fit, own) in enumerate(zip(fits, weights, strict=True)):
        shares, steady = fit.shares, [fit.steady_states]
        steady += [] if shares is None else [np.full(len(shares), shares @ steady[0])]
        first = np.repeat(np.column_stack(steady), node.order, axis=1)
        if recent is not None:
            observed = regressors(log_m[:, system], node.order, own)[-1, :, 1:]
            part = np.tile(counted, len(steady))
            first = part * observed + (1 - part) * first
            shares = None if own is None else own * np.exp(log_m[-1, system])
        lags.append(first)
        levels += [] if shares is None else [shares / shares.sum()]
    return np.array(lags), np.array(levels) if levels else None


def _recent(node: Autoregressive, given: FitInput) -> Experience | None:
    first = given.origin - node.order * given.experience.width
    years = Years(points=tuple(range(first, given.origin + 1)), last=given.origin)
    scale = given.experience.scale.name if given.experience.scale else None
    try:
        recent = experience_of(
            given.series, years, node.groups, node.where, given.engine, given.year, node.ages, scale
        )
    except WltError as problem:
        if problem.diagnostics[0].code != "E600":
            raise
        return None
    recent.require(node.order + 1, "the first step")
    return recent


def _worded(
    failure: FitFailure, row: int, node: Autoregressive, experience: Experience
) -> WltError:
    group = experience.describe(*divmod(row, len(experience.groups)))
    if failure.reason == "explosive":
        message = f"the fit for {group} is explosive: it has a root of {failure.size:.3f}"
        fix = "lower the `order`, give a longer `history`, or pool this group with its neighbours"
        return error("E607", message, node.where.of("order"), fix)
    if failure.reason == "constant":
        message = f"the changes of {group} are too regular to fit: they leave no error"
        fix = "use `trend` for smooth or interpolated rates, or pool this group with its neighbours"
        return error("E606", message, node.where.span, fix)
    if failure.size == 1:
        message = "some groups move exactly together, so the covariance of the errors is singular"
        fix = f"{_POOL}; or use `fit = ols`"
        if experience.scale:  # no risk of exit, so most likely a total and a fixed pattern
            fix = "fit their total as a series of its own, and share it out afterwards"
            fix += " with `spread_by` or `fertility_rates`; or use `fit = ols`"
        return error("E606", message, node.where.of("groups"), fix)
    how = "the covariance of the errors is singular"
    how = how if failure.reason == "singular" else "the coefficients still move"
    message = f"iterating does not converge: in round {failure.size:.0f} {how}"
    fix = "use the two-step `fit = sur`, which is sound, or fewer `groups`"
    return error("E608", message, node.where.of("fit"), fix)


def _parameters(fits: list[Fit], experience: Experience) -> dict[str, Labelled]:
    lags = range(1, fits[0].order + 1)
    names = ["constant", *(f"lag{i}" for i in lags)]
    names += [f"index_lag{i}" for i in lags if fits[0].shares is not None]
    by_age = {}
    for column, name in enumerate(names):
        by_age[name] = [fit.system.coefficients[:, column] for fit in fits]
        by_age[f"{name}_se"] = [fit.system.standard_errors[:, column] for fit in fits]
    by_age["steady_state"] = [fit.steady_states / experience.width for fit in fits]
    yearly = np.diff(experience.log_m(), axis=0) / experience.width
    by_age["change"] = [np.average(yearly, axis=0, weights=experience.run_weights(2))]
    by_age["sigma"] = [
        np.sqrt(np.average(fit.system.residuals**2, axis=0, weights=fit.counted)) for fit in fits
    ]
    by_age["root"] = [fit.largest_roots for fit in fits]
    overall: dict[str, ArrayLike] = {
        "periods": [np.count_nonzero(experience.weights)] * len(fits),
        "rounds": [fit.system.rounds for fit in fits],
    }
    sexes = experience.system // len(experience.groups)
    return {
        **{k: experience.labelled(np.array(v), experience.groups) for k, v in by_age.items()},
        **{k: experience.labelled(np.repeat(v, sexes) * 1.0) for k, v in overall.items()},
    }
