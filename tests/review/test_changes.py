"""Which facts a diff lists."""

import re

import pytest

from tests.review.conftest import HIGH, unexplained


@pytest.mark.parametrize(
    "edits",
    [
        [("\n\n", "\n\n\n# a remark\n"), (" = ", "   =   "), ("\n    |> ", " |> ")],
        [("to = 0%", "to = 0.0"), ("100_000", "1e5"), ("+ 5 pp", "+ 0.05")],
        [("  radix = 100_000\n", "")],
        [("years = 1976..2006 step 5", "years = 1976, 1981..2006 step 5")],
        [("male, age 66..70", "age 66..70, male")],
        [("decrement death {", "decrement death: death {")],
        [("canada.p\n    |> extend_ages(linear,", "extend_ages(canada.p, linear,")],
        [("last + 5 pp", "last + gain"), ("schedule high {", "let gain = 5 pp\nschedule high {")],
        [("50..75 step 5", "shown"), ("table period", "let shown = 50..75 step 5\ntable period")],
        [
            (
                "  radix = 100_000\n  decrements = death\n",
                "  decrements = death\n  radix = 100_000\n",
            )
        ],
    ],
    ids=lambda edits: edits[0][1].strip()[:24],
)
def test_another_way_to_say_the_same_is_no_change(pair, edits):
    result = pair.edit(*edits).diff("--exit-code")
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, "No changes."), result.output


def test_order_of_blocks_and_rules_and_their_files_is_no_change(pair):
    first, *blocks = pair.text.replace("  otherwise: hold\n", "").split("\n\n")
    blocks = [re.sub(r"(schedule \w+ \{\n)", r"\1  otherwise: hold\n", b) for b in blocks[::-1]]
    pair.project.write("rest.wlt", "\n\n".join(["wlt 1", *blocks[:6]]))
    pair.project.write("new.wlt", "\n\n".join([first, 'include "rest.wlt"', *blocks[6:]]))
    assert pair.changes() == []


def test_a_file_that_is_moved_or_saved_again_is_no_change(pair):
    header, *rows = (pair.project.folder / "data/canada.csv").read_text().splitlines()
    saved = "\ufeff" + "\r\n".join([header, *reversed(rows)])
    (pair.project.folder / "saved.csv").write_bytes(saved.encode())
    found = pair.edit(("data/canada.csv", "saved.csv")).json("--exit-code")
    assert (found["changes"], found["effects"]) == ([], [])


@pytest.mark.parametrize(
    "name", ["high", "labour_force", "trends", "cohort", "older_canadians", "more_work"]
)
def test_a_rename_is_a_rename(pair, name):
    pair.project.write("new.wlt", re.sub(rf"(?<=[ \n]){name}(?=[ .:\n])", "other", pair.text))
    found = pair.json()
    (change,) = [c for c in found["changes"] if not c["change"].endswith(".source")]
    assert (change["kind"], change["old"]["text"], change["new"]["text"]) == (
        "renamed",
        name,
        "other",
    )
    assert found["effects"] == []
    assert len(found["tables"]) == 6


def test_a_decrement_keeps_its_kind_through_a_rename(pair):
    edits = [("decrement death", "decrement dying: death"), ("= death\n", "= dying\n")]
    assert pair.edit(*edits, ("death.future", "dying.future")).changes() == [("renamed", "dying")]


def test_a_block_may_be_renamed_and_edited_at_once(pair):
    pair.edit(HIGH, (" high", " upper"))
    assert pair.changes() == [("changed", "upper: male, age 66..70"), ("renamed", "upper")]
    assert unexplained(pair.rows()) < 1e-9


def test_a_rule_is_listed_with_its_lines_and_source(pair):
    pair.start_from("canada", ("schedule high {", 'schedule high {\n  source = "Table 4"'))
    (change,) = pair.edit(HIGH, ("wlt 1\n", "wlt 1\n\n")).json()["changes"]
    line = pair.text.split(HIGH[0])[0].count("\n") + 1
    assert change == {
        "change": "high: male, age 66..70",
        "kind": "changed",
        "old": {"text": "linear to last + 5 pp by 2026", "file": "old.wlt", "line": line},
        "new": {"text": "linear to last + 8 pp by 2026", "file": "new.wlt", "line": line + 1},
        "source": "Table 4",
        "source_unchanged": True,
        "cells": [],
    }
    assert "the value changed, but its source did not" in pair.diff().stdout
    changes = pair.edit(HIGH, ("Table 4", "Table 5")).json()["changes"]
    assert [(c["change"], c["source_unchanged"]) for c in changes] == [
        ("high: male, age 66..70", False),
        ("high.source", False),
    ]


def test_a_data_file_is_summarised_by_cells(pair):
    text = (pair.project.folder / "data/canada.csv").read_text()
    text = text.replace("\nmale,2006,50,0.00285,", "\nmale,2006,50,0.00385,")
    text = text.replace("\nmale,2006,51,0.00312,", "\nmale,2006,51,0.00112,")
    pair.project.write("edited.csv", re.sub(r"\w+,1981,.*\n", "", text))
    (change,) = pair.edit(("data/canada.csv", "edited.csv")).json()["changes"]
    changed, *removed = change["cells"]
    assert changed["axes"] == {"sex": "male", "year": "2006", "age": "50..51"}
    assert (changed["column"], changed["count"]) == ("q", 2)
    assert changed["by"] == pytest.approx([-0.002, 0.001])
    assert changed["largest"]["cell"] == {"sex": "male", "year": 2006, "age": 51}
    assert [(c["column"], c["kind"], c["count"], c["axes"]["year"]) for c in removed] == [
        ("q", "removed", 72, "1981"),
        ("p", "removed", 72, "1981"),
    ]
    assert change["source_unchanged"]


def test_everything_else_that_a_spec_says_is_listed(pair):
    more = "scenario late { labour_force.future = slow }\nschedule slow { otherwise: hold }\n"
    pair.edit(
        ("older Canadians", "Canadians"),
        ("= 13.0\n", "= 13\n"),
        ("scenario more_work_no_gains = more_work + no_gains\n", ""),
        ("death.future = hold", "death.future = grow(1%)"),
        more=more,
    )
    assert sorted(pair.changes()) == [
        ("added", "scenario late"),
        ("added", "slow"),
        ("changed", "expect"),
        ("changed", "scenario no_gains: death.future"),
        ("changed", "title"),
        ("removed", "scenario more_work_no_gains"),
    ]


def test_a_constant_is_one_change_wherever_it_is_used(pair):
    pair.start_from("canada", ("by 2026", "by end"), more="let end = 2026\n")
    assert pair.edit(("end = 2026", "end = 2030")).changes() == [("changed", "end")]


def test_markdown_keeps_text_as_text(pair):
    source = 'source = "<script>x</script> | [a](b) `c`"'
    pair.start_from("canada", ("schedule high {", f"schedule high {{\n  {source}"))
    text = pair.edit(HIGH, ("older Canadians", "`<b>`")).diff("--format", "markdown").stdout
    assert r"Source: \<script\>x\</script\> \| \[a\](b) \`c\`" in text
    assert '`` "Working life tables for `<b>`" ``' in text
    assert "`linear to last + 5 pp by 2026` → `linear to last + 8 pp by 2026`" in text
