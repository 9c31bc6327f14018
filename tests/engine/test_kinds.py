"""A figure for an age group keeps its meaning through every operator and step."""

import numpy as np
import pytest

FIRSTS = np.arange(60, 100, 5)
FORCE = 0.012 * np.exp(0.09 * (FIRSTS - 60))
NQX = 1 - np.exp(-5 * FORCE)
YEARLY = 1 - np.exp(-FORCE)


def write(project, heading, figures=NQX, closing=None, others=None):
    others = others or {}
    lines = [",".join(["age", "year", f'"{heading}"', *others])]
    for i, first in enumerate(FIRSTS):
        cells = [figures[i], *(column[i] for column in others.values())]
        lines.append(",".join([f"{first}-{first + 4}", "2020", *(repr(float(c)) for c in cells)]))
    if closing is not None:
        lines.append(",".join(["100+", "2020", str(closing), *(["0.5"] * len(others))]))
    project.write("d.csv", "\n".join(lines))


def survivors(project, probability, heading, more="", kind="life", ages="60..99"):
    text = f"""
        data d {{
          file = "d.csv"
          x = "{heading}"
        }}
        population p {{
          ages = {ages}
          decrements = death
          radix = 1
        }}
        decrement death {{
          probability = {probability}
          {more}
        }}
        table t: {kind} {{
          population = p
          years = 2020
          ages = 80
          measures = l
        }}
    """
    return project.table(text).l.item(), project.run(text).stderr


TO_80 = np.prod(1 - NQX[:4])
FORMS = [
    "d.x",
    "d.x * 1",
    "d.x + 0 * age",
    "1 - (1 - d.x)",
    "d.x * cases {\n age 62..66: 100%\n otherwise: 100%\n}",
    "cases {\n age 60..72: d.x\n otherwise: d.x\n}",
    "d.x |> extend_ages(kannisto, fit = 70..99)",
    "d.x |> clip(max = 100%)",
    "d.x |> group_ages(60..99 step 10)",
    "1 - (1 - d.x) ^ (1 / 5)",
]


@pytest.mark.parametrize("kind", ["life", "multiple_decrement"])
@pytest.mark.parametrize("form", FORMS)
def test_nqx_gives_the_same_survivors_in_any_form(project, form, kind):
    write(project, "nqx")
    found, messages = survivors(project, form, "nqx", kind=kind)
    assert found == pytest.approx(TO_80, rel=1e-12)
    assert "W401" not in messages and "W607" not in messages


L = np.cumprod([1, *(1 - NQX[:-1])]) * 1e5


@pytest.mark.parametrize(
    ("heading", "given", "more"),
    [
        ("Probability of dying q(x,n)", {}, ""),
        ("risk", {"closing": 1}, ""),
        ("qx", {"others": {"ex": 100 - FIRSTS}}, ""),
        ("risk", {"others": {"left": L}}, ""),
        ("risk", {"others": {"force": FORCE}}, ""),
        ("risk", {}, "per = interval"),
    ],
)
def test_each_kind_of_evidence_for_nqx(project, heading, given, more):
    write(project, heading, **given)
    found, messages = survivors(project, "d.x * 100%", heading, more)
    assert found == pytest.approx(TO_80, rel=1e-12)
    assert "W401" not in messages


@pytest.mark.parametrize("ages", ["60..99", "60..99 step 5", "60+"])
@pytest.mark.parametrize("form", ["d.x", "d.x |> extend_ages(gompertz, fit = 70..99)"])
def test_per_year_outweighs_the_heading(project, ages, form):
    write(project, "nqx", YEARLY)
    assert survivors(project, form, "nqx", "per = year", ages=ages)[0] == pytest.approx(TO_80)


@pytest.mark.parametrize("form", [*FORMS[:7], "d.x |> interpolate(age)", "d.x * (age / 60)"])
@pytest.mark.parametrize("kind", ["life", "multiple_decrement"])
def test_no_step_removes_the_warning_where_nothing_settles_it(project, form, kind):
    write(project, "qx", YEARLY)
    messages = survivors(project, form, "qx", kind=kind)[1]
    assert "warning[W401]" in messages or "warning[W607]" in messages


def test_yearly_probabilities_that_end_with_one_are_not_taken_for_nqx(project):
    write(project, "qx", YEARLY, closing=1)
    found, messages = survivors(project, "d.x", "qx")
    assert found == pytest.approx(TO_80) and "W401" in messages


def test_nqx_over_its_width_is_yearly(project):
    write(project, "nqx")
    assert survivors(project, "d.x / 5", "nqx")[0] == pytest.approx(np.prod(1 - NQX[:4] / 5) ** 5)


def test_a_factor_by_groups_has_no_root_taken(project):
    write(project, "risk")
    factor = "cases {\n age 60-69: 90%\n age 70-99: 80%\n}"
    found = survivors(project, f"{factor} * d.x", "risk", "per = interval")[0]
    assert found == pytest.approx(np.prod(1 - NQX[:4] * [0.9, 0.9, 0.8, 0.8]))


def test_a_factor_that_varies_within_a_group_meets_the_root(project):
    write(project, "nqx")
    expected = np.prod([1 - YEARLY[(x - 60) // 5] * x / 70 for x in range(60, 80)])
    assert survivors(project, "d.x * (age / 70)", "nqx")[0] == pytest.approx(expected)


def test_a_rule_for_each_age_stays_yearly_beside_nqx(project):
    write(project, "nqx")
    mixed = "cases {\n male: d.x\n female: 1%\n}[female]"
    assert survivors(project, mixed, "nqx")[0] == pytest.approx(0.99**20)


def test_interpolating_nqx_gives_yearly_probabilities(project):
    write(project, "nqx")
    table = project.table("""
        data d { file = "d.csv" }
        table t: measures { q = (d |> interpolate(age))[age 72] }
    """)
    assert table.q.item() == pytest.approx(YEARLY[2])


@pytest.mark.parametrize("change", ["* 90%", "* 110%", "* (age / 70)"])
def test_scaling_leaves_a_table_closed(project, change):
    project.write("d.csv", "age,qx,ax\n83,0.08,0.5\n84,0.09,0.5\n85+,1,6\n")
    table = project.table(f"""
        data d {{ file = "d.csv" }}
        population p {{
          ages = 83+
          decrements = death
        }}
        decrement death {{ probability = d.qx {change} }}
        table t: life {{
          population = p
          ax = d.ax
          measures = e
        }}
    """)
    assert table.e.tolist()[2:] == [6]


ABRIDGED = """
    population p {
      ages = 60..80+ step 5
      decrements = death
    }
    decrement death { rate = 0.05 }
    table a: life { population = p }
"""


def test_a_first_age_names_the_row_of_an_abridged_table(project):
    rows = project.table(ABRIDGED, "a")
    table = project.table(
        ABRIDGED + "table t: measures {\n q = a.q[age 65]\n L = a.L[age 65]\n"
        "both = a.L[age 60-69]\n inner = a.q[age 67]\n all = sum(a.L[age 60..80], over = age)\n}"
    )
    assert (table.q.item(), table.L.item()) == pytest.approx((rows.q[1], rows.L[1]))
    assert table.both.item() == pytest.approx(rows.L[0] + rows.L[1])
    assert table.inner.item() == pytest.approx(1 - (1 - rows.q[1]) ** 0.2)
    assert table["all"].item() == pytest.approx(rows["T"][0])


@pytest.mark.parametrize("column", ["a.L * age", "a.e * age", "a.l[age 62..70]", "a.T[age 90]"])
def test_a_row_gives_no_figure_for_an_inner_age(project, column):
    message = project.error(ABRIDGED + f"table t: measures {{ x = {column} }}")
    assert "as a whole" in message or "has no row" in message


GROUPS = "cases {\n age 55-59: %s\n age 60-64: %s\n}"


def test_per_settles_a_sum(project):
    text = f"""
        assumption work {{ share = {GROUPS % (0.8, 0.5)} }}
        table t: measures {{
          each = sum(work, over = age, per = year)
          once = sum(work, over = age, per = interval)
          cut = sum(work + 0 * age, over = age, per = interval)
        }}
    """
    assert project.table(text).iloc[0, 1:].tolist() == pytest.approx([6.5, 1.3, 1.3])
    assert project.run(text).stderr == ""


@pytest.mark.parametrize(
    "workers",
    [
        "people * wage",
        f"(0 * age + 100)[age 55..64] * {GROUPS % (0.8, 0.5)} * 50",
        f"(0 * age + 5000)[age 55..64] * {GROUPS % (80, 50)} / 100",
    ],
)
def test_a_count_times_a_figure_for_its_group_is_summed(project, workers):
    table = project.table(f"""
        assumption people {{ count = (0 * age + 100)[age 55..64] }}
        let wage = {GROUPS % (40, 25)}
        table t: measures {{ x = sum({workers}, over = age) }}
    """)
    assert table.x.item() == pytest.approx(500 * 40 + 500 * 25)


def test_unknown_ages_are_spread_in_proportion_for_each_group(project):
    project.write("d.csv", "sex,age,n\nM,60,30\nM,61,60\nM,Unknown,9\nF,60,10\nF,61,20\n")
    text = 'data d { file = "d.csv" }\ntable t: measures { x = d |> spread_unknown_ages }'
    assert project.table(text).x.tolist() == pytest.approx([33, 66, 10, 20])
    assert project.run(text).stderr == ""


def test_the_help_for_ages_that_start_groups_works(project):
    project.write("d.csv", "age,population\n50,50\n55,50\n60,45\n65,99\n")
    text = (
        'data d {\n file = "d.csv"\n %s\n}\n'
        "table t: measures { x = d.population |> split_ages(even) }"
    )
    line = project.error(text % "").split("add `")[1].split("`")[0]
    assert project.table(text % line).x.tolist() == [*[10] * 10, *[9] * 5, 99]


@pytest.mark.parametrize(
    ("form", "more", "yearly", "warns"),
    [
        ("1 - (1 - d.x) ^ (1 / d.n)", "", YEARLY, False),
        ("d.x * 1000 / 5000", "", NQX / 5, False),
        ("0.2 * d.x", "", NQX / 5, True),
        ("1 - (1 - d.x) ^ (90% / 5)", "", 1 - (1 - NQX) ** 0.18, True),
        ("0.2 * d.x", "per = interval", 1 - (1 - NQX / 5) ** 0.2, False),
    ],
)
def test_nqx_made_yearly_by_hand_has_no_second_root(project, form, more, yearly, warns):
    write(project, "nqx", closing=1, others={"n": np.full(8, 5.0)})
    found, messages = survivors(project, form, "nqx", more)
    assert found == pytest.approx(np.prod(1 - yearly[:4]) ** 5)
    assert ("W401" in messages) == warns


@pytest.mark.parametrize(
    "form",
    [
        "yearly[age 60..69] |> fill(d.x)",
        "d.x[age 60..69] |> fill(yearly)",
        "yearly |> clip(min = d.x)",
        "d.x |> clip(max = yearly)",
        "yearly + 0 * d.x",
        "cases {\n age 60..69: d.x\n otherwise: yearly\n}",
    ],
)
def test_yearly_probabilities_and_nqx_are_converted_where_they_meet(project, form):
    write(project, "nqx", others={"v": YEARLY})
    more = "}\ndecrement yearly {\n probability = d.v\n per = year"
    assert survivors(project, form, "nqx", more)[0] == pytest.approx(TO_80)


@pytest.mark.parametrize(
    "form",
    [
        "cases {\n age 60..69: d.x\n otherwise: d.v\n}",
        "d.x[age 60..69] |> fill(d.v)",
        "d.v * 1000 * (age / 70) / 1000",
        "(d.v * 1000 |> interpolate(age)) / 1000",
    ],
)
def test_a_doubt_outlives_scaling_and_better_company(project, form):
    write(project, "nqx", others={"v": YEARLY})
    messages = survivors(project, form, "nqx")[1]
    assert "W401" in messages or "W607" in messages


@pytest.mark.parametrize("step", ["extend_ages(hold)", "fill(d.x[age 65])"])
def test_the_closing_one_goes_with_its_group(project, step):
    write(project, "risk", closing=1)
    text = f"""
        data d {{
          file = "d.csv"
          x = "risk"
        }}
        decrement death {{
          probability = d.x[age 60..69] |> {step}
          per = interval
        }}
        table t: measures {{ q = death[age 100] }}
    """
    assert project.table(text).q.item() == pytest.approx(YEARLY[1])


def test_a_table_per_thousand_stays_closed(project):
    write(project, "risk", NQX * 1000, closing=1000)
    table = project.table("""
        data d { file = "d.csv" }
        decrement death { probability = d * 90% / 1000 }
        table t: measures { q = death }
    """)
    assert table.q.tolist() == pytest.approx([*NQX * 0.9, 1])


def test_a_closed_last_group_lends_its_yearly_risk_to_the_open_one(project):
    write(project, "nqx")
    table = project.table("""
        data d { file = "d.csv" }
        population p {
          ages = 60+
          decrements = death
        }
        decrement death { probability = d }
        table t: life { population = p }
    """)
    assert table.q[:-1].tolist() == pytest.approx(NQX[:-1])
    assert table.e.iloc[-1] == pytest.approx(1 / YEARLY[-1] - 0.5)
