"""Figures that cannot be what was meant get a warning whose fix works, and real ones get none."""

import re

import numpy as np
import pandas as pd
import pytest

X = np.arange(100)
FORCE = 0.05 * np.exp(-2.2 * (X + 0.5)) + 0.0004 + 0.00003 * np.exp(0.098 * (X + 0.5))
TABLES = {
    "life": "measures = q",
    "working_life": "method = sullivan\nmeasures = ewl",
    "multiple_decrement": "",
    "workforce": "years = 2020..2022",
    "dependency": "measures = poadr\nadult_ages = 20..64",
}


def spec(death, ages="0+", kind="life", table=None, others=(), participation="50%"):
    return f"""
data d {{ file = "d.csv" }}
population people {{
  ages = {ages}
  decrements = {", ".join(["death", *others])}
  participation = {participation}
  count = (100)[year 2020]
}}
decrement death {{
  {death}
}}
table t: {kind} {{
  population = people
  {TABLES[kind] if table is None else table}
}}
"""


def write(project, **columns):
    project.write("d.csv", pd.DataFrame({"age": X} | columns).to_csv(index=False))


def warned(project, text, *codes):
    """The text of the warnings, once it is checked that they are just these."""
    result = project.run(text)
    assert result.exit_code == 0, result.output
    assert set(re.findall(r"\[(W41\d|W60[35]|W71\d)\]", result.stderr)) == set(codes), result.stderr
    return result.stderr


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("ages", ["0..99", "20..64"])
@pytest.mark.parametrize("per", [100, 1000, 100_000])
def test_rates_per_something_are_caught_in_every_table(project, kind, ages, per):
    first, last = map(int, ages.split(".."))
    write(project, age=X[first : last + 1], v=per * FORCE[first : last + 1])
    assert f"`/ {per}` makes" in warned(project, spec("rate = d.v", ages, kind), "W410")


@pytest.mark.parametrize("rates", ["100 * 2.2 * d.v", "1000 * 0.22 * d.v"])
def test_a_unit_that_the_figures_cannot_settle_is_left_open(project, rates):
    write(project, v=FORCE)
    assert "per 100 or per 1,000" in warned(project, spec(f"rate = {rates}", "20..64"), "W410")


@pytest.mark.parametrize("kind", TABLES)
def test_the_division_that_is_advised_ends_the_warning(project, kind):
    write(project, v=1000 * FORCE)
    warned(project, spec("rate = d.v / 1000", "0..99", kind))


@pytest.mark.parametrize(
    ("death", "ages", "code"),
    [
        ("rate = 1000 * d.v |> clip(max = 1)", "20..64", "W410"),
        ("rate = 1000 * d.v |> group_ages(0, 1, 5..85 step 5, method = mean)", "0+", "W410"),
        ("rate = 1000 * d.v |> extend_ages(gompertz, fit = 80..99)", "85+", "W410"),
        ("rate = 100 * d.v", "20..35", "W410"),  # the older ages show it
        ("probability = 100 * d.v[age 20..55]", "20..55", "W410"),
        (
            "probability = group_ages(100 * d.v, 20..54 step 5, method = mean)\nper = year",
            "20..54",
            "W410",
        ),
        ("rate = 8", "20..64", "W410"),
        ("rate = cases {\nage 0: 4.5\notherwise: d.v\n}", "0+", "W410"),
        ("rate = cases {\nregion a: d.v\nregion b: d.v\nregion c: 1000 * d.v\n}", "0+", "W410"),
        ("deaths = 50_000 * d.v\nexposure = 50", "20..55", "W410"),
        ("deaths = 50_000 * d.v\nexposure = 50", "60+", "W603"),
        ("deaths = 50 * d.v\nexposure = 50_000", "20..64", "W411"),
        ("probability = d.v / 100", "20..64", "W411"),
    ],
)
def test_other_slips_of_the_unit(project, death, ages, code):
    first, last = (60, 100) if code == "W603" else (20, 56) if "50_000 *" in death else (0, 100)
    write(project, age=X[first:last], v=FORCE[first:last])
    warned(project, spec(death, ages), code)


@pytest.mark.parametrize(
    ("other", "codes"),
    [
        ("other {\nrate = 12\n}", ["W410"]),
        ("other {\nrate = 1.5\n}", []),
        ("other: net_migration {\nrate = 4.2\n}", ["W410"]),
        ("other: net_migration {\nrate = -0.02\n}", []),
        ("other: death {\nrate = d.v / 500\n}", []),  # a rare cause
    ],
)
def test_other_decrements(project, other, codes):
    write(project, v=FORCE)
    text = spec("rate = d.v", "20..64", "workforce", others=["other"])
    warned(project, f"{text}decrement {other}", *codes)


@pytest.mark.parametrize(
    "m",
    [
        FORCE / 8,
        2 * FORCE + 0.04,  # a famine
        FORCE + 0.15 * ((X >= 18) & (X < 45)),  # a war
        np.random.default_rng(1).poisson(FORCE * 8) / 8 + 0.3 * (X == 99),  # a village
    ],
)
@pytest.mark.parametrize("ages", ["0+", "20..40", "20..64", "80+"])
def test_the_extremes_of_real_mortality_pass(project, m, ages):
    write(project, v=m)
    warned(project, spec("rate = d.v", ages))


@pytest.mark.parametrize(
    ("file", "death", "table"),
    [
        ("CAN.Mx_1x1", "rate = d |> fill(1)", "years = 1921..2021"),
        ("CAN.mltper_5x1", "probability = d.qx", "years = 1921..2021\nax = d.ax"),
        ("CAN.fltper_5x1", "rate = d.mx", "years = 1921..2021\nax = d.ax"),
        ("GBRTENW.mltcoh_1x1", "rate = d.mx |> fill(1)", "born = 1841..1905"),
    ],
)
@pytest.mark.parametrize("ages", ["0..99", "20..39", "80..99"])
def test_real_tables_pass(project, shared, file, death, table, ages):
    text = spec(death, f"{ages} step 5", table=f"{table}\nmeasures = q")
    warned(project, text.replace("d.csv", str(shared / "data" / "hmd" / f"{file}.txt")))


def test_data_that_end_early_and_their_extension(project):
    write(project, age=X[55:85], v=FORCE[55:85])
    message = warned(project, spec("rate = d.v", "55..84", table="ages = 65"), "W412")
    step, ages = re.search(r"with `(.*)`, and follow them with `(.*)`", message).groups()
    fixed = spec(f"rate = d.v {step}", ages, table="ages = 65")
    warned(project, fixed)
    # Kannisto's curve levels off, and the force that gives 15.99 does not.
    assert 15.99 < project.table(fixed).e[0] < 16.15


@pytest.mark.parametrize(
    ("ages", "table", "codes"),
    [
        ("0..92", "ages = 0", []),
        ("0..92", "ages = 90", ["W605"]),
        ("0..70", "measures = median", ["W605"]),
        ("0..80", "measures = median", []),
        ("0..70", "measures = l, q", []),
    ],
)
def test_a_closed_last_age_matters_by_what_is_shown(project, ages, table, codes):
    write(project, v=FORCE)
    warned(project, spec("rate = d.v", ages, table=table), *codes)


def test_ax_as_a_fraction_and_its_fix(project):
    ages, n = ["0", "1-4", "5-14", "15-64", "65-69", "70-74", "75+"], [1, 4, 10, 50, 5, 5, 1]
    shares = np.array([0.1, 0.4, 0.5, 0.7, 0.53, 0.52, 0.5])
    write(project, age=ages, v=[0.02, 0.001, 0.0004, 0.005, 0.02, 0.04, 0.1], f=shares)
    message = warned(project, spec("rate = d.v", table="ax = d.f"), "W413")
    rules = "\n".join(re.findall(r"`((?:age|otherwise)[^`]*)`", message))
    fixed = spec("rate = d.v", table=f"ax = d.f * cases {{\n{rules}\n}}")
    warned(project, fixed)
    assert project.table(fixed).a[:-1].tolist() == pytest.approx((shares * n)[:-1])


GROUPS = "cases {\nage 50-54: 88%\nage 55-59: 78%\nage 60-64: 55%\nage 65+: 0%\n}"


@pytest.mark.parametrize(
    ("participation", "method", "codes"),
    [
        (GROUPS, "exact_age", ["W414"]),
        (f"{GROUPS} + 0 * age", "exact_age", ["W414"]),
        (f"{GROUPS}[age 50..64] |> extend_ages(linear, to = 0%, at = 80)", "exact_age", ["W414"]),
        (GROUPS, "sullivan", []),
        ("cases {\nage 50..64: 90%\notherwise: 0%\n}", "exact_age", []),
        ("d.rounded", "exact_age", []),
    ],
)
def test_exact_age_on_the_averages_of_groups(project, participation, method, codes):
    write(project, v=FORCE, rounded=(0.95 - 0.002 * X).round(2))
    text = spec("rate = d.v", "50+", "working_life", f"method = {method}", (), participation)
    warned(project, text, *codes)


def dependency(ages, table):
    return spec("rate = 0.1", ages, "dependency", table).replace("(100)[year 2020]", "d.n")


@pytest.mark.parametrize("measure", ["odr", "aodr", "addr"])
def test_open_age_limits_that_the_population_cuts_off(project, measure):
    write(project, age=["15-19", "20-64", "65-79", "80+"], n=[100, 900, 200, 100])
    for ages, codes in (("15..79", ["W713"]), ("15+", [])):
        text = dependency(ages, f"measures = {measure}")
        warned(project, text.replace("count =", "disability = 10%\ncount ="), *codes)


def test_both_ways_out_of_old_ages_that_are_cut_off(project):
    write(project, age=["15-64", "65-79", "80+"], n=[1000, 200, 100])
    assert project.table(dependency("15+", "measures = odr")).odr[0] == 0.3
    closed = dependency("15..79", "measures = odr\nold_ages = 65..79")
    warned(project, closed)
    assert project.table(closed).odr[0] == 0.2


@pytest.mark.parametrize(
    ("ages", "counts", "codes"),
    [
        (["15-64", "65-74", "75-84"], [1000, 200, 100], ["W713"]),
        (["15-64", "65-74", "75-84"], [1000, 200, 0], []),
        (["15-64", "65-83", "84", "85"], [1000, 200, 10, 60], []),  # 85 stands for 85+
        (["15-64", "65-104"], [1000, 200], []),
    ],
)
def test_counts_that_stop_short(project, ages, counts, codes):
    write(project, age=ages, n=counts)
    warned(project, dependency("15+", "measures = odr"), *codes)
