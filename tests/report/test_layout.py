import itertools
import math
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.conftest import ROOT, invoke
from wltlang import pipeline
from wltlang.report.figures import Style, ordinal
from wltlang.report.tables import folding
from wltlang.report.tables.contents import contents_of
from wltlang.report.tables.layout import view_of

AXES = ["scenario", "sex", "born", "age", "measure"]


def words(output):
    return [line.split() for line in output.splitlines()]


@pytest.fixture(scope="module")
def cohort():
    results = pipeline.evaluate(pipeline.compile_file(ROOT / "specs" / "canada.wlt"))
    return contents_of(results, None)[1]


def test_measures_run_down_and_ages_across_with_the_sexes_side_by_side(small):
    lines = words(small("", "--scenario", "base").stdout)
    start = lines.index(["2020"])
    assert [word for word in lines[start + 1] if word.isalpha()] == ["Male", "Female"]
    assert lines[start + 2 : start + 6] == [
        ["Age", "60", "61", "62", "60", "61", "62"],
        ["l", "1,000", "900", "810", "1,000", "950", "902"],
        ["q", *["0.10000"] * 3, *["0.05000"] * 3],
        ["p", *["50.0%"] * 6],
    ]
    assert ["q", "probability", "of", "death"] in lines


def test_many_ages_run_down(small):
    output = small("", "--set", "people.ages = 60..79", "--set", "t.ages = 60..79").stdout
    assert ["Age", *["l", "q", "p", "e"] * 2] in words(output)
    assert ["62", "810", "0.10000", "50.0%"] in [line[:4] for line in words(output)]


def test_a_table_of_one_figure(project):
    result = project.run("table t: measures {\n answer = 6 * 7\n}")
    assert ["42"] in words(result.stdout)


@given(st.permutations(AXES), st.integers(0, 5), st.integers(0, 5))
def test_any_arrangement_shows_each_figure_once(cohort, order, down, across):
    cells = cohort.cells.only("born", ["1926", "1956"]).only("age", ["50", "65"])
    shown = replace(cohort, cells=cells, rows=order[:down], columns=order[down : down + across])
    found = [x for grid in view_of(shown).grids for row in grid.rows for x in row.values]
    assert sorted(found) == sorted(itertools.chain(*cells.measures.values()))


def test_each_figure_stands_under_its_own_labels(cohort):
    tidy = cohort.table.columns()
    keys = zip(*(tidy[axis] for axis in AXES[:4]), strict=True)
    rows = {tuple(map(str, key)): i for i, key in enumerate(keys)}
    count = 0
    for grid in view_of(cohort).grids:
        for heading, lines in grid.sections:
            for line in lines:
                for (sex, age), value in zip(grid.columns, line.values, strict=True):
                    key = (grid.caption.split()[1], sex.lower(), heading.split()[1], age)
                    assert value == tidy[line.labels[0]][rows[key]]
                    count += 1
    assert count == 5 * 2 * 7 * 6 * 16


@pytest.mark.parametrize("width", [20, 40, 80, 120])
def test_folding_loses_nothing_and_fits(cohort, width):
    grid = view_of(cohort).grids[0]
    slices = folding.folded(grid, width)
    assert sum((one.columns for one in slices), ()) == grid.columns
    assert sum((one.rows[3].cells for one in slices), ()) == grid.rows[3].cells
    lines = [x for one in slices for x in folding.aligned(one).splitlines() if "born" not in x]
    assert max(map(len, lines)) <= width
    assert len(slices) == {80: 2, 120: 1}.get(width, len(slices))  # cut between the sexes


@pytest.mark.parametrize("length", [5, 17, 52])
def test_pages_lose_nothing_and_fit(cohort, length):
    grid = view_of(cohort).grids[0]
    pages = folding.paged(grid, length)
    assert [row.cells for page in pages for row in page.rows] == [row.cells for row in grid.rows]
    assert max(len(page.rows) + len(page.sections) for page in pages) <= length


def test_rows_beyond_the_limit_are_counted(cohort):
    view = view_of(cohort, most_cells=2000)
    shown = sum(len(grid.rows) for grid in view.grids)
    assert (shown, view.rows_left_out) == (2000 // 12, 5 * 7 * 16 - 2000 // 12)


@pytest.mark.parametrize(
    ("style", "value", "text"),
    [
        (Style(0), 1234567.5, "1,234,568"),
        (Style(2), -0.001, "0.00"),
        (Style(1, "%"), 0.9462, "94.6%"),
        (Style(2), math.nan, ""),
        (Style(), 0.00123456, "0.001235"),
        (Style(), 1.5e-12, "1.500e-12"),
        (Style(), 12.0, "12"),
    ],
)
def test_figures(style, value, text):
    assert style(value) == text


def test_ordinals():
    labels = ["1", "2.5", "3", "11", "22", "50"]
    assert list(map(ordinal, labels)) == ["1st", "2.5th", "3rd", "11th", "22nd", "50th"]


def test_text_markdown_latex_and_html_show_the_same_figures(canada):
    spec = canada.parent / "canada.wlt"
    rows = {
        "text": r"^ewf +(\d.*)",
        "markdown": r"^\| ewf \|(.*)",
        "latex": r"^\{\}ewf &(.*)",
        "html": r'<th scope="row">ewf</th>(.*)',
    }
    found = {}
    for form, pattern in rows.items():
        page = (canada / "report.html").read_text("utf-8")
        text = page if form == "html" else invoke("run", spec, "--all", "--format", form).stdout
        found[form] = re.findall(r"\d+\.\d+", " ".join(re.findall(pattern, text, re.MULTILINE)))
    assert len(found["text"]) == 12 * 7 * 6
    assert found["text"][0] == "13.03"
    assert found["text"] == found["markdown"] == found["latex"] == found["html"]


def test_a_comparison_has_a_line_for_each_change_and_its_totals_once(small):
    lines = words(
        small("table c: comparison {\n of = t.p[male, year 2030]\n}", "--table", "c").stdout
    )
    start = lines.index(["Age", "60", "61", "62"])
    assert lines[start + 1 : start + 6] == [
        ["baseline", *["50.0%"] * 3],
        ["value", *["60.0%"] * 3],
        ["difference", *["10.0", "pp"] * 3],
        ["due", "to", "work.future", *["10.0", "pp"] * 3],
        [],
    ]


def test_billions_are_shown_in_millions_unless_decimals_are_chosen(project):
    table = "table t: measures {\n pay = 50_399_496_112\n}\n"
    assert {("50,399.5", "M"), ("M", "millions")} <= set(
        map(tuple, words(project.run(table).stdout))
    )
    assert "50,399,496,112" in project.run(table + "report r {\n decimals = 0\n}").stdout
