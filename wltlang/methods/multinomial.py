"""The multinomial logit, by maximum likelihood (Agresti, Categorical Data Analysis, chapter 8)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wltlang.methods import Floats

_MOST_STEPS = 200
_FLAT = 1e-11  # of the steepest curvature: below this, the counts say nothing in that direction


@dataclass(frozen=True)
class Logit:
    coefficients: Floats  # terms by outcomes
    spread: Floats  # the same by independent errors: a root of the coefficients' covariance
    has_converged: bool


def probabilities(design: Floats, coefficients: Floats, possible: NDArray[np.bool_]) -> Floats:
    """Rows by outcomes, and then any further axes of the coefficients."""
    scores = np.tensordot(design, coefficients, 1)
    scores[~possible] = -np.inf
    scores -= scores.max(axis=1, keepdims=True)
    odds = np.exp(scores, out=scores)
    odds /= odds.sum(axis=1, keepdims=True)
    return odds


def fit(design: Floats, counts: Floats, possible: NDArray[np.bool_]) -> Logit:
    """Newton's method. An outcome that is not `possible` in a row has probability zero there.

    No outcome is the base: the pseudo-inverse leaves out each direction that changes no
    probability, and each in which one has gone to zero.
    """
    terms, outcomes = design.shape[1], counts.shape[1]
    seen, total = counts > 0, counts.sum(axis=1, keepdims=True)

    def likelihood(coefficients: Floats) -> float:
        return float(counts[seen] @ np.log(probabilities(design, coefficients, possible)[seen]))

    coefficients = np.zeros((terms, outcomes))
    for _ in range(_MOST_STEPS):
        p = probabilities(design, coefficients, possible)
        weighted = (np.sqrt(total)[..., None] * design[..., None] * p[:, None]).reshape(len(p), -1)
        information = -weighted.T @ weighted
        for k in range(outcomes):
            information[k::outcomes, k::outcomes] += design.T @ (design * (total * p[:, k, None]))
        curvatures, directions = np.linalg.eigh(information)
        kept = curvatures > _FLAT * curvatures.max()
        scaled = directions[:, kept] / np.sqrt(curvatures[kept])
        slope = scaled.T @ (design.T @ (counts - total * p)).ravel()
        step, before = (scaled @ slope).reshape(terms, outcomes), likelihood(coefficients)
        if has_converged := np.abs(step).max() < 1e-5:  # and this last step squares that
            coefficients = coefficients + step
            break
        while not likelihood(coefficients + step) >= before - 1e-12 * abs(before):
            step = step / 2
        coefficients = coefficients + step
    # The symmetric root does not depend on the signs that the eigenvectors happen to have.
    spread = (scaled @ directions[:, kept].T).reshape(terms, outcomes, -1)
    return Logit(coefficients, spread, bool(has_converged))
