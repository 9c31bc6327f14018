"""Life tables whose rows each follow a life of their own: `alive_in`, and select rates."""

import numpy as np
import pytest

from tests.conftest import invoke
from tests.engine.values.plain import LIVES, block, cases, q, run, valued
from tests.metamorphic.generators import AGES, YEARS, figures


def forecast(project, future):
    project.write("d.csv", figures(AGES["single"], YEARS["years"], {"sex": ("male", "female")}))
    return (
        block("data d", 'file = "d.csv"')
        + block("decrement death", "rate = d.mx", f"future = {future}")
        + block("assumption work", "share = d.p", "future = grow(-1%)")
        + block("population lives", "ages = 55+", "decrements = death", "participation = work")
    )


@pytest.mark.parametrize(
    "future", ["improve(by = 2%)", "lee_carter(paths = 30)", "hold |> shocks(0.05, paths = 30)"]
)
def test_each_age_follows_its_own_cohort(project, future):
    lines = ("population = lives", "method = sullivan", "ages = 58, 66")
    results = run(
        project,
        forecast(project, future),
        block("table t: working_life", *lines, "alive_in = 2019"),
        block("table c: working_life", *lines, "born = 1953, 1961"),
        valued(
            "interest = 0",
            "payment = 1",
            "paid = continuously",
            "alive_in = 2019",
            lines[2],
            name="v",
        ),
    )
    own, cohorts = results["t"], results["c"].query("born + age == 2019")
    cohorts = cohorts.sort_values(["sex", "age"], ascending=[False, True], kind="stable")
    for name in ("q", "e", "ewl", "ewf"):
        assert own[name].tolist() == pytest.approx(cohorts[name].tolist(), rel=1e-10)
    assert own.l.tolist() == pytest.approx([100_000] * len(own))
    assert results["v"].value.tolist() == pytest.approx(own.e.tolist(), rel=1e-10)


def test_alive_in_needs_no_earlier_years(project):
    table = block("table t: life", "population = lives", "alive_in = 2008", "ages = 90")
    period = block("table p: life", "population = lives", "years = 2008", "ages = 90")
    results = run(project, forecast(project, "hold"), table, period)
    assert results["t"].e.tolist() == pytest.approx(results["p"].e.tolist())


def select_q(selected, age):
    return q(age) * {0: 0.5, 1: 0.8}.get(age - selected, 1) if age < 72 else 1


def expectancy(selected, age):
    return np.cumprod([1 - select_q(selected, x) for x in range(age, 73)]).sum() + 0.5


BY_RULES = (
    cases("duration 0: 0.5", "duration 1: 0.8", "otherwise: 1") + " * 0.01 * 1.35 ^ (age - 60)"
)
PUBLISHED = "s |> select_and_ultimate(0.01 * 1.35 ^ (age - 60))"


@pytest.mark.parametrize(("rates", "first"), [(BY_RULES, 0), (PUBLISHED, 0), (PUBLISHED, 1)])
def test_select_and_ultimate(project, rates, first):
    rows = (f"{x},{d + first},{select_q(x, x + d)}\n" for x in range(60, 68) for d in (1, 0))
    project.write("s.csv", "age,duration,q\n" + "".join(rows))
    results = run(
        project,
        block("data s", 'file = "s.csv"', "axes = duration"),
        LIVES.replace("0.01 * 1.35 ^ (age - 60)", rates),
        block("table t: life", "population = lives", "ages = 60, 61, 67"),
        block("table one: life", "population = lives", "duration_from = first_age"),
        valued("interest = 0", "payment = 1", "ages = 60, 61, 67", name="v"),
    )
    wanted = [expectancy(x, x) for x in (60, 61, 67)]
    assert results["t"].e.tolist() == pytest.approx(wanted)
    assert (results["v"].value - 0.5).tolist() == pytest.approx(wanted)
    assert results["one"].e.tolist() == pytest.approx([expectancy(60, x) for x in range(60, 73)])
    assert results["one"].l[1] == pytest.approx(99_500)
    for figure in ("t.e[age 61]", "t.L[age 61]", "v.value[age 61]"):
        explained = invoke("explain", project.spec, figure, "--depth", "20")
        assert explained.exit_code == 0
        assert "duration" in explained.stdout


def test_a_files_own_durations_stay_groups_in_a_life_table(project):
    project.write("s.csv", "duration,q\n0-4,0.1\n5+,0.2\n")
    lives = block("data s", 'file = "s.csv"') + LIVES.replace("0.01 * 1.35 ^ (age - 60)", "s")
    table = block("table t: life", "population = lives", "ages = 70")
    assert run(project, lives, table)["t"].duration.tolist() == ["0-4", "5+"]


def test_longevity_risk_is_the_spread_over_paths(project):
    lines = ("payment = 1", "alive_in = 2019", "ages = 65")
    fitted = forecast(project, "lee_carter(paths = 40)")
    # A product takes the general route, in which each batch holds the whole series.
    general = fitted.replace("decrements = death", "decrements = again")
    general += block("decrement again: death", "rate = death * 1")
    flows = block("table f: cash_flows", "of = t") + block(
        "table s: measures", "v = sum(f.value, over = duration)"
    )
    quick, slow = (run(project, lives, valued(*lines), flows) for lives in (fitted, general))
    for name in ("value", "sd", "duration"):
        assert quick["t"][name].tolist() == pytest.approx(slow["t"][name].tolist(), rel=1e-10)
    assert quick["s"].v.tolist() == pytest.approx(quick["t"].value.tolist(), rel=1e-10)
    assert quick["t"].value[2] > quick["t"].value[0] + 0.01
