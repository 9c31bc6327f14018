"""Workforces that move, advance and hire, against people who are followed one at a time."""

import json
import re
from collections import Counter
from itertools import product

import numpy as np
import pytest

from tests.conftest import ROOT, invoke, table_of

GRADES, REGIONS, YEARS = ["low", "high"], ["north", "south"], range(2025, 2030)
AXES = ["grade", "region", "sex", "service", "age"]
START = {
    cell: 6 + 5 * (i * 7 % 4)
    for i, cell in enumerate(product(GRADES, REGIONS, ["male", "female"], [0, 2], [60, 61, 63]))
}
# Each kind of move depends on the other's axis, so neither could be made first.
SPEC = """
data staff {
  file = "staff.csv"
  axes = grade, region, service
}
population people {
  ages = 60..AGES
  count = staff |> fill(0)
  advances = service
  decrements = quit
  transitions = MOVES
  earnings = pay
  ENTRANTS
}
decrement quit {
  probability = cases {
    where age + service >= 64: 30%
    grade low, where age + service < 64: 15% - 1% * service
    otherwise: 5%
  }
}
transition promotion {
  along = grade
  probability = cases {
    from low, to high, service 1+, region north: 30%
    from low, to high, region south: 10%
    from high, to abroad: 4%
    otherwise: 0%
  }
}
transition transfer {
  along = region
  probability = cases {
    from north, to south, grade high: 25%
    from south, to north: 5% * (year - 2024)
    otherwise: 0%
  }
}
let pay = (10 + service) * cases {
  grade low: 1
  grade high: 3
}
let recruits = cases {
  grade low, age 60: 2
  grade high, age 61, male: 1
  otherwise: 0
} * cases {
  region north, south: 1
} * cases {
  male, female: 1
}
let hours = cases {
  age 60..61: 100%
  otherwise: 50%
}
table t: workforce {
  population = people
  years = 2025..2029
  BY
}
"""
TARGETS = {  # as written, the axes, and the target for a group in a year
    "whole": ("700", [], lambda year: 700),
    "region": (
        "cases {\n region north: 400\n region south: 300 + 10 * (year - 2025)\n}",
        ["region"],
        lambda region, year: 400 if region == "north" else 300 + 10 * (year - 2025),
    ),
    "sex and grade": (
        "cases {\n grade low: 250\n grade high: 0\n} * cases {\n male, female: 1\n}",
        ["sex", "grade"],
        lambda sex, grade, year: 250 * (grade == "low"),
    ),
}


def spec_of(project, by=(), entrants="", ages="64", moves="promotion, transfer"):
    rows = [",".join(map(str, (*cell, count))) for cell, count in START.items()]
    project.write("staff.csv", "\n".join([",".join([*AXES, "count"]), *rows]))
    words = {"AGES": ages, "MOVES": moves, "BY": f"by = {', '.join(by)}" * bool(by)}
    words["ENTRANTS"] = f"entrants = {entrants}" * bool(entrants)
    text = re.sub("|".join(words), lambda word: words[word.group()], SPEC)
    return project.write("spec.wlt", "wlt 1\n" + text)


def fates(cell, year, is_open):
    """Where one person is a year later, with the chance of each; None is gone."""
    grade, region, sex, service, age = cell
    quit = 0.3 if age + service >= 64 else 0.15 - 0.01 * service if grade == "low" else 0.05
    up = 0.1 if region == "south" else 0.3 * (service >= 1)
    grades = {"low": 1 - up, "high": up} if grade == "low" else {"high": 0.96}
    away = 0.05 * (year - 2024) if region == "south" else 0.25 * (grade == "high")
    regions = {region: 1 - away, REGIONS[region == "north"]: away}
    found = {
        (g, r, sex, service + 1, min(age + 1, 64)): (1 - quit) * a * b
        for (g, a), (r, b) in product(grades.items(), regions.items())
        if is_open or age < 64
    }
    return found | {None: 1 - sum(found.values())}


def pay(cell):
    return (10 + cell[3]) * (3 if cell[0] == "high" else 1)


def group_of(cell, axes):
    return tuple(cell[AXES.index(axis)] for axis in axes)


def figures(table, by, year, name):
    rows = table[table.year == year]
    labels = {axis: rows[axis].astype(str).str.rstrip("+") for axis in by}
    return {tuple(labels[axis][i] for axis in by): rows[name][i] for i in rows.index}


def deviation(table, name):
    return (table[f"{name}_high"] - table[name]) / 1.959963984540054


@pytest.mark.parametrize(
    ("by", "ages"),
    [
        ((), "64"),
        (("grade",), "64+"),
        (("region", "sex", "age"), "64"),
        (("service", "grade"), "64"),
    ],
)
def test_means_and_variances_are_the_sums_over_single_people(project, by, ages):
    table = table_of(spec_of(project, by, ages=ages), "t")
    table["count_sd"], table["income_sd"] = deviation(table, "count"), deviation(table, "income")
    lives = {cell: {cell: 1.0} for cell in START}
    for year in YEARS:
        for name, weight in (("count", lambda cell: 1), ("income", pay)):
            mean, variance = Counter(), Counter()
            for first, life in lives.items():
                own, squares = Counter(), Counter()
                for cell, chance in life.items():
                    group = tuple(map(str, group_of(cell, by)))
                    own[group] += chance * weight(cell)
                    squares[group] += chance * weight(cell) ** 2
                for group in own:
                    mean[group] += START[first] * own[group]
                    variance[group] += START[first] * (squares[group] - own[group] ** 2)
            found, spread = (figures(table, by, year, one) for one in (name, f"{name}_sd"))
            assert set(mean) <= set(found)
            assert found == pytest.approx({group: mean[group] for group in found})
            assert spread == pytest.approx({g: variance[g] ** 0.5 for g in found}, abs=1e-6)
        for first, life in lives.items():
            lives[first] = Counter()
            for cell, chance in life.items():
                for later, step in fates(cell, year, ages == "64+").items():
                    lives[first].update({later: chance * step} if later else {})


def simulated(target, runs=4000):
    """Whole people leave and move by chance, and each run hires to its own shortfall."""
    _, axes, size = target
    rng = np.random.default_rng(1)
    people = {cell: np.full(runs, float(count)) for cell, count in START.items()}
    mix = {("low", r, s, 0, 60): 2 for r in REGIONS for s in ("male", "female")}
    mix |= {("high", r, "male", 0, 61): 1 for r in REGIONS}
    for year in YEARS[:-1]:
        later = Counter()
        for cell, count in people.items():
            chances = fates(cell, year, False)
            # A fraction of a hire goes on as its expected value.
            drawn = rng.multinomial(count.astype(int), np.clip(list(chances.values()), 0, 1))
            for (fate, chance), whole in zip(chances.items(), drawn.T, strict=True):
                if fate:
                    later[fate] = later[fate] + whole + count % 1 * chance
        present, rounds = Counter(), Counter()
        for cell, count in later.items():
            present[group_of(cell, axes)] += count * (1 if cell[4] < 62 else 0.5)
        for cell, share in mix.items():
            rounds[group_of(cell, axes)] += share
        for cell, share in mix.items():
            group = group_of(cell, axes)
            short = np.maximum(size(*group, year + 1) - present[group], 0)
            later[cell] = later[cell] + short * share / rounds[group]
        people = later
    return people


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("by", [(), ("grade", "region")])
def test_intervals_under_top_up_are_those_of_simulated_people(project, target, by):
    entrants = f"top_up(recruits, to = {TARGETS[target][0]}, weights = hours)"
    table = table_of(spec_of(project, by, entrants), "t")
    people = simulated(TARGETS[target])
    for name, weight in (("count", lambda cell: 1), ("income", pay)):
        table["sd"], sums = deviation(table, name), Counter()
        for cell, count in people.items():
            sums[group_of(cell, by)] += count * weight(cell)
        for group, runs in sums.items():
            mean, sd = (figures(table, by, 2029, one)[group] for one in (name, "sd"))
            assert mean == pytest.approx(runs.mean(), abs=4 * sd / len(runs) ** 0.5)
            assert sd == pytest.approx(runs.std(), rel=0.045)  # four standard errors


def test_a_head_count_that_is_topped_up_is_certain_and_nobody_is_unhired(project):
    target = "cases {\n year 2026: 100\n otherwise: 900\n}"
    table = table_of(spec_of(project, (), f"top_up(recruits, to = {target})"), "t")
    assert table.entrants[0] == 0
    assert table.count_high[1] > table["count"][1] > 100
    for name in ("count", "count_low", "count_high"):
        assert table[name][2:].tolist() == pytest.approx([900] * 3, abs=1e-9)


@pytest.mark.parametrize("by", [(), ("grade",), ("region", "sex"), ("grade", "region")])
@pytest.mark.parametrize("entrants", ["hold", "recruits", "top_up(recruits, to = 800)"])
def test_start_and_flows_give_the_end_in_each_group(project, by, entrants):
    t = table_of(spec_of(project, by, entrants), "t")
    end = t["count"] + t.entrants + t.moved_in - t.moved_out - t.quit - t.aged_out
    np.testing.assert_allclose(end[t.year < 2029], t["count"][t.year > 2025], rtol=1e-13)
    assert t.moved_in.any() == bool(by)


def test_neither_the_order_of_transitions_nor_blocks_change_a_figure(project, monkeypatch):
    entrants = f"top_up(recruits, to = {TARGETS['sex and grade'][0]})"
    first = table_of(spec_of(project, ("region",), entrants), "t")
    monkeypatch.setattr("wltlang.engine.workforce.projection._BLOCK_CELLS", 1)
    second = table_of(spec_of(project, ("region",), entrants, moves="transfer, promotion"), "t")
    np.testing.assert_allclose(first.select_dtypes("number"), second.select_dtypes("number"))


@pytest.mark.parametrize("name", ["count", "moved_in", "moved_out", "aged_out", "entrants"])
def test_each_formula_that_explains_a_figure_gives_it(project, name):
    spec = spec_of(project, ("grade",), "top_up(recruits, to = 900, weights = hours)")
    result = invoke("explain", spec, f"t.{name}[grade high, year 2026]", "--format", "json")
    steps = json.loads(result.stdout)["steps"]
    sums = [step for step in steps if re.fullmatch(r"[-+*/(). \de]+", step["formula"] or "")]
    assert len(sums) >= 5
    for step in sums:
        assert eval(step["formula"]) == pytest.approx(step["value"], rel=1e-4, abs=1e-9), step


CAREERS = """
data rates {
  file = "rates.csv"
  axes = service
}
decrement quit { probability = rates }
population people {
  ages = 30..33
  advances = service
  decrements = quit
  count = cases {
    age 30, service 0: 100
    otherwise: 0
  }
}
"""


@pytest.fixture
def careers(project):
    """Rates only for the service that each age can have."""
    rows = [f"{x},{s},{(x - 29) / 100 + s / 10}" for x in range(30, 34) for s in range(x - 29)]
    project.write("rates.csv", "\n".join(["age,service,q", *rows]))
    return project


def test_rates_are_needed_only_where_people_can_be(careers):
    table = careers.table(
        CAREERS + "table t: workforce {\npopulation = people\nyears = 2025..2030\n}"
    )
    assert table["count"].tolist() == pytest.approx([100, 99, 99 * 0.88, 99 * 0.88 * 0.77, 0, 0])
    text = CAREERS.replace("service 0", "service 1")
    message = careers.error(text + "table t: workforce {\npopulation = people\nyears = 2025\n}")
    assert "age 30, service 1" in message


def test_a_service_table_follows_each_career(careers):
    table = careers.table(CAREERS + "table t: multiple_decrement { population = people }")
    assert table.q.tolist() == pytest.approx([0.01, 0.12, 0.23, 0.34])
    text = "table t: multiple_decrement {\npopulation = people\nentry_ages = 30, 32\n}"
    late = careers.table(CAREERS + text).query("entry_age == 32")
    assert late.age.tolist() == [32, 33]
    assert late.l.tolist() == pytest.approx([100_000, 97_000])
    assert late.q.tolist() == pytest.approx([0.03, 0.14])
    figure = "t.l[entry_age 32, age 33]"
    assert "service 0" in invoke("explain", careers.spec, figure).stdout


def test_an_open_group_of_service_keeps_its_own(project):
    project.write("n.csv", "age,service,count\n30,0,10\n30,1,20\n30,2+,40\n")
    table = project.table("""
        data n {
          file = "n.csv"
          axes = service
        }
        decrement quit {
          probability = cases {
            service 0..1: 50%
            service 2+: 10%
          }
        }
        population people {
          ages = 30..40
          advances = service
          decrements = quit
          count = n |> fill(0)
        }
        table t: workforce {
          population = people
          years = 2025..2027
          by = service
        }""")
    found = figures(table, ["service"], 2027, "count")
    assert found == pytest.approx({("0",): 0, ("1",): 0, ("2",): 2.5 + 46 * 0.9})


def test_paths_that_are_all_alike_give_the_figures_of_none(project):
    spec = spec_of(project, ("grade",), "top_up(recruits, to = 800)")
    certain = table_of(spec, "t")
    for sd, is_same in (("0.0000001%", True), ("20%", False)):
        future = (
            f"  }}[year 2024]\n future = hold |> shocks(sd = {sd}, paths = 20)\n}}\ntransition p"
        )
        random = project.write("r.wlt", spec.read_text().replace("  }\n}\ntransition p", future))
        median = table_of(random, "t").query("percentile == 50")
        for name in ("count", "count_high", "moved_in", "entrants"):
            assert np.allclose(median[name], certain[name], rtol=1e-6) == is_same


def test_the_bundled_hospital_runs_with_no_warning():
    result = invoke("run", ROOT / "specs" / "hospital.wlt")
    assert (result.exit_code, result.stderr) == (0, "")


def test_the_nurses_plan(shared):
    result = invoke("run", shared / "next" / "nurses.wlt")
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.count("ok     expect") == 5


def test_a_count_that_is_expected_as_a_share_of_another_is_no_percentage(project):
    spec = project.write("spec.wlt", "wlt 1\nexpect 860 = 1_000 * 86%\n")
    assert "found 860\n" in invoke("run", spec).stdout


def test_a_range_of_grades_is_a_rule_for_each_and_no_grade_of_its_own(project):
    spec = """
        transition moves {
          along = grade
          probability = cases {
            from 1, to 2: 10%
            from 2+, to 1: 50%
            otherwise: 0%
          }
        }
        population people {
          ages = 30..40
          transitions = moves
          count = cases {
            age 30, grade 1, 2, 3: 100
            otherwise: 0
          }
        }
        table t: workforce {
          population = people
          years = 2025..2026
          by = grade
        }"""
    found = figures(project.table(spec), ["grade"], 2026, "count")
    assert found == pytest.approx({("1",): 190, ("2",): 60, ("3",): 50})
    assert "a move leads to one" in project.error(spec.replace("to 2:", "to 2+:"))
