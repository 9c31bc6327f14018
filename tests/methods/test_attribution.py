"""Parts of a difference, and scores of a forecast, against their definitions."""

from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wltlang.methods import scoring, shapley
from wltlang.methods.decomposition import by_age

WORTHS = np.random.default_rng(1).normal(size=(16, 2))  # of each set of four changes


def worth(made):
    return WORTHS[sum(2**i for i in made)]


def parts_in(order):
    before = {change: order[: order.index(change)] for change in order}
    return np.array([worth((*before[i], i)) - worth(before[i]) for i in range(4)])


def test_the_exact_parts_are_the_mean_over_every_order():
    orders = list(permutations(range(4)))
    assert_allclose(shapley.exact(4, worth), np.mean([parts_in(o) for o in orders], axis=0))
    assert_allclose(shapley.in_order((2, 0, 3, 1), worth), parts_in((2, 0, 3, 1)))
    assert shapley.exact(0, worth).shape == (0, 2)


def test_sampled_parts_have_the_mean_and_standard_error_of_their_pairs():
    drawn = [(0, 1, 2, 3), (2, 0, 3, 1), (1, 0, 2, 3), (3, 1, 0, 2)]
    pairs = np.array([(parts_in(order) + parts_in(order[::-1])) / 2 for order in drawn])
    parts, errors = shapley.sampled([o for order in drawn for o in (order, order[::-1])], worth)
    assert_allclose(parts, pairs.mean(axis=0))
    assert_allclose(errors, pairs.std(axis=0, ddof=1) / 2)


def test_the_largest_part_takes_the_rounding_and_an_idle_change_none():
    rates = np.random.default_rng(1).uniform(1, 1.1, (2, 50))

    def money(made):
        return 1e12 * np.prod([np.ones(50), *(rates[i - 1] for i in made if i)], axis=0)

    parts = shapley.exact(3, money)
    assert not parts[0].any()
    assert_allclose(parts.sum(axis=0), money([1, 2]) - 1e12, rtol=3e-16)


def test_ages_add_what_arriagas_formula_and_its_mirror_image_give():
    first, second = np.array([0.1, 0.2, 0.3, 0.4, 1]), np.array([0.05, 0.25, 0.1, 0.3, 1])

    def columns(q):
        l = np.cumprod([1, *(1 - q[:-1])])
        return l, np.cumsum((l * (1 - q / 2))[::-1])[::-1] / l

    (l1, e1), (l2, e2) = columns(first), columns(second)
    from_each_age = (l1 + l2) / 2 * (e2 - e1)
    starts = np.array([0, 1, 3])
    found = by_age(lambda mask: columns(np.where(mask, second, first))[1][:1], starts, 5)
    assert_allclose(found, [-np.diff(from_each_age[starts], append=0)])


def test_scores_of_a_worked_example():
    outcome = np.array([[10.0, 1], [14, 1], [7, np.nan], [12, 1], [11, 1]])
    low, median, high = (np.full((5, 2), x) for x in (8.0, 11.0, 12.0))
    scores = scoring.of_median(median, outcome) | scoring.of_interval(low, high, outcome, 0.8)
    assert {name: score[0] for name, score in scores.items()} == pytest.approx(
        {
            "bias": (1 - 3 + 4 - 1) / 5,
            "mae": (1 + 3 + 4 + 1) / 5,
            "rmse": (27 / 5) ** 0.5,
            "coverage": 0.6,
            "width": 4,
            "score": 4 + 2 / 0.2 * (2 + 1) / 5,
        }
    )
    assert {score.shape for score in scores.values()} == {(2,)}
    assert [name for name, score in scores.items() if not np.isnan(score[1])] == ["width"]


def test_first_and_last_effects_of_a_worked_example():
    """Change 0 acts alone, 1 and 2 interact, and 1, 2 and 3 add a further 6 all together."""

    def result(made):
        a, b, c, d = (i in made for i in range(4))
        return np.array([10.0 + a + 2 * b + 2 * b * c + 6 * b * c * d, 1 + 4 * b * c])

    parts, bounds = shapley.first_and_last(4, result)
    # The effects are 1, 2, 0, 0 when first and 1, 10, 8, 6 when last. Their means are 3 too many.
    assert_allclose(parts[:, 0], np.array([1, 6, 4, 3]) - 3 * np.array([0, 8, 8, 6]) / 22)
    assert_allclose(bounds[:, 0], np.array([1, 10, 8, 6]) - parts[:, 0], atol=1e-12)
    assert_allclose([parts[:, 1], bounds[:, 1]], [[0, 2, 2, 0]] * 2)  # exact, as they act in twos


def test_what_parts_lack_is_shared_by_weight_or_else_by_size_or_else_equally():
    parts = np.array([[1.0, 1, 0, 1e9], [3, -3, 0, 1]])
    weights = np.array([[3.0, 0, 0, 0], [1, 0, 0, 1]])
    found = shapley.summing_to(np.array([8, 2, 4, 1e9 + 1 + 1e-5]), parts, weights)
    assert_allclose(found[:, :3], [[1 + 3, 1 + 1, 2], [3 + 1, -3 + 3, 2]])
    assert found[1, 3] == 1 and found[0, 3] > 1e9  # mere rounding goes to the largest
