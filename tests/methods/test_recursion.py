"""The recursion, against closed forms and against sums written out in full."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wltlang.methods.life_table import LifeTable
from wltlang.methods.recursion import Reward, Step, backward, forward

same = np.testing.assert_allclose
seeds, lengths = st.integers(0, 10**6), st.integers(1, 8)


def test_annuities_and_insurance_under_a_constant_chance_of_death():
    P, v, n = 0.9, 1 / 1.05, 20
    rewards = [Reward(at_start=1), Reward(at_end=1), Reward(v, -1)]
    due, immediate, insurance = backward(lambda x: Step(P, rewards, v), n, [0, 15])
    expected = (1 - (P * v) ** np.array([20, 5])) / (1 - P * v)
    same(due, expected)
    same(immediate, P * v * expected)
    same(insurance, v * (1 - P) * expected)


@given(seeds, lengths)
def test_it_gives_the_e_and_l_of_a_life_table(seed, ages):
    rng = np.random.default_rng(seed)
    n, q = rng.integers(1, 6, ages) * 1.0, rng.uniform(0, 0.9, (3, ages))
    q[:, -1] = 1
    a = n * rng.random((2, 1, ages))  # with an axis that q lacks
    whole = LifeTable.of(n, np.broadcast_to(q, (2, 3, ages)), a, 1000, False)

    def step(x):
        return Step(1 - q[:, x], [Reward(a[..., x], n[x] - a[..., x])])

    same(backward(step, ages, range(ages))[0], whole.e)
    same(np.broadcast_to(forward(lambda x: step(x).P, 1000, range(ages)), q.shape), whole.l[0])


@given(seeds, lengths, st.integers(1, 4))
def test_states_against_products_of_matrices(seed, ages, states):
    rng = np.random.default_rng(seed)
    P = rng.dirichlet(np.ones(states + 1), (ages, 5, states))[..., :states]
    start, end = rng.random((2, ages, states))
    v, first = rng.uniform(0.9, 1, ages), rng.random(states)
    reached, value = np.eye(states), np.zeros((5, states))
    for x in range(ages):
        value += reached @ start[x]
        reached = v[x] * reached @ P[x]
        value += reached @ end[x]

    def step(x):
        return Step(P[x], [Reward(start[x], end[x]), Reward(1.0)], v[x])

    found, _ = backward(step, ages, [0], states=True)
    same(found[..., 0], value)
    same(forward(lambda x: P[x], first, [ages], states=True)[..., 0], first @ reached / v.prod())


@pytest.mark.parametrize("states", [False, True])
def test_its_inputs_are_not_written_to(states):
    P, reward = np.full((2, 2), 0.25), np.ones(2)
    P.flags.writeable = reward.flags.writeable = False
    (found,) = backward(lambda x: Step(P, [Reward(reward, reward)], reward), 1, [0], states)
    same(found, 1.5 if states else 1.25)


def test_matrices_may_stand_behind_any_number_of_axes():
    rng = np.random.default_rng(1)
    P, reward = rng.random((4, 2, 3, 3)), rng.random(3)
    (found,) = backward(lambda x: Step(P, [Reward(at_end=reward)]), 1, [0], states=True)
    same(found[..., 0], P @ reward)
