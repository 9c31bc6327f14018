import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from wltlang.methods.decrements import associated, competing, from_rate, staying

TIMINGS = st.sampled_from(["year_start", "year_end", "uniform", "constant_force"])


def causes(rates):
    return st.lists(st.tuples(rates, TIMINGS), min_size=1, max_size=5).map(
        lambda pairs: ([np.float64(s) for s, _ in pairs], [timing for _, timing in pairs])
    )


ANY = causes(st.sampled_from([0.0, 1.0]) | st.floats(0, 1))


def test_three_uniform_causes_follow_the_textbook():
    a, b, c = 0.1, 0.25, 0.6
    found = competing(list(np.array([a, b, c])), ["uniform"] * 3)
    assert found[0] == pytest.approx(a * (1 - (b + c) / 2 + b * c / 3), abs=1e-15)


def test_constant_forces_share_the_exits_by_force():
    forces = np.array([0.1, 0.3, 2.0])
    found = competing(list(1 - np.exp(-forces)), ["constant_force"] * 3)
    assert found == pytest.approx(forces / 2.4 * (1 - np.exp(-2.4)), abs=1e-15)


def test_the_start_comes_first_and_the_end_last():
    found = competing(list(np.array([0.5, 0.1, 0.2])), ["year_end", "uniform", "year_start"])
    assert found == pytest.approx([0.8 * 0.9 * 0.5, 0.8 * 0.1, 0.2])


@pytest.mark.parametrize("steady", [0.3, 0.99, 1 - 1e-12])
def test_a_mixture_is_the_integral_of_its_densities(steady):
    mu = -np.log1p(-steady)
    found = competing(list(np.array([0.4, 1.0, steady])), ["uniform", "uniform", "constant_force"])
    densities = [
        lambda t: 0.4 * (1 - t) * np.exp(-mu * t),
        lambda t: (1 - 0.4 * t) * np.exp(-mu * t),
        lambda t: (1 - 0.4 * t) * (1 - t) * mu * np.exp(-mu * t),
    ]
    assert found == pytest.approx([quad(f, 0, 1)[0] for f in densities], abs=1e-13)


def test_all_timings_together_match_simulated_lives():
    rng, n = np.random.default_rng(1), 400_000
    timings = ["year_start", "year_start", "uniform", "constant_force", "year_end", "year_end"]
    single = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
    u = rng.random((6, n))
    when = u / single[:, None] + np.array([-1, -1, 0, 0, 1, 1])[:, None]
    when[3] = np.log1p(-u[3]) / np.log1p(-single[3])
    when[u > single[:, None]] = np.inf
    first = when.argmin(axis=0)[np.isfinite(when.min(axis=0))]
    assert competing(list(single), timings) == pytest.approx(np.bincount(first) / n, abs=0.002)


@given(ANY)
def test_exits_and_survivors_sum_to_one_in_any_order(case):
    single, timings = case
    q = np.array(competing(single, timings))
    assert sum(q) + staying(single) == pytest.approx(1, abs=1e-13)
    assert all(0 <= own <= s + 1e-13 for own, s in zip(q, single, strict=True))
    assert competing(single[::-1], timings[::-1])[::-1] == pytest.approx(q, abs=1e-13)


@settings(max_examples=100)
@given(causes(st.floats(0, 0.95)))
def test_single_rates_come_back(case):
    single, timings = case
    assert np.array(associated(competing(single, timings), timings)) == pytest.approx(
        single, abs=1e-8
    )


@settings(max_examples=100)
@given(ANY)
def test_competing_probabilities_come_back_even_from_certain_exit(case):
    single, timings = case
    q = np.array(competing(single, timings))
    found = [np.nan_to_num(s) for s in associated(q, timings)]
    if "constant_force" in timings and staying(single) < 1e-6:
        # An infinite force hides the shares of the causes, so only their sum can return.
        assert staying(found) == pytest.approx(staying(single), abs=1e-9)
    else:
        assert competing(found, timings) == pytest.approx(q, abs=1e-9)


@pytest.mark.parametrize(
    ("timing", "served"), [("year_start", 0), ("uniform", 0.5), ("year_end", 1)]
)
def test_a_rate_is_exits_per_person_year(timing, served):
    q = from_rate(np.array(0.3), timing)
    assert q / (1 - q + served * q) == pytest.approx(0.3)


def test_a_constant_force_leaves_the_exponential():
    assert from_rate(np.array(0.3), "constant_force") == pytest.approx(1 - np.exp(-0.3))


def test_only_an_even_spread_is_held_below_certain_exit():
    m = np.array(4.0)
    assert from_rate(m, "uniform") < 1 and from_rate(m, "year_end") == 4


def test_a_certain_constant_force_leaves_nobody_for_an_even_cause():
    assert competing(list(np.array([0.4, 1])), ["uniform", "constant_force"]) == [0, 1]


def test_each_cell_is_solved_alone_and_a_cause_that_nobody_faces_has_no_rate():
    timings = ["year_start", "uniform", "uniform", "constant_force"]
    single = np.array([[0.1, 0, 1, 0.2], [0.9, 0.5, 0.3, 0], [0.8, 0, 0.3, 0], [0.7, 0.6, 0.3, 0]])
    found = associated(competing(list(single), timings), timings)
    single[1:, 2] = np.nan
    np.testing.assert_allclose(found, single, atol=1e-12)
