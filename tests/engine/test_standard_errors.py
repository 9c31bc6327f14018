"""Standard errors from death counts and surveys, against Chiang's sum and against new samples."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.conftest import invoke

AGES = np.arange(60, 71)
# So many that a first-order error is the whole of it.
EXPOSURE = np.array([[900_000.0], [400_000.0]]) * 0.93 ** (AGES - 60)
DEATHS = np.round(EXPOSURE * np.array([[0.02], [0.01]]) * 1.25 ** (AGES - 60))
HEALTHY = 0.9 - 0.05 * (AGES - 60)


@pytest.fixture
def counted(project):
    rows = [
        (sex, age, DEATHS[i, x], EXPOSURE[i, x], HEALTHY[x], 300_000)
        for i, sex in enumerate(["male", "female"])
        for x, age in enumerate(AGES)
    ]
    frame = pd.DataFrame(rows, columns=["sex", "age", "deaths", "exposure", "share", "asked"])
    project.write("d.csv", frame.to_csv(index=False))
    return project


def spec_of(table="", ages="60..70+", step="", deaths="d.deaths", decrement=""):
    return f"""
        data d {{ file = "d.csv" }}
        decrement death {{
          deaths = d.deaths {step}
          exposure = d.exposure {step}
          {decrement}
        }}
        population people {{
          ages = {ages}
          decrements = death
          participation = d.share
        }}
        table t: working_life {{
          population = people
          method = sullivan
          deaths = {deaths} {step}
          {table}
        }}
    """


def years(m, share):
    """At the first age, with an open last group."""
    q = m / (1 + m / 2)
    l = np.cumprod(np.concatenate([np.ones_like(q[..., :1]), 1 - q[..., :-1]], axis=-1), axis=-1)
    L = np.concatenate([(l[..., :-1] + l[..., 1:]) / 2, l[..., -1:] / m[..., -1:]], axis=-1)
    return (L * share).sum(axis=-1)


@pytest.mark.parametrize("ages", ["60..70", "60..70+"])
def test_it_is_chiangs_sum(counted, ages):
    t = counted.table(spec_of(ages=ages)).query("sex == 'male'")
    l, q, e = t.l.to_numpy(), t.q.to_numpy(), t.e.to_numpy()
    terms = [(l[i] * (0.5 + e[i + 1]) * q[i]) ** 2 * (1 - q[i]) / DEATHS[0, i] for i in range(10)]
    terms.append((l[10] * e[10]) ** 2 / DEATHS[0, 10] if "+" in ages else 0)
    assert_allclose(t.e_se, [sum(terms[x:]) ** 0.5 / l[x] for x in range(11)])
    assert "ewl_se" not in t


def test_each_error_is_that_of_new_samples(counted):
    t = counted.table(spec_of("sample_size = d.asked\n boys_per_girl = 1.5\n ages = 60"))
    rng, runs = np.random.default_rng(0), (40_000, 2, 11)
    m, p = rng.poisson(DEATHS, runs) / EXPOSURE, rng.binomial(300_000, HEALTHY, runs) / 300_000
    for name, share in (("e_se", 1), ("ewl_se", p), ("enl_se", 1 - p)):
        each = years(m, share)
        wanted = [*each.std(axis=0), (each @ [0.6, 0.4]).std()]
        assert_allclose(t[name], wanted, rtol=4 / (2 * runs[0]) ** 0.5)


@pytest.mark.parametrize("ages", ["60..70+", "60..70+ step 5"])
def test_ages_that_share_a_count_share_its_error(counted, ages):
    spec = spec_of("ages = 60", ages, step="|> group_ages(60..70+ step 5)")
    t = counted.table(spec.replace("d.share", "50%"))
    deaths, exposure = (np.add.reduceat(x, [0, 5, 10], axis=-1) for x in (DEATHS, EXPOSURE))
    drawn = np.random.default_rng(0).poisson(deaths, (40_000, 2, 3)) / exposure
    wanted = years(drawn.repeat([5, 5, 1], axis=-1), 1).std(axis=0)
    assert_allclose(t.e_se, wanted, rtol=4 / 80_000**0.5)


def test_wider_rows_keep_the_errors(counted):
    single = counted.table(spec_of("sample_size = d.asked\n ages = 60, 65, 70"))
    wide = counted.table(spec_of("sample_size = d.asked", "60..70+ step 5"))
    assert_allclose(wide[["e_se", "ewl_se", "enl_se"]], single[["e_se", "ewl_se", "enl_se"]])


def test_paths_that_are_all_alike_give_the_errors_of_none(counted):
    table = "sample_size = d.asked\n ages = 62, 66\n years = 2025\n measures = e_se, enl_se"
    future = "future = hold |> shocks(sd = 0.0000001%, paths = 5)"
    random = spec_of(table, decrement=future).replace("d.exposure", "d.exposure[year 2020]")
    found, certain = counted.table(random).query("percentile == 50"), counted.table(spec_of(table))
    assert_allclose(found[["e_se", "enl_se"]], certain[["e_se", "enl_se"]], rtol=1e-6)


def test_an_age_with_no_deaths_adds_no_error(counted):
    none_at_62 = "(d.deaths * cases {\n age 62: 0\n otherwise: 1\n})"
    t = counted.table(spec_of().replace("d.deaths", none_at_62))
    assert t.e_se[2] == pytest.approx(t.e_se[3])
    assert "no deaths are counted for male, age 62" in counted.error(spec_of(deaths=none_at_62))


def test_a_count_for_one_sex_is_not_silently_used_for_both(counted):
    assert "counts once for each" in counted.run(spec_of(deaths="d.deaths[male]")).stderr


def test_an_error_is_explained_by_its_counts(counted):
    counted.run(spec_of("sample_size = d.asked"))
    result = invoke("explain", counted.spec, "t.ewl_se[male, age 60]")
    assert re.search(r"\(300,?000 here\).*the deaths \(18,?000 here\)", result.stdout, re.DOTALL)


def test_a_table_names_its_state(counted):
    shown = counted.run(spec_of('state = "healthy"')).stdout
    assert "expected years healthy" in shown
    assert "working life expectancy" not in shown and "labour force" not in shown
