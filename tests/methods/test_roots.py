import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm

from wltlang.methods.roots import find_roots
from wltlang.methods.workforce import mixture_quantile


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=5), st.sampled_from([1, 3, 9]))
def test_roots_of_odd_powers(roots, power):
    def function(x):
        return (x - np.array(roots)) ** power * np.exp(x)

    low, high = np.array(-3.0), np.array(4.0)
    found, _ = find_roots(function, (low, high), (function(low), function(high)), 1e-12)
    assert found == pytest.approx(roots, abs=3e-12)


def test_a_smooth_equation_takes_few_steps():
    tried = []

    def function(x):
        tried.append(x)
        return (1 + x) ** 10 - 1.3

    ends = np.array(-0.05), np.array(0.05)
    found, _ = find_roots(function, ends, tuple(map(function, ends)), 1e-13)
    assert found == pytest.approx(1.3**0.1 - 1, abs=1e-13)
    assert len(tried) <= 10


def test_quantiles_of_a_mixture():
    mean, spread = np.array([0.0, 1.0, 10.0]), np.array([1.0, 0.1, 3.0])
    exact = brentq(lambda x: norm.cdf(x, mean, spread).mean() - 0.9, -20, 30)
    assert mixture_quantile(mean, spread**2, 0.9) == pytest.approx(exact, abs=1e-6)
    assert mixture_quantile(mean, np.zeros(3), 0.5) == pytest.approx(1, abs=1e-6)


def test_the_value_at_each_root_comes_with_it_and_an_end_may_be_the_root():
    def function(x):
        return np.exp(x) - np.array([1, 2, np.exp(3.0)])

    ends = np.zeros(3), np.full(3, 3.0)
    found, values = find_roots(function, ends, tuple(map(function, ends)), 1e-3)
    assert (found[0], found[2]) == (0, 3) and found[1] == pytest.approx(np.log(2), abs=1e-3)
    assert (values == function(found)).all()


def test_each_cell_is_a_mixture_of_its_own_on_any_scale():
    mean, spread = np.array([0.0, 1.0, 10.0]), np.array([1.0, 0.1, 3.0])
    exact = brentq(lambda x: norm.cdf(x, mean, spread).mean() - 0.2, -20, 30)
    scale, shift = np.array([1e-6, 1, 1e6]), np.array([0, 1e6, -3])
    found = mixture_quantile(np.outer(mean, scale) + shift, np.outer(spread, scale) ** 2, 0.2)
    assert (found - shift) / scale == pytest.approx(exact, abs=1e-7)


def test_mixtures_of_different_shapes_are_solved_apart():
    mean = np.array([[0.0, 0], [1, 5], [10, 6]])
    found = mixture_quantile(mean, np.ones((3, 2)), 0.4)
    assert norm.cdf(found, mean).mean(axis=0) == pytest.approx(0.4, abs=1e-8)
