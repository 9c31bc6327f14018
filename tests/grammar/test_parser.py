from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.conftest import ROOT, invoke
from wltlang import pipeline
from wltlang.compiler.scenarios import shape
from wltlang.diagnostics import WltError, render
from wltlang.grammar import parse, read_source, source_of
from wltlang.grammar.parser import lark_parser

CANADA = (ROOT / "specs" / "canada.wlt").read_text()
NAMES = """high last_year data rate step to by in until then within pp cases let expect include wlt
schedule forage total otherwise male décès last observed"""


def parsed(text):
    return parse(source_of(text, "spec.wlt", Path()))


def test_the_grammar_has_no_conflicts():
    assert lark_parser(strict=True).parse("wlt 1\n").children


def test_every_example_parses(shared):
    specs = list((shared / "examples").glob("*.wlt"))
    assert len(specs) >= 6
    assert [error for spec in specs for error in parse(read_source(spec)).errors] == []


def test_spans_and_comments_are_kept():
    document = parsed('wlt 1 # one\n\n# two\nlet a = "#" # three\nlet b = 1\n  # four\n  |> log\n')
    assert [(c.line, c.text) for c in document.comments] == [
        (1, "# one"),
        (3, "# two"),
        (4, "# three"),
        (6, "# four"),
    ]
    call = document.statements[2].value
    assert (call.name.span.line, call.name.span.column, call.piped.span.text) == (7, 6, "1")


@pytest.mark.parametrize(
    "broken",
    [
        "let x = f(a,\n  b = 1 +\n  2,\n)",
        "let x = f(a, b = 1\n + 2)",
        "let x =\n  f(a, b = 1 + 2)",
        "let\tx\u00a0=\tf( a , b=1+2 )  ",
    ],
)
def test_layout_has_no_meaning(broken):
    assert shape(parsed(broken).statements) == shape(parsed("let x = f(a, b = 1 + 2)").statements)


@pytest.mark.parametrize(
    "name",
    NAMES.split(),
)
def test_few_words_are_reserved(project, name):
    text = f"let {name} = 2\ntable t: measures {{ x = {name} * 3 }}\nexpect {name} = 2"
    assert project.table(text).x[0] == 6


@pytest.mark.parametrize(
    "saved",
    [
        CANADA.encode("utf-8-sig"),
        CANADA.replace("\n", "\r\n").encode(),
        CANADA.replace("\n", "\r").encode(),
        CANADA.replace("\n", "\r\n").encode("utf-16"),
        CANADA.encode("utf-16-be"),
        CANADA.encode("utf-16-le"),
        CANADA.replace("  ", "\t").encode(),
        CANADA.rstrip().encode(),
        CANADA.replace("data/", "data\\").encode(),
    ],
    ids=["bom", "crlf", "cr", "utf16", "utf16be", "utf16le", "tabs", "no-newline", "backslash"],
)
def test_however_it_was_saved(project, saved):
    project.with_canada().spec.write_bytes(saved)
    options = ("--table", "period", "--format", "csv")
    expected = invoke("run", ROOT / "specs" / "canada.wlt", *options)
    assert invoke("run", project.spec, *options).stdout == expected.stdout != ""


def test_a_code_page_is_named_not_guessed(project):
    project.spec.write_bytes("wlt 1\r\ntitle = “Québec”\r\n".encode("cp1252"))
    message = invoke("run", project.spec).stderr
    assert "[E111]" in message and "spec.wlt:2:9" in message and "curly quote" in message


PIECES = [
    *'{}()[],:=+-*/^%"#\n\t .',
    "..",
    "|>",
    "==",
    "85+",
    "1",
    "1e9",
    "pp",
    "cases",
    "age",
    "“",
]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*PIECES, "let", "x", "schedule", "data"]) | st.characters()).map(
        "".join
    )
)
def test_any_text_gives_a_tree_or_errors_that_render(text):
    document = parsed(text)
    assert all("-->" in render(error) for error in document.errors)
    assert document.errors or all(statement.span.text for statement in document.statements)


WORDS = CANADA.replace("\n", " \n ").split(" ")


@settings(max_examples=60)
@given(st.integers(0, len(WORDS) - 1), st.sampled_from([*PIECES, *WORDS]))
def test_a_damaged_spec_runs_or_is_refused_with_a_place(position, word):
    text = " ".join([*WORDS[:position], word, *WORDS[position + 1 :]])
    try:
        results = pipeline.evaluate(pipeline.compile_source(source_of(text, "s", ROOT / "specs")))
        assert results.tables
    except WltError as problem:
        assert all(found.span and found.fix for found in problem.diagnostics)


@pytest.mark.parametrize(
    ("value", "fix"),
    [
        ("if age < 62 then 1 else 0", "`cases { … }`"),
        ("cases { year 2015..2030: 1, otherwise: 2 }", "one rule a line"),
        ("x[sex=male, age=60]", "`[male, age 60]`"),
        ("x[region Île-de-France]", "double quotes"),
        ("min(age, 30)", "clip(…, max = 30)"),
    ],
)
def test_habits_from_elsewhere_get_their_fix(project, value, fix):
    assert fix in project.error(f"let y = {value}")


def test_a_data_file_is_not_taken_for_a_spec():
    assert "`wltlang data`" in invoke("run", ROOT / "specs" / "data" / "canada.csv").stderr
