"""What 0.1.0 read right keeps its names. The expected rows are what that release gave."""

# ruff: noqa: E501

import unicodedata

import pytest

from tests.conftest import invoke

TID = "region;TID;INDHOLD\nNord;2020K1;1\nNord;2020K2;2\nSyd;2020K1;3\nSyd;2020K2;4"
QUARTERS = "quarter,n\n2020Q1,1\n2020Q2,2\n2021Q1,3\n2021Q2,4"

SAME = {
    "a code before its name": ("indicatorCode,indicator,n\nA1,Births,1\nA2,Deaths,2", {}, "indicatorcode,n A1,1 A2,2"),
    "a code before `name`": ("iso,name,n\nDE,Germany,1\nFR,France,2", {}, "iso,n DE,1 FR,2"),
    "a code before its description": ("grade_code,grade_desc,n\n1,Clerk,5\n2,Chief,7", {}, "grade_code,n 1,5 2,7"),
    "an id before a place": ("country_id,country,n\n1,Chad,5\n2,Mali,7", {}, "country,n Chad,5 Mali,7"),
    "quarters under a vague heading": (TID, {}, "region,tid,indhold Nord,2020K1,1 Nord,2020K2,2 Syd,2020K1,3 Syd,2020K2,4"),
    "quarters under any heading": ("wave,n\n2020Q1,1\n2020Q2,2", {}, "wave,n 2020Q1,1 2020Q2,2"),
    "years named in `axes`": ("retirement_year,n\n2020,1\n2021,2", {"axes": ("retirement_year",)}, "retirement_year,n 2020,1 2021,2"),
    "foreign years named in `axes`": ("TID;n\n2020;1\n2021;2", {"axes": ("tid",)}, "tid,n 2020,1 2021,2"),
    "foreign years named in `rows`": ("TID;n\n2020;1\n2021;2\n2022;3", {"rows": {"tid": ("2020", "2022")}}, "tid,n 2020,1 2022,3"),
    "a renamed name after its code": ("Item Code,Item,n\n31,Rice,1\n32,Oats,2", {"renames": {"crop": "item"}}, "crop,n Rice,1 Oats,2"),
    "synonyms in `axes`": ("Age group,Gender,n\n20-24,M,1", {"axes": ("age_group", "gender")}, "sex,age,n male,20-24,1"),
    "whole quarters in `rows`": (QUARTERS, {"rows": {"quarter": ("2020Q1", "2021Q2")}}, "quarter,n 2020q1,1 2021q2,4"),
    "quarters named in `axes`": (QUARTERS, {"axes": ("quarter",)}, "quarter,n 2020q1,1 2020q2,2 2021q1,3 2021q2,4"),
    "types K and M": ("type,n\nK,1\nM,2", {}, "type,n K,1 M,2"),
    "grades H and M": ("grade,n\nH,1\nM,2", {}, "grade,n H,1 M,2"),
    "global beside local": ("scope,count\nGlobal,1\nLocal,2", {}, "scope,count Global,1 Local,2"),
    "labels that start with dots": ("area,n\n..North,1\n..South,2", {}, "area,n ..North,1 ..South,2"),
    "figures under the word for a place": ("age,Kreis,Gemeinde\n20,1,2\n21,2,3", {}, "age,kreis,gemeinde 20,1,2 21,2,3"),
    "figures whose heading starts with `code`": ("age,n,Code violations\n20,1,2\n21,2,3", {}, "age,n,code_violations 20,1,2 21,2,3"),
}  # fmt: skip

# The file, a column's name in 0.1.0, and its figures.
COLUMNS = {
    "a unit in the name": ("age,pop (000)\n1,2\n2,4", "pop_000", [2, 4]),
    "a share in the name": ("age,rate (pct)\n1,2\n2,4", "rate_pct", [2, 4]),
    "a sex in the name": ("age,Deaths: Male,Pop\n1,2,3\n2,4,5", "deaths_male", [2, 4]),
    "a foreign sex": ("age,мужчины (%),женщины (%)\n1,2,3\n2,4,5", "женщины", [0.03, 0.05]),
    "an age in the name": ("year," + ",".join(f"pop {a}-{a + 4}" for a in range(0, 30, 5)) + "\n2020,1,2,3,4,5,6\n2021,7,8,9,1,2,3", "pop_5_9", [2, 8]),
    "numbers before names": ("target,region,year,n\n50,N,2020,1\n70,S,2020,2\n50,N,2021,3\n70,S,2021,4", "target", [50, 50, 70, 70]),
    "a spaced symbol": ("age,l ( x )\n0,1000\n1,990", "l_x", [1000, 990]),
    "a symbol under a heading": (",Fitted,,Seen,\nage,qx,lx,qx,lx\n0,.1,9,.3,7\n1,.2,8,.4,6", "seen_qx", [0.3, 0.4]),
}  # fmt: skip


@pytest.mark.parametrize("case", SAME)
def test_a_file_is_read_the_same(reader, case):
    content, options, expected = SAME[case]
    assert reader.rows(content, **options) == expected


@pytest.mark.parametrize("case", COLUMNS)
def test_a_column_is_found_by_its_whole_heading(reader, case):
    content, name, figures = COLUMNS[case]
    found = reader(content)
    assert found.columns[found.find(name)].values.ravel().tolist() == figures
    assert found.find(f"{name}_s") is None


def test_a_spec_selects_by_the_earlier_names(reader):
    reader.write(TID, "a.csv")
    reader.write("age,pop (000)\n1,2\n2,4", "b.csv")
    spec = """
        wlt 1
        data a { file = "a.csv" }
        data b { file = "b.csv" }
        expect a[tid "2020K2", region Syd] = 4
        expect b.pop_000[age 2] = 4
        expect b.pop[age 2] = 4000
        """
    result = invoke("run", reader.write(spec, "spec.wlt"))
    assert result.exit_code == 0, result.output


def test_a_korean_name_may_be_spelt_in_letters(reader):
    name = unicodedata.normalize("NFD", "자치구")
    found = reader("자치구,n\n종로구,1\n중구,2", rows={name: ("중구",)}, axes=(name,))
    assert found.columns["n"].values.tolist() == [2]


def test_a_note_offers_to_read_the_names_as_periods(reader):
    assert 'add `year = "TID"`' in reader(TID).notes[0]
    assert "2,Syd,2020,4" in reader.rows(TID, renames={"year": "TID"})


def test_a_whole_quarter_in_rows_is_not_that_quarter_of_every_year(reader):
    content = "year,quarter,n\n2020,2020Q1,1\n2020,2020Q2,2\n2021,2021Q1,3"
    assert reader(content, rows={"quarter": ("2020Q1",)}).columns["n"].values.tolist() == 1


@pytest.mark.parametrize(
    ("content", "figure"),
    [
        ("TID;alder;n\n2020K1;60;1\n2020K2;60;2\n2020K1;61;3\n2020K2;61;4", 'd[tid "2020K2", age 60]'),
        ("Faixa etária,n\n20 a 24 anos,1\n25 a 29 anos,2", 'd[faixa_etaria "25 a 29 anos"]'),
        ("Faixa etária,n\n20 a 24 anos,1\n25 a 29 anos,1", "sum(d, over = faixa_etaria)"),
        ("Quarter,n\n1998Q1,1\n1998Q2,2\n1999Q1,3", 'd[quarter "1998q2"]'),
        ("Kjønn,n\nMenn,1\nKvinner,2", "d[kjønn Kvinner]"),
    ],
)  # fmt: skip
def test_an_axis_that_a_spec_uses_keeps_its_name(reader, content, figure):
    reader.write(content, "a.csv")
    spec = f'wlt 1\ndata d {{ file = "a.csv" }}\nexpect {figure} = 2'
    result = invoke("run", reader.write(spec, "spec.wlt"))
    assert result.exit_code == 0, result.output
