"""Present values against the Society of Actuaries, Social Security and lifecontingencies.

The figures typed here are from the Standard Ultimate Life Table and the Standard Service Table
(Dickson, Hardy and Waters; Society of Actuaries), and the Society's sample questions 40 and 48.
"""

import numpy as np
import pandas as pd
import pytest

import wltlang
from tests.conftest import invoke

# Makeham's law, integrated over each year of age.
SULT = """wlt 1
let makeham = 0.00022 + 2.7e-6 * 1.124 ^ age * 0.124 / log(1.124)
decrement death { probability = 1 - exp(-makeham) }
population lives {
  ages = 20..130
  decrements = death
}
table life_table: life { population = lives }
"""
SECOND = "interest = 1.05 ^ 2 - 1"
FIRST_DEATH = "on_entry = 1"


def when(rule, amount="1"):
    return f"cases {{\n{rule}: {amount}\notherwise: 0\n}}"


def term(years):
    return when(f"duration 0..{years - 1}")


def pure_endowment(years):
    return [f"payment = {when(f'duration {years}')}"]


def joint(gap, *lines):
    return ["second_life = lives", f"second_older_by = {gap}", *lines]


SULT_TABLES = {
    "annuity_due": ["payment = 1"],
    "annuity_immediate": ["payment = 1", "paid = in_arrears"],
    "annuity_due_deferred_to_65": [f"payment = {when('age 65+')}"],
    "insurance": ["on_exit = 1"],
    "insurance_second_moment": ["on_exit = 1", SECOND],
    "monthly_due_udd": ["payment = 1", "per_year = 12"],
    "monthly_immediate_udd": ["payment = 1", "per_year = 12", "paid = in_arrears"],
    "last_survivor_annuity_due_plus_10": joint(10, "payment = 1"),
    **{f"pure_endowment_{n}": pure_endowment(n) for n in (5, 10, 20)},
    **{f"annuity_due_{n}": [f"payment = {term(n)}"] for n in (10, 20)},
    **{f"endowment_{n}": [f"on_exit = {term(n)}", *pure_endowment(n)] for n in (10, 20)},
}
for suffix, gap in (("same_age", 0), ("plus_10", 10)):
    SULT_TABLES |= {
        f"joint_annuity_due_{suffix}": joint(gap, f"payment = {when('state both')}"),
        f"joint_annuity_due_10_{suffix}": joint(gap, f"payment = {when('state both', term(10))}"),
        f"joint_insurance_{suffix}": joint(gap, FIRST_DEATH),
        f"joint_insurance_second_moment_{suffix}": joint(gap, FIRST_DEATH, SECOND),
    }


def table(name, population, *lines):
    rate = [] if any(line.startswith("interest") for line in lines) else ["interest = 5%"]
    body = "\n".join([f"population = {population}", "measures = value", *rate, *lines])
    return f"table {name}: present_value {{\n{body}\n}}\n"


def run(folder, text):
    (folder / "spec.wlt").write_text(text, encoding="utf-8")
    return wltlang.load(folder / "spec.wlt").run()


@pytest.fixture(scope="module")
def sult(tmp_path_factory):
    tables = [table(name, "lives", "ages = 20..100", *own) for name, own in SULT_TABLES.items()]
    results = run(tmp_path_factory.mktemp("sult"), SULT + "".join(tables))
    found = {name: results["life_table"].set_index("age")[name] for name in "lq"}
    for name in SULT_TABLES:
        rows = results[name]
        rows = rows[rows["from"] == "both"] if "from" in rows else rows
        found[name] = rows.set_index("age").value
    return found


def test_some_printed_figures_of_the_standard_life_table(sult):
    assert sult["annuity_due"][65] == pytest.approx(13.5498, abs=5e-5)
    assert sult["insurance"][65] == pytest.approx(0.35477, abs=5e-6)
    assert sult["annuity_due_10"][65] == pytest.approx(7.8435, abs=5e-5)
    assert sult["joint_annuity_due_same_age"][65] == pytest.approx(11.6831, abs=5e-5)


def test_every_printed_figure_of_the_standard_life_table(sult, shared):
    printed = pd.read_csv(shared / "data/reference/present_value/sult/printed.csv", dtype=str)
    assert len(printed) == 1380
    for measure, rows in printed.groupby("measure"):
        unit = 10.0 ** -rows.value.str.partition(".")[2].str.len().max()
        found = sult[measure][rows.age.astype(int)].to_numpy()
        assert np.abs(found - rows.value.astype(float)).max() <= unit, measure


def test_lifecontingencies(sult, shared):
    theirs = pd.read_csv(shared / "data/reference/present_value/sult/lifecontingencies.csv")
    assert {"monthly_due_udd", "monthly_immediate_udd"} <= set(theirs.measure)
    for measure, rows in theirs.groupby("measure"):
        assert np.abs(sult[measure][rows.age].to_numpy() - rows.value).max() < 1e-9, measure


def test_social_security(tmp_path, shared):
    file = shared / "data/agencies/PerLifeTables_M_Hist_TR2020.csv"
    spec = f'wlt 1\ndata ssa {{ file = "{file.as_posix()}" }}\n'
    spec += "decrement death { probability = ssa.qx }\n"
    spec += "population men {\nages = 0..119\ndecrements = death\n}\n"
    lines = ("interest = 2.3%", "payment = 1", "years = 1900..2017", "ages = 0..110")
    found = run(tmp_path, spec + table("t", "men", *lines))["t"].set_index(["year", "age"]).value
    theirs = pd.read_csv(file, skiprows=4).set_index(["Year", "x"])["a(x)"]
    assert len(found) == 118 * 111
    assert np.abs(found.to_numpy() - theirs[found.index].to_numpy()).max() < 0.0002


@pytest.mark.parametrize("name", ["annuities", "lost_earnings"])
def test_the_specs_run_as_written(shared, name):
    result = invoke("run", shared / "next" / f"{name}.wlt")
    assert (result.exit_code, "warning" in result.stderr) == (0, False), result.output


def test_all_ten_public_plan_factors(shared):
    printed = pd.read_csv(shared / "data/reference/present_value/pub2010/printed.csv")
    found = wltlang.load(shared / "next/annuities.wlt").run()["factors"].merge(printed)
    assert len(found) == 10
    assert np.abs(found.value - found.annuity).max() < 0.0001


@pytest.mark.parametrize(("measure", "margin"), [("annuity", 0.003), ("lump_sum_on_entry", 0.001)])
def test_the_sickness_model(tmp_path, shared, measure, margin):
    spec = f'wlt 1\ninclude "{(shared / "next/sickness.wlt").as_posix()}"\n'
    printed = pd.read_csv(shared / "data/reference/multistate/sickness_death/printed.csv")
    printed = printed[(printed.age == 50) & (printed.measure == measure)]
    for state in printed.state.unique():
        amount = when(f"state {state}")
        line = f"{'payment' if measure == 'annuity' else 'on_entry'} = {amount}"
        spec += table(
            state,
            "insured",
            "ages = 50",
            "paid = continuously",
            "on_exit = 1" if state == "dead" else line,
        )
    results = run(tmp_path, spec)
    assert len(printed) >= 4
    for row in printed.itertuples():
        found = results[row.state].set_index("from").value[row.start]
        assert found == pytest.approx(row.value, abs=margin), row


SERVICE = """
decrement in_service: death {
  rate = makeham
  timing = constant_force
}
decrement withdrawal {
  rate = cases {
    age 20..34: 0.1
    age 35..44: 0.05
    age 45..59: 0.02
    otherwise: 0
  }
  timing = constant_force
}
decrement disability {
  rate = 0.001
  timing = constant_force
}
decrement retirement {
  rate = cases {
    age 60..64: 0.1
    otherwise: 0
  }
  timing = constant_force
}
decrement retirement_exact {
  probability = cases {
    age 60: 30%
    age 65: 100%
    otherwise: 0%
  }
  timing = year_start
}
population active {
  ages = 20..65
  radix = 1_000_000
  decrements = in_service, withdrawal, disability, retirement, retirement_exact
}
table service_table: multiple_decrement { population = active }
"""


def test_the_service_table(tmp_path):
    found = run(tmp_path, SULT + SERVICE)["service_table"].set_index("age")
    printed = {
        "l": {55: 104687.7, 56: 102307.9, 60: 93085.4, 61: 58699.9, 63: 47579.3, 64: 42805.0},
        "d_retirement_exact": {60: 27925.6},
        "d_retirement": {60: 6187.6, 63: 4515.2},
        "d_disability": {60: 61.9},
    }
    for column, cells in printed.items():
        assert found[column][list(cells)].tolist() == pytest.approx([*cells.values()], abs=0.5)


QUESTION_40 = """
decrement all_retire {
  probability = cases {
    age 60: 30%
    age 61: 100%
    otherwise: 0%
  }
  timing = year_start
}
population members {
  ages = 55..61
  decrements = in_service, withdrawal, disability, retirement, all_retire
}
let pension = 1.6% * cases {
  cause all_retire, age 60+: annuity.value
  cause retirement, disability, age 60: annuity.value
  otherwise: 0
}
let last_three = 50_000 * (1 + 1 / 1.03 + 1 / 1.03 ^ 2) / 3
let years_of_rises = cases {
  cause all_retire: duration
  otherwise: duration + 1
}
table valuation: measures {
  projected = 25 * projected.value
  projected_cost = projected.value
  traditional = 25 * last_three * unit.value
  traditional_cost = (26 * 1.03 - 25) * last_three * unit.value
}
"""


def test_question_40(tmp_path):
    monthly = ("payment = 1", "per_year = 12", "fractions = woolhouse")
    projected = "on_exit = pension * last_three * 1.03 ^ years_of_rises"
    tables = [
        table("annuity", "lives", *monthly),
        table("unit", "members", "ages = 55", "on_exit = pension"),
        table("projected", "members", "ages = 55", projected),
    ]
    found = run(tmp_path, SULT + SERVICE + QUESTION_40 + "".join(tables))["valuation"].iloc[0]
    printed = {"projected": 220_351, "traditional": 186_248, "traditional_cost": 13_262}
    assert {name: found[name] for name in printed} == pytest.approx(printed, rel=1e-4)
    # The cost is exactly a 25th of the liability. The printed 8,815 is 0.011% above that of the
    # printed liability, as the solution rounds on the way.
    assert found.projected_cost == pytest.approx(220_351 / 25, rel=1e-4)
    assert found.projected_cost == pytest.approx(8_815, abs=1)


QUESTION_48 = """
let final_pay = 70_000 * 1.03 ^ duration * cases {
  cause retirement: (1 + 1.03) / 2
  otherwise: 1
}
let pension = 1.6% * final_pay * cases {
  cause retirement: (1 - 0.004 * 12 * (64.5 - age)) * annuity.value
  cause retirement_exact: annuity.value
  otherwise: 0
}
let part_of_the_year = cases {
  duration 0: 0.5
  otherwise: 1
}
"""


def test_question_48(tmp_path):
    """Retirements fall in mid-year, and buy an annuity between two birthdays."""
    lines = ("ages = 63", "lump_sums = mid_year")
    tables = [
        table("annuity", "lives", "payment = 1", "per_year = 12"),
        table("liability", "active", *lines, "on_exit = 12 * pension"),
        table("cost", "active", *lines, "on_exit = part_of_the_year * pension"),
    ]
    results = run(tmp_path, SULT + SERVICE + QUESTION_48 + "".join(tables))
    found = [results[name].value[0] for name in ("liability", "cost")]
    assert found == pytest.approx([167_151.26, 13_269.11], rel=1e-4)
