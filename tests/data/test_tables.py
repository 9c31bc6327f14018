"""Anyone's own table, in the layouts that people use."""

# ruff: noqa: E501
# A layout and its reading are easiest to compare on one line.

import pytest

from wltlang.units import Unit

BY_SEX = "sex,age,q male,50,0.1 male,51,0.2 female,50,0.3 female,51,0.4"
BY_YEAR = "year,age,value 2020,50,1 2020,51,2 2021,50,3 2021,51,4"
ONE = "age,q 50,0.1 51,0.2"

LAYOUTS = {
    "long": ("sex,age,q\nM,50,.1\nM,51,.2\nF,50,.3\nF,51,.4", BY_SEX),
    "columns in any order": ("Q,AGE,Gender\n.4,51,Women\n.1,50,Men\n.2,51,men\n.3,50,WOMEN", BY_SEX),
    "semicolons": ("Geschlecht;Alter;q\nm;50;0,1\nm;51;0,2\nw;50;0,3\nw;51;0,4", BY_SEX),
    "pipes": ("age | q\n50 | 0.1\n51 | 0.2", ONE),
    "markdown": ("| age | q |\n|---|---|\n| 50 | 0.1 |\n| 51 | 0.2 |", ONE),
    "spaces": ("age   q\n 50 0.1\n 51 0.2", ONE),
    "a separator line": ("sep=;\nage;q\n50;0,1\n51;0,2", ONE),
    "sex in the names": ("age,q_male,q_female\n50,.1,.3\n51,.2,.4", BY_SEX),
    "sex as a letter in the names": ("age,q_m,q_f\n50,.1,.3\n51,.2,.4", BY_SEX),
    "sex in brackets": ("age,q (men),q (women)\n50,.1,.3\n51,.2,.4", BY_SEX),
    "sex above the names": (",Males,Females\nage,q,q\n50,.1,.3\n51,.2,.4", BY_SEX),
    "sex under the name": (",q,\nage,Males,Females\n50,.1,.3\n51,.2,.4", BY_SEX),
    "sex in sections": ("age,q\nMales\n50,.1\n51,.2\n\nFemales\n50,.3\n51,.4", BY_SEX),
    "sex in merged cells": ("sex,age,q\nmale,50,.1\n,51,.2\nfemale,50,.3\n,51,.4", BY_SEX),
    "sex under any heading": ("who,age,q\nMen,50,.1\nMen,51,.2\nWomen,50,.3\nWomen,51,.4", BY_SEX),
    "tables side by side": ("age,Men,,age,Women\n50,1,,50,3\n51,2,,51,4", BY_SEX.replace("0.", "").replace(",q", ",value")),
    "years across": ("age,2020,2021\n50,1,3\n51,2,4", BY_YEAR),
    "years across, no corner": (",2020,2021\n50,1,3\n51,2,4", BY_YEAR),
    "years across, from R": ('"","age","X2020","X2021"\n"1",50,1,3\n"2",51,2,4', BY_YEAR),
    "years across, with a total": ("age,2020,2021,Total\n50,1,3,4\n51,2,4,6\nTotal,3,7,10", BY_YEAR),
    "years in the names": ("age,value_2020,value_2021\n50,1,3\n51,2,4", BY_YEAR),
    "ages across": ("year,50,51\n2020,1,2\n2021,3,4", BY_YEAR),
    "ages across, with a total": ("year,All ages,50,51\n2020,3,1,2\n2021,7,3,4", BY_YEAR),
    "ages in the names": ("year,age_50,age_51\n2020,1,2\n2021,3,4", BY_YEAR),
    "a corner that names both": ("Age\\Year,2020,2021\n50,1,3\n51,2,4", BY_YEAR),
    "figures that look like years": ("age,2020,2021\n50,2019,2020", "year,age,value 2020,50,2019 2021,50,2020"),
    "a count that looks like a year": ("sex,year,deaths\nmale,2020,1999\nmale,2021,2000", "sex,year,deaths male,2020,1999 male,2021,2000"),
    "regions down, years across": ("Region,2020,2021\nNorth,1,2\nSouth,3,4", "region,year,value North,2020,1 North,2021,2 South,2020,3 South,2021,4"),
    "groups across": ("Region,15-19,20+\nNorth,1,2\nSouth,3,4", "region,age,value North,15-19,1 North,20+,2 South,15-19,3 South,20+,4"),
    "sex over years": (",Men,,Women,\nage,2020,2021,2020,2021\n50,1,2,3,4", "sex,year,age,value male,2020,50,1 male,2021,50,2 female,2020,50,3 female,2021,50,4"),
    "measures over sex": (",Deaths,,Exposure,\nAge,M,F,M,F\n50,1,2,30,40", "sex,age,deaths,exposure male,50,1,30 female,50,2,40"),
    "regions in sections": ("age,q\nNorth\n50,.1\nSouth\n50,.2", "group,age,q North,50,0.1 South,50,0.2"),
    "titles and notes": ("Table 3. Mortality, by age, at 2.3% interest\n\nage,q\n50,.1\n\n51,.2\n\nSource:,Own work\n1,A note", ONE),
    "export details": ("Exported,2024-05-01\nRows,2\nage,q\n50,.1\n51,.2\n\nRows:,2", ONE),
    "comments": ("# made by hand\nage,q\n50,.1\n# checked\n51,.2", ONE),
    "a margin": (",,\n,age,q\n,50,.1\n,51,.2", ONE),
    "a row of units": ("age,q\nyears,per head\n50,.1\n51,.2", ONE),
    "a rule": ("age,q\n---,---\n50,.1\n51,.2", ONE),
    "a repeated header": ("age,q\n50,.1\nage,q\n51,.2", ONE),
    "a pandas index": (",age,q\n0,50,.1\n1,51,.2", ONE),
    "remarks": ("age,q,Notes\n50,.1,revised\n51,.2,", ONE),
    "remarks under any heading": ("age,q,check\n50,.1,\n51,.2,odd", ONE),
    "a row of sums": ("sex,age,q\nM,50,.1\nM,51,.2\nF,50,.3\nF,51,.4\nTotal,202,1", BY_SEX),
    "flags": ("age,q\n50,0.1 e\n51,0.2*", ONE),
    "per thousand": ('age,"q (per 1,000)"\n50,100\n51,200', ONE),
    "an empty first figure": ("sex,age,q\nmale,49,\nM,50,.1\nM,51,.2\nF,50,.3\nF,51,.4", BY_SEX),
    "no ages": ("region,count\nNorth,1\nSouth,2", "region,count North,1 South,2"),
    "one figure": ("age,q\n50,0.1", "age,q 50,0.1"),
    "a title with the sex": ("Life table, females\nage,q\n50,.1", "sex,age,q female,50,0.1"),
    "the life table's letters": ("x,l(x),L(x),m,f\n50,9,8,.1,3", "age,lx,Lx,m,f 50,9,8,0.1,3"),
    "only the sex F": ("sex,age,q\nF,50,.1\nF,51,.2", "sex,age,q female,50,0.1 female,51,0.2"),
    "months": ("date,p\n2021-01-01,1\n2021-02-01,2", "month,year,p 1,2021,1 2,2021,2"),
    "a column of months": ("year,month,p\n2021,Feb,2\n2021,Jan,1", "month,year,p 1,2021,1 2,2021,2"),
    "quarters across": ("age,2021Q1,2021Q2\n50,1,2", "quarter,year,age,value 1,2021,50,1 2,2021,50,2"),
    "months across": ("Year,Jan,Feb\n2020,1,2", "month,year,value 1,2020,1 2,2020,2"),
    "sex over each table's corner": ("Males,,,Females\nage,q,,age,q\n50,.1,,50,.3\n51,.2,,51,.4", BY_SEX),
    "units under the letters": (",Males,,Females,\n,lx,ex,lx,ex\nAge,no.,years,no.,years\n0,1,2,3,4", "sex,age,lx,ex male,0,1,2 female,0,3,4"),
    "letters under the words": ("Age,Dying,Surviving\n,qx,lx\n0–1,.1,9\n1–2,.2,8", "age,qx,lx 0,0.1,9 1,0.2,8"),
    "first and last ages": ("age_from,age_to,q\n15,19,.1\n20,44,.2\n45,,.3", "age,q 15-19,0.1 20-44,0.2 45+,0.3"),
    "single ages called groups": ("Age group,q\n0 years,.1\n110 years and over,.2", "age,q 0,0.1 110+,0.2"),
    "R's row names": ('"age" "q"\n"1" 50 0.1\n"2" 51 0.2', ONE),
    "Eurostat's workbook": ("Unit of measure,,Percentage\nSex,,Females\n\nTIME,2022,,2023\nGEO (Labels)\nBelgium,10,b,:,u\nSpain,20,,30,p", "geo,sex,year,value Belgium,female,2022,0.1 Spain,female,2022,0.2 Spain,female,2023,0.3"),
    "a pivot table's sexes": ("Age,M,F,Grand Total\n60,5,4,9", "sex,age,value male,60,5 female,60,4 total,60,9"),
    "a pivot table": ("Sum of Members,Column Labels,\nRow Labels,F,M\n60,5,4\n61,1,3\nGrand Total,6,7", "row_labels,sex,value 60,male,4 60,female,5 61,male,3 61,female,1"),
    "two header rows, mirrored": (",Females,,Males,Age\nex,qx,ex,qx,x\n4,.3,2,.1,0", "sex,age,ex,qx male,0,2,0.1 female,0,4,0.3"),
    "two header rows, labels last": ("Females,,Males,,Age\nex,qx,ex,qx,x\n4,.3,2,.1,0", "sex,age,ex,qx male,0,2,0.1 female,0,4,0.3"),
    "cohorts": ("birth year,age,q\n1950,50,.1\n1951,50,.2", "born,age,q 1950,50,0.1 1951,50,0.2"),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(reader, layout):
    text, expected = LAYOUTS[layout]
    assert reader.rows(text) == expected
    assert reader(text).warnings == ()


MISTAKES = {
    "nothing": ("", "E510", None),
    "only a header": ("age,q\n", "E510", 1),
    "no header": ("50,0.1\n51,0.2\n52,0.3", "E510", 1),
    "no header, with labels": ("male,50,0.1\nmale,51,0.2", "E510", 1),
    "a bare decimal comma": ("age,q\n50,0.1\n51,0,2", "E511", 3),
    "only bare decimal commas": ("age,q\n50,0,1\n51,0,2", "E511", 2),
    "an open quotation": ('age,q\n50,"0.1\n51,0.2\n52,0.3', "E511", 2),
    "another separator": ("age,q\n50,0.1\n51;0.2\n52,0.3\n53,0.4", "E511", 3),
    "a lost cell between spaces": ("age q p\n50 0.1 1\n51 2\n52 0.1 1", "E511", 3),
    "a repeated heading": ("age,q,q\n50,0.1,0.2", "E512", 1),
    "numbers with no heading": ("age,,q\n50,0.1,0.2", "E512", 1),
    "an unknown sex": ("sex,age,q\nmale,50,0.1\nfemal,50,0.2", "E520", 3),
    "numbered sexes": ("sex,age,q\n1,50,0.1\n2,50,0.2", "E520", 2),
    "half a year of age": ("age,q\n50,0.1\n50.5,0.2\n51,0.3", "E521", 3),
    "a slip in the last age": ("age,q\n50,0.1\n5l,0.2", "E521", 3),
    "a group made a date": ("age,q\n0,0.1\n04-Jan,0.2\n09-May,0.3", "E522", 3),
    "a group made a date in the header": ("year,0,4-Jan,9-May,15-19\n2020,1,2,3,4", "E522", 1),
    "a slip in a year": ("year,q\n2020,0.1\n221,0.2\n2022,0.3", "E523", 3),
    "a month without its century": ("date,q\nJun-21,0.1\nJul-21,0.2", "E523", 2),
    "a slip in the first figure": ("age,q\n50,O.1\n51,0.2\n52,0.3", "E524", 2),
    "a slip in the first figure after a sex": ("sex,q\nmale,abc\nfemale,0.2", "E524", 2),
    "a slip in the last figure": ("age,q\n50,0.1\n51,0.2\n52,abc", "E524", 4),
    "accountants' brackets": ("age,change\n50,(0.1)\n51,(0.2)", "E524", 2),
    "infinity": ("age,q\n50,0.1\n51,1e999", "E524", 3),
    "thousands or decimals": ("age;deaths\n50;1.234\n51;987", "E525", 2),
    "thousands or decimals, with tabs": ("age\tdeaths\n50\t1.234\n51\t987", "E525", 2),
    "an omitted label": ("sex,age,q\nmale,50,.1\nmale,51,.1\n,52,.1", "E526", 4),
    "an omitted age": ("sex,age,q\nmale,50,.1\nfemale,,.1\nmale,51,.1", "E526", 3),
    "a repeated row": ("age,q\n50,0.1\n51,0.2\n50,0.1", "E530", 4),
    "a repeated row after a long cell": ('age,q,note\n50,0.1,"two\nlines"\n50,0.1,', "E530", 4),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_mistake_names_its_line(reader, mistake):
    text, code, line = MISTAKES[mistake]
    found = reader.error(text)
    assert (found.code, found.span and found.span.line) == (code, line)
    assert found.fix
    assert not line or found.span.text == text.split("\n")[line - 1]


@pytest.mark.parametrize(
    "text",
    [
        "age,p\n50,31.6%",
        "age,p (%)\n50,31.6",
        "age,p [%]\n50,31.6 %",
        "age;p in %\n50;31,6",
        "age,p\n,%\n50,31.6",
        "age,p,unit\n50,31.6,Percent",
        "Participation (per cent)\nage,p\n50,31.6",
    ],
)
def test_a_stated_percentage_is_a_share(reader, text):
    column = reader(text).columns["p"]
    assert (column.values.item(), column.unit) == (0.316, Unit.SHARE)


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        *((f"Rate per {many}", 0.0081) for many in ("100k", "100 K people", "100 thousand", "100'000", "100’000", "100\u202f000", "100000", "1,00,000", "1 lakh")),
        ("Rate (per 100k)", 0.0081),
        ("Rate per 10k", 0.081),
        ("Rate per 1,000 men", 0.81),
        ("Rate per 1 million", 0.00081),
        ("Rate per 100 person-years", 8.1),
        ("Rate 15-24 %", 8.1),
        *((heading, 810) for heading in ("Share of top 10%", "Top 0.1 %", "Rate per 100,500", "Rate per 10 years", "Rate per 100m")),
    ],
)  # fmt: skip
def test_the_whole_of_a_unit_is_read(reader, heading, value):
    (column,) = reader(f'age,"{heading}"\n60,810').columns.values()
    assert column.values.item() == value


def divisions(label, figures=(11, 15)):
    rows = f"60,A,5\n60,B,6\n60,{label},{figures[0]}\n61,A,7\n61,B,8\n61,{label},{figures[1]}"
    return f"Age,Division,Members\n{rows}"


@pytest.mark.parametrize("label", ["All divisions", "Overall", "Sum", "A Total"])
def test_a_total_by_another_name_is_left_out(reader, label):
    dataset = reader(divisions(label))
    assert (dataset.columns["members"].values.sum(), dataset.warnings) == (26, ())
    assert label in dataset.notes[0]


def test_a_label_that_is_the_sum_of_the_others_is_kept_with_a_warning(reader):
    dataset = reader(divisions("Combined"))
    assert dataset.columns["members"].values.sum() == 52
    assert [(one.code, "`Combined`" in one.message) for one in dataset.warnings] == [("W506", True)]
    assert not reader(divisions("Combined"), rows={"division": ("A", "B", "Combined")}).warnings
    other = reader(divisions("All Saints", (15, 11)))
    assert (other.columns["members"].values.sum(), other.warnings) == (52, ())


def test_a_union_without_its_members_is_not_left_out_in_silence(reader):
    text = "region,count\nAsia,5\nEU,6\nUS,8"
    assert [one.code for one in reader(text).warnings] == ["W507"]
    chosen = reader(text, rows={"region": ("Asia", "EU", "US")})
    assert (chosen.columns["count"].values.sum(), chosen.warnings) == (19, ())
    assert not reader(text.replace("Asia", "France")).warnings


def test_a_unit_that_stays_in_the_name_is_not_applied(reader):
    rows = reader.rows("age,odr_percent,pay_thousands,People (thousands)\n50,6.4,2,1.5")
    assert rows == "age,odr_percent,pay_thousands,people 50,6.4,2,1500"


def test_the_decimal_mark_is_taken_from_other_columns_or_the_block(reader):
    assert reader.rows("age;n;q\n50;1.234;0,5") == "age,n,q 50,1234,0.5"
    assert reader.rows("age;n\n50;1.234", decimal=",") == "age,n 50,1234"
    assert reader.rows("age;n\n50;1.234", decimal=".") == "age,n 50,1.234"


def test_renames_name_axes_and_values(reader):
    text = "Wiek,Kraj,Zgony\n50,PL,1\n50,DE,2"
    renames = {"age": "Wiek", "region": "kraj", "deaths": "Zgony"}
    assert reader.rows(text, renames=renames) == "region,age,deaths PL,50,1 DE,50,2"
    assert reader.error(text, renames={"deaths": "Zgon"}).fix == "did you mean `Zgony`?"


def test_a_column_of_numbers_becomes_an_axis_when_named(reader):
    text = "grade,age,pay\n1,50,1.5\n2,50,2.5\n1,51,3.5\n2,51,4.5"
    assert "axes = age, grade" in reader.error(text).fix
    assert reader(text, axes=("grade",)).columns["pay"].at({"grade": "2", "age": 51}) == 4.5
    assert reader.rows(text, rows={"grade": ("2",)}) == "age,pay 50,2.5 51,4.5"


def test_thousands_of_columns_and_a_heading_full_of_marks(reader):
    names = [f"v{i}_{sex}" for i in range(1000) for sex in ("male", "female")]
    dataset = reader(f"age,{'*' * 150}x,{','.join(names)}\n50{',1' * 2001}")
    assert (len(dataset.columns), dataset.columns["v999"].names) == (1001, ("sex", "age"))


def test_a_short_row_is_read_with_a_warning(reader):
    dataset = reader("age,q,p\n50,0.1,0.9\n51,0.2")
    assert [(one.code, one.span.line) for one in dataset.warnings] == [("W504", 3)]


def test_case_only_matters_where_it_tells_columns_apart(reader):
    dataset = reader("age,l,L,VALUE,Tx,Lx\n50,1,2,3,4,5")
    found = [dataset.find(name) for name in ("l", "L", "Value", "tx", "lx")]
    assert found == ["l", "L", "value", "Tx", None]
