"""Moves as they come: a row for each person, or a column for each destination."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.moves.chains import STATES, csv_of, random_chain, spec_of

COUNTS = np.round(40 * random_chain(3, 4)) + 1
SHARES = COUNTS / COUNTS.sum(axis=-1, keepdims=True)
ENDS = (*STATES, "dead")


def spec(transition="count = flows", data=""):
    text = spec_of(transition=transition, rest="table p: measures { p = moves }")
    return text.replace('"flows.csv"', f'"flows.csv"\n{data}')


def probabilities(project, *parts):
    found = project.table(spec(*parts), "p").set_index(["age", "from", "to"]).p
    return found.sort_index().to_numpy().reshape(4, 3, 4)


def matrix(figures, headings=ENDS, corner="from"):
    rows = pd.MultiIndex.from_product([range(60, 64), STATES], names=["age", corner])
    return pd.DataFrame(figures.reshape(12, -1), rows, list(headings))


@pytest.mark.parametrize("part", ["", ".97"])
def test_a_row_for_each_person(project, part):
    moves = [
        f"{60 + x}{part},{ENDS[i]},{ENDS[j]}"
        for x, i, j in np.ndindex(COUNTS.shape)
        for _ in range(int(COUNTS[x, i, j]))
    ]
    rows = [f"{number},{move}" for number, move in enumerate(moves)]
    project.write("flows.csv", "\n".join(["id,age,from,to", *rows]))
    assert probabilities(project, "count = flows", "each_row = member") == pytest.approx(SHARES)


@pytest.mark.parametrize("headings", [ENDS, ("To A", "To B", "To C", "To dead")])
@pytest.mark.parametrize(("given", "figures"), [("count", COUNTS), ("probability", SHARES)])
def test_a_column_for_each_destination(project, given, figures, headings):
    project.write("flows.csv", matrix(figures, headings).to_csv())
    assert probabilities(project, f"{given} = flows") == pytest.approx(SHARES)


@pytest.mark.parametrize("heading", ["Total", "N"])
def test_a_column_of_totals_is_no_destination(project, heading):
    project.write("flows.csv", matrix(COUNTS).assign(**{heading: COUNTS.sum(-1).ravel()}).to_csv())
    assert probabilities(project) == pytest.approx(SHARES)
    assert f"the total of each row: `{heading.lower()}`" in project.run(spec()).stderr


def test_a_matrix_is_told_which_column_is_from(project):
    project.write("flows.csv", matrix(COUNTS, corner="wave1").to_csv())
    assert 'add `from = "wave1"`' in project.error(spec())
    assert probabilities(project, "count = flows", 'from = "wave1"') == pytest.approx(SHARES)


def test_a_matrix_has_its_rows_checked_and_its_blanks_refused(project):
    project.write("flows.csv", matrix(SHARES).assign(dead=0.5).to_csv())
    assert "E742" in project.error(spec("probability = flows"))
    counts = COUNTS.copy()
    counts[1, 0, 3] = np.nan
    project.write("flows.csv", matrix(counts).to_csv())
    assert "flows.csv:5" in project.error(spec())


def test_groups_that_reach_beyond_the_ages_seen_name_the_gap(project):
    project.write("flows.csv", csv_of(COUNTS, range(60, 64), "count"))
    assert "fill(0)" in project.error(spec("count = flows |> group_ages(55, 62..66 step 5)"))
