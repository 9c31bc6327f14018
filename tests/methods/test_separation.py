"""The rules for a(x), over the whole range of m."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from wltlang.methods.decrements import from_rate
from wltlang.methods.separation import (
    CERTAIN_RATE,
    EVEN_UP_TO,
    Rules,
    from_probabilities,
    from_rates,
    male_weights,
)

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


@pytest.mark.parametrize(
    ("rule", "m0", "boys", "girls"),
    [
        # Andreev and Kingkade's three pieces, worked by hand.
        (None, 0.01, 0.1293355, 0.1284773),
        (None, 0.02, 0.109381, 0.1242878),
        (None, 0.05, 0.1913305, 0.2407145),
        (None, 0.08, 0.2891368, 0.31411),
        (None, 0.1, 0.29915, 0.31411),
        # Preston, Heuveline and Guillot, table 3.3.
        ("coale_demeny", 0.1, 0.3134, 0.333),
        ("coale_demeny", 0.11, 0.330, 0.350),
        ("half", 0.1, 0.5, 0.5),
        ("constant_force", 0.1, *[10 - 1 / np.expm1(0.1)] * 2),
    ],
)
def test_each_sex_has_its_own_formula_for_infants(rule, m0, boys, girls):
    male = male_weights(["male", "female", "total"])[:, None]
    rules = rules_for(0, 1, 3, a0=rule, male=male)
    q, a = from_rates(np.full((3, 3), m0), rules)
    assert_allclose(a, [[own, 0.5, 0.5] for own in (boys, girls, (boys + girls) / 2)])
    assert_allclose(from_probabilities(q, rules), a)


@pytest.mark.parametrize(("m0", "boys", "girls"), [(0.1, 1.3694, 1.3702), (0.107, 1.352, 1.361)])
def test_ages_1_to_4_follow_coale_and_demeny(m0, boys, girls):
    starts, widths, male = np.array([0.0, 1, 5]), np.array([1.0, 4, 5]), np.array([[1.0], [0]])
    _, a = from_rates(np.array([[m0, 0.01, 0.003]] * 2), Rules(starts, widths, male=male))
    assert_allclose(a[:, 1:], [[own, 2.5 - 25 / 12 * (0.003 - 0.095)] for own in (boys, girls)])


@pytest.mark.parametrize("m", [0, 1e-6, 1.9e-5, 1e-3, 0.1, 2])
def test_a_constant_force_gives_the_mean_of_a_truncated_exponential(m):
    x = np.linspace(0, 5, 50_001)
    q, a = from_rates(np.array([m]), rules_for(60, 5, ax="constant_force"))
    assert q == pytest.approx(-np.expm1(-5 * m), rel=1e-9)
    density = np.exp(-m * x)
    assert a == pytest.approx(np.trapezoid(x * density) / np.trapezoid(density), rel=1e-7)


def test_greville_takes_the_slope_from_two_neighbours_of_the_same_width():
    widths = np.array([5.0, 5, 5, 5, 5, 10, 1, 1, 1])
    starts = 40 + np.cumsum(widths) - widths
    m = 0.002 * np.exp(0.07 * (starts - 40)) * np.ones((2, 1))
    m[1, 2] = 0
    slopes = np.full((2, 9), 0.095)
    slopes[0, [1, 2, 3, 7]] = slopes[1, [2, 7]] = 0.07
    line = widths / 2 - widths**2 / 12 * (m - slopes)
    assert_allclose(from_rates(m, Rules(starts, widths, ax="greville"))[1], line)
    assert_allclose(from_rates(m, Rules(starts, widths))[1], np.where(widths == 1, 0.5, line))


def test_given_values_of_a_are_kept_and_certain_death_falls_at_the_middle():
    q, given = np.array([0.1, 1.0]), np.array([1.0, 2.0])
    assert_allclose(from_probabilities(q, rules_for(0, 5, 2, ax=given)), given)
    assert from_probabilities(q, rules_for(60, 5, 2))[1] == 2.5
    assert_allclose(from_rates(q / 10, rules_for(0, 5, 2, ax=given))[0], [0.05 / 1.04, 0.5 / 1.3])
    assert from_rates(np.array([CERTAIN_RATE]), rules_for(60, 1))[0] == 1


@pytest.mark.parametrize("level", [0.002, 0.05, 0.35])
def test_a_first_group_agrees_with_the_single_ages_of_its_own_model(level):
    x = np.arange(1.0, 11)
    force = level * x ** (0.03 + 0.4 * level**0.5) + 0.012 * level**0.5 * np.expm1(0.075 * x)
    d = -np.diff(np.exp(-force), prepend=1)
    ages_at_death = [from_probabilities(d[:1], rules_for(0, 1))[0], *(x[1:] - 0.5)]
    found = from_probabilities(d.sum(keepdims=True), rules_for(0, 10))
    assert found == pytest.approx(d @ ages_at_death / d.sum(), rel=0.002)


def test_greville_serves_two_year_groups_and_leaves_infants_their_own_rule():
    m = np.array([0.1])
    assert from_rates(m, rules_for(60, 2))[1] == pytest.approx(1 - 4 / 12 * (0.1 - 0.095))
    assert from_rates(m, rules_for(0, 1, ax="greville", male=1.0))[1] == pytest.approx(0.29915)


def test_a_rule_that_would_pass_certain_death_stops_at_three_times_the_force():
    q, _ = from_rates(np.array([[1.0], [1.5], [3]]), rules_for(60, 1, ax=np.ones(1)))
    assert_allclose(q[:, 0], 1 - np.exp([-3, -4.5, -7]))  # and from n·m = 2 on, at 4 more
