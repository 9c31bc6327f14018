"""The life table against a worked example and a constant force."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wltlang.methods.life_table import LifeTable, ratio

NAN = np.nan


def table(q=(0.2, 0.5, 0.25, 1), a=(0.25, 2, 3, 10), is_open=True):
    return LifeTable.of(np.array([1.0, 4, 5, 1]), np.array(q, float), np.array(a), 100, is_open)


def test_every_column_of_a_worked_example():
    t = table()
    assert_allclose([t.l, t.d], [[100, 80, 40, 30], [20, 40, 10, 30]])
    assert_allclose([t.L, t.T], [[85, 240, 180, 300], [805, 720, 480, 300]])
    assert_allclose([t.e, t.m], [[8.05, 9, 12, 10], [20 / 85, 1 / 6, 1 / 18, 0.1]])


def test_a_ratio_has_no_meaning_where_nobody_is_left():
    assert_allclose(ratio(np.ones((2, 1)), np.array([0.5, 0])), [[2, NAN]] * 2)
    assert ratio(np.ones(0), np.ones(0)).shape == (0,)


def test_the_median_is_on_a_line_within_an_interval_and_exponential_in_an_open_group():
    rows = np.arange(4)
    # From age 5, half of 40 is reached when the open group's 30 have fallen to 20.
    assert_allclose(table().median(rows), [4, 4, 5 + 10 * np.log(1.5), 10 * np.log(2)])
    closed = table(q=[(0.2, 0.5, 0.25, 1), (0.8, 1, 0.5, 1)], a=(0.5, 2, 2.5, 0.5), is_open=False)
    assert_allclose(closed.median(rows), [[4, 4, 5 + 1 / 3, 0.5], [0.625, 2, NAN, NAN]])


def test_wider_intervals_keep_the_survivors_and_the_years_lived():
    wide = table().abridged(np.array([0, 2, 3]))
    assert_allclose([wide.n, wide.q], [[5, 5, 1], [0.6, 0.25, 1]])
    assert_allclose([wide.a, wide.e], [[(20 * 0.25 + 40 * 3) / 60, 3, 10], [8.05, 12, 10]])
    wide = table(q=[(0.2, 0.5, 0.25, 1), (0, 0, 0.25, 1)]).abridged(np.array([0, 2]))
    assert_allclose(wide.q, [[0.6, 1], [0, 1]])
    assert_allclose(wide.a, [[125 / 60, 12], [2.5, 12]])
    assert wide.is_open


@pytest.mark.parametrize(
    ("starts", "q", "a"), [([0, 1, 3], 0.625, (0.5 * 2 + 0.125 * 7) / 0.625), ([0, 1], 1, 9)]
)
def test_an_interval_that_nobody_reaches_has_the_q_and_a_of_someone_who_did(starts, q, a):
    wide = table(q=[(1, 0.5, 0.25, 1), (0.2, 0.5, 0.25, 1)]).abridged(np.array(starts))
    assert_allclose([wide.q[:, 1], wide.a[:, 1]], [[q, q], [a, a]])


def test_both_sexes_are_the_people_of_each_added_up():
    sexes = table(q=[(0.2, 0.5, 0.25, 1), (0.1, 0.2, 0.5, 1)], a=[(0.2, 2, 3, 9), (0.1, 1, 2, 12)])
    both = sexes.with_total(0, 0.6)
    for name in "ldLT":
        column = getattr(sexes, name)
        assert_allclose(getattr(both, name), [*column, 0.6 * column[0] + 0.4 * column[1]])
    assert both.is_open


def test_both_sexes_where_nobody_dies_and_where_nobody_is_left():
    both = table(q=[(0, 1, 0.5, 1)] * 2).with_total(0, 0.6)
    assert_allclose([both.q[2], both.a[2]], [[0, 1, 1, 1], [0.5, 2, 2.5, 0.5]])


def test_the_median_is_the_first_age_at_which_half_have_died():
    assert table(q=(0.5, 0, 0.5, 1)).median(np.array([0])) == 1


def test_no_measure_depends_on_the_radix_or_on_where_the_axis_of_sex_is():
    q = np.array([(0.2, 0.5, 0.25, 1), (0.1, 0.2, 0.5, 1)])
    usual = table(q).with_total(0, 0.6)
    small = LifeTable.of(usual.n, q[None], usual.a[0], 0.1, is_open=True).with_total(1, 0.6)
    starts = np.array([0, 2])
    assert_allclose([small.q[0], small.a[0]], [usual.q, usual.a])
    assert_allclose(small.median(starts)[0], usual.median(starts))
    assert_allclose(small.abridged(starts).a[0], usual.abridged(starts).a)


def test_a_wide_interval_that_nobody_reaches_and_in_which_nobody_would_die():
    wide = table(q=(1, 0, 0, 1)).abridged(np.array([0, 1, 3]))
    assert_allclose([wide.q, wide.a], [[1, 0, 1], [0.25, 4.5, 10]])
