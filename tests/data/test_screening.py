"""The quick way through a long text must give just what the `csv` module gives."""

import csv
import io
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wltlang.data.cells import delimited
from wltlang.data.cells.grid import Screen
from wltlang.data.cells.screening import screened, table_of
from wltlang.data.frame import Codebook

PIECES = ["a", "é", "12", ",", ",", '"', '"', " ", "\n", '","', '"b, c"']
CELLS = st.lists(st.sampled_from(PIECES), max_size=3).map("".join)


@settings(max_examples=400)
@given(st.lists(st.tuples(CELLS, CELLS).map(",".join), min_size=1, max_size=3))
def test_a_block_is_cut_as_the_csv_module_cuts_it_or_not_at_all(lines):
    text, books = "\n".join(lines) + "\n", {0: Codebook(), 1: Codebook()}
    block, screen = text.encode(), Screen(2, {}, books)
    if (table := table_of(block, ",", screen)) is not None:
        found = screened(block, table, 1, ",", screen)
        rows = csv.reader(io.StringIO(text), skipinitialspace=True)
        columns = [[list(books[j])[code] for code in found.codes[j]] for j in books]
        quick = [[cell.strip() for cell in row] for row in zip(*columns, strict=True)]
        assert quick == [[cell.strip() for cell in row or ["", ""]] for row in rows]


@pytest.mark.parametrize(
    ("separator", "form"),
    [(",", "{:.9f}"), (",", "{:.0f}"), (",", '"{:,.1f}"'), (";", "{:.3f}"), ("\t", "{:.2e}")],
)
def test_figures_are_the_same_either_way(reader, monkeypatch, separator, form):
    draw = random.Random(1)
    figures = [
        draw.choice([form] * 9 + ["", ".."]).format(3000 * draw.random()) for _ in range(3000)
    ]
    rows = (f"r{i // 2}{separator}{'MF'[i % 2]}{separator}{x}" for i, x in enumerate(figures))
    text = f"region{separator}sex{separator}n\n" + "\n".join(rows)
    slow = reader(text, rows={"sex": ("female",)}).columns["n"]
    monkeypatch.setattr(delimited, "_BLOCK", 9000)
    monkeypatch.setattr(delimited, "_FEW_BLOCKS", 1)
    quick = reader(text, rows={"sex": ("female",)}).columns["n"]
    assert quick.axes == slow.axes
    np.testing.assert_array_equal(quick.values, slow.values)
    assert quick.trace({"region": "r1400", "sex": "female"}).span.line == 2803
