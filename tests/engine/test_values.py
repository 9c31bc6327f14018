"""Arithmetic, selections, `cases`, reductions and the steps that fill."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from wltlang.methods.interpolation import interpolate

DATA = "sex,year,age,v\n" + "".join(
    f"{sex},{year},{age},{base + (year - 2000) * 10 + age - 60}\n"
    for sex, base in (("male", 100), ("female", 200), ("total", 300))
    for year in (2000, 2004)
    for age in (60, 61, 62)
)
GROUPS = "age,v\n10-14,10\n15-19,20\n20-29,50\n"


def values(project, expression, rows="", csv=DATA):
    project.write("d.csv", csv)
    return project.table(
        f'data d {{ file = "d.csv" }}\ntable t: measures {{\nx = {expression}\n{rows}\n}}'
    ).x


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1 + 2 * 3 ^ 2", 19),
        ("-2 ^ 2", -4),
        ("2 ^ -1", 0.5),
        ("2 ^ 3 ^ 2", 512),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("1+2", 3),
        ("100_000 * 2.4%", 2400),
        ("50% + 5 pp", 0.55),
        ("1 + 3 |> sqrt", 2),
        ("log(exp(2)) + abs(-1)", 3),
        ("clip(7, 0, 5) + clip(-1, min = 0)", 5),
        ("d[female, year 2004, age 61]", 241),
        ("d[age 61][sex female][year 2004]", 241),
        ("max(d)[male, age 60]", 140),
        ("min(d, over = year, age)[female]", 200),
        ("mean(d[male, age 60])", 120),
        ("sum(d, over = sex)[year 2000, age 60]", 300),
        ("sum(d[male, year 2000, age 60, 62], over = age)", 202),
        ("sum(d[male, year 2000, age 61+], over = age)", 203),
        ("interpolate(d, year)[male, year 2001, age 60]", 110),
        ("interpolate(d, year, log)[male, year 2002, age 60]", math.sqrt(100 * 140)),
        ("shift(d, 5)[male, year 2009, age 60]", 140),
        ("(d |> shift(-1))[male, year 1999, age 60]", 100),
        ("shift(d, 2, age)[male, year 2000, age 63]", 101),
        ("sum(shift(d, -61, age)[male, year 2000], over = age)", 203),
        ("extend_years(d, hold)[male, year 2090, age 60]", 140),
        ("extend_ages(d, hold)[male, year 2000, age 20]", 100),
        ("extend_ages(d, hold)[male, year 2000, age 130]", 102),
        ("extend_ages(d, linear, to = 0, at = 66)[male, year 2000, age 63]", 76.5),
        ("extend_ages(d, linear, to = 0, at = 66)[male, year 2000, age 90]", 0),
        ("extend_ages(d, linear, to = 0, at = 50)[male, year 2000, age 55]", 50),
        ("extend_ages(d, linear, fit = 60..62)[male, year 2000, age 70]", 110),
        ("(d / d[male])[female, year 2000, age 60]", 2),
        ("sum(age[age 1..4] * year[year 2000], over = age)", 20_000),
    ],
)
def test_one_figure(project, expression, expected):
    assert_allclose(values(project, expression), [expected])


def test_a_branch_is_evaluated_only_on_its_own_cells(project):
    rules = "cases {\nage 18..19: log(age - 17)\nage 60..62: d[male, year 2000]\notherwise: 0\n}"
    assert_allclose(values(project, rules, "ages = 16, 19, 61, 80"), [0, math.log(2), 101, 0])


def test_cases_by_year_and_sex(project):
    rules = "cases {\nmale, year 2009+: 1\nfemale, year 2010: 2\notherwise: 3\n}"
    assert list(values(project, rules, "years = 2008..2011")) == [3, 1, 1, 1, 3, 3, 2, 3]


def test_otherwise_takes_the_users_other_labels(project):
    rules = 'd * cases {\nregion "Nova Scotia", north: 2\notherwise: 1\n}'
    assert list(values(project, rules, csv="region,v\nnorth,1\nNova Scotia,2\nsouth,3\n")) == [
        2,
        4,
        3,
    ]


def test_a_label_that_one_side_lacks_is_an_error_not_a_lost_row(project):
    project.write("d.csv", "region,v\nnorth,1\nsouth,2\n")
    text = 'data d { file = "d.csv" }\ntable t: measures { x = d * cases { region north: 2 } }'
    assert "region south" in project.error(text)


def test_typed_points_can_be_interpolated(project):
    points = "cases {\nyear 2000: 0\nyear 2004..2005: 8\nyear 2007+: 2\n} |> interpolate(year)"
    assert list(values(project, points, "years = 2001, 2005, 2006, 2050")) == [2, 8, 5, 2]


def test_interpolation_over_groups_runs_through_midpoints(project):
    expected = np.interp(range(10, 30), [12, 17, 24.5], [10, 20, 50])
    assert_allclose(values(project, "interpolate(d, age)", csv=GROUPS), expected)


def test_a_groups_value_holds_at_each_age_and_weighs_by_width(project):
    assert list(values(project, "d + age", "ages = 11, 25", GROUPS)) == [21, 75]
    assert list(values(project, "mean(d, over = age)", csv=GROUPS)) == [32.5]


@given(st.lists(st.none() | st.integers(-99, 99), min_size=2, max_size=9).filter(any))
def test_interpolation_agrees_with_numpy_and_stays_within_the_data(points):
    y, x, at = np.array(points, dtype=float), 3.0 * np.arange(len(points)), np.arange(-2.0, 30)
    expected = np.interp(at, x[~np.isnan(y)], y[~np.isnan(y)], left=np.nan, right=np.nan)
    assert_allclose(interpolate(y, x, x, at), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("curve", "force"),
    [
        ("gompertz", lambda x: 1e-5 * np.exp(0.11 * x)),
        ("kannisto", lambda x: 1 / (1 + 1e5 * np.exp(-0.11 * x))),
    ],
)
@pytest.mark.parametrize("column", ["m", "q"])
def test_a_curve_is_recovered_from_its_own_points(project, curve, force, column):
    def stated(x):
        return force(x) if column == "m" else 1 - np.exp(-force(x))

    csv = (
        f"age,{column}\n" + "".join(f"{x},{stated(x):.17f}\n" for x in range(70, 86)) + "86+,0.3\n"
    )
    found = values(project, f"extend_ages(d, {curve}, fit = 75..85)", "ages = 70..120", csv)
    assert_allclose(found, stated(np.arange(70, 121)))


def test_each_series_is_extended_from_its_own_last_age(project):
    csv = "sex,age,v\nmale,60,1\nmale,61,2\nfemale,60,3\nfemale,61,4\nfemale,62,5\n"
    assert list(values(project, "extend_ages(d, hold)", "ages = 62, 63", csv)) == [2, 2, 5, 5]


def test_a_division_by_zero_is_an_empty_cell_in_a_measures_table(project):
    assert list(values(project, "1 / (age - 60)", "ages = 60, 61").isna()) == [True, False]


def test_fill_gives_absent_and_empty_cells_a_value(project):
    csv = "sex,age,n\nmale,60,3\nmale,62,4\nfemale,62,5\n"
    found = values(project, "fill(d, 0)", "ages = 59..63", csv)
    assert list(found) == [0, 3, 0, 4, 0, 0, 0, 0, 5, 0]
    for age in (60, 63):
        text = 'data d { file = "d.csv" }\nassumption a { count = d }\ntable t: measures {\nx = a\n'
        assert "fill(0)" in project.error(f"{text}ages = {age}\n}}")


def test_a_sum_of_chosen_rows_needs_no_warning(project):
    text = "table a: measures {\nx = age\nages = 1, 5, 9\n}\n"
    result = project.run(text + "expect sum(a.x[age 1, 9], over = age) = 10")
    assert (result.exit_code, result.stderr) == (0, "")


def test_a_renamed_lone_label_stands_in_without_a_warning(project):
    project.write("a.csv", "region,age,p\nnorth,60,0.5\nnorth,61,0.4\n")
    project.write("b.csv", "region,n\nnorth,10\nsouth,20\n")
    text = 'data b { file = "b.csv" }\ntable t: measures { x = a * b }\ndata a {\nfile = "a.csv"\n'
    assert "[W404]" in project.run(text + "}").stderr
    result = project.run(text + 'stands_in = "region"\n}')
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.parametrize(("year", "warns"), [(1990, True), (2024, False), (2040, False)])
def test_one_years_file_is_doubtful_for_earlier_years(project, year, warns):
    project.write("d.csv", "year,age,p\n2024,60,0.5\n2024,61,0.4\n")
    text = f'data d {{ file = "d.csv" }}\ntable t: measures {{\nx = d\nyears = {year}\n}}'
    assert ("[W404]" in project.run(text).stderr) == warns


@pytest.mark.parametrize(
    ("word", "expected"), [("max", [9, 3]), ("min", [2, 1]), ("sum", [15, 4]), ("mean", [5, 2])]
)
def test_a_reduction_over_years_takes_each_region_to_its_own_last_year(project, word, expected):
    project.write("d.csv", "region,year,v\na,2000,2\na,2001,4\na,2002,9\nb,2000,3\nb,2001,1\n")
    text = f'data d {{ file = "d.csv" }}\ntable t: measures {{ v = {word}(d) }}'
    assert project.table(text).v.tolist() == expected
    assert "2002" in project.error(text.replace("(d)", "(d[year 2000..2002])"))
