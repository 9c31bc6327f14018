"""a(x), the years lived in an age interval by those who die in it, and q from m through it.

Sources: Andreev and Kingkade (2015), as the Human Mortality Database's methods protocol v6 gives
them; Coale and Demeny, as in Preston, Heuveline and Guillot (2001), table 3.3; Greville (1977).
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from wltlang.methods import Floats

_GREVILLE_SLOPE = 0.095  # the usual rise of log m per year of age, where neighbours cannot tell


@dataclass(frozen=True)
class Rules:
    """How a(x) is chosen. A rule is a name, or the values themselves."""

    starts: Floats
    widths: Floats
    a0: str | Floats | None = None
    ax: str | Floats | None = None
    male: Floats | float = 0.5  # the weight of the male formulas; it broadcasts over the ages


def male_weights(sexes: Iterable[object]) -> Floats:
    return np.array([{"male": 1.0, "female": 0.0}.get(str(sex), 0.5) for sex in sexes])


def probability(m: Floats, a: Floats | float = 0.5, n: Floats | float = 1.0) -> Floats:
    q: Floats = n * m / (1 + (n - a) * m)
    return q


def rate(q: Floats, a: Floats | float = 0.5, n: Floats | float = 1.0) -> Floats:
    m: Floats = q / (n - (n - a) * q)
    return m


def constant_force(m: Floats, n: Floats) -> Floats:
    z = n * m
    small = z < 1e-4  # the exact form loses its digits here
    safe = np.where(small, 1.0, z)
    return np.asarray(n * np.where(small, 0.5 - z / 12, 1 / safe + np.exp(-safe) / np.expm1(-safe)))


def andreev_kingkade(m0: Floats, male: Floats | float) -> Floats:
    boys = np.select(
        [m0 < 0.0230, m0 < 0.08307], [0.14929 - 1.99545 * m0, 0.02832 + 3.26021 * m0], 0.29915
    )
    girls = np.select(
        [m0 < 0.01724, m0 < 0.06891], [0.14903 - 2.05527 * m0, 0.04667 + 3.88089 * m0], 0.31411
    )
    return np.asarray(male * boys + (1 - male) * girls)


def coale_demeny(m0: Floats, male: Floats | float) -> Floats:
    boys = np.where(m0 < 0.107, 0.045 + 2.684 * m0, 0.330)
    girls = np.where(m0 < 0.107, 0.053 + 2.800 * m0, 0.350)
    return np.asarray(male * boys + (1 - male) * girls)


def coale_demeny_children(m0: Floats, male: Floats | float) -> Floats:
    """For ages 1-4, from the infant death rate."""
    boys = np.where(m0 < 0.107, 1.651 - 2.816 * m0, 1.352)
    girls = np.where(m0 < 0.107, 1.522 - 1.518 * m0, 1.361)
    return np.asarray(male * boys + (1 - male) * girls)


def greville(m: Floats, starts: Floats, n: Floats) -> Floats:
    """The slope of log m comes from the two neighbours, where they are as wide as the interval."""
    slope = np.full(m.shape, _GREVILLE_SLOPE)
    before, after = m[..., :-2], m[..., 2:]
    known = (before > 0) & (after > 0) & (n[:-2] == n[1:-1]) & (n[2:] == n[1:-1])
    ratio = np.where(known, after, 1.0) / np.where(known, before, 1.0)
    slope[..., 1:-1] = np.where(known, np.log(ratio) / (starts[2:] - starts[:-2]), _GREVILLE_SLOPE)
    return np.asarray(n / 2 - n**2 / 12 * (m - slope))


def by_rule(m: Floats, rules: Rules) -> Floats:
    """a(x) for closed intervals, which broadcasts against m."""
    n, ax, a0 = rules.widths, rules.ax, rules.a0
    if isinstance(ax, np.ndarray):
        a = ax
    elif ax == "constant_force":
        a = constant_force(m, n)
    elif ax == "half" or (ax is None and (n == 1).all()):
        a = n / 2
    else:
        a = np.where((n > 1) | (ax == "greville"), greville(m, rules.starts, n), 0.5)
    by_formula = not isinstance(ax, np.ndarray) and ax in (None, "greville")
    if len(n) and (rules.starts[0], n[0]) == (0, 1) and (a0 is not None or by_formula):
        a = np.array(np.broadcast_to(a, m.shape))
        a[..., :1] = _infants(m[..., :1], rules)
        if by_formula and len(n) > 1 and n[1] == 4:
            a[..., 1:2] = coale_demeny_children(m[..., :1], rules.male)
    return a


def _infants(m0: Floats, rules: Rules) -> Floats | float:
    if isinstance(rules.a0, np.ndarray):
        return rules.a0
    if rules.a0 == "coale_demeny":
        return coale_demeny(m0, rules.male)
    if rules.a0 == "constant_force":
        return constant_force(m0, np.ones(1))
    return 0.5 if rules.a0 == "half" else andreev_kingkade(m0, rules.male)


def from_rates(m: Floats, rules: Rules) -> tuple[Floats, Floats]:
    """q and a. Where a rate is so high that the rule would take q to 1, the force is constant."""
    n, a = rules.widths, by_rule(m, rules)
    unfit = a * m >= 1
    if np.size(a) and not 0 <= np.min(a) <= np.max(a) <= np.min(n):
        unfit |= (a < 0) | (a > n)
    if unfit.any():
        a, m, widths = np.broadcast_arrays(a, m, n)
        a = a.copy()
        a[unfit] = constant_force(m[unfit], widths[unfit])
    q = probability(m, a, n)
    q[q > 1 - 1e-15] = 1.0  # certain, but for rounding
    return q, a


def from_probabilities(q: Floats, rules: Rules) -> Floats:
    """a. A rule that is stated in terms of m is iterated until it agrees with q."""
    n = rules.widths
    if rules.ax is None and len(n) > 1 and (n == 1).all():  # then only infants have a rule
        a = np.full(q.shape, 0.5)
        a[..., :1] = from_probabilities(
            q[..., :1], replace(rules, starts=rules.starts[:1], widths=n[:1])
        )
        return a
    force = -np.log1p(-np.where(q < 1, q, 0.0)) / n
    steady = constant_force(force, n)
    a = steady
    for _ in range(50):
        chosen = by_rule(rate(q, a, n), rules)
        previous, a = a, np.where((chosen <= 0) | (chosen > n), steady, chosen)
        if np.abs(a - previous).max(initial=0.0) < 1e-13:
            break
    return a if isinstance(rules.ax, np.ndarray) else np.where(q < 1, a, n / 2)
