"""The working life table against lives followed one interval at a time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from wltlang.methods.life_table import LifeTable
from wltlang.methods.recursion import Reward
from wltlang.methods.working_life import WorkingLifeTable, sampling_variance, years_worked

# Men and women, with intervals of unequal widths in which deaths do not fall at the middle.
N = np.array([1.0, 4, 5, 5, 1])
Q = np.array([[0.1, 0.2, 0.3, 0.5, 1], [0.05, 0.1, 0.2, 0.4, 1]])
A = np.array([[0.2, 1.5, 2.8, 3, 6], [0.1, 1.4, 2.9, 3.1, 8]])
P = np.array([[0.9, 0.8, 0.6, 0.6, 0.1], [0.7, 0.75, 0.5, 0.2, 0.05]])
LIFE = LifeTable.of(N, Q, A, 1000, is_open=True)
SIZES, SURVEY_GROUP = np.array([50, 50, 80, 20, 20]), np.array([0, 0, 1, 2, 2])


def test_at_exact_ages_each_rate_holds_until_the_mean_age_at_death():
    """So that with everyone at work, the years worked are the years lived."""
    table = WorkingLifeTable.exact_age(LIFE, P)
    for sex, x in np.ndindex(2, 4):
        now, later, a = P[sex, x] * LIFE.l[sex, x], P[sex, x + 1] * LIFE.l[sex, x + 1], A[sex, x]
        area = quad(lambda t: now if t < a else later, 0, N[x], points=[a])[0]  # noqa: B023
        assert table.F[sex, x] == pytest.approx(area)
    assert_allclose(table.F[:, -1], P[:, -1] * LIFE.l[:, -1] * A[:, -1])
    assert_allclose(WorkingLifeTable.exact_age(LIFE, np.array(1.0)).ewl, LIFE.e)


def test_every_measure_of_a_worked_example():
    life = LifeTable.of(np.ones(3), np.array([0.2, 0.5, 1]), np.array(0.5), 100, is_open=False)
    table = WorkingLifeTable.exact_age(life, np.array([0.8, 0.5, 0.25]))
    # l is 100, 80, 40 and f is 80, 40, 10, so F is 60, 25, 5 and T is 170, 80, 20.
    expected = {"f": 80, "n": 20, "r": 0.3, "TF": 90, "ewl": 0.9, "enl": 0.8, "ewf": 1.125}
    expected |= {"enf": 0.575, "ewl_share": 9 / 17, "enl_share": 8 / 17, "enf_share": 5.75 / 17}
    assert {name: getattr(table, name)[0] for name in expected} == pytest.approx(expected)
    assert_allclose(table.r, [0.3, 0.25, 0])
    assert np.isnan(WorkingLifeTable.sullivan(LIFE, P).r).tolist() == [[False] * 4 + [True]] * 2


def sullivan(p=P):
    return WorkingLifeTable.sullivan(LIFE, p)


def test_the_standard_error_is_the_delta_methods():
    """Each survey group of each sex has one independent error, and ewl is linear in them."""

    def ewl(p):
        return WorkingLifeTable.sullivan(LIFE, p).ewl

    variance = np.zeros((2, 5))
    for sex, group in np.ndindex(2, 3):
        error = np.zeros(P.shape)
        error[sex] = np.sqrt(P[sex] * (1 - P[sex]) / SIZES) * (group == SURVEY_GROUP)
        variance += (ewl(P + error) - ewl(P)) ** 2
    assert_allclose(sampling_variance(LIFE.L, P, SIZES, SURVEY_GROUP) / LIFE.l**2, variance)


@pytest.mark.parametrize("method", ["exact_age", "sullivan"])
def test_both_sexes_are_the_people_of_each_added_up(method):
    table, births = getattr(WorkingLifeTable, method)(LIFE, P), np.array([0.6, 0.4])
    both = table.with_total(0, 0.6)
    assert_allclose(both.ewl, [*table.ewl, births @ table.TF / (births @ LIFE.l)])
    people = LIFE.l if method == "exact_age" else LIFE.L
    assert_allclose(both.p, [*P, births @ (P * people) / (births @ people)])
    assert both.at_birthday is (method == "exact_age")


def test_wider_intervals_keep_the_expectancies():
    starts = np.array([0, 2, 4])
    wide, at_birthdays = sullivan().abridged(starts), WorkingLifeTable.exact_age(LIFE, P)
    assert_allclose(wide.ewl, sullivan().ewl[:, ::2])
    worked, lived = (np.add.reduceat(x, starts, -1) for x in (P * LIFE.L, LIFE.L))
    assert_allclose(wide.p, worked / lived)
    assert wide.p[0, 1] == 0.6  # a steady rate stays what it was, to the last digit
    assert not wide.at_birthday and at_birthdays.abridged(starts).at_birthday
    assert_allclose(at_birthdays.abridged(starts).ewf, at_birthdays.ewf[:, ::2])


@pytest.mark.parametrize("method", ["exact_age", "sullivan"])
def test_the_recursion_is_given_the_years_worked_of_the_table(method):
    table = getattr(WorkingLifeTable, method)(LIFE, P)
    for x in range(5):
        reward = years_worked(Reward(A[:, x], N[x] - A[:, x]), P[None], x, method == "exact_age")
        worked = LIFE.l[:, x] * (reward.at_start + (1 - Q[:, x]) * reward.at_end)
        assert_allclose(worked[0], table.F[:, x])


def test_a_wide_interval_that_nobody_reaches_keeps_its_first_rate():
    life = LifeTable.of(N, np.array([1, 0.2, 0.3, 0.5, 1]), A[0], 1, is_open=True)
    assert WorkingLifeTable.sullivan(life, P[0]).abridged(np.array([0, 1])).p.tolist() == [0.9, 0.8]


def test_the_axis_of_sex_may_follow_another():
    life = LifeTable.of(N, Q[None], A, 1000, is_open=True)
    both = WorkingLifeTable.sullivan(life, P).with_total(1, 0.6)
    usual = sullivan().with_total(0, 0.6)
    assert_allclose([both.p[0], both.ewl[0]], [usual.p, usual.ewl])
