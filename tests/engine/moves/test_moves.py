"""Transitions as one year's moves, and as a chain."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from wltlang.methods.moves import Moves, exponential, root

seeds = st.integers(0, 10_000)


def rates_of(seed, scale):
    rng = np.random.default_rng(seed)
    return rng.random((5, 3, 4)) * scale * (1 - np.eye(3, 4)) * (rng.random((3, 4)) < 0.8)


@given(seeds, st.sampled_from([0.01, 1, 40]))
def test_the_exponential_is_scipys(seed, scale):
    rates = rates_of(seed, scale)
    for own, found in zip(rates, exponential(rates), strict=True):
        generator = np.vstack([own, np.zeros(4)])
        generator -= np.diag(generator.sum(axis=1))
        assert found == pytest.approx(expm(generator)[:3], abs=1e-12)


@given(seeds, st.integers(2, 5))
def test_a_root_undoes_a_power(seed, years):
    rates = rates_of(seed, 0.15)
    yearly, miss = root(exponential(rates * years), years)
    assert yearly == pytest.approx(exponential(rates), abs=1e-10)
    assert miss.max() < 1e-10


@given(seeds)
def test_flows_are_the_matrix_product(seed):
    P = exponential(rates_of(seed, 0.3))
    count = np.random.default_rng(seed).random((5, 3))
    moves = Moves.of_matrix(P, ("dead",))
    flows, after = moves.flows(count, 1), np.einsum("ai,aij->aj", count, P)
    assert moves.matrix() == pytest.approx(P)
    assert count - flows.out + flows.into == pytest.approx(after[:, :3])
    assert flows.exits["dead"].sum(axis=1) == pytest.approx(after[:, 3])
