"""Small files that could pass for something else. Each is read right, refused, or warned of."""

# ruff: noqa: E501

import json

import pytest

from tests.data.test_files import workbook

MONTHS = "age,n\n" + "".join(f"{month} months,1\n" for month in range(12))
SYMBOLS = "Age,Men,,Men and women (unisex table),\n,Probability of dying,Survivors,Probability of dying,Survivors\nx,qx,lx,qx,lx\n0,.1,9,.3,7"

RIGHT = {
    "sexes centred over their columns": (",,Males,,,Females,\nage,qx,lx,ex,qx,lx,ex\n20,0.1,2,3,0.4,5,6", "sex,age,qx,lx,ex male,20,0.1,2,3 female,20,0.4,5,6"),
    "sexes over the last of their columns": (",,Males,,Females\nage,qx,lx,qx,lx\n20,0.1,2,0.4,5", "sex,age,qx,lx male,20,0.1,2 female,20,0.4,5"),
    "symbols under words, and both sexes": (SYMBOLS, "sex,age,qx,lx male,0,0.1,9 total,0,0.3,7"),
    "a Dutch group": ("leeftijd,n\n15 tot 65 jaar,1", "age,n 15-64,1"),
    "Flemish groups": ("leeftijd,n\n15 tot 19 jaar,1\n20 tot 24 jaar,2", "age,n 15-19,1 20-24,2"),
    "shared ends among broad groups": ("age,n\n15-25,1\n25-45,2\n45-75,3\n15-75,6\n20-70,4", "age,n 15-24,1 25-44,2 45-74,3"),
    "ages in months": ("Age (months),n\n0,1\n1,2", "age_months,n 0,1 1,2"),
    "the Isle of Man": ("Isle of Man life table\nage,q\n60,0.1", "age,q 60,0.1"),
    "women of the Isle of Man": ("Isle of Man: females\nage,q\n60,0.1", "sex,age,q female,60,0.1"),
    "man-years": ("Man-years worked\nage,n\n60,1", "age,n 60,1"),
    "a sex that is left out": ("Mortality excluding women\nage,q\n60,0.1", "age,q 60,0.1"),
    "a base year": ("Projection (base year 2018)\nage,n\n60,1", "age,n 60,1"),
    "a unit over a section": ("item,n\nEmployed (thousands),\nA,1\nB,3\nRate (%),\nC,5\nD,7", "item,n A,1000 B,3000 C,0.05 D,0.07"),
    "a sample beside a share": ("age,unit,value,sample size\n20,%,10,500", "age,value,sample_size 20,0.1,500"),
    "a count beside a share": ("item,value,count\nRate (%),10,500\nShare (%),20,600", "item,value,count Rate (%),0.1,500 Share (%),0.2,600"),
    "a ratio under thousands": ("Population (thousands)\nage,population,persons per home\n1,100,2.5", "age,population,persons_per_home 1,100000,2.5"),
    "a first row that counts upwards": ("team,a,b,c,d,e,f\nA,1,2,3,4,5,6\n" + "".join(f"{team},7,7,7,7,7,7\n" for team in "BCDEF"), "team,a,b,c,d,e,f A,1,2,3,4,5,6 B"),
    "unions by name": ("geo,n\nEuropean Economic Area (EU28),90\nEuropean Union - 28 countries,88\nGermany including former GDR,30\nGermany,30\nFrance,20", "geo,n Germany,30 France,20"),
}  # fmt: skip

WARNED = {
    "thousands in a footnote": ("age,n\n20,1\n21,2\n\nNote: figures in thousands", "W509", 'n == "thousands"'),
    "thousands in a title's prose": ("Population in thousands, 2020\nage,n\n20,1", "W509", 'n == "thousands"'),
    "thousands amid a title": ("Population by age, thousands of persons, 2020\nage,n\n20,1", "W509", 'n == "thousands"'),
    "millions after each figure": ("age,n\n20,1.5 mn\n21,2.5 mn", "W509", 'n == "millions"'),
    "a unit that may span": ("age,Employed,Unemployed,Rate\n,thousands,,%\n20,100,200,50", "W509", 'unemployed == "thousands"'),
    "a share for unknown columns": ("Employment (%)\nyear,a,b\n2020,50,60", "W509", 'unit = "%"'),
    "the age reached in the year": ("Âge atteint dans l'année;2020;2021\n0;0,1;0,2\n1;0,3;0,4", "W517", "average the rates"),
}  # fmt: skip


@pytest.mark.parametrize("case", RIGHT)
def test_it_is_read_right(reader, case):
    content, expected = RIGHT[case]
    assert reader.rows(content).startswith(expected)


@pytest.mark.parametrize("case", WARNED)
def test_it_is_warned_of(reader, case):
    content, code, fix = WARNED[case]
    (found,) = reader(content).warnings
    assert found.code == code
    assert fix in found.fix


def test_rounding_to_thousands_is_no_unit(reader):
    assert not reader("age,n\n20,1000\n21,2000\n\nNote: rounded to thousands").warnings


@pytest.mark.parametrize(
    ("content", "code"), [(MONTHS, "E521"), ("year,n\n2020.25,1\n2020.50,2", "E523")]
)
def test_parts_of_a_year_are_not_read_as_years(reader, content, code):
    assert reader.error(content).code == code


def test_a_unit_for_one_symbol_spares_its_lower_case(reader):
    assert reader.rows("age,lx,Lx\n0,5,4", units={"Lx": "thousands"}) == "age,lx,Lx 0,5,4000"


@pytest.mark.parametrize(
    ("power", "figure", "codes"), [(2, 700, []), (1, 7, ["W509"]), (-2, 7, ["W509"])]
)
def test_no_multiplier_is_passed_over(reader, power, figure, codes):
    category = {"index": ["pop"], "unit": {"pop": {"label": "persons", "multiplier": power}}}
    cube = {
        "id": ["item"],
        "size": [1],
        "value": [7],
        "dimension": {"item": {"category": category}},
    }
    found = reader(json.dumps(cube))
    assert found.columns["value"].values == figure
    assert [one.code for one in found.warnings] == codes


def test_a_sheet_whose_column_has_another_name_is_reported(reader):
    book = workbook(**{"2020": [["age", "qx"], [0, 0.1]], "2021": [["age", "risk"], [0, 0.2]]})
    (found,) = reader(book, sheet=("2020", "2021")).warnings
    assert found.code == "W516"
    assert "[2021]" in found.message.partition("not in")[2]


def test_sheets_of_different_measures_are_not_reported(reader):
    book = workbook(
        a=[["year", "deaths"], [2020, 1]], b=[["year", "exposure"], [2020, 9], [2021, 8]]
    )
    assert not reader(book, sheet=("a", "b")).warnings


def test_sheets_for_the_same_cells_are_sent_to_two_blocks(reader):
    book = workbook(a=[["age", "q"], [0, 0.1]], b=[["age", "q"], [0, 0.2]])
    assert "a `data` block each" in reader.error(book, sheet=("a", "b")).fix


def test_rows_with_no_labels_are_not_cut_to_one(reader):
    assert "no column says" in reader.error("men,women\n1.5,2.5\n3.5,4.5\n5.5,6.5").fix


def test_no_help_skips_every_label(reader):
    content, renames = (
        "Group,Kind,n\nyoung,1,5\nold,1,6\nyoung,2,7",
        {"age": "Group", "sex": "Kind"},
    )
    assert "skip" not in reader.error(content, renames=renames).fix
    labels = {"sex": {"1": "male", "2": "female"}}
    fix = reader.error(content, renames=renames, labels=labels).fix
    assert "skip" not in fix
    assert '[age "young"] == 50-54' in fix


def test_a_raised_mark_in_html_is_no_part_of_an_age(reader):
    rows = "<tr><th>age<th>n<tr><td>0<sup>1</sup><td>5<sup>2</sup><tr><td>1<td>6<tr><td>2<td>7"
    assert reader.rows(f"<table>{rows}</table>") == "age,n 0,5 1,6 2,7"


@pytest.mark.parametrize("holder", ["Column", "Row"])
def test_a_cell_of_excels_xml_has_the_format_of_its_row_or_column(reader, holder):
    def row(kind, *texts):
        style = ' ss:StyleID="own"' * (holder == "Row" and kind == "Number")
        cells = (f'<Cell><Data ss:Type="{kind}">{text}</Data></Cell>' for text in texts)
        return f"<Row{style}>{''.join(cells)}</Row>"

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    styles = (
        '<Style ss:ID="p"><NumberFormat ss:Format="0%"/></Style><Style ss:ID="own" ss:Parent="p"/>'
    )
    column = '<Column ss:Index="2" ss:StyleID="own"/>' * (holder == "Column")
    rows = row("String", "age", "share (%)") + row("Number", 60, 0.85) + row("Number", 61, 0.8)
    book = f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{styles}</Styles><Worksheet ss:Name="a"><Table>{column}{rows}</Table></Worksheet></Workbook>'
    assert reader.rows(book) == "age,share 60,0.85 61,0.8"


def test_years_of_birth_that_only_repeat_the_ages_are_told_of(reader):
    (note,) = reader("born,age,n\n2016,0,5\n2015,1,6\n2014,2,7").notes
    assert "`cells`" in note
