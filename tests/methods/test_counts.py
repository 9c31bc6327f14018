"""Counts of people: split by age, aged a year, and set against each other."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import PchipInterpolator
from scipy.stats import binom

from wltlang.methods import dependency, entry_exit
from wltlang.methods.age_splitting import split
from wltlang.methods.covariance import Covariance
from wltlang.methods.workforce import Overdrawn, advance, residual_migration

NAN = np.nan
FIRSTS, LASTS = np.array([10, 12, 15]), np.array([11, 14, 18])
STARTS, WIDTHS = FIRSTS - 10, LASTS - FIRSTS + 1


@pytest.mark.parametrize("method", ["even", "linear", "spline"])
@given(st.lists(st.integers(-50, 50), min_size=6, max_size=6))
def test_a_split_keeps_each_groups_total(method, counts):
    counts = np.reshape(counts, (2, 3)) * 1.0
    singles = split(method, counts, FIRSTS, LASTS)
    assert_allclose(np.add.reduceat(singles, STARTS, -1), counts, atol=1e-9)
    assert (split(method, np.abs(counts), FIRSTS, LASTS) >= 0).all()


def test_an_even_split():
    found = split("even", np.array([2.0, 9, 8]), FIRSTS, LASTS)
    assert found.tolist() == [1, 1, 3, 3, 3, 2, 2, 2, 2]


def test_a_linear_split_scales_a_line_through_the_midpoints_or_shifts_one_that_crosses_zero():
    counts = np.array([[2.0, 9, 8], [0.2, 0.9, 0.8], [2, -30, 8]])
    for row, found in zip(counts, split("linear", counts, FIRSTS, LASTS), strict=True):
        line = np.interp(np.arange(10, 19), [10.5, 13, 16.5], row / WIDTHS)
        for count, start, width in zip(row, STARTS, WIDTHS, strict=True):
            part = line[start : start + width]
            scaled, shifted = part * count / part.sum(), part + (count - part.sum()) / width
            assert_allclose(
                found[start : start + width], scaled if scaled.min() * scaled.max() > 0 else shifted
            )


def test_a_spline_passes_through_the_cumulated_counts_of_the_groups_that_are_known():
    counts = np.array([[2, 9, 8], [NAN, 9, 0.8], [NAN, 9, NAN], [4, 3, 8]])
    found = split("spline", counts, FIRSTS, LASTS)
    for row, totals in ((0, [0, 2, 11, 19]), (3, [0, 4, 7, 15])):
        assert_allclose(found[row], np.diff(PchipInterpolator([0, 2, 5, 9], totals)(range(10))))
    known = np.diff(PchipInterpolator([0, 3, 7], [0, 9, 9.8])(range(8)))
    assert_allclose(found[1], [NAN, NAN, *known])
    assert_allclose(found[2], [NAN, NAN, 3, 3, 3, NAN, NAN, NAN, NAN])


COUNT, STAY = np.array([100.0, 80, 50]), np.array([0.9, 0.5, 0.2])


@pytest.mark.parametrize(("is_open", "last", "out"), [(False, 36, 8), (True, 44, 0)])
def test_a_year_takes_leavers_then_ages_then_adds_migrants_and_joiners(is_open, last, out):
    leavers = [np.array([10.0, 1, 0]), np.array([0.0, 3, 2])]
    joiners = [np.array([7.0, 0, 0]), np.array([1.0, 2, 0])]
    rates = [np.array([0.3, 0.1, 0]), np.array([0, 0.15, -0.5])]
    year = advance(COUNT, None, STAY, is_open, leavers, joiners, rates)
    assert_allclose(year.survivors, [0, 80, last])
    assert_allclose(year.count, [8, 102, last / 2])
    assert year.aged_out.tolist() == [out]
    year = advance(COUNT, None, STAY, False, joiners=joiners)
    assert_allclose([year.survivors, year.count], [[0, 90, 40], [8, 92, 40]])


@pytest.mark.parametrize("rate", [0.0, 0.5, -0.2])
def test_the_variance_is_that_of_every_outcome_of_two_years(rate):
    """Six people, of whom some survive a year, and then some of those another."""
    count, variance, p = np.array([6.0, 0, 0]), Covariance((3,)), np.array([0.7, 0.4, 1])
    first = advance(count, variance, p, is_open=True)
    second = advance(first.count, variance, p, True, rates=[np.full(3, rate)])
    once, twice = np.array(list(product(range(7), repeat=2))).T
    chance, people = binom.pmf(once, 6, 0.7) * binom.pmf(twice, once, 0.4), twice * (1 + rate)
    mean = chance @ people
    assert_allclose(second.count, [0, 0, mean])
    assert_allclose(variance.within, [0, 0, chance @ (people - mean) ** 2])
    advance(second.count, variance, p, is_open=True)  # in which all of them stay
    assert_allclose(variance.within, [0, 0, chance @ (people - mean) ** 2])


@pytest.mark.parametrize(
    ("flow", "left", "by_migration"),
    [
        ({"leavers": [np.array([0, 40.5, 0])]}, [90, -0.5, 10], False),
        ({"joiners": [np.array([0, 0, -40.5])]}, [0, 90, -0.5], True),
        ({"rates": [np.array([0, 0, -1.5])]}, [0, 90, -20], True),
    ],
)
def test_more_cannot_leave_than_there_are(flow, left, by_migration):
    with pytest.raises(Overdrawn) as refusal:
        advance(COUNT, None, STAY, False, **flow)
    assert_allclose(refusal.value.left, left)
    assert refusal.value.by_migration is by_migration


def test_all_may_leave_but_for_rounding():
    year = advance(COUNT, None, STAY, False, leavers=[np.array([0, 40 + 1e-11, 0])])
    assert year.count.tolist() == [0, 90, 0]


def test_migration_is_what_survival_leaves_unexplained():
    net, survivors = residual_migration(COUNT, np.array([5.0, 100, 45]), STAY, True)
    assert_allclose([net, survivors], [[5, 10, -5], [0, 90, 50]])


def test_the_threshold_of_old_age_is_where_e_last_falls_to_the_length():
    e = [[20, 17, 13, 9], [14, 16, 12, 9], [15, 14, 9, 5], [30, 25, 20, 16], [25, 22, 20, NAN]]
    found = dependency.threshold_age(np.array(e), np.array([60, 65, 70, 80]), 15)
    assert_allclose(found, [67.5, 66.25, 60, NAN, 72.5])


def test_the_share_of_each_group_beyond_a_threshold():
    starts, ends = np.array([60, 65, 70]), np.array([65, 70, 80])
    found = dependency.share_beyond(np.array([66.0, 77]), starts, ends)
    assert_allclose(found, [[0, 0.8, 1], [0, 0, 0.3]])


def test_entry_and_exit_rates_lead_from_one_round_to_the_next():
    before, after = np.array([0.5, 0.8, 0.4, 0, 0.6]), np.array([0.6, 0.6, 0.4, 0, 0.9])
    pairs = np.array([[0.5], [1.5]])  # two pairs of rounds, with those means
    entry, leaving = entry_exit.rates(pairs * before, pairs * after, 0.9)
    assert_allclose([entry, leaving], [[0.25, 0, 0, 0, 1], [0, 0.25, 0, 0, 0]])
    assert_allclose(entry_exit.advance(before, entry, leaving, 0.9), after)


def test_nobody_enters_above_the_ceiling():
    entry, _ = entry_exit.rates(np.array([[0.8, 0.99, 0.95]]), np.array([[0.95] * 3]), 0.9)
    assert_allclose(entry, [NAN, 0, 0])
    assert entry_exit.advance(np.array(0.95), np.array(0.5), np.array(0.0), 0.9) == 0.95


def test_a_cohort_that_reaches_the_ceiling_but_for_rounding_has_all_entered():
    entry, _ = entry_exit.rates(np.array([[0.5]]), np.array([[0.9 + 1e-13]]), 0.9)
    assert entry == 1


def test_the_threshold_may_be_the_last_age_itself():
    assert dependency.threshold_age(np.array([20.0, 15]), np.array([60, 70]), 15) == 70
