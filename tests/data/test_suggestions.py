"""Nobody has to edit a download: each message ends with a line for the block, and it works."""

# ruff: noqa: E501

import re

import pytest

from tests.conftest import invoke
from tests.data.test_files import workbook

FAR_DOWN = "A note\n" * 450 + "age,q\n50,0.1\n"
TWO_TABLES = "age,q\n" + "".join(f"{age},0.1\n" for age in range(30)) * 2

# The file, the codes that it meets in turn, and rows that are read in the end.
CASES = {
    "numbered sexes": ("SEX,AGE,n\n0,0,3\n1,0,1\n2,0,2\n0,999,3", "E520", "male,0,1 female,0,2 total,0,3"),
    "numbered sexes before a total": ("Area,Sex,Total\nA,1,5\nA,2,6\nB,1,7\nB,2,8", "E520", "A,male,5 A,female,6"),
    "a second table with the same heading": ("County,n\nA,3\nB,4\nTown,n\nC,1\nD,2", "E524", "county,n A,3 B,4"),
    "a row of words": ("item,a,b,c\nP,90,2,3\nKind,Town,Town,Farm\nQ,4,5,6\nR,7,80,90", "E524", "P,90,2,3 Q,4,5,6"),
    "an axis after the figures": ("area,n,wave\nA,11,1\nB,12,1\nA,13,2\nB,14,2", "E530", "area,wave,n A,1,11 A,2,13"),
    "a run of rows given twice": ("age,q\n" + "".join(f"{a},0.1\n" for a in (*range(30), *range(25), 30)), "E530", "29,0.1 30,0.1"),
    "places within places": ("a,b,c,id,sex,n\n" + "".join(f"A{i % 701},B{i % 702},C{i % 703},{i},{sex},1\n" for i in (*range(703), 701 * 702, 701 * 703, 702 * 703) for sex in "MF"), "E502", "id,sex,n 0,male,1"),
    "many scattered rows given twice": ("age,q\n" + "".join(f"{a},0.1\n" * (1 + (a % 3 == 0)) for a in range(90)), "E530", "88,0.1 89,0.1"),
    "percentages in a title's prose": ("Workers and their percentage distribution by status\nage,n,paid\n60,80,67.5", "W509", "60,80,67.5"),
    "numbered columns": ("area,1,2,3\nA,7,5,9\nB,8,4,6", "W515", "area,age,value A,1,7"),
    "a misspelt sex": ("sex,q\nmale,0.1\nFemal,0.2", "E520", "female,0.2"),
    "an age in words": ("age,n\nOn 1st year,4\n1 year,2\n2 years,1", "E521", "0,4 1,2"),
    "ages that are none": ("age,n\nyoung,1\nold,2", "E521", "age_label,n young,1"),
    "groups made dates": ("age,q\n0,0.1\n04-Jan,0.2\n09-May,0.3", "E522", "1-4,0.2 5-9,0.3"),
    "a date in the header": ("year,0,4-Jan,5-9\n2020,1,2,3", "E522", "2020,1-4,2"),
    "dates as counts of days": ("date,n\n42005,1\n42036,2", "E523", "1,2015,1 2,2015,2"),
    "counts are no axis": ("age,deaths,q\n50,7,0.1\n50,9,0.2", "E530", "age,deaths,q 50,7,0.1"),
    "a slip in a year": ("year,q\n2020,0.1\n2O21,0.2\n2022,0.3", "E523", "2021,0.2"),
    "words among figures": ("age,q,p\n50,0.1,1\n51,see note,2\n52,0.3,too few\n53,0.4,4", "E524", "51,,2 52,0.3,"),
    "brackets": ("age,change\n50,(0.1)\n51,0.2", "E524", "50,-0.1"),
    "an unknown multiplier": ("REF_DATE,GEO,SCALAR_FACTOR,VALUE\n2020,A,dozens,1", "E524", "2020,1"),
    "decimals or thousands": ("age;n\n50;1.234", "E525", "50,1.234"),
    "an empty label": ("sex,age,q\nmale,50,.1\nmale,51,.2\n,52,.3", "E526", "male,51,0.2"),
    "ages under a label": (workbook(a=[["sex", "Year", "n"], ["Men", None, *range(5)], *(["Men", year, 1, 1, 1, 1, 7] for year in range(2001, 2004))]), "E526", "2001,4,7"),
    "several dates in a month": ("date,n\n2020-01-05,1\n2020-01-12,2", "E530", "2020-01-12,2"),
    "a code against its name": ("AGE,Age,n\nY55T59,From 60 to 64 years,1", "E527", "60-64,1"),
    "two units": ("age,unit,n (millions)\n60,thousands,2", "E528", "60,2000"),
    "no header": ("male,50,0.1\nmale,51,0.2", "E510", "sex,age,value_3 male,50,0.1"),
    "a table far down": (FAR_DOWN, "E510", "50,0.1"),
    "an extra cell": ("age,q\n50,0.1\n51,0,2\n52,0.3", "E511", "50,0.1 52,0.3"),
    "extra cells throughout": ("age,q\n50,0.1,7\n51,0.2,7", "E511", "50,0.1 51,0.2"),
    "another separator": ("age,q\n50,0.1\n51;0.2\n52,0.3\n53,0.4", "E511", "50,0.1 52,0.3"),
    "a heading twice": ("age,q,q,p\n50,0.1,0.2,0.3", "E512", "age,q,p 50,0.1,0.3"),
    "a row twice": ("age,q\n50,0.1\n51,0.2\n50,0.3", "E530", "50,0.1 51,0.2"),
    "two tables": (TWO_TABLES, "E530", "29,0.1"),
    "a numbered axis": ("grade,age,pay\n1,50,1.5\n2,50,2.5\n1,51,3.5\n2,51,4.5", "E530", "2,51,4.5"),
    "a numbered axis beside row numbers": ("id,band,sex,n\n1,700,M,.1\n2,900,M,.2\n3,700,F,.3\n4,900,F,.4", "E530", "900,male,0.2"),
    "numbered age groups": ("age_group,n\n1,5\n2,6\n3,7", "W515", "1,5 2,6"),
    "ages under any heading": ("sex,xx,q\nM,60,.1\nM,61,.2", "E530", "sex,age,q male,60,0.1"),
    "rows that only a note tells apart": ("source,age,q\nA,50,.1\nB,50,.2", "E530", "A,50,0.1 B,50,0.2"),
    "one fault after another": ("sex,age,q,q\n1,50,0.1,1\n2,50,oops,1\n2,51,0.3,1", "E512 E524 E520", "male,50,0.1 female,51,0.3"),
    "ages as names": ("klasse,q\n0-4,.1\n5-9,.2\n10-14,.3", "W508", "age,q 0-4,0.1"),
    "an unknown unit": ("age,unit,n\n60,kpers,2", "W509", "60,2"),
    "an unknown unit among others": ("age,unit,n\n60,kpers,2\n61,thousands,3", "W509", "60,2 61,3000"),
    "an unknown unit in a heading": ("age,n (miles)\n60,2", "W509", "60,2"),
    "a rate in thousands": ("age,qx (x 1000)\n60,2", "W509", "60,0.002"),
    "a slip in a label": ("region,age,q\nNorth,60,1\nNorth.,61,2\nSouth,60,3\nSouth,61,5", "W511", "North,60,1 North,61,2"),
    "years among quarters": ("period,n\n2020Q1,1\n2020Q2,2\n2020,3", "W512", "2020,3"),
    "a total by its figures": ("kind,count\nA,1\nB,2\nBoth,3", "W506", "kind,count A,1 B,2"),
    "a union": ("region,count\nAsia,5\nEU,6\nUS,8", "W507", "EU,6"),
    "a stray byte": ("région,q\nQuébec,1\n".encode() + b"Montr\xe9al,2", "E506", "Montréal,2"),
    "a misspelt sheet's table": (workbook(a=[["age", "q", "q"], [1, 0.5, 0.6]], Notes=[["x"]]), "E512", "1,0.5"),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_the_suggested_line_works(reader, case):
    content, codes, expected = CASES[case]
    path, lines, met = reader.write(content), {}, []
    for _ in range(5):
        settings = [word for line in lines.values() for word in ("--set", line)]
        result = invoke("data", path, "--format", "csv", *settings)
        if not result.stderr:
            break
        met.append(re.search(r"\[([EW]\d+)\]", result.stderr)[1])
        help_ = re.search(r"^help: .*`$", result.stderr, re.M)[0]
        line = re.search(r"`(\w+ = [^`]*)`", help_)[1]
        lines[line.split()[0]] = line
    assert " ".join(met) == codes
    assert expected in " ".join(result.stdout.split())


def test_numbered_age_groups_take_the_suggested_labels(reader):
    path = reader.write("age_group,n\n1,5\n2,6\n3,7")
    line = re.search(r"`(labels = [^`]*)`", invoke("data", path).stderr)[1]
    result = invoke("data", path, "--format", "csv", "--set", line)
    assert (result.stdout.split(), result.stderr) == (["age,n", "0-4,5", "5-9,6", "10+,7"], "")


def test_numbered_columns_take_another_name(reader):
    content, renames = "area,1,2,3\nA,7,5,9\nB,8,4,6", {"week": "age"}
    assert reader.rows(content, renames=renames).startswith("area,week,value A,1,7 A,2,5")
    assert reader(content, renames=renames).warnings == ()


def test_cells_header_and_unit(project):
    rows = [["Deaths (thousands)"], [], [None, "Men", "Women"], [None, 2020, 2020], [60, 1, 2, 99]]
    (project.folder / "a.xlsx").write_bytes(workbook(a=[*rows, ["Other table", 7, 8]]))
    spec = """
        data d {{
          file = "a.xlsx"
          cells = "A3:C5"
          header = 3..4
          {}
        }}
        expect d[female, age 60] = {}
    """
    assert project.run(spec.format("", "2000")).exit_code == 0
    assert project.run(spec.format('unit = "per 100"', "0.02")).exit_code == 0
    assert project.run(spec.format('unit = value == "number"', "2")).exit_code == 0
    assert "E513" in project.error(spec.format('unit = valeu == "number"', "2"))
    assert "E513" in project.error(spec.format("labels = [sax 1] == male", "2"))
    assert "E207" in project.error(spec.format("labels = 1 == male", "2"))


@pytest.mark.parametrize("name", ["labels", "cells", "header", "unit"])
def test_the_new_properties_still_rename_a_column(project, name):
    project.write("a.csv", "Ward,age,n\nA,60,1\nB,60,2")
    spec = f'data d {{\nfile = "a.csv"\n{name} = "Ward"\n}}\nexpect d[{name} B, age 60] = 2'
    assert project.run(spec).exit_code == 0


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_run_says_what_was_left_out_of_the_figures_it_uses(project, command):
    project.write("a.csv", "region,count\nNorth,1\nSouth,2\nTotal,3")
    spec = 'wlt 1\ndata d { file = "a.csv" }\n'
    used = invoke(command, project.write("used.wlt", spec + "table t: measures { n = d }"))
    assert "note[W513]: in `d`, left out of `region`" in used.stderr
    assert "W513" not in invoke(command, project.write("unused.wlt", spec)).stderr
