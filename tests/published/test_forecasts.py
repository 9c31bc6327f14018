"""Against StMoMo, a plain implementation of the paper's seven methods, and the paper itself."""

import numpy as np
import pandas as pd
import pytest

from tests.conftest import ROOT, invoke, table_of
from tests.published import canada_forecasts as paper

PLAIN = {  # life expectancy at birth in 2050: the 5th, 50th and 95th percentiles
    "a": (83.1, 84.2, 85.1),
    "b": (86.3, 88.9, 92.5),
    "c": (84.6, 86.6, 89.6),
    "d": (83.0, 84.3, 85.6),
    "e": (87.0, 89.5, 92.3),
    "f": (85.1, 87.2, 89.3),
    "g": (83.0, 84.3, 85.6),
}


def test_the_poisson_fit_is_stmomos(project, shared):
    reference = shared / "data" / "reference"
    text = f'include "{(shared / "examples" / "england_and_wales.wlt").as_posix()}"\n' + "".join(
        f"table {show}: fit {{\npopulation = men\nshow = {show}\n}}\n"
        for show in ("ages", "years", "diagnostics")
    )
    ages, years, overall = (project.table(text, name) for name in ("ages", "years", "diagnostics"))
    by_age = pd.read_csv(reference / "lee_carter_ax_bx.csv")
    np.testing.assert_allclose(ages.a, by_age.ax, rtol=0, atol=1e-6)
    np.testing.assert_allclose(ages.b, by_age.bx, rtol=0, atol=1e-6)
    np.testing.assert_allclose(years.k, pd.read_csv(reference / "lee_carter_kt.csv").kt, atol=1e-5)
    scalars = pd.read_csv(reference / "lee_carter_scalars.csv", index_col="name").value
    found = overall.iloc[0][["deviance", "log_likelihood", "parameters", "observations"]]
    assert list(found) == pytest.approx(list(scalars["deviance":"nobs"]), abs=0.001)
    assert list(overall.iloc[0][["drift", "sigma"]]) == pytest.approx(
        list(scalars["drift":"sigma"])
    )


def test_lee_carters_percentiles_approach_the_closed_form(shared):
    spec = shared / "examples" / "england_and_wales.wlt"
    ours = table_of(spec, "outlook", "--set", "model.paths = 100_000")
    both = pd.read_csv(shared / "data/reference/lee_carter_e65_percentiles.csv").merge(ours)
    assert len(both) == 9
    assert (both.e - both.e65_exact).abs().max() < 0.015  # 3 standard errors, at the widest


def test_the_seven_methods_agree_with_a_plain_implementation_and_the_paper(shared):
    changes = ("outlook.years = 2050", "outlook.ages = 0", "outlook.measures = e")
    ours = paper.ours("outlook", *changes).query("sex == 'total'")
    assert np.abs(ours.e.to_numpy().reshape(7, 3) - list(PLAIN.values())).max() < 0.3
    printed = paper.printed("stochastic").query(
        "measure == 'mean' and year == 2050 and age == 0 and percentile == 50"
    )
    assert np.abs(ours.query("percentile == 50").e.to_numpy() - printed.expectancy).max() < 0.6


def test_iterating_the_papers_system_degenerates_on_these_data(shared):
    result = invoke("check", paper.SPEC, "--set", "system.fit = iterated_sur")
    assert result.exit_code == 2 and "E608" in result.stderr and "singular" in result.stderr


def test_table_1(shared):
    both = paper.index_models()
    assert len(both) == 12
    for name, margin in (("constant", 0.0015), ("lag1", 0.05), ("lag2", 0.04), ("sigma", 0.0006)):
        assert (both[name] - both[f"{name}_printed"]).abs().max() < margin


def test_table_4(shared):
    both = paper.trends()
    assert len(both) == 38
    for name, margin in (("change", 0.0006), ("steady_state", 0.0009)):
        gaps = (both[name] - both[f"{name}_printed"]).abs()
        assert gaps[both.age < 80].max() < margin and gaps.max() < 0.003


def test_table_5_from_the_printed_trends(shared):
    both = paper.nonstochastic([106]).query("scenario == 'printed_trends'")
    gaps = (both.ours - both.expectancy).abs().groupby(both.measure).max()
    assert len(both) == 54 and gaps["mean"] < 0.5 and gaps["median"] < 0.6


@pytest.mark.parametrize("name", ["england_and_wales", "canada_stochastic"])
def test_the_example_meets_its_own_figures(shared, name):
    result = invoke("run", shared / "examples" / f"{name}.wlt")
    assert result.exit_code == 0, result.output


def test_the_longevity_example_runs_in_every_scenario(shared):
    fewer = ("--set", "blocks.paths = 500", "--set", "system.paths = 250")
    result = invoke("run", shared / "examples" / "longevity.wlt", *fewer)
    assert result.exit_code == 0, result.output


def test_the_us_forecast_runs_with_no_download():
    result = invoke("run", ROOT / "specs" / "us_longevity.wlt")
    assert result.exit_code == 0, result.output
