"""The mathematics of attribution, and the grouping of changes."""

from itertools import permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from wltlang.methods import shapley
from wltlang.model.coalitions import design_for, design_in_order


def game(count, seed):
    values = np.random.default_rng(seed).normal(size=(2**count, 3))
    return lambda made: values[sum(1 << i for i in made)]


@given(st.integers(1, 5), st.integers(0, 99))
def test_the_exact_value_is_the_mean_over_all_orders(count, seed):
    worth, expected = game(count, seed), np.zeros((count, 3))
    orders = list(permutations(range(count)))
    for order in orders:
        for size, player in enumerate(order):
            expected[player] += (worth(order[: size + 1]) - worth(order[:size])) / len(orders)
    assert np.allclose(shapley.exact(count, worth), expected, atol=1e-12)


def test_the_glove_game():
    """One left glove and two right ones: the textbook's 2/3, 1/6 and 1/6."""
    parts = shapley.exact(3, lambda made: np.array([float(0 in made and len(made) > 1)]))
    assert np.allclose(parts[:, 0], [2 / 3, 1 / 6, 1 / 6])


def test_sampling_is_exact_for_changes_that_interact_in_twos():
    pairs = np.triu(np.random.default_rng(1).normal(size=(12, 12)))
    design = design_for(12, lambda made: True)
    parts, errors = shapley.sampled(
        design.orders, lambda m: pairs[np.ix_(list(m), list(m))].sum(keepdims=True)[0]
    )
    assert np.allclose(parts[:, 0], (pairs.sum(axis=0) + pairs.sum(axis=1)) / 2)
    assert errors.max() < 1e-7


def test_the_stated_error_is_the_size_of_the_real_one():
    orders, scores = design_for(9, lambda made: True).orders, []
    for seed in range(4):
        parts, errors = shapley.sampled(orders, game(9, seed))
        scores.append((parts - shapley.exact(9, game(9, seed))) / errors)
    assert 0.8 < np.std(scores) < 1.3


@given(st.integers(1, 14), st.lists(st.tuples(st.integers(0, 13), st.integers(0, 13)), max_size=4))
def test_just_the_changes_that_need_each_other_are_joined(count, needs):
    needs = [(a % count, b % count) for a, b in needs]

    def stands(made):
        return all(b in made for a, b in needs if a in made)

    expected = [{i} for i in range(count)]
    for a, b in needs:
        joined = set().union(*(group for group in expected if group & {a, b}))
        expected = [joined, *(group for group in expected if not group & joined)]
    design = design_for(count, stands)
    assert set(design.groups) == set(map(frozenset, expected))
    assert all(map(stands, design.coalitions()))
    assert all(map(stands, design_in_order(count, stands).coalitions()))
