import re
import textwrap
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.conftest import ROOT
from tests.grammar.spec_texts import token_lists
from wltlang import pipeline
from wltlang.diagnostics import WltError
from wltlang.grammar import formatter, source_of

LONG = "a_name_of_thirty_characters_xx"
# Hypothesis lowers the limit while it runs, and the formatter raises it again.
pytestmark = pytest.mark.filterwarnings("ignore:The recursion limit")


def fmt(text):
    return formatter.formatted(source_of(text, "spec.wlt", Path()))


def assert_layout(text, expected):
    expected = textwrap.dedent(expected)
    assert fmt(textwrap.dedent(text)) == expected
    assert fmt(expected) == expected


@pytest.mark.parametrize("path", sorted((ROOT / "specs").glob("*.wlt")), ids=lambda p: p.stem)
def test_bundled_specs_are_in_the_layout(path):
    assert fmt(path.read_text("utf-8")) == path.read_text("utf-8")


def test_the_examples_are_restored_from_any_spacing(shared):
    paths = sorted((shared / "examples").glob("*.wlt"))
    assert paths
    for path in paths:
        text = path.read_text("utf-8")
        squeezed = re.sub(r"\n +\|>", "|>", text).replace(" = ", "=").replace("\n  ", "\n\t\t")
        assert fmt(text) == fmt(squeezed.replace("}\n\n", "}\n")) == text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ""),
        ("\n\n# alone  ", "# alone\n"),
        ("wlt   1", "wlt 1\n"),
        ("let x=-( a+b )*2 %^ - 1", "let x = -(a + b) * 2% ^ -1\n"),
        ("let x = 5pp+1_000.50e0", "let x = 5 pp + 1_000.50e0\n"),
        ("let x = 0,1 , 5 .. 85+  step  5", "let x = 0, 1, 5..85+ step 5\n"),
        ("let x = a . b [ male,age 50 - 54 ]", "let x = a.b[male, age 50-54]\n"),
        ("let x = a[size 1 - 4]", "let x = a[size 1 - 4]\n"),
        ("let x = f(\n  a,\n  b=1,\n)\n|>g", "let x = f(a, b = 1) |> g\n"),
        ("expect a=13.0\n within 2 %", "expect a = 13.0 within 2%\n"),
        ("scenario c=a+b", "scenario c = a + b\n"),
        ("report{\n\n}", "report {}\n"),
        ("table t : life\n{ a   = 1 }", "table t: life {\n  a = 1\n}\n"),
        ("let a = 1\n\n\n\nlet b = 2\nlet c = 3", "let a = 1\n\nlet b = 2\nlet c = 3\n"),
    ],
)
def test_spacing(text, expected):
    assert_layout(text, expected)


def test_columns_are_never_aligned_and_rules_keep_their_order():
    text = """\
        schedule s {

          male,   age 50:  hold until 2030
                then linear to 1% by 2040    # late


          note        = "n"
          otherwise:       hold

        }
        let x = cases { male: 1 } |> f
    """
    expected = """\
        schedule s {
          male, age 50: hold until 2030 then linear to 1% by 2040  # late

          note = "n"
          otherwise: hold
        }

        let x = cases {
          male: 1
        } |> f
    """
    assert_layout(text, expected)


def test_comments_stay_by_their_words():
    text = """\
        # top
        data d { # opens
        x = a # the input
        # why
        |> f(1, # first
        to = 2)
        y = b[male, # within
        age 5]
        # last
        } # closes
        # next
        let z = 1
        # end
    """
    expected = """\
        # top
        data d {  # opens
          x = a  # the input
            # why
            |> f(
              1,  # first
              to = 2,
            )
          # within
          y = b[male, age 5]
          # last
        }  # closes

        # next
        let z = 1
        # end
    """
    assert_layout(text, expected)


def test_long_lines_break_at_their_outermost_joints():
    four = [LONG] * 4
    assert fmt(f"let x = {'+'.join(four)}") == "let x = " + "\n  + ".join(four) + "\n"
    call = f"let x = f(a = {LONG}, b = 0, 1, 5, c = {LONG}, d = {LONG})"
    expected = f"let x = f(\n  a = {LONG},\n  b = 0, 1, 5,\n  c = {LONG},\n  d = {LONG},\n)\n"
    assert fmt(call) == expected
    lines = fmt(f"let x = {', '.join(map(str, range(1900, 1950)))}").splitlines()
    assert len(lines) == 3
    assert max(map(len, lines)) <= formatter.WIDTH


def test_the_deepest_value_that_parses_is_formatted():
    assert fmt(f"let x = {'- ' * 390}1") == f"let x = {'-' * 390}1\n"


def test_the_graph_is_the_same(project):
    spec = project.with_canada().folder / "canada.wlt"
    before = spec.read_text("utf-8").replace(" = ", "=").replace(", ", "  ,")
    old, new = (pipeline.compile_file(project.write("s.wlt", t)) for t in (before, fmt(before)))
    assert old.errors == new.errors == ()
    assert old.model.expects == new.model.expects
    for name, graph in old.model.graphs.items():
        assert graph.blocks == new.model.graphs[name].blocks


@pytest.mark.parametrize("faulty", ["expect a = 13 # c\n", "expect a = 13.0\n", "expect a =\n"])
def test_a_layout_that_changes_the_spec_is_refused(faulty, monkeypatch):
    monkeypatch.setattr(formatter, "set_lines", lambda *parts: faulty)
    with pytest.raises(WltError, match="E872"):
        fmt("expect a=13.0 # c")


@settings(max_examples=150)
@given(token_lists(), st.sampled_from([0, 0.05, 0.5]))
def test_formatting_is_idempotent_and_keeps_every_token_and_comment(written, breaks):
    writer, tokens = written
    text = writer.laid_out(tokens, breaks)
    once = fmt(text)
    assert fmt(once) == once
    assert re.findall(r"# note \d+", once) == re.findall(r"# note \d+", text)
    assert not re.search(r"[ \t]\n|\n\n\n|\t", once)

    def code(spec):
        return re.sub(r"\s|# note.*", "", spec).replace(",)", ")")

    assert code(once) == code(text)


@given(token_lists())
def test_the_layout_does_not_depend_on_the_spacing(written):
    writer, tokens = written
    writer.line_break = lambda: "\n"
    assert fmt(writer.laid_out(tokens, 0)) == fmt(writer.laid_out(tokens, 0.5))


def test_the_group_that_a_label_means_is_not_spaced_as_a_subtraction():
    text = 'wlt 1\n\ndata d {\n  labels = [age "Teens"] == 13-19\n}\n'
    assert fmt(text.replace("13-19", "13 - 19")) == text
