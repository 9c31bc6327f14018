"""Probabilities from counts, and their sampling error."""

import re

import numpy as np
import pytest

from tests.engine.moves.chains import cells, csv_of, random_chain, spec_of

COUNTS = np.round(2000 * random_chain(6, 4))
SHOWN = "table p: measures { p = moves }"


def probabilities(project, transition):
    found = project.table(spec_of(transition=transition, rest=SHOWN), "p")
    return found.set_index(["age", "from", "to"]).p.sort_index().to_numpy().reshape(4, 3, 4)


def test_ratios_and_a_saturated_logit_are_each_rows_shares(project):
    project.write("flows.csv", csv_of(COUNTS, range(60, 64), "count"))
    shares = COUNTS / COUNTS.sum(axis=-1, keepdims=True)
    assert probabilities(project, "count = flows") == pytest.approx(shares)
    saturated = "count = flows\n fit = logit\n degree = 3\n separately = from"
    assert probabilities(project, saturated) == pytest.approx(shares)


def test_a_logit_keeps_unseen_moves_at_zero_and_fills_empty_rows(project):
    counts = COUNTS.copy()
    counts[:, 2, :2] = counts[1] = 0
    rows = csv_of(counts, range(60, 64), "count").splitlines()
    project.write("flows.csv", "\n".join(row for row in rows if not row.endswith(",0.0")))
    found = probabilities(project, "count = flows\n fit = logit\n degree = 0")
    pooled = counts.sum(axis=0) / counts.sum(axis=(0, 2))[:, None]
    assert found[1] == pytest.approx(pooled, abs=1e-9)
    assert (found[:, 2, :2] == 0).all()


def test_an_empty_row_names_the_ways_out(project):
    counts = COUNTS.copy()
    counts[2, 1] = 0
    project.write("flows.csv", csv_of(counts, range(60, 64), "count"))
    message = project.error(spec_of(transition="count = flows"))
    assert all(part in message for part in ("age 62, from b", "fit = logit", "group_ages", "until"))
    assert len(project.table(spec_of("until = 62", transition="count = flows")))
    assert len(project.table(spec_of(transition="count = flows |> group_ages(60..63 step 2)")))


@pytest.mark.parametrize("fit", ["", "fit = logit\n degree = 3\n separately = from"])
def test_sampling_error_is_that_of_new_samples(project, fit):
    project.write("flows.csv", csv_of(COUNTS, range(60, 64), "count"))
    spec = spec_of("ages = 60\n spread = 10", transition=f"count = flows\n paths = 2000\n {fit}")
    found = cells(project.table(spec), "percentile").xs((60, "a", "b"), level=[1, 2, 3])
    sizes = COUNTS.sum(axis=-1).astype(int)
    samples = np.random.default_rng(0).multinomial(sizes, COUNTS / sizes[..., None], (4000, 4, 3))
    occupancy, years = np.eye(3), 0
    for x in range(4):
        occupancy = occupancy @ (samples[:, x] / sizes[x, :, None])[..., :3]
        years = years + occupancy[:, 0, 1]
    low, middle, high = np.percentile(years, [5, 50, 95])
    assert found.e[50] == pytest.approx(middle, rel=0.005)
    assert found.e[95] - found.e[5] == pytest.approx(high - low, rel=0.08)
    for name in ("L", "sd", "risk", "first_entry", "last_exit"):
        assert found[name][5] < found[name][50] < found[name][95]


def test_drawn_probabilities_have_a_future(project):
    project.write("flows.csv", csv_of(COUNTS, range(60, 64), "count"))
    drawn = "count = flows[year 2020]\n fit = logit\n paths = 50"
    now = project.table(spec_of("measures = e", transition=drawn))
    later = project.table(
        spec_of("measures = e\n born = 1990", transition=f"{drawn}\n future = hold")
    )
    assert later.e.tolist() == pytest.approx(now.e.tolist())


def sparse(project, counts, mark=None):
    """With no row for a zero, or with a mark in its place."""
    rows = csv_of(counts, range(60, 64), "count").splitlines()
    marked = (re.sub(r",0\.0$", f",{mark}", row) for row in rows)
    project.write("flows.csv", "\n".join(row for row in marked if not row.endswith(",None")))


def test_a_move_that_one_age_lacks_is_not_lost_from_its_group(project):
    counts = COUNTS.copy()
    counts[1, 0, 1] = 0
    sparse(project, counts)
    spec = spec_of(transition="count = flows |> group_ages(60..63 step 2)", rest=SHOWN)
    found = project.table(spec, "p").set_index(["age", "from", "to"]).p
    assert found[60, "a", "b"] == pytest.approx(counts[0, 0, 1] / counts[:2, 0].sum())


@pytest.mark.parametrize("fit", ["", "fit = logit", "paths = 5"])
def test_a_suppressed_count_is_no_zero(project, fit):
    counts = COUNTS.copy()
    counts[1, 0, 1] = 0
    sparse(project, counts, "..")
    assert "suppressed" in project.error(spec_of(transition=f"count = flows\n {fit}"))
    filled = project.table(spec_of(transition=f"count = flows |> fill(0)\n {fit}"))
    sparse(project, counts)
    assert filled.equals(project.table(spec_of(transition=f"count = flows\n {fit}")))


def test_a_logit_goes_no_further_than_the_ages_seen(project):
    project.write("flows.csv", csv_of(COUNTS, range(60, 64), "count"))
    spec = spec_of(population="ages = 60..70", transition="count = flows |> fill(0)\n fit = logit")
    assert "age 64" in project.error(spec)


def test_the_total_of_both_sexes_is_no_further_sample(project):
    head, *rows = csv_of(COUNTS, range(60, 64), "count").splitlines()
    both = csv_of(2 * COUNTS, range(60, 64), "count").splitlines()[1:]
    lines = [f"sex,{head}", *(f"{sex},{row}" for sex in ("male", "female") for row in rows)]
    spec = spec_of("measures = e", transition="count = flows\n fit = logit\n paths = 20")
    project.write("flows.csv", "\n".join(lines))
    without = project.table(spec)
    project.write("flows.csv", "\n".join([*lines, *(f"total,{row}" for row in both)]))
    assert project.table(spec).e.tolist() == pytest.approx(without.e.tolist())


@pytest.mark.parametrize("fit", ["ratios", "logit"])
def test_the_order_of_rows_changes_no_draw(project, fit):
    head, *rows = csv_of(COUNTS, range(60, 64), "count").splitlines()
    spec, found = spec_of(transition=f"count = flows\n fit = {fit}\n paths = 20"), []
    for lines in (rows, rows[::-1]):
        project.write("flows.csv", "\n".join([head, *lines]))
        found.append(cells(project.table(spec), "percentile").e.tolist())
    assert found[0] == pytest.approx(found[1])
