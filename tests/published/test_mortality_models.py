"""The mortality models against StMoMo 0.4.1, and Li-Lee against a calculation in R."""

import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wltlang
from tests.conftest import SHARED, invoke

REFERENCE = SHARED / "data" / "reference"
WORDS = {"LC": "lee_carter", "RH": "renshaw_haberman"}
MODELS = ["LC", "CBD", "APC", "M6", "M7", "PLAT", "RH"]
pytestmark = pytest.mark.usefixtures("shared")


def reference(name, link, model):
    rows = pd.read_csv(REFERENCE / "mortality_models" / "stmomo" / f"{name}.csv")
    return rows[(rows.link == link) & (rows.model == model)]


def tables(file, future, text):
    spec = f"""wlt 1
        data d {{ file = "{file.name}" }}
        decrement death {{
          deaths = d.deaths
          exposure = d.exposure
          future = {future}
        }}
        {text}"""
    results = wltlang.loads(spec, folder=file.parent).run()
    return lambda name: results[name]


@cache
def england(link, model, paths=""):
    free = ", cohort_trend = free" * (model == "RH")
    settings = f"link = {link}, ages = 55..89, clip_cohorts = 3, jump_off = fitted{free}{paths}"
    text = """
        table overall: fit { series = death\n show = diagnostics }
        table cells: fit { series = death\n show = residuals }
        table rates: measures { m = death\n years = 2012..2061\n ages = 55..89 }"""
    if paths:
        text = """table rates: measures { m = death\n years = 2021, 2041, 2061\n ages = 65, 75, 85
            percentiles = 2.5, 10, 50, 90, 97.5 }"""
    future = f"{WORDS.get(model, model.lower())}({settings})"
    return tables(REFERENCE / "england_wales_males.csv", future, text)


def gap(expected, found, column, link, on=("age", "year"), against="rate"):
    """The largest, as a share. Under the logit link, the reference's rates are q."""
    both = expected.merge(found.astype(dict.fromkeys(on, float)), on=list(on))
    assert len(both) == len(expected) > 0
    m = both[column]
    return np.abs((m / (1 + m / 2) if link == "logit" else m) / both[against] - 1).max()


@pytest.mark.parametrize("link", ["log", "logit"])
@pytest.mark.parametrize("model", MODELS)
def test_a_fit_and_its_central_forecast_are_stmomos(link, model):
    table, expected = england(link, model), reference("summary", link, model).iloc[0]
    found = table("overall").iloc[0]
    assert (found.parameters, found.observations) == (expected.npar, expected.nobs)
    assert list(found[["deviance", "log_likelihood", "aic", "bic"]]) == pytest.approx(
        list(expected[["deviance", "loglik", "aic", "bic"]]), abs=0.001
    )
    assert gap(reference("fitted", link, model).dropna(), table("cells"), "fitted", link) < 1e-6
    margin = 1e-6 if model in ("LC", "CBD") else 0.002
    assert gap(reference("forecast", link, model), table("rates"), "m", link) < margin


@pytest.mark.parametrize("model", MODELS)
def test_percentiles_are_stmomos(model):
    """StMoMo's own 5,000 paths miss the closed form by up to 2.2%, so ours must add little."""
    expected, on = reference("percentiles", "logit", model), ("age", "year", "percentile")
    found = england("logit", model, ", paths = 100_000")("rates")
    assert gap(expected, found, "m", "logit", on) < 0.03
    assert gap(expected, found, "m", "logit", on, "rate_closed_form") < 0.01


@pytest.mark.parametrize("fit", ["svd", "poisson"])
def test_li_lee_meets_its_reference(fit):
    folder = REFERENCE / "mortality_models" / "li_lee"
    text = "table rates: measures { m = death\n years = 2020..2100\n ages = 0..99 }"
    found = tables(folder / "input.csv", f"li_lee(fit = {fit}, jump_off = fitted)", text)("rates")
    expected = pd.read_csv(folder / "forecast.csv").query("fit == @fit")
    for sex, rows in expected.groupby("sex"):
        assert gap(rows, found[found.sex == sex], "m", "log") < 1e-6


def test_the_study_of_six_models_meets_its_expectations(tmp_path):
    shutil.copytree(REFERENCE, tmp_path / "data" / "reference", ignore=_all_but_england)
    (tmp_path / "specs").mkdir()
    spec = shutil.copy(Path(__file__).with_name("mortality_models.wlt"), tmp_path / "specs")
    result = invoke("run", spec)
    # Renshaw-Haberman doubles the past pace at the oldest ages, and the study mixes the links.
    assert (result.exit_code, re.findall(r"\[(\w+)\]:", result.stderr)) == (0, ["W614", "W616"])
    assert result.stdout.count("ok  ") == 9


def _all_but_england(folder, names):
    return [name for name in names if name != "england_wales_males.csv"]
