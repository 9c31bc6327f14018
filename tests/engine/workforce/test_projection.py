from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

REGIONS, SEXES, AGES, YEARS = (
    ("north", "south"),
    ("male", "female"),
    range(60, 65),
    range(2020, 2026),
)
SPEC = """
data d { file = "d.csv" }
population staff {
  ages = 60..64
  count = d.people[year 2020]
  entrants = d.hires
  earnings = d.pay
  decrements = death, retirement, layoffs, moves, drift
}
decrement death { probability = d.dying }
decrement retirement {
  probability = d.retiring
  timing = year_end
}
decrement layoffs { count = d.laid_off }
decrement moves: net_migration { count = d.moving }
decrement drift: net_migration { rate = d.drifting }
table t: workforce {
  population = staff
  years = 2020..2025
  by = region, sex, age
}
"""
RANGES = {
    "people": (1000, 2000),
    "hires": (100, 200),
    "pay": (10, 90),
    "dying": (0, 0.2),
    "retiring": (0, 0.4),
    "laid_off": (0, 5),
    "moving": (-20, 40),
    "drifting": (-0.1, 0.1),
}
FLOWS = ["entrants", "death", "retirement", "layoffs", "moves", "drift"]


def write_inputs(project, seed=0):
    rng = np.random.default_rng(seed)
    cells = {
        key: {name: rng.uniform(*ends) for name, ends in RANGES.items()}
        for key in product(REGIONS, SEXES, YEARS, AGES)
    }
    rows = [",".join(map(str, [*key, *row.values()])) for key, row in cells.items()]
    project.write("d.csv", "\n".join([",".join(["region,sex,year,age", *RANGES]), *rows]))
    return cells


def plain_loop(cells, is_open):
    out = defaultdict(lambda: defaultdict(float))
    for r, s, t, x in product(REGIONS, SEXES, YEARS, AGES):
        row, given = out[r, s, t, x], cells[r, s, t, x]
        if t == 2020:
            row["count"] = given["people"]
        row["income"] = row["count"] * given["pay"]
        row["death"] = row["count"] * given["dying"]
        row["retirement"] = (row["count"] - row["death"]) * given["retiring"]
        row["layoffs"], row["entrants"] = given["laid_off"], given["hires"]
        row["moves"] = given["moving"]
        out[r, s, t + 1, x]["count"] += given["hires"] + given["moving"]
        stay = row["count"] - row["death"] - row["retirement"] - row["layoffs"]
        if x == 64 and not is_open:
            row["aged_out"] = stay
            continue
        older = min(x + 1, 64)
        drift = stay * cells[r, s, t, older]["drifting"]
        out[r, s, t, older]["drift"] += drift
        out[r, s, t + 1, older]["count"] += stay + drift
    return out


@pytest.mark.parametrize("ages", ["60..64", "60..64+", "60+"])
def test_every_cell_against_a_plain_loop(project, ages):
    expected = plain_loop(write_inputs(project), ages.endswith("+"))
    t = project.table(SPEC, "t", "--set", f"staff.ages = {ages}")
    names = ["count", "income", *FLOWS, *["aged_out"] * (ages == "60..64")]
    assert len(t) == 120
    for row in t.to_dict("records"):
        cell = expected[row["region"], row["sex"], row["year"], row["age"]]
        assert [row[n] for n in names] == pytest.approx([cell[n] for n in names], rel=1e-12)


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.sampled_from(["uniform", "constant_force", "year_start"]))
def test_the_books_balance(project, seed, timing):
    write_inputs(project, seed)
    t = project.table(SPEC, "t", "--set", "t.by = year", "--set", f"retirement.timing = {timing}")
    joined, left = t.entrants + t.moves + t.drift, t.death + t.retirement + t.layoffs + t.aged_out
    end = t["count"] + joined - left
    assert end[:-1].to_numpy() == pytest.approx(t["count"][1:].to_numpy(), rel=1e-13)


@pytest.mark.parametrize(
    ("changes", "keys", "rows"),
    [
        (["t.by = sex"], ["sex", "year"], "age > 0"),
        (["t.by = region", "t.ages = 61, 63"], ["year", "region"], "age in (61, 63)"),
        (["t.by = age", "t.years = 2022, 2025"], ["year", "age"], "year in (2022, 2025)"),
        (["t.by = age", "staff.ages = 60..64 step 3"], ["year", "group"], "age > 0"),
        (
            ["t.by = sex", "staff.ages = 60..64 step 3", "t.ages = 60..62"],
            ["sex", "year"],
            "age < 63",
        ),
    ],
)
def test_sums_over_the_axes_not_kept(project, changes, keys, rows):
    write_inputs(project)
    whole = project.table(SPEC).assign(group=lambda t: t.age >= 63).query(rows)
    t = project.table(SPEC, "t", *(word for change in changes for word in ("--set", change)))
    for one in (whole, t):
        one["variance"] = (one.income_high - one.income) ** 2
    names = ["count", "income", "variance", "aged_out", *FLOWS]
    summed = whole.groupby(keys, sort=False)[names].sum()
    assert t[names].to_numpy() == pytest.approx(summed.to_numpy(), rel=1e-9)


def test_intervals_against_simulated_people(project):
    spec = """
    population staff {
      ages = 60..63+
      count = cases {
        age 60..63: 4000
        otherwise: 0
      }
      entrants = hold
      earnings = cases {
        age 63+: 100
        otherwise: age - 50
      }
      decrements = death, retirement
    }
    decrement death { probability = 5% }
    decrement retirement { probability = 15% }
    table t: workforce {
      population = staff
      years = 2020..2028
      interval = 90%
    }
    """
    t, rng = project.table(spec), np.random.default_rng(2)
    people = np.full((40_000, 4), 4000)
    for row in t.to_dict("records"):
        for name, totals in (("count", people.sum(1)), ("income", people @ [10, 11, 12, 100])):
            found = row[f"{name}_low"], row[f"{name}_high"]
            margin = 0.04 * totals.std() + 1e-9  # four standard errors of these percentiles
            assert found == pytest.approx(np.percentile(totals, [5, 95]), abs=margin)
        stay = rng.binomial(people, 0.95 * 0.85)
        people = np.c_[np.full(len(stay), 4000), stay[:, :2], stay[:, 2:].sum(1)]


COHORT = """
population staff {
  ages = 30..60
  count = cases {
    age 30: 1000
    otherwise: 0
  }
  decrements = death
}
decrement death { probability = 10% }
table t: workforce {
  population = staff
  years = 2020..2030
}
"""


def test_a_closed_cohort_is_binomial_over_any_horizon(project):
    t = project.table(COHORT)
    p = 0.9 ** np.arange(11)
    assert t["count"].to_numpy() == pytest.approx(1000 * p)
    assert (t.count_high - t["count"]).to_numpy() == pytest.approx(
        1.959964 * np.sqrt(1000 * p * (1 - p))
    )


def test_rates_by_cohort(project):
    project.write(
        "q.csv", "born,q\n" + "".join(f"{b},{(b == 1990) / 4}\n" for b in range(1950, 2001))
    )
    t = project.table(COHORT + 'data d { file = "q.csv" }', "t", "--set", "death.probability = d")
    assert t["count"].to_numpy() == pytest.approx(1000 * 0.75 ** np.arange(11))


def test_counts_alone_need_no_rates_for_the_last_year(project):
    short = ("--set", "death.probability = (10%)[year 2020..2029]")
    assert "year 2030" in project.error(COHORT, *short)
    assert len(project.table(COHORT, "t", *short, "--set", "t.measures = count, count_low")) == 11


def test_a_population_with_no_way_out_only_ages(project):
    t = project.table(COHORT.replace("decrements = death", ""), "t", "--set", "staff.ages = 30..32")
    assert t["count"][:5].tolist() == [1000, 1000, 1000, 0, 0]
    assert t.aged_out[:5].tolist() == [0, 0, 1000, 0, 0]


def test_competing_probabilities_are_taken_as_they_are(project):
    spec = COHORT + "decrement quit { probability = 20% }"
    changes = (
        "--set",
        "staff.decrements = death, quit",
        "--set",
        "staff.probabilities = competing",
    )
    t = project.table(spec, "t", *changes)
    assert (t.death[0], t.quit[0], t["count"][1]) == pytest.approx((100, 200, 700))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("layoffs.count = 5000", "`layoffs` would make the count negative"),
        ("drift.rate = -200%", "`drift` would make the count negative for male, year 2020, age 61"),
        ("staff.count = d.people[year 2020] |> group_ages(60..64 step 5)", "split_ages"),
        ("retirement.rate = 1.5", "more than one per person-year"),
        ("staff.earnings = d.pay[age 60..63]", "age 64"),
    ],
)
def test_what_cannot_be_projected_is_named(project, change, words):
    write_inputs(project)
    assert words in project.error(SPEC, "--set", change)


@pytest.mark.parametrize("ages", ["60..64", "60..64+"])
@pytest.mark.parametrize(("measure", "column"), [("count", "moves"), ("rate", "drift")])
def test_estimated_migration_is_that_which_was_projected(project, ages, measure, column):
    cells = write_inputs(project)
    spec = SPEC.replace("layoffs, moves, drift", column).replace("60..64", ages)
    spec = spec.replace("entrants = d.hires", "entrants = hold")
    step = f"estimate_migration(decrements = death, retirement, measure = {measure})"
    found = project.table(spec + f"table m: measures {{ x = t.count |> {step} }}", "m")
    assert len(found) == 2 * 2 * 5 * 4
    name = {"moves": "moving", "drift": "drifting"}[column]
    given = [cells[row.region, row.sex, row.year, row.age][name] for row in found.itertuples()]
    assert found.x.tolist() == pytest.approx(given)


@pytest.mark.parametrize("by", ["region, sex, age", "sex", "year"])
def test_blocks_of_groups_give_the_same_table(project, monkeypatch, by):
    write_inputs(project)
    arguments = ("--set", f"t.by = {by}", "--set", "layoffs.count = 1")
    whole = project.table(SPEC, "t", *arguments).select_dtypes("number").to_numpy()
    monkeypatch.setattr("wltlang.engine.workforce.projection._BLOCK_CELLS", 10)
    blocks = project.table(SPEC, "t", *arguments).select_dtypes("number").to_numpy()
    assert blocks == pytest.approx(whole, rel=1e-12)
    south = 'moves.count = cases {\n region "south": -9999\n otherwise: 0\n}'
    assert "region south" in project.error(SPEC, "--set", south)
