"""A review leads with what the author cares about, and is quick about it."""

import re

import numpy as np
import pytest

from tests.conftest import invoke
from tests.review.conftest import edited, unexplained
from wltlang.cli import progress
from wltlang.engine.evaluator import Engine
from wltlang.engine.simulation import summaries
from wltlang.methods import shapley

SPEC = """wlt 1
let survival = 0.9
table people: measures {
  ages = 0..2
  count = 1_000_000 * survival ^ age
}
table labour: measures { force = sum(people.count * 0.5, age) }
"""
EDIT = ("0.9", "0.8")


def review(pair, text, *edits, options=()):
    pair.project.write("old.wlt", text)
    pair.project.write("new.wlt", edited(text, *edits))
    result = pair.diff(*options)
    assert result.exit_code == 0, result.output
    return result.stdout


def leading(text):
    return [line.strip() for line in text.split("What moved\n")[1].split("\n\n")[0].splitlines()]


def test_the_table_that_no_other_reads_leads_and_a_formula_goes_by_its_column(pair):
    text = review(pair, SPEC, EDIT)
    assert leading(text) == ["labour.force for scenario base: 1,355,000 → 1,220,000, -135,000"]
    assert "effect: labour.force down 135,000 for scenario base\n" in text
    assert text.index("\nlabour: ") < text.index("\npeople: ")


def test_headlines_come_before_expect_lines_and_those_before_tables(pair):
    more = """
    expect people.count[age 0] = 1_000_000
    expect people.count[age 1] = 850_000 within 10%
    let lost = people.count[age 0] - people.count[age 2]
    report r { headlines = lost }
    """
    text = review(pair, SPEC + more, EDIT)
    assert leading(text)[:2] == [
        "lost: 190,000 → 360,000, +170,000",
        "people.count[age 1]: 900,000 → 800,000, -100,000",
    ]
    assert leading(text)[2].startswith("labour.force")
    assert "effect: lost up 170,000\n" in text


def test_figures_are_written_as_run_writes_them(pair):
    more = "report r { decimals = 1 }\n"
    assert "1,355,000.0 → 1,220,000.0, -135,000.0" in review(pair, SPEC + more, EDIT)
    assert "1,220,000.0" in invoke("run", "new.wlt").stdout
    tiny = review(pair, SPEC + more, ("0.9", "0.900000001"))
    assert "1,355,000.0 → 1,355,000.0, +0.0014" in tiny


def test_a_helper_is_not_reviewed_unless_it_is_named_or_newly_hidden(pair):
    mark = ("  ages =", "  helper = true\n  ages =")
    assert "people:" not in review(pair, edited(SPEC, mark), EDIT)
    assert "people:" in review(pair, edited(SPEC, mark), EDIT, options=["--table", "people"])
    text = review(pair, SPEC, EDIT, mark)
    assert "people:" in text and "people.helper added" in text


def rules(factors):
    lines = "".join(f"  age {age}: {factor}\n" for age, factor in enumerate(factors))
    return f"wlt 1\nlet x = cases {{\n{lines}}}\ntable t: measures {{ y = sum(x, age) ^ POWER }}\n"


def many_edits(pair, count, power):
    moves = np.arange(1, count + 1) / 16
    pair.project.write("old.wlt", rules(np.ones(count)).replace("POWER", str(power)))
    pair.project.write("new.wlt", rules(1 + moves).replace("POWER", str(power)))
    return moves


def parts_of(review):
    (effect,) = review["effects"]
    found = sorted(effect["contributions"], key=lambda part: int(part["change"].split()[-1]))
    return np.array([[part["contribution"], part["error"]] for part in found]).T


def test_fifteen_edits_need_two_versions_each_and_are_exact_for_a_square(pair, monkeypatch):
    moves, tables, table = many_edits(pair, 15, 2), set(), Engine.table
    monkeypatch.setattr(Engine, "table", lambda e, node: tables.add(node) or table(e, node))
    parts, _ = parts_of(pair.json())
    assert len(tables) == 2 * 15 + 2
    assert parts == pytest.approx(moves * (2 * 15 + moves.sum()), rel=1e-12)


def test_estimated_parts_sum_exactly_and_lie_well_within_their_error(pair):
    moves = many_edits(pair, 9, 5)
    parts, errors = parts_of(pair.json())
    exact = shapley.exact(9, lambda made: np.array([9 + moves[list(made)].sum()]) ** 5)[:, 0]
    assert parts.sum() == pytest.approx((9 + moves.sum()) ** 5 - 9**5, rel=1e-14)
    assert np.abs(parts / exact - 1).max() < 0.01
    assert (np.abs(parts - exact) < errors).all()
    assert "first or last" in pair.diff().stdout


def test_eight_edits_cost_less_than_fifteen_and_are_exact_on_request(pair, monkeypatch):
    moves, tables, table = many_edits(pair, 8, 5), set(), Engine.table
    monkeypatch.setattr(Engine, "table", lambda e, node: tables.add(node) or table(e, node))
    exact = shapley.exact(8, lambda made: np.array([8 + moves[list(made)].sum()]) ** 5)[:, 0]
    assert parts_of(pair.json())[0] == pytest.approx(exact, rel=0.01)
    assert len(tables) == 2 * 8 + 2
    assert "estimated" in pair.diff().stdout
    assert parts_of(pair.json("--samples", 32))[0] == pytest.approx(exact, rel=1e-12)


def test_five_edits_are_split_exactly(pair):
    moves = many_edits(pair, 5, 5)
    exact = shapley.exact(5, lambda made: np.array([5 + moves[list(made)].sum()]) ** 5)[:, 0]
    parts, errors = parts_of(pair.json())
    assert parts == pytest.approx(exact, rel=1e-12) and not errors.any()


def test_a_part_of_a_size_is_no_percentage(pair):
    text = "wlt 1\nlet k = 50%\ntable t: measures {\n a = 1_000_000 * k\n b = 2 * 5% * k\n}\n"
    found = review(pair, text, ("50%", "40%"))
    assert re.search(r" 500,000 +400,000 +-100,000 ", found)
    assert re.search(r" 5\.0*% +4\.0*% +-1\.0* pp ", found)
    assert "a  500,000\nb       5%\n" in invoke("run", "old.wlt").stdout


def test_a_long_review_shows_progress_in_a_log(pair, monkeypatch):
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0, raising=False)
    many_edits(pair, 9, 2)
    assert "19 of 20 versions" in pair.diff().stderr


RANDOM = """wlt 1
data canada { file = "data/canada.csv" }
population people {
  ages = 80..85
  decrements = death
}
let scale = cases {
  age 80: 100%
  age 81: 100.0%
  age 82: 100.00%
  otherwise: 1
}
decrement death {
  probability = (canada.q[male] * scale) |> interpolate(year)
  future = lee_carter(paths = 5_000)
}
table t: life {
  population = people
  years = 2020
  ages = 80
  measures = e
}
"""
THREE = [("100%", "70%"), ("100.0%", "80%"), ("100.00%", "90%")]


def test_the_median_and_its_interval_share_a_line(pair):
    text = review(pair, edited(RANDOM, ("5_000", "50")), THREE[0])
    e = pair.rows("t").set_index("percentile")
    old, new = (f"{x[50]:.2f} ({x[5]:.2f} to {x[95]:.2f})" for x in (e.old, e.new))
    assert f"{old} → {new}" in leading(text)[0]
    assert len(re.findall(r"^  e  ", text, re.MULTILINE)) == 1 and "percentile 95" not in text


def test_a_headline_is_the_median_though_its_table_shows_none(pair):
    text = edited(RANDOM, ("5_000", "50")) + "report r { headlines = t.e[year 2020, age 80] }\n"
    usual = leading(review(pair, text, THREE[0]))[0]
    found = review(
        pair, edited(text, ("  measures", "  percentiles = 5, 95\n  measures")), THREE[0]
    )
    assert leading(found)[0] == usual
    assert "medians unless a percentile is named" in found


def test_only_the_two_versions_themselves_are_simulated_on_every_path(pair, monkeypatch):
    simulated, simulate = [], summaries._simulate

    def counted(trials, engine):
        simulated.extend(trial.paths for trial in trials)
        return simulate(trials, engine)

    monkeypatch.setattr(summaries, "_simulate", counted)
    assert "estimated from 1,000" in review(pair, RANDOM, *THREE)
    assert sorted(simulated) == [1_000] * 8 + [5_000] * 2
    quick, exact = pair.rows("t"), pair.rows("t", "--all-paths")
    assert quick[["old", "new"]].equals(exact[["old", "new"]])
    assert unexplained(quick) < 1e-12
    assert np.abs(quick.contribution / exact.contribution - 1).max() < 0.02


def test_a_present_value_leads_though_its_spread_moves_further(pair):
    annuity = """wlt 1
decrement death { probability = 10% }
population p {
  ages = 60..110
  decrements = death
}
table t: present_value {
  population = p
  ages = 60
  interest = 4%
  payment = 1
}
"""
    (line,) = leading(review(pair, annuity, ("4%", "2%")))
    old, new = (sum((0.9 / (1 + i)) ** k for k in range(51)) for i in (0.04, 0.02))
    assert line.startswith("expected present value (t.value)") and f"{old:.3f} → {new:.3f}" in line
