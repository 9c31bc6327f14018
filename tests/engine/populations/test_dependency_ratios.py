"""Dependency ratios of a projection, against sums over its cells."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.engine.populations.plain import OLDEST, START, Country

LIMITS = {
    "40": lambda year, age, region: 40,
    "38.5": lambda year, age, region: 38.5,
    "38 + (year - 2020) * 0.4": lambda year, age, region: 38 + (year - 2020) * 0.4,
    "38 + (born - 1980) / 4 |> clip(min = 38, max = 41)": lambda year, age, region: np.clip(
        38 + (year - age - 1980) / 4, 38, 41
    ),
    "cases {\nregion east: 37\notherwise: 42.25\n}": lambda year, age, region: (
        37 if region == "east" else 42.25
    ),
}


def ratios(project, country, limit, *lines):
    rest = "\n".join(lines)
    return project.table(
        f"""{country.spec(project)}
let limit = {limit}
table r: dependency {{
  population = country
  projection = t
  years = {START}..{country.steps[-1]} step {country.n}
  working_ages = 15..limit - 1
  old_ages = limit..{OLDEST}+
  measures = odr, aodr
  {rest}
}}
""",
        "r",
    )


@pytest.mark.parametrize("n", [1, 5])
@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize("by", [["region", "year"], ["year"]])
def test_age_limits_that_move(project, n, limit, by):
    country = Country(n, mothers="with_migrants")
    found = ratios(project, country, limit, *["by = sex"] * ("region" not in by))
    cells = country.projected()

    def share_old(row):
        ages = range(row.age, row.age + n)
        return np.mean(
            [np.clip(x + 1 - LIMITS[limit](row.year, x, row.region), 0, 1) for x in ages]
        )

    old = cells.apply(share_old, axis=1)
    working = (1 - old) * (cells.age >= 15)
    sums = cells[by].assign(
        old=old * cells["count"],
        working=working * cells["count"],
        retired=old * (cells["count"] - cells.labour_force),
        workers=working * cells.labour_force,
    )
    sums = sums.groupby(by).sum()
    total = found.query("sex == 'total'").set_index(by).loc[sums.index]
    assert_allclose(total.odr, sums.old / sums.working, rtol=1e-10)
    assert_allclose(total.aodr, sums.retired / sums.workers, rtol=1e-10)


@pytest.mark.parametrize("n", [1, 5])
@pytest.mark.parametrize(("written", "first"), [("15", 15), ("20", 20), ("(12 + 0.5)", 12.5)])
def test_the_young_are_those_below_the_working_ages(project, n, written, first):
    country = Country(n)
    found = project.table(
        f"""{country.spec(project)}
table r: dependency {{
  population = country
  projection = t
  years = {START}..{country.steps[-1]} step {n}
  working_ages = {written}..39
  old_ages = 40+
  measures = ydr, tdr, poadr
  by = sex
}}
""",
        "r",
    ).query("sex == 'total'")
    cells = country.projected()
    young = (cells["count"] * ((first - cells.age) / n).clip(0, 1)).groupby(cells.year).sum()
    old = (cells["count"] * (cells.age >= 40)).groupby(cells.year).sum()
    working = cells["count"].groupby(cells.year).sum() - young - old
    assert_allclose(found.ydr, young / working)
    assert_allclose(found.tdr, (young + old) / working)
    assert "W732" not in project.run(project.spec.read_text().removeprefix("wlt 1")).stderr
