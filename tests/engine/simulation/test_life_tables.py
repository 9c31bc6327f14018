"""A simulated life table works out only what it shows, and equals the whole table of each path."""

import json

import numpy as np
import pytest

from tests.mortality import frame, spec, table
from wltlang.engine.tables import life, simulated_mortality, survival

LEE_CARTER = "lee_carter(paths = 30, jump_off = fitted)"
BOOTSTRAP = "block_bootstrap(block = 4, groups = 0, 1, 5, donors = 0+, paths = 30)"
AUTOREGRESSIVE = "autoregressive(groups = 0, 1, 5, paths = 30, errors = normal)"
MIXTURE = "mixture(hold, lee_carter(paths = 30), paths = 30)"
SHOCKS = "improve(by = 1%) |> shocks(sd = 4%, persistence = 90%, paths = 30)"
LINEAR = "trend(oldest_age = 8) |> shocks(sd = 1%, scale = linear, paths = 30)"
PROBABILITIES = "probability = d.q"
GROUPS = (
    "deaths = d.deaths |> group_ages(0, 1, 5, 8+)\nexposure = d.exposure |> group_ages(0, 1, 5, 8+)"
)
NQX = "probability = (d.q / 2) |> group_ages(0, 1, 5, 8, 9+)"
TWO_ENDS = """rate = cases {
  male: (d.deaths / d.exposure)[year 1980..2016]
  female: d.deaths / d.exposure
}"""
WORK = """participation = cases {
  age 0: 0%
  age 1..4: 60%
  age 5..7, male: 90%
  age 5..7, female: 70%
  age 8+: 20%
}"""


def children():
    data = frame()
    data["age"] -= 60
    data.loc[data.age == 7, "deaths"] *= 25  # rates on both sides of 2
    nearing_one = 0.5 + 0.47 * (data.year - 1980) / 39
    data["q"] = np.where(data.age == 7, nearing_one, data.deaths / data.exposure)
    return data


def tables(ages):
    period, cohort = {"years": "2019..2021"}, {"born": "2015, 2030"}
    sullivan, exact = {"method": "sullivan"}, {"method": "exact_age"}
    kinds = [
        ("life", period | {"measures": "e"}),
        ("life", cohort | {"boys_per_girl": 1.05, "a0": "coale_demeny"}),
        ("life", period | {"ages": ages, "measures": "m, q, a, l, d, L, T, e"}),
        ("life", period | {"ages": ages, "measures": "median, e", "ax": "greville"}),
        ("life", cohort | {"measures": "e", "ax": "cases {\nmale: 0.3\nfemale: 0.4\n}"}),
        ("working_life", period | sullivan | {"ages": ages, "measures": "ewl, ewf"}),
        ("working_life", period | sullivan | {"ages": ages, "boys_per_girl": 1.2}),
        ("working_life", cohort | sullivan | {"ages": ages, "sample_size": 400}),
        ("working_life", period | exact | {"ages": ages, "boys_per_girl": 1.2}),
        ("working_life", cohort | exact),
    ]
    return "".join(table(kind, f"t{i}", **lines) for i, (kind, lines) in enumerate(kinds))


class WholeTable:
    """Builds every column of every age, as a table with no paths does."""

    def __init__(self, basis, engine, shown, deaths):
        every, self.shown = np.arange(len(basis.grid.rows)), shown
        self.rows = life._Rows(basis, every, survival.life_table(basis, engine), deaths)

    def measure(self, name):
        return self.rows.measure(name, self.shown)


def numbers(result):
    assert result.exit_code == 0, result.stderr
    found = []
    text = result.stdout.replace("null", "NaN")
    json.loads(text, parse_float=found.append, parse_constant=found.append)
    return np.array(found, dtype=float)


@pytest.mark.parametrize(
    ("future", "ages", "given", "shown"),
    [
        (LEE_CARTER, "0..9+", None, "1, 4, 5"),
        (LEE_CARTER, "0..9+", PROBABILITIES, "3, 8+"),  # death at 7 is certain in some paths
        (LEE_CARTER, "0+", GROUPS, "1, 8"),
        (BOOTSTRAP, "0..8", None, "2, 8"),
        (BOOTSTRAP, "0, 1, 3, 6, 8+", PROBABILITIES, "1, 6"),
        (AUTOREGRESSIVE, "0, 1, 3, 6, 8+", None, "1"),
        (LEE_CARTER, "0+", NQX, "1, 8"),
        (LEE_CARTER, "0..8+", NQX, "2, 6"),
        (LEE_CARTER, "0..9+", TWO_ENDS, "4"),
        (MIXTURE, "0..9+", None, "0, 8"),
        (MIXTURE, "0, 1, 5+", PROBABILITIES, "1"),
        (SHOCKS, "0..9+", None, "1, 4, 5"),
        (SHOCKS, "0..8", PROBABILITIES, "3, 8"),
        (SHOCKS, "0+", GROUPS, "1, 8"),
        (SHOCKS, "0..8+", NQX, "2, 6"),
        (LINEAR, "0..9", None, "1, 6"),
    ],
    ids=range(16),
)
def test_it_equals_the_whole_table_of_each_path(project, monkeypatch, future, ages, given, shown):
    text = spec(project, future, tables(shown), children(), ages, given)
    text = text.replace("participation = 50%", WORK)
    fitted_cells, found = simulated_mortality.fitted_cells, []

    def noted(*arguments):
        found.append(fitted_cells(*arguments))
        return found[-1]

    monkeypatch.setattr(simulated_mortality, "fitted_cells", noted)
    ours = numbers(project.run(text, "--format", "json"))
    if future != MIXTURE and given not in (NQX, TWO_ENDS):
        assert found and all(found)
    monkeypatch.setattr(simulated_mortality, "fitted_cells", lambda *arguments: None)
    monkeypatch.setattr(life, "Survival", lambda basis, engine: engine)
    monkeypatch.setattr(life, "_Simulated", WholeTable)
    theirs = numbers(project.run(text, "--format", "json"))
    assert np.isfinite(ours).sum() > 1000
    np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9)


def test_an_age_that_nobody_reaches_in_some_path_is_empty(project):
    rows = table("life", years="2019, 2021", ages="7, 8", measures="e")
    found = project.table(spec(project, LEE_CARTER, rows, children(), "0..9+", PROBABILITIES))
    assert found.groupby(["year", "age"]).e.count().tolist() == [6, 6, 6, 0]
    central = spec(
        project, "lee_carter(jump_off = fitted)", rows, children(), "0..9+", PROBABILITIES
    )
    assert project.table(central).e.notna().all()


@pytest.mark.parametrize(
    ("measures", "ages"),
    [("ewl, e, enf", range(65, 70)), ("q", range(60, 66))],
)
def test_it_reads_only_the_ages_that_it_needs(project, monkeypatch, measures, ages):
    read, at = [], survival.Survival.at

    def noted(self, x):
        read.append(60 + x)
        return at(self, x)

    monkeypatch.setattr(survival.Survival, "at", noted)
    rows = table("working_life", method="sullivan", years=2040, ages=65, measures=measures)
    project.table(spec(project, "lee_carter(paths = 30)", rows))
    assert sorted(read) == sorted([*ages, *ages])  # to size the batches, and in the only batch
