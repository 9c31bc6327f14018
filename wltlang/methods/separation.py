"""a(x), the years lived in an age interval by those who die in it, and q from m through it.

Sources: Andreev and Kingkade (2015), as the Human Mortality Database's methods protocol v6 gives
them; Coale and Demeny, as in Preston, Heuveline and Guillot (2001), table 3.3; Greville (1977).
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from wltlang.methods import Floats

_GREVILLE_SLOPE = 0.095  # the usual rise of log m per year of age, where neighbours cannot tell
_GREVILLE_LIMIT = math.sqrt(12)  # of n·m: beyond it, Greville's q falls as m rises
EVEN_UP_TO = 1.98  # up to this m, a single year with a = 1/2 is short of `highest_probability`
# Stands for certain death in a series of rates. Not 2 itself, since raw data have such rates.
CERTAIN_RATE = math.nextafter(2.0, 0.0)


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


def highest_probability(m: Floats, n: Floats | float = 1.0) -> Floats:
    """A rule stops here, or q would pass 1 at m = 1 / a. Up to n·m = 2 the rate counts thrice."""
    z = n * m
    return np.where(m == CERTAIN_RATE, 1.0, -np.expm1(-np.minimum(3 * z, z + 4)))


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


def _slopes(m: Floats, starts: Floats, n: Floats) -> Floats:
    """The slope of log m comes from the two neighbours, where they are as wide as the interval."""
    slope = np.full(m.shape, _GREVILLE_SLOPE)
    before, after = m[..., :-2], m[..., 2:]
    known = (before > 0) & (after > 0) & (n[:-2] == n[1:-1]) & (n[2:] == n[1:-1])
    ratio = np.where(known, after, 1.0) / np.where(known, before, 1.0)
    slope[..., 1:-1] = np.where(known, np.log(ratio) / (starts[2:] - starts[:-2]), _GREVILLE_SLOPE)
    return slope


def _greville_line(m: Floats, slope: Floats, n: Floats) -> Floats:
    return np.asarray(np.clip(n / 2 - n**2 / 12 * (m - slope), 0, n))


def _survival_at_limit(slope: Floats, n: Floats) -> Floats:
    m = _GREVILLE_LIMIT / n
    return 1 - np.minimum(probability(m, _greville_line(m, slope, n), n), highest_probability(m, n))


def _implied(m: Floats, p: Floats, n: Floats) -> Floats:
    """The a at which the rate m leaves the share p alive."""
    return 1 / m - n * p / (1 - p)


def greville(m: Floats, slope: Floats, n: Floats) -> Floats:
    """Beyond the limit of Greville's line, the rest of the rate acts as a constant force."""
    a = _greville_line(m, slope, n)
    if (beyond := n * m > _GREVILLE_LIMIT).any():
        m, slope, n = (x[beyond] for x in np.broadcast_arrays(m, slope, n))
        a[beyond] = _implied(m, _survival_at_limit(slope, n) * np.exp(_GREVILLE_LIMIT - n * m), n)
    return a


def _greville_from_probability(q: Floats, slope: Floats, n: Floats) -> Floats:
    """The inverse of `greville`. With z = n·m, the line and q give 1/z + z/12 = b."""
    known = (q > 0) & (q < 1)
    p = np.where(known, 1 - q, 0.5).clip(max=1 - 1e-15)
    b = p / (1 - p) + 1 / 2 + n * slope / 12
    z = 2 / (np.maximum(b, 1e-9) + np.sqrt(np.maximum(b**2 - 1 / 3, 0)))
    a = _greville_line(np.where(known, np.minimum(z, _GREVILLE_LIMIT), 0) / n, slope, n)
    lowest = np.maximum(-np.log(p) / 3, -np.log(p) - 4) / n  # the m whose highest q this is
    a = np.where(p < 0.5, np.minimum(a, _implied(lowest, p, n)), a)
    beyond = np.log(_survival_at_limit(slope, n) / p)
    return np.where(beyond > 0, _implied((_GREVILLE_LIMIT + abs(beyond)) / n, p, n), a)


@cache
def _childhoods(n: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Model life tables for the ages below n, from the lightest mortality to the heaviest.

    For each: the group's death rate, the infant death rate, the infants' share of the deaths, and
    the mean age at death of the others. The cumulated force is a Weibull curve for childhood plus a
    Gompertz curve, which changes half as fast from one table to the next.
    """
    level, x = np.geomspace(1e-4, 0.4, 60)[:, None], np.arange(1.0, n + 1)
    childhood = level * x ** (0.03 + 0.4 * np.sqrt(level))
    l = np.exp(-childhood - 0.012 * np.sqrt(level) * np.expm1(0.075 * x))
    q0, later = 1 - l[:, 0], -np.diff(l)
    a0 = andreev_kingkade(q0, 0.5)
    q, others = 1 - l[:, -1], later @ (x[1:] - 0.5) / later.sum(axis=1)
    a = (q0 * a0 + (q - q0) * others) / q
    return rate(q, a, n), rate(q0, a0), q0 / q, others


def _from_birth(m: Floats, rules: Rules) -> Floats | float:
    """For a first interval that starts at birth, whatever its width."""
    if rules.widths[0] == 1:
        return _infants(m, rules)
    rates, *columns = _childhoods(int(rules.widths[0]))
    m0, share, others = (np.interp(m, rates, column) for column in columns)
    return np.asarray(share * _infants(m0, rules) + (1 - share) * others)


def _infants(m0: Floats, rules: Rules) -> Floats | float:
    if isinstance(rules.a0, np.ndarray):
        return rules.a0
    if rules.a0 == "coale_demeny":
        return coale_demeny(m0, rules.male)
    if rules.a0 == "constant_force":
        return constant_force(m0, np.ones(1))
    return 0.5 if rules.a0 == "half" else andreev_kingkade(m0, rules.male)


def by_rule(m: Floats, rules: Rules, q: Floats | None = None) -> Floats:
    """a(x) for closed intervals, which broadcasts against m. With q, m is only an estimate."""
    n, ax, a0 = rules.widths, rules.ax, rules.a0
    if isinstance(ax, np.ndarray):
        a = ax
    elif ax == "constant_force":
        a = constant_force(m, n)
    elif ax == "half" or (ax is None and (n == 1).all()):
        a = n / 2
    else:
        slope = _slopes(m, rules.starts, n)
        a = greville(m, slope, n) if q is None else _greville_from_probability(q, slope, n)
        a = np.where((n > 1) | (ax == "greville"), a, 0.5)
    by_formula = not isinstance(ax, np.ndarray) and ax in (None, "greville")
    if len(n) and rules.starts[0] == 0 and (a0 is not None or by_formula):
        a = np.array(np.broadcast_to(a, m.shape))
        a[..., :1] = _from_birth(m[..., :1], rules)
        if by_formula and tuple(n[:2]) == (1, 4):
            a[..., 1:2] = coale_demeny_children(m[..., :1], rules.male)
    return a


def from_rates(m: Floats, rules: Rules) -> tuple[Floats, Floats]:
    """q and a. Under every rule q rises with m, and nears 1 without a jump."""
    n, a = rules.widths, by_rule(m, rules)
    q = probability(m, a, n)
    if (steep := a * m > 0.5).any():  # no other q can pass the highest
        m, a, n = np.broadcast_arrays(m, a, n)
        steep[steep] = q[steep] > highest_probability(m[steep], n[steep])
        q[steep], a = highest_probability(m[steep], n[steep]), a.copy()
        a[steep] = _implied(m[steep], 1 - q[steep], n[steep])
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
    a = constant_force(-np.log1p(-np.where(q < 1, q, 0.0)) / n, n)
    for _ in range(50):
        chosen = by_rule(rate(q, a, n), rules, q)
        previous, a = a, np.where((chosen > 0) | (q < 1), chosen, a)  # m stays finite
        if np.abs(a - previous).max(initial=0.0) < 1e-13:
            break
    return a if isinstance(rules.ax, np.ndarray) else np.where(q < 1, a, n / 2)
