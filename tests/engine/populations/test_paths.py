"""Projections whose inputs are random."""

import re

import pytest
from numpy.testing import assert_allclose

from tests.conftest import invoke
from tests.engine.populations.plain import ALL_AXES, START, Country
from tests.engine.simulation.test_workers import cluster  # noqa: F401

KEYS = ["region", "sex", "age", "year"]
SERIES = {"death": "mx", "net": "net", "out": "out", "births": "fertility", "active": "active"}
MEASURES = ["count", "births", "deaths", "migration", "moves", "labour_force", "income"]
FUTURES = {
    "shocks": "hold |> shocks(sd = 4%, persistence = 80%{}, paths = {paths})",
    "fitted": "block_bootstrap(block = 1{}, paths = {paths})",
}


def at_random(project, country, future, paths, *lines):
    """Each series learns from the file's years, calmed and moved into the past."""
    text, years = country.spec(project, *lines), len(country.steps) * country.n
    for name, column in SERIES.items():
        scale = {"net": ", scale = linear", "active": ", scale = logit"}.get(name, "")
        own = FUTURES[future].format(scale + f", seed = {len(name + column)}", paths=paths)
        calm = f"(mean(d.{column}) * 0.95 + d.{column} * 0.05) |> shift(-{years})"
        text = re.sub(rf"d\.{column}\b", f"{calm}\nfuture = {own}\n", text)
    return text


@pytest.mark.parametrize("n", [1, 5])
@pytest.mark.parametrize("future", FUTURES)
def test_one_path_is_the_plain_projection_of_its_inputs(project, n, future):
    country = Country(n)
    lines = (f"measures = {', '.join(MEASURES)}", f"by = {ALL_AXES}", "percentiles = 50")
    text = at_random(project, country, future, 1, *lines)
    columns = "".join(f"{column} = {name}\n" for name, column in SERIES.items())
    years = f"{START}..{country.steps[-1] + n - 1}"
    text += f"table drawn: measures {{\n{columns}years = {years}\npercentiles = 50\n}}\n"
    drawn = project.table(text, "drawn").set_index(KEYS)[list(SERIES.values())]
    inputs = country.inputs.assign(**{column: drawn[column] for column in drawn})
    assert inputs.notna().all(axis=None) and inputs.mx.groupby("year").sum().nunique() > 1
    found = project.table(text).set_index(KEYS)
    expected = country.projected(inputs).set_index(KEYS)
    assert_allclose(found[MEASURES], expected.loc[found.index, MEASURES], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("n", [1, 5])
@pytest.mark.parametrize("future", FUTURES)
def test_a_random_total_fertility_rate_gives_what_its_rates_give(project, n, future):
    """The rate is applied as a factor, unless a formula stands between."""
    text = Country(n).spec(project, "by = region", "measures = count, births, tfr")
    text += "assumption children {\n"
    text += "amount = d.fertility[female, age 25] * 30 |> shift(-15)\n"
    text += f"future = {FUTURES[future].format('', paths=300)}\n}}\n"
    rates = "country.fertility = fertility_rates(children, d.fertility)"
    found, whole = (project.table(text, "t", "--set", rates + more) for more in ("", " * 1"))
    assert found.births.nunique() == len(found)
    assert_allclose(
        found[["count", "births", "tfr"]], whole[["count", "births", "tfr"]], rtol=1e-12
    )


RATIOS = "table r: dependency {\npopulation = country\nprojection = t\nyears = 2030\n"
RATIOS += "working_ages = 15..39\nold_ages = 40+\nmeasures = odr, aodr\n}\n"
RATIOS += "table u: uncertainty {\nof = t.count[year 2030]\nmeasures = alone\n}\n"


def output(project, *arguments):
    text = at_random(project, Country(5), "shocks", 1_600) + RATIOS
    result = project.run(text, "--format", "json", *arguments)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def test_results_are_identical_for_any_workers(project):
    assert output(project, "--workers", 1) == output(project, "--workers", 3)


def test_results_are_identical_on_a_cluster(project, cluster):  # noqa: F811
    alone, before = output(project, "--workers", 1), cluster.scheduler.n_tasks
    assert output(project, "--scheduler", cluster.scheduler_address) == alone
    assert cluster.scheduler.n_tasks > before + 1


@pytest.mark.parametrize(
    "change",
    [
        "country.fertility = fertility_rates(size, d.fertility)",
        "country.entrants = size |> spread_by(d.arrivals)",
    ],
)
def test_an_amount_that_turns_negative_makes_no_negative_people(project, change):
    size = "assumption size {\namount = (2)[year 2019]\n"
    size += "future = hold |> shocks(sd = 50%, scale = linear, paths = 50)\n}\n"
    assert "E303" in project.error(Country(5).spec(project) + size, "--set", change)


def test_diff_gives_the_change_in_a_projection(project):
    country = Country(5)
    text = "wlt 1\n" + country.spec(project, "measures = count")
    old = project.write("old.wlt", text)
    new = project.write("new.wlt", text.replace("d.fertility", "d.fertility * 2"))
    more = country.inputs.assign(fertility=2 * country.inputs.fertility)
    result = invoke("diff", old, new)
    assert "births.rate" in result.stdout
    for inputs in (country.inputs, more):
        total = country.projected(inputs).query("year == 2030")["count"].sum()
        assert f"{total:,.0f}" in result.stdout
