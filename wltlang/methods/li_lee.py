"""Li and Lee's (2005) coherent model: log m(x, t) = a(x) + B(x) K(t) + b(x) k(t).

B and K are the Lee-Carter terms of a whole population. This fits the rest, for one of its groups.
"""

from dataclasses import dataclass

import numpy as np

from wltlang.methods import Floats, lee_carter
from wltlang.methods.age_period_cohort import Counts
from wltlang.methods.lee_carter import Fit
from wltlang.methods.log_changes import FitFailure

_THIN_ROUNDS = 200  # a fit with zeros that takes longer is on its way to minus infinity


@dataclass(frozen=True)
class Own:
    fit: Fit
    leans: bool = False  # whether it has no b and k, and so follows the common trend alone


def by_svd(log_m: Floats, weights: Floats, common: Fit) -> Own:
    return Own(lee_carter.by_svd(log_m - common.b * common.k[:, None], weights))


def by_poisson(counts: Counts, common: Fit, leans: bool = False) -> Own:
    """With `leans`, no b and k are tried.

    Zeros can send b and k to infinity, or let them chase noise. So a group that has any keeps
    them only if the fit converges and lowers the BIC.
    """
    trend = common.b * common.k[:, None]
    D, E = counts.deaths * counts.weights, counts.exposure * counts.weights * np.exp(trend)
    if not leans and D.all():
        return Own(lee_carter.by_poisson(D, E))
    if not D.any():
        raise FitFailure("no deaths at all")
    # An age with no deaths takes the whole population's rate, times the group's overall ratio.
    a = common.a + np.log(D.sum() / (E * np.exp(common.a)).sum())
    seen = D.any(axis=0)
    a[seen] = np.log(D.sum(axis=0)[seen] / E.sum(axis=0)[seen])
    alone = Own(Fit(a, np.zeros_like(a), np.zeros_like(common.k)), leans=True)
    if leans:
        return alone
    try:
        fit = lee_carter.by_poisson(D, E, _THIN_ROUNDS)
    except FitFailure:
        return alone
    without, with_own = (
        counts.deviances(counts.expected(f.log_m + trend)) for f in (alone.fit, fit)
    )
    penalty = (sum(D.shape) - 2) * np.log(np.count_nonzero(counts.weights))
    return Own(fit) if without.sum() - with_own.sum() > penalty else alone
