"""Narrowing, stacking, totals and overlaps."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wltlang.bands import OPEN, Band
from wltlang.data import Part, Request, read
from wltlang.data.axes.overlaps import finest
from wltlang.data.cells import delimited
from wltlang.data.summary import tidy_rows
from wltlang.diagnostics import WltError

OVERLAPPING = "age,count\n15+,10\n15-19,1\n15-24,3\n20-24,2\n25+,7\nAll ages,12\nUnknown,2"


def test_nobody_is_counted_twice(reader):
    assert reader.rows(OVERLAPPING) == "age,count 15-19,1 20-24,2 25+,7"
    regions = "region,count\nNorth,1\nSouth,2\nTotal,3\nEU27,3"
    assert reader.rows(regions) == "region,count North,1 South,2"
    assert reader.rows(regions, rows={"region": ("total",)}) == "count 3"


def test_rows_choose_among_overlapping_groups(reader):
    assert reader.rows(OVERLAPPING, rows={"age": ("15-24", "25+")}) == "age,count 15-24,3 25+,7"
    assert reader.rows(OVERLAPPING, rows={"age": (Band(15, 24),)}) == "age,count 15-19,1 20-24,2"
    assert reader.rows(OVERLAPPING, rows={"age": ("15+",)}) == "age,count 15+,10"


def test_a_gap_says_which_broader_group_was_left_out(reader):
    text = "region,age,p\nA,65-69,1\nA,70+,2\nB,65+,3"
    origin = reader(text).columns["p"].trace({"region": "B", "age": 66})
    assert 'rows = [age "65+"]' in origin.fix


@pytest.mark.parametrize(
    ("groups", "kept"),
    [("15-19 15-24 25-54", "15-24 25-54"), ("15-59 55-59 60-64 60+ 65+", "55-59 60-64 65+")],
)
def test_finest_groups(reader, groups, kept):
    dataset = reader("age,p\n" + "".join(f"{group},1\n" for group in groups.split()))
    assert " ".join(map(str, dataset.columns["p"].axis("age").labels)) == kept


@given(st.sets(st.tuples(st.integers(0, 12), st.integers(0, 5)), min_size=1, max_size=7))
def test_no_larger_set_of_groups_is_disjoint(pairs):
    bands = sorted(Band(first, first + extra) for first, extra in pairs)

    def disjoint(some):
        return all(a.last < b.first for a, b in itertools.pairwise(some))

    kept = finest(bands)
    assert disjoint(kept)
    assert not any(map(disjoint, itertools.combinations(bands, len(kept) + 1)))


def test_open_groups_take_their_bounds(reader):
    assert reader.rows("age,n\n<20,1\n20+,2") == "age,n 0-19,1 20+,2"
    assert reader.rows("age,n\n<20,1\n20+,2", ages=Band(15, 79)) == "age,n 15-19,1 20-79,2"
    opened = reader.rows("age,n\n84,1\n85,2", ages=Band(0, OPEN), open_age=85)
    assert opened == "age,n 84,1 85+,2"
    starts = reader.rows("age,n\n15,1\n20,2", renames={"age_start": "age"})
    assert starts == "age,n 15-19,1 20-24,2"


def test_what_never_varies_is_no_axis(reader):
    column = reader("geo,sex,year,age,q\nDE,M,2017-2019,50,0.1").columns["q"]
    assert (column.names, column.as_of) == (("sex", "age"), 2019)


def test_a_column_that_only_describes_the_rows_is_no_axis(reader):
    coded = reader(
        "code,region,zone,age,q\nN,North,a,1,.1\nS,South,a,1,.2\nE,East,b,1,.3\nE,East,b,2,.4"
    )
    assert (coded.columns["q"].names, coded.warnings) == (("region", "age"), ())
    text = "kind,year,q\nestimate,2020,.1\nforecast,2021,.2"
    assert [warning.code for warning in reader(text).warnings] == ["W502"]
    assert reader(text, axes=("year",)).warnings == ()
    assert reader(text.replace("kind", "country")).columns["q"].names == ("country", "year")


def test_rolling_periods_stand_at_their_middle(reader):
    text = "year,q\n2016-2018,0.1\n2017-2019,0.2\n2018-2020,0.3"
    assert reader.rows(text) == "year,q 2017,0.1 2018,0.2 2019,0.3"
    assert [warning.code for warning in reader(text).warnings] == ["W503"]


def stacked(reader, *files):
    parts = (Part(reader.write(text, f"{i}.csv"), labels) for i, (text, labels) in enumerate(files))
    return " ".join(",".join(row) for row in tidy_rows(read(Request(tuple(parts)))))


def test_files_stack_whatever_their_layout(reader):
    files = ("year,age,value\n2020,50,1", {}), ("age;2021;2022\n50;2;3", {})
    assert stacked(reader, *files) == "year,age,value 2020,50,1 2021,50,2 2022,50,3"
    files = ("age,deaths\n50,1", {}), ("age,exposure\n50,9", {})
    assert stacked(reader, *files) == "age,deaths,exposure 50,1,9"
    files = ("age,q\n50,1", {"sex": "female"}), ("age,q\n50,0", {"sex": "male"})
    assert stacked(reader, *files) == "sex,age,q male,50,0 female,50,1"


@pytest.mark.parametrize(
    ("first", "second", "code"),
    [
        (("age,q\n50,1", {}), ("age,q\n50,1", {}), "E530"),
        (("age,q\n50,1", {}), ("sex,age,q\nM,51,1", {}), "E532"),
        (("Males\nage,q\n50,1", {"sex": "female"}), ("age,q\n50,1", {"sex": "male"}), "E532"),
    ],
)
def test_files_that_do_not_stack(reader, first, second, code):
    with pytest.raises(WltError, match=code):
        stacked(reader, first, second)


CELLS = list(itertools.product(range(2000, 2020), ("North", "South", "East"), range(0, 100, 5)))
LONG = "year,region,age group,n\n" + "".join(f"{y},{r},{a},{y * 100 + a}\n" for y, r, a in CELLS)


@given(st.integers(2000, 2018), st.integers(0, 18), st.sampled_from(["North", "east"]))
def test_narrowing_while_reading_keeps_what_a_plain_filter_does(reader, year, group, region):
    rows = {"year": (Band(year, 2030),), "age": (Band(5 * group, 99),), "region": (region,)}
    column = reader(LONG, rows=rows).columns["n"]
    expected = np.add.outer(100 * np.arange(year, 2020), np.arange(5 * group, 100, 5))
    assert column.values.tolist() == expected.tolist()
    span = column.trace({"year": 2019, "age": 99}).span
    assert span.text == LONG.split("\n")[span.line - 1] == f"2019,{region.title()},95,201995"


@pytest.mark.parametrize("note", ["", '"two\nlines"'], ids=["plain", "with a cell of two lines"])
def test_skipping_lines_loses_no_spelling_of_a_label(reader, monkeypatch, note):
    monkeypatch.setattr(delimited, "_BLOCK", 8000)
    spellings = ["Île Ré", "ILE RE", "ile  re", '"I\u0302le Re\u0301"', "Île\xa0Ré", " Ile Re "]
    places = ["Yukon"] * 3000
    places[500::450] = spellings
    lines = [f"{place},{i},1,{note if i == 1500 else ''}" for i, place in enumerate(places)]
    text = "region,code,n,note\n" + "\n".join(lines)
    column = reader(text.encode(), rows={"region": ("ile re",)}, axes=("code",)).columns["n"]
    assert column.axis("code").labels == tuple(map(str, range(500, 3000, 450)))
    assert column.trace({"code": "2750"}).span.text == lines[2750]
    assert "Île Ré" in reader.error(text.encode(), rows={"region": ("Îlo Ré",)}).fix


def test_a_row_far_down_a_file_is_named_by_its_line(reader):
    text = "id_code,n\n" + "".join(f"row{i},1\n" for i in range(60_000)) + "last,oops\n"
    span = reader.error(text).span
    assert (span.line, span.text) == (60_002, "last,oops")


@pytest.mark.parametrize("text", [LONG, LONG[: LONG.index("2001,")]], ids=["long", "short"])
def test_rows_that_match_nothing(reader, text):
    found = reader.error(text, rows={"region": ("Sooth",), "year": (Band(2000, 2000),)})
    assert (found.code, found.fix) == ("E531", "did you mean `South`?")
    assert "covers 2000" in reader.error(text, rows={"year": (Band(1990, 1990),)}).fix
    assert reader.error(text, rows={"regoin": ("North",)}).fix == "did you mean `region`?"


def test_merged_labels_survive_narrowing_of_a_long_file(reader):
    rows = (f"{region if i == 0 else ''},{1500 + i},{i}\n" for region in "ABC" for i in range(300))
    column = reader("region,year,n\n" + "".join(rows), rows={"region": ("B",)}).columns["n"]
    assert column.values.tolist() == list(range(300))


@pytest.mark.parametrize("years", [1, 300])  # a long file is narrowed as it is read
def test_chosen_ages_keep_their_share_of_unknown_ones(project, years):
    groups = {"Total": 110, "0-49": 20, "0-24": 5, "25-49": 15, "50": 30, "51+": 50}
    rows = (
        f"{sex},{1800 + year},{age},{n}\n"
        for year in range(years)
        for sex, unknown in (("M", 10), ("F", 0))
        for age, n in {**groups, "Unknown": unknown}.items()
    )
    project.write("d.csv", "sex,year,age,deaths\n" + "".join(rows))
    block = 'data d {\nfile = "d.csv"\nrows = [age 50+, year 1800]\n}\n'
    spread = "let all = d |> spread_unknown_ages\nexpect all[male, age 50] = 33.000\n"
    assert project.run(block + spread + "expect all[female, age 50] = 30.000").exit_code == 0
    assert "W590" in project.run(block + "table t: measures { n = sum(d, over = age) }").stderr


@pytest.mark.parametrize("label", ["age", "year"])
def test_a_column_headed_x_may_be_figures(reader, label):
    first = {"age": 50, "year": 2020}[label]
    rows = f"{first},0 {first + 1},0 {first + 2},0.5"
    assert reader.rows(f"{label},x {rows}".replace(" ", "\n")) == f"{label},x {rows}"
    assert reader.rows("age,x,n\n50,0,1\n51,0,2") == "age,x,n 50,0,1 51,0,2"


@pytest.mark.parametrize("ages", [3, 120])
def test_a_misspelt_sex_is_no_gap_among_chosen_rows(reader, ages):
    cells = [(s, y, a) for s in ("male", "female") for y in (2020, 2021) for a in range(ages)]
    text = "sex,year,age,q\n" + "".join(f"{s},{y},{a},0.1\n" for s, y, a in cells)
    text = text.replace(f"female,2021,{ages - 2}", f"femal,2021,{ages - 2}")
    assert reader.error(text, rows={"sex": ("female",)}).code == "E520"


def test_figures_of_unknown_age_are_kept_apart(reader):
    found = reader("sex,age,deaths,exposure\nM,0,1,9\nM,1,2,9\nF,0,3,9\nF,1,4,9\nF,Unknown,5,0\n")
    assert found.unknown_age["deaths"].values.tolist() == [0, 5]
    assert list(found.unknown_age) == ["deaths"]
    assert found.columns["deaths"].values.tolist() == [[1, 2], [3, 4]]


def test_a_renamed_column_keeps_its_heading_and_unit(reader):
    found = reader("age,nqx\n0,0.1\n5,0.2\n", renames={"risk": "nqx"})
    assert found.headings == {"risk": "nqx"}
    assert found.columns["risk"].unit == "probability"


@pytest.mark.parametrize(
    ("last", "rows", "code"),
    [
        ("Femal,2001,60", {"sex": ("female",)}, "E520"),
        ("female,2OO1,60", {"year": (Band(2000, 2001),)}, "E523"),
        ("female,2000,6l", {"age": (Band(60, 61),)}, "E521"),
    ],
)
def test_rows_drops_no_label_that_it_may_have_asked_for(reader, last, rows, code):
    text = f"sex,year,age,q\nmale,2000,60,0.1\nfemale,2000,60,0.1\n{last},0.2\n"
    assert reader.error(text, rows=rows).code == code


def test_rows_passes_over_other_labels_once_it_has_all_it_asked_for(reader):
    text = "age,n\n60,1\n61,2\nWorking age (16 to SPA),3\n"
    assert reader.rows(text, rows={"age": (Band(60, 61),)}) == "age,n 60,1 61,2"


def test_files_of_one_year_each_stack_by_year(reader):
    a = reader.write("plan,year,age,q\nA,2013,60,0.1\n", "a.csv")
    b = reader.write("plan,year,age,q\nB,2023,60,0.2\n", "b.csv")
    assert read(Request((Part(a), Part(b)))).columns["q"].names == ("plan", "year", "age")
