"""The `comparison` and `sensitivity` tables."""

import numpy as np
import pytest

from tests.conftest import invoke, table_of
from tests.review.conftest import HIGH, RANDOM, unexplained

CANADA = 'include "canada.wlt"\n'
KEYS = ["sex", "born", "age"]


@pytest.fixture
def canada(project):
    return project.with_canada()


def test_two_changes_share_their_interaction_equally(canada):
    found = canada.table(CANADA + "table t: comparison { of = cohort }")
    assert list(found.columns) == [
        *["scenario", *KEYS, "change", "measure"],
        *["baseline", "value", "difference", "contribution"],
    ]
    ewf = table_of(canada.spec, "cohort").pivot(index=KEYS, columns="scenario", values="ewf")
    both = found.query("scenario == 'more_work_no_gains' and measure == 'ewf'")
    parts = both.pivot(index=KEYS, columns="change", values="contribution")
    work = (ewf.more_work - ewf.base + ewf.more_work_no_gains - ewf.no_gains) / 2
    assert np.allclose(parts["labour_force.future"], work, atol=1e-12)
    assert np.allclose(parts.sum(axis=1), ewf.more_work_no_gains - ewf.base, atol=1e-12)
    assert set(found.query("scenario == 'base'").change) == {"none"}


def test_another_baseline_and_a_fixed_order(canada):
    found = canada.table(
        CANADA
        + """table t: comparison {
          of = cohort.ewf[male, born 1956, age 50]
          baseline = less_work
          order = death
        }
        let x = cohort.ewf[male, born 1956, age 50]
        expect t.difference[scenario base] = x - x[scenario less_work]
        expect t.contribution[scenario more_work_no_gains, change "labour_force.future"] =
          x[scenario more_work_no_gains] - x[scenario less_work_no_gains]
        scenario less_work_no_gains = less_work + no_gains
        """
    )
    assert invoke("run", canada.spec).exit_code == 0
    assert list(found.query("scenario == 'no_gains'").change) == [
        "death.future",
        "labour_force.future",
    ]


def test_a_change_that_the_figures_do_not_rest_on_has_no_part(canada):
    found = canada.table(CANADA + "table t: comparison { of = death[male, year 2030, age 70] }")
    parts = found.query("scenario == 'more_work_no_gains'").set_index("change").contribution
    assert parts["labour_force.future"] == 0 < parts["death.future"]


def test_inseparable_changes_count_as_one(canada):
    found = canada.table(
        CANADA
        + """scenario short {
          older_canadians.ages = 50..85
          death.probability = canada.q |> interpolate(year)
          labour_force.future = high
        }
        table t: comparison {
          of = cohort.ewf
          scenarios = short
        }"""
    )
    assert set(found.change) == {"death.probability + older_canadians.ages", "labour_force.future"}


def test_many_changes_are_sampled(project):
    names = [f"x{i}" for i in range(10)]
    lets, changes = "".join(f"let {x} = 1\n" for x in names), "".join(f"{x} = 1.1\n" for x in names)
    text = f"{lets}scenario s {{\n{changes}}}\ntable t: comparison {{ of = {' * '.join(names)} }}"
    found = project.table(text).query("scenario == 's'")
    assert found.contribution.sum() == pytest.approx(1.1**10 - 1, abs=1e-12)
    assert ((found.contribution - (1.1**10 - 1) / 10).abs() < 4 * found.error).all()


def test_percentiles_are_compared_one_by_one(canada):
    found = canada.table(
        CANADA
        + f"""scenario random {{ death.future = {RANDOM[1]} }}
        scenario both = random + more_work
        table t: comparison {{
          of = cohort.enf[male, born 1956, age 50]
          scenarios = base, both
          percentiles = 10, 90
        }}"""
    )
    sums = found.groupby(["scenario", "percentile"]).agg(
        {"contribution": "sum", "difference": "first"}
    )
    assert len(sums) == 4
    assert np.allclose(sums.contribution, sums.difference, atol=1e-12)
    assert sums.difference["both", 90] > sums.difference["both", 10]


def test_a_sweep_is_what_separate_runs_give(canada):
    found = canada.table(
        CANADA
        + """table t: sensitivity {
          of = cohort.ewf[male, born 1956, age 50], cohort.e[male, born 1956, age 50]
          death.future.log_change = -2%..0% step 1%
          labour_force.future = hold, high
          scenarios = base, less_work
        }
        expect t.value[death_future_log_change 0, labour_force_future hold, measure e] = 30.59
        """
    )
    assert len(found) == 2 * 3 * 2 * 2
    assert invoke("run", canada.spec).exit_code == 0
    cell = "sex == 'male' and born == 1956 and age == 50"
    plain = table_of(canada.spec, "cohort").query(cell).set_index("scenario").ewf
    for row in found.query("measure == 'ewf' and death_future_log_change < 0").itertuples():
        settings = [
            f"death.future.log_change = {row.death_future_log_change}",
            f"labour_force.future = {row.labour_force_future}",
        ]
        options = [word for setting in settings for word in ("--set", setting)]
        ewf = (
            table_of(canada.folder / "canada.wlt", "cohort", "--scenario", "base", *options)
            .query(cell)
            .ewf.item()
        )
        assert (row.value, row.difference) == pytest.approx((ewf, ewf - plain[row.scenario]))


def test_a_named_value_is_swept(project):
    text = (
        "let r = 1%\ntable t: sensitivity {\n of = (1 + r) ^ 10\n r = -1%, 0.1%..0.3% step 0.1%\n}"
    )
    found = project.table(text)
    assert list(found.r) == [-0.01, 0.001, 0.002, 0.003]
    assert np.allclose(found.value, (1 + found.r) ** 10)


def test_a_value_that_breaks_the_spec_is_named(canada):
    text = "table t: sensitivity {\n of = period.e\n older_canadians.ages = (50..109), (40..109)\n}"
    assert "(with older_canadians_ages 40..109)" in canada.error(CANADA + text)


def test_these_tables_are_reviewed_and_published_like_any_other(pair):
    more = """
    table split: comparison { of = cohort.ewf[age 50] }
    table gap: decomposition {
      from = period
      to = cohort
    }
    table sweep: sensitivity {
      of = cohort.ewf[age 50]
      labour_force.future = high, low
    }"""
    pair.start_from("canada", more=more).edit(HIGH, ("at = 95", "at = 90"))
    for table in ("split", "gap", "sweep"):
        rows = pair.rows(table, "--scenario", "more_work")
        assert rows.groupby("change").contribution.max().min() > 0
        assert unexplained(rows) < 1e-9
    assert invoke("check", "new.wlt").exit_code == 0
    assert invoke("graph", "new.wlt", "--format", "json").exit_code == 0
    for figure in (
        "split.contribution[scenario more_work, male, born 1956]",
        "gap.participation[male, born 1931, age 50, measure ewl]",
        "sweep.difference[male, born 1956, labour_force_future low]",
    ):
        assert "data/canada.csv: rows" in invoke("explain", "new.wlt", figure).stdout
