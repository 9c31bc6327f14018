"""What a diff says the changes did."""

from itertools import permutations

import numpy as np
import pytest

from tests.conftest import invoke, table_of
from tests.review.conftest import FIVE, HIGH, NO_EXPECTS, RANDOM, edited, unexplained
from wltlang.engine.simulation import summaries

KEYS = ["scenario", "sex", "born", "age"]


def test_contributions_are_the_mean_over_orders_of_separate_runs(pair):
    edits = {
        "high: male, age 66..70": FIVE[0],
        "labour_force.share: extend_ages(at)": FIVE[2],
        "death.future.log_change": FIVE[3],
    }
    runs = {}

    def run(made):
        if made not in runs:
            spec = pair.project.write("one.wlt", edited(pair.text, *map(edits.get, made)))
            runs[made] = table_of(spec, "cohort").set_index(KEYS).enf
        return runs[made]

    rows = pair.edit(*edits.values()).rows()
    assert list(rows.columns) == [*KEYS, "measure", "old", "new", "change", "contribution"]
    for label in edits:
        before = [frozenset(order[: order.index(label)]) for order in permutations(edits)]
        expected = sum(run(made | {label}) - run(made) for made in before) / 6
        found = rows.query("measure == 'enf' and change == @label").set_index(KEYS)
        assert expected.abs().max() > 0.1
        assert (found.contribution - expected).abs().max(skipna=False) < 1e-11
        assert (found.new - run(frozenset(edits))).abs().max(skipna=False) < 1e-11


def test_five_changes_sum_to_each_move_and_reverse_with_it(pair):
    rows = pair.edit(*FIVE).rows()
    assert rows.change.nunique() == 5
    assert unexplained(rows) < 1e-9
    old, new = (pair.project.folder / name for name in ("old.wlt", "new.wlt"))
    old.write_text(new.read_text())
    new.write_text(pair.text)
    assert np.allclose(pair.rows().contribution, -rows.contribution, atol=1e-9, rtol=0)


def test_the_review_reads_as_a_reviewer_would_say_it(pair):
    text = pair.edit(HIGH).diff().stdout
    assert "(cohort.ewf) up 0.13 for male, born 1956, age 50, scenario more_work\n" in text
    assert "period: no figure moved" in text
    sizes = [abs(effect["difference"]) for effect in pair.json()["effects"]]
    assert sizes == sorted(sizes, reverse=True)


def test_changes_that_cannot_stand_apart_count_as_one(pair):
    pair.edit(
        ("male, age 50..65: linear to max", "male, age 50..66: linear to max"),
        ("male, age 66..70: linear to last + 5", "male, age 67..70: linear to last + 5"),
        ("log_change = trends.mean_log_change", "by = 1%"),
        FIVE[2],
    )
    rows = pair.rows("cohort", "--scenario", "more_work")
    assert set(rows.change) == {
        "death.future.by + death.future.log_change",
        "high: male, age 50..66 + high: male, age 67..70",
        "labour_force.share: extend_ages(at)",
    }
    assert unexplained(rows) < 1e-9


def test_so_do_changes_that_only_the_data_tie_together(pair):
    rows = pair.edit(
        ("ages = 50..109", "ages = 50..85"), ("    |> extend_ages(kannisto, fit = 75..85)\n", "")
    ).rows()
    assert set(rows.change) == {"death.probability + older_canadians.ages"}


@pytest.mark.parametrize("name", ["more_work", '"more_work"'])
def test_a_change_is_followed_into_another_scenario(pair, name):
    more = f"table t: measures {{ gain = cohort.ewl[scenario {name}] - cohort.ewl }}"
    pair.start_from("canada", more=more).edit(HIGH, FIVE[2])
    rows = pair.rows("t", "--scenario", "base")
    assert rows.groupby("change").contribution.max()["high: male, age 66..70"] > 0.1


def many(count, value):
    lets = "".join(f"let x{i} = {value + i / 10}\n" for i in range(count))
    return f"wlt 1\n{lets}table t: measures {{ y = {' * '.join(f'x{i}' for i in range(count))} }}\n"


def test_many_changes_are_sampled_with_a_stated_error(pair):
    pair.project.write("old.wlt", many(9, 1))
    pair.project.write("new.wlt", many(9, 1.5))
    sampled, exact = (pair.json("--samples", n) for n in (32, 64))
    assert [one["tables"][0]["method"] for one in (sampled, exact)] == ["sampled", "exact"]
    (effect,) = sampled["effects"]
    parts = np.array([[p["contribution"], p["error"]] for p in effect["contributions"]])
    truth = [part["contribution"] for part in exact["effects"][0]["contributions"]]
    assert parts[:, 0].sum() == pytest.approx(effect["difference"], abs=1e-9)
    assert (np.abs(parts[:, 0] - truth) < 4 * parts[:, 1]).all()
    assert 0 < parts[:, 1].max() < 0.15 * parts[:, 0].mean()
    assert "±" in pair.diff().stdout
    assert "largest error" in pair.diff("--format", "csv").stderr


def test_an_edit_to_participation_simulates_mortality_once(pair, monkeypatch):
    jobs = []
    results_of = summaries.results_of

    def counted(job, engine):
        jobs.append(job)
        return results_of(job, engine)

    monkeypatch.setattr(summaries, "results_of", counted)
    pair.start_from("canada", RANDOM, NO_EXPECTS).edit(HIGH, FIVE[2])
    rows = pair.rows()
    assert len(jobs) == 1
    assert set(rows.percentile.dropna()) == {5, 50, 95}
    assert (rows.query("measure == 'e'").contribution == 0).all()
    assert (
        rows.query("scenario == 'base' and change.str.startswith('high')").contribution == 0
    ).all()
    assert rows.query("measure == 'ewf'").contribution.abs().max() > 0.1
    assert unexplained(rows) < 1e-9


def test_a_future_that_becomes_random_is_compared_at_each_percentile(pair):
    rows = pair.edit(RANDOM, NO_EXPECTS, FIVE[2]).rows("cohort", "--scenario", "base")
    e = rows.query("measure == 'e' and born == 1956 and age == 50 and sex == 'male'")
    assert (e.old.nunique(), e.new.nunique()) == (1, 3)
    assert unexplained(rows) < 1e-9


def test_rows_that_only_one_version_has_are_counted(pair):
    pair.edit(("born = 1926..1956", "born = 1931..1966"), NO_EXPECTS, HIGH)
    (found,) = pair.json("--table", "cohort", "--scenario", "more_work")["tables"]
    assert (found["figures_added"], found["figures_removed"]) == (2 * 2 * 6 * 16, 2 * 6 * 16)
    rows = pair.rows()
    assert (rows.query("change == 'cohort.born'").contribution == 0).all()
    assert set(rows.born) == set(range(1931, 1957, 5))


def test_a_period_is_not_compared_with_a_cohort(pair):
    found = pair.edit(("born = 1926..1956", "years = 1976..2006"), NO_EXPECTS).json()
    assert found["effects"] == []


@pytest.mark.parametrize(
    ("spec", "edits", "tables"),
    [
        (
            "british_columbia",
            [
                ("grow(2.4%)", "grow(3%)"),
                ("^ 7", "^ 8"),
                ("split_ages(linear)", "split_ages(even)"),
            ],
            ["outlook", "break_even"],
        ),
        (
            "india",
            [
                ("older[age 55..64]", "older[age 55..64] * 90%"),
                ("old_ages = 60+", "old_ages = 65+"),
            ],
            ["working", "burden"],
        ),
    ],
)
def test_every_kind_of_table_is_split(pair, spec, edits, tables):
    pair.start_from(spec).edit(*edits)
    for table in tables:
        rows = pair.rows(table)
        assert rows.contribution.abs().max() > 0
        assert unexplained(rows) <= max(1e-9, 2e-16 * (rows.new - rows.old).abs().max())


@pytest.mark.parametrize(
    ("limit", "code"),
    [
        ("cohort.ewf[age 50] > 0.1", 1),
        ("cohort.ewf[age 50] > 0.25", 0),
        ("cohort.ewf > 0.25", 1),
        ("cohort.ewf[scenario base] > 0", 0),
        ("cohort.ewf[female] > 0", 0),
        ("cohort.ewf[age 50] > 0.5%", 1),
        ("cohort.ewf[age 50] > 1%", 0),
        ("cohort.p > 2.9 pp", 1),
        ("cohort.p > 3.1 pp", 0),
        ("period.ewf > 0", 0),
    ],
)
def test_fail_over(pair, limit, code):
    assert pair.edit(HIGH).diff("--fail-over", limit).exit_code == code


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--fail-over", "cohort.ewf < 1"], "E803"),
        (["--fail-over", "cohort.ewx > 1"], "did you mean `ew"),
        (["--fail-over", "cohort.ewf[age 51] > 1"], "has no age 51"),
        (["--table", "cohorts"], "did you mean `cohort`"),
        (["--format", "csv"], "E120"),
        (["--to", "HEAD"], "Give two files"),
    ],
)
def test_a_wrong_call(pair, arguments, words):
    result = pair.edit(HIGH).diff(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_exit_code(pair):
    assert [pair.edit(HIGH).diff(*a).exit_code for a in ([], ["--exit-code"])] == [0, 1]
    assert invoke("diff", "old.wlt", "old.wlt", "--exit-code").exit_code == 0
