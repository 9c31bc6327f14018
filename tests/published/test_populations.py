"""Whole populations against the UN's projections, the UN's code, and a Swiss official scenario."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.conftest import ROOT, invoke, table_of
from wltlang.methods import separation

HERE = ROOT / "tests" / "published"


@pytest.fixture
def reference(shared):
    return shared / "data" / "reference" / "projection"


def spec_beside(project, reference, name, *changes):
    """A spec of this folder, reading the reference files."""
    text = (HERE / name).read_text("utf-8").replace("../data/reference/projection/", "")
    text = text.replace('file = "', "file = " + json.dumps(reference.as_posix())[:-1] + "/")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return project.write(name, text)


def test_the_projection_of_canada_meets_its_own_lines(project, reference):
    result = invoke("run", spec_beside(project, reference, "un_projection.wlt"))
    assert (result.exit_code, result.stderr, result.stdout.count("\nok ")) == (0, "", 4)


def test_a_later_pension_age_meets_its_own_lines(project, reference):
    """With a twentieth of the paths, a percentile's error is 4.5 times as large."""
    wider = [("within 0.3%", "within 1.3%"), ("within 0.1%", "within 0.45%")]
    wider += [("within 0.2%", "within 0.9%"), ("0.1 pp", "0.45 pp"), ("10_000", "500")]
    result = invoke("run", spec_beside(project, reference, "pension_age.wlt", *wider))
    assert (result.exit_code, result.stderr, result.stdout.count("\nok ")) == (0, "", 6)


def test_the_pension_spec_with_no_shocks(project, reference):
    calm = [(f"sd = {sd}%", "sd = 0%") for sd in (2, 3, 25)] + [("10_000", "2")]
    calm.append(("measures = odr, aodr", "measures = odr\n  projection = outlook"))
    spec = spec_beside(project, reference, "pension_age.wlt", *calm)
    exact = pd.read_csv(reference / "stochastic_canada/result.csv", index_col=[0, 1]).no_shocks
    rows = "scenario == 'base' and percentile == 50"
    t = table_of(spec, "outlook").query(rows).set_index("year")
    years = exact["population"].index
    assert_allclose(t["count"][years], exact["population"], rtol=1e-8)
    assert_allclose(t.births[years - 1], exact["births_in_year_before"], rtol=1e-8)
    assert_allclose(t.labour_force[years], exact["labour_force_15_64"], rtol=1e-8)
    ratios = table_of(spec, "burden").query(f"{rows} and sex == 'total'")
    assert_allclose(ratios.odr, exact["old_age_ratio"][ratios.year], rtol=1e-8)


def un_2012(project, reference, countries, timing):
    """Canada's rates go on to 110+, and so it cannot share an axis of ages with the others."""
    by = "country, " * (len(countries) > 1)
    changes = [
        ("country Canada", "country " + ", ".join(countries)),
        ("timing = year_end", f"timing = {timing}"),
        ("measures = count", f"measures = count\n  by = {by}sex, age"),
        ("\nexpect", "\n# expect"),
    ]
    t = table_of(spec_beside(project, reference, "un_projection.wlt", *changes), "outlook")
    published = pd.read_csv(reference / "wpp2012/result_population.csv")
    published = published[published.country.isin(countries)].copy()
    published["age"] = published.age.str.extract(r"(\d+)").astype(int)
    return published.merge(t.assign(variant=t.scenario.replace("base", "medium")))


def worst_sum(both):
    sums = both.groupby(["country", "variant", "year"])[["count", "thousands"]].sum()
    return (sums["count"] / sums.thousands - 1).abs().max()


@pytest.mark.parametrize(
    ("countries", "timing"),
    [
        (["Canada"], "year_end"),
        (["Japan"], "year_end"),
        (["India", "Nigeria", "Kuwait"], "uniform"),
    ],
)
def test_world_population_prospects_2012(project, reference, countries, timing):
    both = un_2012(project, reference, countries, timing)
    assert len(both) == len(countries) * 3 * 18 * 2 * 21
    assert worst_sum(both) < 0.0005
    assert worst_sum(both.query("15 <= age < 65")) < 0.0005
    younger = both.query("age < 85")
    assert_allclose(younger["count"], younger.thousands, rtol=0.0015)


def test_the_gap_at_the_oldest_ages_is_the_slope_at_95(project, reference, monkeypatch):
    """In Greville's rule the UN gives the last closed group the slope of the one before it."""
    slopes = separation._slopes

    def as_the_un(m, starts, n):
        found = slopes(m, starts, n)
        found[..., -1] = found[..., -2]
        return found

    monkeypatch.setattr(separation, "_slopes", as_the_un)
    assert worst_sum(un_2012(project, reference, ["Japan"], "year_end").query("age >= 85")) < 0.0005


def single_years(project, reference, timing):
    folder = (reference / "ccmppwpp_canada").as_posix()
    names = ("base", "mortality", "migration", "fertility", "sex_ratio")
    files = "".join(f'data {name}_file {{ file = "{folder}/{name}.csv" }}\n' for name in names)
    spec = f"""wlt 1
{files}
population canada {{
  ages = 0..100+
  count = base_file
  decrements = death, migration
  fertility = fertility_file |> fill(0)
  boys_per_girl = sex_ratio_file
}}
decrement death {{
  rate = cases {{
    age 0..99: mortality_file.mx
    age 100: 1 / mortality_file.ax
  }}
}}
decrement migration: net_migration {{
  count = migration_file
  timing = {timing}
}}
table flows: cohort_component {{
  population = canada
  years = 1950..2019
  ax = mortality_file.ax
  by = sex
}}
table cells: cohort_component {{
  population = canada
  years = 1951, 1960..2020 step 10
  ax = mortality_file.ax
  by = sex, age
  measures = count
}}
"""
    return project.write("spec.wlt", spec)


@pytest.mark.parametrize(("theirs", "ours"), [("end", "year_end"), ("even", "uniform")])
def test_the_single_year_code_of_the_un(project, reference, theirs, ours):
    spec, folder = single_years(project, reference, ours), reference / "ccmppwpp_canada"
    totals = pd.read_csv(folder / "result_totals.csv").query("timing == @theirs")
    both = totals.merge(table_of(spec, "flows"), on=["year", "sex"], suffixes=("_un", ""))
    assert len(both) == 140
    assert_allclose(both.births, both.births_un, rtol=1e-6)
    assert_allclose(both.deaths, both.deaths_un, rtol=1e-6)
    assert_allclose(both.migration, both.net_migrants_used, rtol=1e-6)
    end = both["count"] + both.births - both.deaths + both.migration
    assert_allclose(end, both.population_end, rtol=1e-6)
    cells = pd.read_csv(folder / "result_population.csv", dtype={"age": str})
    cells = cells.query("timing == @theirs").assign(age=lambda d: d.age.str.strip("+").astype(int))
    both = cells.merge(table_of(spec, "cells"))
    assert len(both) == 8 * 202
    assert_allclose(both["count"], both.population, rtol=0, atol=0.1)


def aargau(project, reference):
    spec = spec_beside(project, reference, "aargau.wlt", ("\nexpect", "\n# expect"))
    t = table_of(spec, "outlook", "--set", "outlook.by = nationality, sex, age")
    official = pd.read_csv(reference / "fso_aargau/result_population.csv")
    official = official.assign(year=official.year + 1, age=np.minimum(official.age, 99))
    keys = ["year", "nationality", "sex", "age"]
    return official.groupby(keys, as_index=False).population.sum().merge(t)


def test_the_reference_scenario_for_aargau(project, reference):
    both = aargau(project, reference)
    assert len(both) == 31 * 2 * 2 * 100
    totals = both.groupby("year")[["count", "population"]].sum()
    assert totals.population[2056] == pytest.approx(893_809, abs=20)  # of rounded cells
    assert_allclose(totals["count"], totals.population, rtol=0.0015)
    each = both.groupby(["year", "nationality"])[["count", "population"]].sum()
    assert_allclose(each["count"], each.population, rtol=0.002)


def by_the_rules_of_the_office(folder, new_swiss_may_leave):
    """The total of 2055. Arrays are by nationality (foreign, Swiss), sex (women first) and age."""

    def array(rows, column):
        ordered = rows.sort_values(["nationality", "sex", "age"])
        return ordered[column].to_numpy(float).reshape(2, 2, 101)

    def after_a_year(people, rows, exposure):
        leaving = array(rows, "emigration_abroad") + array(rows, "emigration_cantons")
        net = array(rows, "immigrants_abroad") + array(rows, "immigrants_cantons")
        net -= people * leaving
        naturalised = people[0] * array(rows, "naturalisation")[0]
        net[0] -= naturalised
        net[1] += naturalised * (1 - new_swiss_may_leave * leaving[1])
        return people + net - array(rows, "death") * (people + net * exposure)

    start = array(pd.read_csv(folder / "base.csv"), "population")
    swiss = pd.read_csv(folder / "swiss_births_to_foreign_mothers.csv", index_col="year").share
    for year, rows in pd.read_csv(folder / "assumptions.csv").groupby("year"):
        end, born = after_a_year(start, rows, 1 / 2), np.zeros_like(start)
        births = (array(rows, "fertility") * (start + end) / 2)[:, 0].sum(axis=-1)
        births += np.array([-1, 1]) * births[0] * swiss[year]
        born[..., 0] = np.outer(births, [100 / 205, 105 / 205])
        end[..., 0] = after_a_year(born, rows, 2 / 3)[..., 0]
        start = np.zeros_like(end)
        start[..., 1:] = end[..., :-1]
        start[..., -1] += end[..., -1]
    return end.sum()


def test_the_gap_in_aargau_is_the_emigration_of_the_newly_naturalised(project, reference):
    folder = reference / "fso_aargau"
    assert by_the_rules_of_the_office(folder, False) == pytest.approx(893_809, abs=1)
    ours = aargau(project, reference).query("year == 2056")["count"].sum()
    assert by_the_rules_of_the_office(folder, True) == pytest.approx(ours, rel=0.0003)
