"""The quick way through a long text must give just what the `csv` module gives."""

import csv
import io
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wltlang.data.cells import delimited, splitting
from wltlang.data.cells.splitting import Memo, Split
from wltlang.data.frame import Codebook

PIECES = ["a", "é", "12345678", ",", ",", '"', '"', " ", "\n", '","', '"b, c"', "x" * 60]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=25).map("".join))
def test_a_block_is_cut_as_the_csv_module_cuts_it_or_not_at_all(text):
    if not (split := Split.of(text.encode(), ",")):
        assert '"' in text
        return
    rows = list(csv.reader(io.StringIO(text), skipinitialspace=True))
    assert split.rows(np.arange(len(rows))) == rows
    assert split.widths().tolist() == [len(row) or 1 for row in rows]
    for line, row in enumerate(rows):
        cells = [split.cells(np.array([line]), j) for j in range(len(row))]
        assert [text for cell in cells for text in split.texts(*cell)] == row


@pytest.mark.parametrize("line", ['"a, b",1', '1, "a, b"', '"a "", b",1', '="01",1'])
def test_ordinary_quoting_needs_no_parser(line):
    assert Split.of(f"{line}\n".encode() * 40, ",").widths().tolist() == [2] * 40


@pytest.mark.parametrize("bits", [1, 12], ids=["crowded", "roomy"])
def test_cells_are_told_apart_and_numbered_as_they_first_appear(monkeypatch, bits):
    monkeypatch.setattr(splitting, "_FEWEST_SLOTS", bits)
    monkeypatch.setattr(splitting, "_MOST_SLOTS", bits + 2)
    draw = random.Random(1)
    sizes = (0, 1, 6, 7, 8, 15, 16, 254, 255, 256, 300)
    labels = ["a" * size + end for size in sizes for end in ("", "b", "é")]
    memo, plain = Memo((book := Codebook()).__getitem__), Codebook()
    for _ in range(300):
        cells = draw.choices(labels[: draw.randint(1, len(labels))], k=draw.randint(1, 30))
        split = Split.of("".join(f"1,{cell}\n" for cell in cells).encode(), ",")
        assert memo(split, np.arange(len(cells)), 1).tolist() == [plain[cell] for cell in cells]
    assert list(book) == list(plain)


PLACES = [f"Île {i}" if i % 7 else f"Korea, part {i}" for i in range(20)]
CELLS = [(p, sex, age) for p in PLACES for sex in ("male", "female") for age in range(100)]
ROWS = [[*cell, i] for i, cell in enumerate(CELLS)]
FEMALE = {"sex": ("female",)}


def written(rows, **options):
    csv.writer(text := io.StringIO(), **options).writerows([["region", "sex", "age", "n"], *rows])
    return text.getvalue()


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_long_file_however_it_is_saved(reader, monkeypatch, quoting, ending, encoding):
    text = written(ROWS, quoting=quoting, lineterminator=ending) + f"{ending}Source: made up"
    content = text.encode(encoding)
    monkeypatch.setattr(delimited, "_BLOCK", content.index(ending[0].encode(), 16_000) + 1)
    column = reader(content, rows=FEMALE).columns["n"]
    assert column.axis("region").labels == tuple(PLACES)
    assert column.values.ravel().tolist() == [row[3] for row in ROWS if row[1] == "female"]
    span = column.trace({"region": "Île 12", "age": 5}).span
    assert (span.line, span.text) == (2507, text.split(ending)[2506])


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("Île 12,female,5,oops", "E524"),
        ("Île 12,female,5,1,5", "E511"),
        ('Île 12,female,5,"1', "E511"),
        ("Île 12,female,fiev,1", "E521"),
        ("Île 12,female,4,1", "E530"),
        ('Île 5" wide,female,5,oops', "E524"),
    ],
)
@pytest.mark.parametrize("rows", [{}, FEMALE], ids=["whole", "narrowed"])
def test_a_bad_row_in_a_later_block_is_named(reader, monkeypatch, line, code, rows):
    monkeypatch.setattr(delimited, "_BLOCK", 16_000)
    lines = written(ROWS).splitlines()
    lines[2506] = line
    found = reader.error("\n".join(lines).encode(), rows=rows)
    assert (found.code, found.span.line, found.span.text) == (code, 2507, line)


def test_a_quoted_separator_does_not_hide_a_short_row(reader, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK", 16_000)
    rows = [row[:3] if row[3] == 2905 else row for row in ROWS]
    (found,) = reader(written(rows).encode(), rows=FEMALE).warnings
    assert (found.code, found.span.text) == ("W504", '"Korea, part 14",female,5')
