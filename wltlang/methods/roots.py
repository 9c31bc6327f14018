"""Roots of many equations at once, by Chandrupatla's (1997) bracketing method.

It takes inverse quadratic steps where they are safe, and otherwise bisects.
"""

from collections.abc import Callable

import numpy as np

from wltlang.methods import Floats

_MOST_STEPS = 200


def find_roots(
    function: Callable[[Floats], Floats],
    ends: tuple[Floats, Floats],
    at_ends: tuple[Floats, Floats],
    tolerance: Floats | float,
) -> tuple[Floats, Floats]:
    """Where `function` changes sign in each cell, to within `tolerance`, and its value there.

    Cells are independent, and the values at the two ends of each do not have the same sign.
    """
    a, b, fa, fb = np.broadcast_arrays(*ends, *at_ends)
    t = np.full(a.shape, 0.5)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            least = (tolerance + 2 * np.spacing(np.maximum(abs(a), abs(b)))) / abs(b - a)
            done = (fa == 0) | (fb == 0) | ~(least < 0.5)
            if done.all():
                break
            x = np.where(done, a, a + np.clip(t, least, 1 - least) * (b - a))
            fx = np.where(done, fa, function(x))
            same = np.sign(fx) == np.sign(fa)
            c, fc = np.where(same, a, b), np.where(same, fa, fb)
            a, fa, b, fb = x, fx, np.where(same, b, a), np.where(same, fb, fa)
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            t = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (
                fc - fb
            )
            t = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), t, 0.5)
    nearer = abs(fa) < abs(fb)
    return np.where(nearer, a, b), np.where(nearer, fa, fb)
