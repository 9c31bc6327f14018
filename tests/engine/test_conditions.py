"""Axes of numbers, as values and in selectors, and the conditions of rules."""

import operator

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.conftest import invoke

DATA = 'data d {\n file = "d.csv"\n axes = service\n}\n'


def with_service(project, labels, column="x"):
    rows = "".join(f"{label},{(i + 1) / 100}\n" for i, label in enumerate(labels))
    project.write("d.csv", f"service,{column}\n{rows}")
    return project


def column(project, formula):
    table = project.table(f"{DATA}table t: measures {{\n v = {formula}\n}}")
    return dict(zip(table.service.astype(str), table.v, strict=True))


def holds(project, text):
    result = project.run(text)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("labels", [[0, 1, 2, 10], [0.5, 1.5], [2010, 2020], [-1, 200]])
def test_an_axis_is_a_value_on_the_labels_of_the_data(project, labels):
    found = column(with_service(project, labels), "d.x * (1 + service)")
    expected = {str(s): (i + 1) / 100 * (1 + s) for i, s in enumerate(labels)}
    assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rules", "factors"),
    [
        ("service 0..2: 2\n service 3+: 3", [2, 2, 2, 3, 3, 3]),
        ("service 3+: 3\n otherwise: 2", [2, 2, 2, 3, 3, 3]),
        ("service 0-2: 2\n service 3..40: 3", [2, 2, 2, 3, 3, 3]),
        ("service 4+: service\n otherwise: 7", [7, 7, 7, 7, 4, 5]),
        ("service 0..1: 9\n otherwise: service", [9, 9, 2, 3, 4, 5]),
        ("service 0..3+: 2", [2] * 6),
        (
            "service 2+: cases {\n service 4+: 5\n otherwise: 6\n}\n otherwise: 1",
            [1, 1, 6, 6, 5, 5],
        ),
        ("where service < 1 or service > 4: 2\n otherwise: 1", [2, 1, 1, 1, 1, 2]),
        ("where d.x >= 0.01 + 0.02: 2\n otherwise: 1", [1, 1, 2, 2, 2, 2]),
    ],
)
def test_rules_on_numbers(project, rules, factors):
    found = column(with_service(project, range(6)), f"d.x * cases {{\n {rules}\n}}")
    assert found == pytest.approx({str(s): (s + 1) / 100 * f for s, f in enumerate(factors)})


def test_a_rate_for_a_group_holds_for_each_number_in_it(project):
    with_service(project, ["0-1", "2-3", "4+"])
    assert column(project, "(d.x * service)[service 1..5]") == pytest.approx(
        {"1": 0.01, "2": 0.04, "3": 0.06, "4": 0.12, "5": 0.15}
    )
    assert column(project, "d.x[service 2+]") == {"2-3": 0.02, "4+": 0.03}
    assert column(project, "d.x[service 4+]") == {"4+": 0.03}


def test_a_count_for_a_group_is_not_copied(project):
    with_service(project, ["0-1", "2+"], "count")
    assert "E402" in project.error(f"{DATA}let x = d.count * service")


def test_a_label_that_a_range_covers_in_part_is_not_left_to_otherwise(project):
    with_service(project, [0.5, 7])
    formula = "d.x * cases {\n service 0..2: 2\n otherwise: 1\n}"
    assert "service 0.5" in project.error(f"{DATA}table t: measures {{\n v = {formula}\n}}")


def test_beyond_its_data_a_rule_leaves_a_gap(project):
    rules = "let x = cases {\n service 1+: d.x\n otherwise: 0\n}\n"
    with_service(project, range(3))
    assert "service 9" in project.error(f"{DATA}{rules}expect x[service 9] = 0")


SIGNS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">=": "ge", ">": "gt"}


@given(st.sampled_from(list(SIGNS)), st.sampled_from(list(SIGNS)), st.integers(58, 66))
def test_conditions_agree_with_python(project, first, second, limit):
    table = with_service(project, range(4)).table(f"""{DATA}
        table t: measures {{
          ages = 58..63
          v = 0 * d.x + cases {{
            where age + service {first} {limit} and service {second} 2 or age == 58: 1
            otherwise: 0
          }}
        }}""")
    a, b = (getattr(operator, SIGNS[sign]) for sign in (first, second))
    expected = (a(table.age + table.service, limit) & b(table.service, 2)) | (table.age == 58)
    assert len(table) == 24
    assert (table.v == expected).all()


@pytest.mark.parametrize(
    ("rules", "cell"),
    [
        ("where age >= 60: 1\n where age <= 60: 2", "age 60"),
        ("where age + service >= 85: 1\n age 50..60, service 30+: 2", "age 55, service 30"),
        ("service 3+: 1\n service 7: 2", "service 7"),
        ("service 7: 1\n service 3+: 2", "service 7"),
    ],
)
def test_overlaps_name_a_cell(project, rules, cell):
    message = project.error(f"let x = cases {{\n {rules}\n}}")
    assert "E204" in message
    assert cell in message.splitlines()[0]


def test_gaps(project):
    rules = "let x = cases {\n where age + service > 85: 1\n where age + service < 85: 0\n}\n"
    assert "no rule covers" in project.error(f"{rules}expect x[age 60, service 25] = 1")
    project.write("pay.csv", "age,pay\n30,10\n32,30\n")
    unknown = 'data p { file = "pay.csv" }\nlet x = cases {\n where p > 20: 1\n otherwise: 0\n}\n'
    assert "age 31" in project.error(f"{unknown}expect x[age 31] = 0")


def test_a_condition_cuts_no_group_that_it_need_not(project):
    project.write("n.csv", "age,count\n55-59,10\n60-64,20\n")
    rules = "cases {\n where age >= 60: 1\n otherwise: 0\n}"
    holds(project, f'data n {{ file = "n.csv" }}\nexpect sum(n * {rules}, over = age) = 20')


def test_conditions_on_years_cohorts_and_scenarios(project):
    holds(
        project,
        """
        let first = 1960
        let x = cases {
          where born >= first and year - age < 1970: 2
          otherwise: 1
        }
        scenario later { first = 1961 }
        table t: measures {
          v = x
          years = 2020, 2030
          ages = 60, 61
        }
        expect t.v[year 2020, age 60] = 2
        expect t.v[year 2020, age 61] = 1
        expect t.v[year 2030, age 60] = 1
        expect t.v[scenario later, year 2020, age 60] = 1
        """,
    )


def test_a_schedule_with_a_condition(project):
    holds(
        project,
        """
        assumption work {
          share = (1% * age)[age 50..70, year 2020]
          future = plan
        }
        schedule plan {
          where last < 60%: linear to 60% by 2030
          otherwise: hold
        }
        expect work[year 2025, age 50] = 55%
        expect work[year 2025, age 65] = 65%
        """,
    )


def test_the_new_words_are_still_names(project):
    holds(
        project,
        """
        let where = cases {
          where north, state or: 1
          state and, where age > 1: 2
        }
        let or = where[where north, state or, age 5]
        let service = 3
        expect or + service = 4
        """,
    )


def test_formatting_and_explaining(project):
    text = "wlt 1\nlet x = cases {\n male,where age+service>=85  or age!=3:1\n otherwise: 0}\n"
    spec = project.write("spec.wlt", text + "expect x[male, age 3, service 82] = 1\n")
    invoke("fmt", spec)
    assert "  male, where age + service >= 85 or age != 3: 1\n" in spec.read_text()
    assert "age + service >= 85" in invoke("explain", spec, "x[male, age 3, service 82]").stdout


@pytest.mark.parametrize("other", ["8+", "5", "0-4", "2..5"])
def test_groups_of_numbers_may_overlap_in_rules_that_differ_on_another_axis(project, other):
    rules = f"male, service 3+: 1\nfemale, service {other}: 2\notherwise: 0"
    table = project.table(f"""
        let x = cases {{
          {rules}
        }}
        table t: measures {{ x = (x + 0 * service)[service 0..11] }}""")
    women = {"8+": range(8, 12), "5": [5], "0-4": range(5), "2..5": range(2, 6)}[other]
    assert table.query("sex == 'male'").x.tolist() == [s >= 3 for s in range(12)]
    assert table.query("sex == 'female'").x.tolist() == [2 * (s in women) for s in range(12)]
