"""Lists of people, with `each_row = member`."""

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
