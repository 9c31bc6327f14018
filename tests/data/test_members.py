"""Lists of people, with `each_row = member`."""

from datetime import date

import pytest


def counted(project, files, *lines, value="d.count"):
    for name, text in files.items():
        project.write(name, text)
    block = "\n".join([f"file = {', '.join(map(repr, files))}".replace("'", '"'), *lines])
    spec = f"data d {{\n{block}\neach_row = member\n}}\ntable t: measures {{ n = {value} }}"
    found = project.table(spec).drop(columns="scenario")
    return {tuple(row[:-1]): row[-1] for row in found.to_numpy().tolist() if row[-1]}


def test_a_list_with_only_labels(project):
    text = "Staff list\n\nsex,grade\nM,low\nF,high\nM,low\n\nSource: payroll\n"
    found = counted(project, {"a.csv": text}, "axes = grade")
    assert found == {("male", "low"): 2, ("female", "high"): 1}


def test_a_member_with_no_age_does_not_take_that_of_the_row_above(project):
    project.write("a.csv", "sex,age,grade\nM,30,low\nF,31,low\nF,,high\n")
    spec = 'data d {\nfile = "a.csv"\neach_row = member\n}\ntable t: measures { n = d }'
    assert "this row has no age" in project.error(spec)


@pytest.mark.parametrize("first", ["age,pay\n30,5\n30,6\n", "id,age\n1,30\n2,30\n"])
def test_every_file_is_counted_whatever_its_columns(project, first):
    files = {"a.csv": first, "b.csv": "age,pay,bonus\n30,7,1\n31,8,2\n"}
    assert counted(project, files) == {(30,): 3, (31,): 1}


def test_a_unit_scales_the_figures_and_not_the_people(project):
    files = {"a.csv": "age,pay\n30,5\n30,6\n"}
    assert counted(project, files, 'unit = "thousands"', value="d.pay / d.count") == {(30,): 5500}


def test_exact_ages_are_those_at_the_last_birthday(project):
    files = {"a.csv": "age,pay\n29.99,1\n30.0,5\n30.97,6\n31.2,6\n32.01,1\n"}
    assert counted(project, files, "rows = [age 30..31]") == {(30,): 2, (31,): 1}


def test_the_dates_of_a_spell_are_no_states(project):
    files = {"a.csv": "age,from,to\n30,2020-01-01,2021-01-01\n30,2021-01-01,2022-01-01\n"}
    assert counted(project, files) == {(30,): 2}


DATED = ('age = "Date of birth"', 'service = "Hire date"', "axes = service")


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y 12:00:00 AM", "%d.%m.%y", "%d-%b-%y", '"%B %d, %Y"']
)
def test_dates_become_whole_years(project, form):
    people = [
        (date(1968, 3, 15), date(2000, 2, 29)),
        (date(1968, 3, 16), date(2018, 3, 15)),
        (date(1990, 12, 1), date(2016, 4, 3)),
    ]
    rows = [f"A,{born:{form}},{hired:{form}}" for born, hired in people]
    files = {"a.csv": "\n".join(["Name,Date of birth,Hire date", *rows])}
    found = counted(project, files, *DATED, 'counted_on = "2018-03-15"')
    assert found == {(50, 18): 1, (49, 0): 1, (27, 1): 1}


def test_rows_choose_by_the_years_in_a_long_list(project):
    rows = [f"{i},{1960 + i % 30}-06-01,{2000 + i % 10}-06-01" for i in range(900)]
    files = {"a.csv": "\n".join(["id,Date of birth,Hire date", *rows])}
    lines = (*DATED, 'counted_on = "2020-01-01"', "rows = [age 58..59, service 19]")
    assert counted(project, files, *lines) == {(59, 19): 30}


@pytest.mark.parametrize(
    ("hired", "day", "says"),
    [
        ("03/04/2001", "2018-03-15", "may have its day or its month first"),
        ("2001-02-30", "2018-03-15", "`2001-02-30` is not a date"),
        ("2018-03-16", "2018-03-15", "is after 2018-03-15"),
        ("", "2018-03-15", "this row has no service"),
        ("2001-02-03", "15 March", "`15 March` is not a date"),
        ("2001-02-03", None, "counted_on"),
    ],
)
def test_dates_that_give_no_years_are_refused(project, hired, day, says):
    rows = ["1970-01-01,2000-01-01,5", "1971-01-01,2002-01-01,5", f"1972-01-01,{hired},5"]
    project.write("a.csv", "\n".join(["Date of birth,Hire date,pay", *rows]))
    lines = "\n".join([*DATED, f'counted_on = "{day}"' if day else ""])
    spec = f'data d {{\nfile = "a.csv"\neach_row = member\n{lines}\n}}\n'
    assert says in project.error(spec + "table t: measures { n = d.count }")


def test_a_date_of_hiring_is_not_silently_the_year(project):
    files = {"a.csv": "age,Start date\n30,2001-05-06\n30,2011-06-16\n31,2012-05-06\n"}
    counted(project, files)
    assert "W758" in project.run(project.spec.read_text().removeprefix("wlt 1")).stderr
    assert counted(project, files, 'remark = "Start date"') == {(30,): 2, (31,): 1}
