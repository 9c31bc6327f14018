import numpy as np
import pytest
from numpy.testing import assert_allclose

DATA = """sex,year,p
male,1998,0.6
male,1999,0.8
male,2000,0.5
female,1998,0.1
female,1999,0.2
female,2000,0.4
"""


def path(project, future, block="assumption s {\nshare = d", more=""):
    project.write("d.csv", DATA)
    t = project.table(f"""data d {{ file = "d.csv" }}\n{more}\n{block}\nfuture = {future}\n}}
        table t: measures {{\nx = s\nyears = 1999..2005\n}}""")
    assert list(t.x[:2]) == [0.8, 0.5]
    return t.query("year > 2000").groupby("sex").x.apply(np.array)


@pytest.mark.parametrize(
    ("phases", "expected"),
    [
        ("hold", [0.5] * 5),
        ("linear to 90% by 2004", [0.6, 0.7, 0.8, 0.9, 0.9]),
        ("linear to last + 10 pp by 2010", [0.51, 0.52, 0.53, 0.54, 0.55]),
        ("linear to last * 120% by 2002", [0.55, 0.6, 0.6, 0.6, 0.6]),
        ("linear to max(observed) by 2003", [0.6, 0.7, 0.8, 0.8, 0.8]),
        ("linear to observed[year 1998] by 2001", [0.6] * 5),
        ("linear to last[female] by 2002", [0.45, 0.4, 0.4, 0.4, 0.4]),
        ("linear to last - 50 pp by 2001", [0] * 5),
        ("geometric to 12.5% by 2002", [0.25, 0.125, 0.125, 0.125, 0.125]),
        ("step to 70% in 2003", [0.5, 0.5, 0.7, 0.7, 0.7]),
        ("grow 10%", 0.5 * 1.1 ** np.arange(1, 6)),
        ("grow -50% until 2002", [0.25, 0.125, 0.125, 0.125, 0.125]),
        ("hold until 2002 then linear to 70% by 2004 then grow 10%", [0.5, 0.5, 0.6, 0.7, 0.77]),
        ("step to 0% in 2001\n  then linear to last by 2003", [0, 0.25, 0.5, 0.5, 0.5]),
    ],
)
def test_phases(project, phases, expected):
    found = path(project, "plan", more=f"schedule plan {{\notherwise: hold\nmale: {phases}\n}}")
    assert_allclose(found["male"], expected)
    assert_allclose(found["female"], 0.4)


def test_grow_and_hold(project):
    assert_allclose(path(project, "grow(2.4%)")["male"], 0.5 * 1.024 ** np.arange(1, 6))
    assert_allclose(path(project, "hold")["female"], 0.4)


STEPS = np.arange(1, 6)


@pytest.mark.parametrize(
    ("unit", "future", "expected"),
    [
        ("rate", "improve(log_change = -0.02)", 0.5 * np.exp(-0.02 * STEPS)),
        ("probability", "improve(by = 2%)", 0.5 * 0.98**STEPS),
        ("probability", "improve(log_change = -0.02)", 1 / (1.5 * np.exp(0.02 * STEPS) + 0.5)),
        ("rate", "improve(by = 2%)", 1 / (2.5 / 0.98**STEPS - 0.5)),
        (
            "probability",
            "improve(by = cases {\nyear 2001..2002: 50%\notherwise: 0%\n})",
            [0.25, 0.125, 0.125, 0.125, 0.125],
        ),
    ],
)
def test_improve(project, unit, future, expected):
    assert_allclose(path(project, future, f"decrement s {{\n{unit} = d")["male"], expected)


def test_a_value_remembers_the_year_that_it_was_selected_for(project):
    t = project.table("""
        assumption pay {
          amount = 2 * (year / 4)[year 2000]
          future = grow(10%)
        }
        table t: measures {
          x = pay
          late = pay |> shift(1)
          early = pay |> shift(-1)
          years = 1999..2002
        }""")
    assert_allclose(t.x, [1000, 1000, 1100, 1210])
    assert_allclose(t.late, [1000, 1000, 1000, 1100])
    assert_allclose(t.early, [1000, 1100, 1210, 1331])


def test_a_reduction_does_not_depend_on_how_far_a_table_runs(project):
    project.write("d.csv", DATA)
    t = project.table("""
        data d { file = "d.csv" }
        assumption s {
          amount = d[male]
          future = grow(100%)
        }
        table t: measures {
          seen = max(s)
          chosen = max(s[year 2000..2002])
          years = 2050
        }""")
    assert (t.seen[0], t.chosen[0]) == (0.8, 2.0)


def test_a_formula_may_leave_the_range_only_at_ages_that_no_table_needs(project):
    text = "assumption s {{ share = 1 - age / 100 }}\ntable t: measures {{\nx = s\nages = {}\n}}"
    assert project.table(text.format(100)).x[0] == 0
    assert "age 101: a share must be from 0% to 100%" in project.error(text.format(101))


def test_a_pace_that_ends_is_told_how_to_go_on(project):
    project.write("d.csv", DATA)
    project.write("scale.csv", "year,by\n2001,0.5\n2002,0.5\n")
    scale, future = 'data scale { file = "scale.csv" }\n', "improve(by = scale{})"
    text = (
        f'data d {{ file = "d.csv" }}\ndecrement s {{\nrate = d\nfuture = {future.format("")}\n}}'
    )
    assert "extend_years(hold)" in project.error(f"{scale}{text}\nexpect s[male, year 2003] = 0")
    held = path(
        project, future.format(" |> extend_years(hold)"), "decrement s {\nprobability = d", scale
    )
    assert_allclose(held["male"], 0.5 * 0.5**STEPS)
