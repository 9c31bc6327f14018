"""What a workbook says beside its figures, and the formats that are neither text nor a sheet."""

import io
import json
import tracemalloc
from xml.etree.ElementTree import fromstring

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from tests.data.test_files import workbook
from wltlang.data.cells import xlsx


def formatted(heading, number_format, *figures):
    book = openpyxl.Workbook()
    for row in (["age", heading], *enumerate(figures, 60)):
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = number_format
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("heading", "number_format", "figures", "expected"),
    [
        ("n (thousands)", "#,##0,", (512_000,), [512_000]),
        ("n (thousands)", "#,##0", (512,), [512_000]),
        ("n (%)", "0.0%", (0.62, 1.5, 2.5), [0.62, 1.5, 2.5]),
        ("n (%)", '0.0"%"', (0.5,), [0.005]),
    ],
)
def test_a_format_that_scales_is_the_only_scaling(
    reader, heading, number_format, figures, expected
):
    dataset = reader(formatted(heading, number_format, *figures))
    assert (dataset.columns["n"].values.tolist(), dataset.warnings) == (expected, ())


def test_formulas_count_only_once_they_are_calculated(reader):
    def written(result):
        with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["age", "n", "half"])
            sheet.write_row(1, 0, [60, 8])
            sheet.write_formula(1, 2, "=B2/2", None, result)
        return buffer.getvalue()

    assert reader.rows(written(4)) == "age,n,half 60,8,4"
    for content in (written(0), workbook(a=[["age", "n", "half"], [60, 8, "=B2/2"]])):
        assert reader.rows(content) == "age,n,half 60,8,"
        assert [one.code for one in reader(content).warnings] == ["W510"]


@pytest.mark.parametrize("place", ["AW1000000", "XFD1048576", "B900000", "E2"])
def test_a_stray_cell_costs_nothing(reader, place):
    book = openpyxl.Workbook()
    for row in (["age", "q"], [60, 0.5], [61, 0.6]):
        book.active.append(row)
    book.active[place] = "a note"
    book.save(buffer := io.BytesIO())
    reader.rows(workbook(a=[["age", "stray"], [1, 0.5]]))  # so that imports are not measured
    tracemalloc.start()
    rows = reader.rows(buffer.getvalue())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (rows, peak < 50e6) == ("age,q 60,0.5 61,0.6", True)


def test_a_workbooks_errors_list_its_sheets(reader):
    book = workbook(Bad=[["sex", "q"], ["Q", 1], ["Z9", 2]], Good=[["age", "q"], [1, 1], [2, 1]])
    assert "sheets are `Bad`, `Good`" in reader.error(book, sheet="Bad").fix


def test_tables_in_html_and_in_excels_xml(reader):
    page = """<html><table><tr><th rowspan=2>Age<th colspan=2>2020</tr><tr><th>Men<th>Women</tr>
        <tr><td>&lt;1<td>1<td>3</tr><tr><td>1<td>2<td>4</tr></table></html>"""
    assert reader.rows(page).startswith("sex,year,age,value male,2020,0,1 male,2020,1,2 female")
    row = '<Row><Cell><Data ss:Type="{}">{}</Data></Cell><Cell ss:Index="3"><Data>{}</Data></Cell></Row>'  # noqa: E501
    rows = row.format("String", "age", "q") + row.format("Number", 1, 5) + row.format("", 2, 6)
    name = "urn:schemas-microsoft-com:office:spreadsheet"
    book = f'<Workbook xmlns="{name}" xmlns:ss="{name}"><Worksheet ss:Name="a">{rows}</Worksheet>'
    assert reader.rows(f'<?xml version="1.0"?>{book}</Workbook>') == "age,q 1,5 2,6"


@pytest.mark.parametrize("kind", ["parquet", "stata"])
def test_columnar_files(reader, kind):
    table = pd.DataFrame({"sex": pd.Categorical(["Men", "Women", "Women"]), "age": [60, 60, 61]})
    table["q"] = pd.Series([0.1, 1.234, None], dtype="float32")
    buffer = io.BytesIO()
    if kind == "parquet":
        table.to_parquet(buffer)
    else:
        table.to_stata(buffer, write_index=False)
    assert reader.rows(buffer.getvalue()) == "sex,age,q male,60,0.1 female,60,1.234"
    assert reader.error(buffer.getvalue()[:150]).code == "E503"


PX = """CHARSET="ANSI";
TITLE="Población; por sexo";
UNITS="Miles de personas";
STUB="Sexo";
HEADING="Periodo";
VALUES("Sexo")="Varones",
"Muje"
"res";
VALUES[en]("Sex")="Men","Women";
VALUES("Periodo")="2005TI","2005TII";
{}DATA=
{};
"""


def test_pc_axis(reader):
    expected = "quarter,sex,year,value 1,male,2005,1500 1,female,2005,0 2,female,2005,4000"
    assert reader.rows(PX.format("", '1.5 ".."\n"-" 4').encode("cp1252")) == expected
    keyed = PX.format('KEYS("Sexo")=VALUES;\n', '"Mujeres",0 4\n"Varones",1.5 ".."')
    assert reader.rows(keyed) == expected
    assert "4 figures, and it has 3" in reader.error(PX.format("", "1 2 3")).message


def cube(value, **category):
    ages = {"index": ["1", "2"], "label": {"1": "15-24 år", "2": "25-54 år"}}
    geo = {"index": ["DE", "UK"], **category}
    dimension = {"geo": {"category": geo}, "Alder": {"category": ages}}
    return {"id": ["geo", "Alder"], "size": [2, 2], "dimension": dimension, "value": value}


def test_json_stat_units_gaps_and_bundles(reader):
    units = {"DE": {"label": "1 000 persons", "multiplier": 3}, "UK": {"label": "per cent"}}
    scaled = reader(json.dumps(cube([1, 2, 3, 4], unit=units))).columns["value"]
    assert scaled.values.tolist() == [[1000, 2000], [0.03, 0.04]]
    sparse = reader(json.dumps(cube({"0": 1, "1": 2}))).columns["value"]
    assert sparse.axis("geo").labels == ("DE", "UK")
    bundle = json.dumps({"a": cube([1, 2, 3, 4]), "b": cube([5, 6, 7, 8])})
    assert reader.error(bundle).fix == 'choose one: `sheet = "a"`'
    assert reader.rows(bundle, sheet="b").endswith("UK,25-54,8")


def test_an_age_that_is_not_understood_never_falls_back_to_its_number(reader):
    assert reader.error(json.dumps(cube([1, 2, 3, 4])).replace("15-24", "unge")).code == "E521"


@pytest.mark.parametrize(
    ("name", "description", "axis", "expected"),
    [
        ("Table, Female", "Female lives", "Age", ("sex", "age")),
        ("Table, Female", "Male lives", "Age", ("age",)),
        ("Table B (80% Male Blend)", "", "Age", ("age",)),
        ("Terminations", "", "Year", ("duration",)),
    ],
)
def test_xtbml_takes_only_a_sure_sex_and_knows_a_duration(
    reader, name, description, axis, expected
):
    text = f"""<XTbML><TableName>{name}</TableName><Table>
        <TableDescription>{description}</TableDescription>
        <AxisDef><AxisName>{axis}</AxisName><MinScaleValue>3</MinScaleValue></AxisDef>
        <Values><Y t="3">0.1</Y><Y t="4">0.2</Y></Values></Table></XTbML>"""
    assert reader(text).columns["q"].names == expected


def test_a_raised_digit_is_no_part_of_a_number():
    run = "<r><rPr>{}</rPr><t>{}</t></r>"
    raised = '<vertAlign val="superscript"/>'
    for before, expected in (("1963", "1963¹"), ("km", "km1")):
        item = fromstring(f"<si>{run.format('', before)}{run.format(raised, 1)}</si>")
        assert xlsx._string(item) == expected


def test_a_sheet_has_its_own_year_within_the_titles_period(reader):
    rows = [["Deaths, 2004-2020"], ["age", "n"], [60, 1]]
    assert reader(workbook(**{"2005": rows})).constants["year"] == "2005"
    assert reader(workbook(Deaths=rows)).constants["year"] == "2004-2020"


def test_figures_beyond_the_header_are_not_dropped_in_silence(reader):
    content = workbook(a=[["age", "n"], *([age, 1, 2] for age in range(3))])
    (warning,) = reader(content).warnings
    assert warning.code == "W504" and warning.fix.endswith('`cells = "A:B"`')
    assert reader(content, cells=("A:B",)).warnings == ()
