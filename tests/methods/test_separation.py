"""The rules for a(x), over the whole range of m."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from wltlang.methods.decrements import from_rate
from wltlang.methods.separation import EVEN_UP_TO, Rules, from_probabilities, from_rates

FORCES = np.linspace(0, 9, 1801)  # n·m
NEIGHBOURS = st.floats(-14, 1).map(np.exp) | st.just(0.0)


def rules_for(first, n, intervals=1, **choices):
    return Rules(first + n * np.arange(float(intervals)), np.full(intervals, float(n)), **choices)


@pytest.mark.parametrize("ax", [None, "greville", "half", "constant_force", 0.0, 0.3, 1.0])
@given(
    first=st.sampled_from([0, 60]),
    n=st.sampled_from([1, 2, 4, 5, 10, 15, 25, 65]),
    a0=st.sampled_from([None, "coale_demeny", "half", "constant_force"]),
    others=st.tuples(NEIGHBOURS, NEIGHBOURS, NEIGHBOURS),
    place=st.integers(0, 1),
)
def test_q_rises_with_m_and_never_jumps(ax, first, n, a0, others, place):
    m = np.tile(others, (len(FORCES), 1))
    m[:, place] = FORCES / n
    ax = np.full(3, ax * n) if isinstance(ax, float) else ax
    q, a = from_rates(m, rules_for(first, n, 3, a0=a0, ax=ax))
    q, a = q[:, place], np.broadcast_to(a, m.shape)[:, place]
    assert (np.diff(q) > 0).all() and q[0] == 0 and q[-1] < 1
    assert np.diff(q).max() < 1.5 * FORCES[1]
    assert ((a >= 0) & (a <= n)).all()
    assert_allclose(q / (n * (1 - q) + a * q), m[:, place], rtol=1e-9)


def test_a_workforce_converts_a_rate_as_a_life_table_does():
    q, _ = from_rates(FORCES[:, None], rules_for(60, 1))
    assert_allclose(from_rate(FORCES, "uniform"), q[:, 0])


def test_ordinary_rates_follow_the_textbook():
    m = np.linspace(0, EVEN_UP_TO, 50)[:, None]
    assert_allclose(from_rates(m, rules_for(60, 1))[0], m / (1 + m / 2))
    m = np.linspace(0, 0.69, 50)[:, None]
    greville = m / (1 / 5 + m * (1 / 2 + 5 / 12 * (m - 0.095)))
    assert_allclose(from_rates(m, rules_for(60, 5))[0], greville)


@pytest.mark.parametrize("m", [0.7, 0.9, 1.25, 2.0])
def test_a_high_rate_gives_about_the_q_of_a_rising_force(m):
    x = np.linspace(0, 5, 5001)
    l = np.exp(-np.geomspace(0.3, 3, 400)[:, None] * np.expm1(0.095 * x) / 0.095)
    q = 1 - l[:, -1]
    exact = np.interp(m, q / np.trapezoid(l, x), q)
    # Greville's own line is 0.018 short where it ends, and the gap closes from there.
    assert from_rates(np.array([m]), rules_for(85, 5))[0] == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize("n", [1, 2, 5, 10, 15])
@pytest.mark.parametrize("first", [0, 60])
def test_probabilities_give_back_the_a_of_their_rates(first, n):
    m = FORCES[::20, None] / n * np.array([0.3, 0.6, 1.2])
    rules = rules_for(first, n, 3, ax="greville")
    q, a = from_rates(m, rules)
    assert_allclose(from_probabilities(q, rules), a, atol=1e-7)


@pytest.mark.parametrize("n", [5, 10, 15, 20])
@pytest.mark.parametrize(("infants", "others"), [(0.015, 0.0001), (0.05, 0.0004), (0.25, 0.003)])
def test_a_first_group_is_near_a_siler_curve(n, infants, others):
    x = np.linspace(0, n, 20_001)
    l = np.exp(infants / 2.2 * np.expm1(-2.2 * x) - others * x - 3e-4 * np.expm1(0.098 * x))
    q, L = 1 - l[-1], np.trapezoid(l, x)
    exact = (L - n * l[-1]) / q
    _, from_m = from_rates(np.array([q / L]), rules_for(0, n))
    from_q = from_probabilities(np.array([q]), rules_for(0, n))
    assert_allclose([from_m, from_q], exact, atol=0.08 * n)


@pytest.mark.parametrize("n", [2, 5, 10, 15])
def test_a_first_group_is_near_tables_that_the_model_was_not_chosen_on(shared, n):
    path = shared / "data" / "reference" / "england_wales_males.csv"
    young = pd.read_csv(path).query("age < @n").pivot(index="year", columns="age")
    m = (young.deaths / young.exposure).to_numpy()
    a = np.array([0.13, *[0.5] * (n - 1)])
    d = -np.diff(np.cumprod(1 - m / (1 + (1 - a) * m), axis=1), prepend=1)
    exact = d @ (np.arange(n) + a) / d.sum(axis=1)
    found = from_probabilities(d.sum(axis=1, keepdims=True), rules_for(0, n, male=1.0))
    assert_allclose(found[:, 0], exact, atol=0.08 * n)


def test_the_infants_of_a_first_group_take_the_rule_for_a0():
    m = np.array([0.002])
    low, high = (from_rates(m, rules_for(0, 5, a0=np.array([a0])))[1] for a0 in (0.1, 0.3))
    assert 0.7 < (high - low) / 0.2 < 0.9  # their share of the deaths under five
    assert from_rates(m, rules_for(0, 5, ax="half"))[1] == 2.5
