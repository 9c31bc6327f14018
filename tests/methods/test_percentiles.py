import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wltlang.methods import percentiles
from wltlang.methods.draws import Draws
from wltlang.methods.percentiles import Tally, values_held

WANTED = (0, 2.5, 50, 95, 100)


@pytest.fixture(autouse=True)
def small_buffers(monkeypatch):
    monkeypatch.setattr(percentiles, "_BUFFER", 1_500)
    monkeypatch.setattr(percentiles, "_LARGE_BUFFER", 1_500)


def tallied(values, batch):
    tally = Tally(*values.shape, WANTED)
    for start in range(0, values.shape[1], batch):
        tally.add(values[:, start : start + batch])
    return tally.result()


@given(st.integers(1, 6_000), st.integers(1, 900), st.integers(0, 99))
def test_a_stream_gives_numpys_percentiles(paths, batch, seed):
    rng = np.random.default_rng(seed)
    smooth, few = rng.lognormal(size=(4, paths)), rng.integers(3, size=(2, paths))
    values = np.vstack([smooth, few, np.full(paths, 7.0)])
    found, missed = tallied(values, batch)
    assert not len(missed)
    np.testing.assert_allclose(found, np.percentile(values, WANTED, axis=1), rtol=1e-14)


def test_a_cell_that_is_empty_in_one_path_is_empty():
    values = np.random.default_rng(1).normal(size=(2, 3_000))
    values[0, 1_700] = np.nan
    found, missed = tallied(values, 250)
    assert np.isnan(found[:, 0]).all() and not len(missed)
    np.testing.assert_allclose(found[:, 1], np.percentile(values[1], WANTED))


def test_paths_that_are_not_in_random_order_are_reported():
    shuffled = np.random.default_rng(1).permutation(5_000)
    assert tallied(np.vstack([shuffled, np.arange(5_000), -np.arange(5_000)]) * 1.0, 250)[
        1
    ].tolist() == [1, 2]


def test_memory_grows_as_the_root_of_the_paths():
    assert values_held(100, 10**8, WANTED) < 10.1 * values_held(100, 10**6, WANTED)


@given(st.integers(0, 900), st.integers(1, 600), st.integers(1, 9))
def test_a_paths_draws_depend_on_neither_the_batch_nor_the_horizon(start, size, horizon):
    def normal(draws, times):
        return draws.of(0, lambda rng, n: rng.standard_normal((times, n)))

    everything = normal(Draws(5, 0, 1_500), 10)
    part = normal(Draws(5, start, start + size), horizon)
    assert (part == everything[:horizon, start : start + size]).all()
    assert len(np.unique(everything)) == everything.size


def test_a_batch_is_as_long_as_its_draws():
    draws = Draws(5, 240, 510)
    assert len(draws) == len(draws.of(0, lambda rng, n: rng.random(n))) == 270


def test_values_held_is_a_close_bound_on_what_a_tally_keeps():
    tally, most = Tally(3, 20_000, WANTED), 0
    for batch in np.random.default_rng(1).normal(size=(40, 3, 500)):
        tally.add(batch)
        kept = [window.values.size for _, windows in tally._parts for window in windows]
        most = max(most, tally._buffer.size + sum(kept))
    assert 0.99 < most / values_held(3, 20_000, WANTED) <= 1
