import re
import textwrap

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.conftest import ROOT, table_of
from tests.lsp.editor import Editor

CANADA = (ROOT / "specs" / "canada.wlt").read_text("utf-8")
ON_CANADA = 'wlt 1\ninclude "canada.wlt"\n'


@pytest.fixture(scope="module")
def running():
    editor = Editor()
    yield editor
    editor.stop()


@pytest.fixture
def editor(running):
    yield running
    running.close_all()
    assert running.messages == []


@pytest.fixture
def spec(project):
    return project.with_canada().spec


def place(found):
    start, end = found.range.start, found.range.end
    return start.line, start.character, end.character


def test_errors_come_and_go_with_the_typing(editor, spec):
    editor.type(spec, 'wlt 1\ntitle = "😀" x\nlet a = 1\nlet b = aa\n')
    syntax, name = editor.next_problems(spec)
    assert (syntax.code, place(syntax)) == ("E100", (1, 13, 14))  # the emoji is two units
    assert (name.code, place(name)) == ("E200", (3, 8, 10))
    assert name.message.endswith("help: did you mean `a`?")
    editor.type(spec, "wlt 1\nlet a = 1\n")
    assert editor.next_problems(spec) == []


def test_two_rules_that_overlap_show_both_places(editor, spec):
    editor.type(spec, "wlt 1\r\nlet a = cases {\r\n  male: 1\r\n  age 5: 2\r\n}\r\n")
    (found,) = editor.next_problems(spec)
    (first,) = found.related_information
    assert (found.code, place(found), place(first.location)) == ("E204", (3, 2, 7), (2, 2, 6))


def test_errors_that_need_the_data_follow(editor, spec):
    editor.type(spec, ON_CANADA + "let a = canada.qq\n")
    assert editor.next_problems(spec) == []
    (found,) = editor.next_problems(spec)
    assert (found.code, place(found)) == ("E405", (2, 15, 17))


def test_an_edit_that_breaks_one_of_many_scenarios_is_found(editor, spec):
    text = ON_CANADA + "let a = 1\nlet b = 2\nlet c = canada.qq\n"
    text += "".join(f"scenario s{i} {{ a = {i} }}\n" for i in range(30)) + "scenario z { b = 1 }\n"

    def codes():
        return sorted(found.code for found in editor.next_problems(spec))

    editor.type(spec, text)
    assert (codes(), codes()) == ([], ["E405"])  # so the pause has passed
    editor.type(spec, text.replace("let b", "let d").replace("canada.qq", "1"))
    assert (codes(), codes()) == ([], ["E200"])
    editor.type(spec, text.replace("let b", "let e"))
    assert codes() == ["E200"]


def test_a_bad_row_is_shown_at_the_name_of_its_file_until_it_is_mended(editor, project):
    project.write("d.csv", "age,q\n50,0.1\n50,0.2\n")
    at = editor.type(project.spec, 'wlt 1\ndata d {\n  file = "d.csv"\n}\n')
    (found,) = editor.next_problems(project.spec) or editor.next_problems(project.spec)
    assert found.message.startswith("d.csv:3: ")
    assert place(found) == (2, 9, 16)
    assert found.related_information[0].location.uri.endswith("/d.csv")
    project.write("d.csv", "age,q\n50,0.1\n51,0.25\n")
    editor.client.text_document_did_save(types.DidSaveTextDocumentParams(at["text_document"]))
    assert editor.next_problems(project.spec) == []


def test_an_unsaved_include_is_read_from_the_editor(editor, project):
    part = project.write("part.wlt", "wlt 1\nlet a = 1\n")
    editor.type(project.spec, 'wlt 1\ninclude "part.wlt"\nlet b = a\n')
    assert editor.next_problems(project.spec) == []
    editor.type(part, "wlt 1\nlet c = d\n")
    found = {place(one): one.message for one in editor.next_problems(project.spec)}
    assert found[1, 8, 18].startswith("part.wlt:2: there is no block or value named `d`")
    assert "`a`" in found[2, 8, 9]


def test_an_included_file_may_use_the_names_of_its_includer(editor, project):
    project.write("spec.wlt", 'wlt 1\ninclude "part.wlt"\nlet a = 1\nlet c = nothing\n')
    part = project.write("part.wlt", "")
    editor.type(part, "wlt 1\nlet b = a + gone\n")
    assert [place(found) for found in editor.next_problems(part)] == [(1, 12, 16)]


def test_a_buffer_with_no_file(editor):
    editor.type("untitled:Untitled-1", "wlt 1\nlet b = a")
    assert [found.code for found in editor.next_problems("untitled:Untitled-1")] == ["E200"]


@pytest.mark.parametrize(
    ("text", "present", "absent"),
    [
        ("¦", "table data let scenario schedule", "ages"),
        ("table t: ¦", "life working_life measures", "table"),
        ("decrement d: ¦", "death retirement", "life"),
        ("table t: working_life {\n  me¦", "method population source title", "rate"),
        ("table t: life {\n  ages = 5\n  ¦\n  born = 1950\n}", "years", "ages born method"),
        ("table t: working_life {\n  method = ¦\n}", "exact_age sullivan", "death"),
        ("table t: life {\n  population = ¦\n}", "older_canadians", "death high"),
        ("table t: life {\n  measures = e, ¦\n}", "l T", "ewf"),
        ("table t: life {\n  scenarios = ¦\n}", "base more_work", "death"),
        ("decrement d {\n  future = ¦\n}", "hold improve high", "canada log"),
        ("population p {\n  decrements = death, ¦\n}", "death", "labour_force"),
        ("let a = canada.¦", "q p", "file"),
        ("let a = 2 * cohort.e¦", "e ewf", "q_"),
        ("let a = 1 + ¦", "canada death log cases", "high older_canadians last"),
        ("let a = canada.q  # why\n  |> ¦", "interpolate extend_ages", "canada grow"),
        ("let a = canada.q |> extend_ages(¦", "kannisto fit", "of"),
        ("let a = extend_ages(canada.q, linear, to = max(1), ¦)", "at", "to"),
        ("let a = interpolate(canada.q, over = ¦)", "year age", "canada"),
        ("expect cohort.e[male, ¦", "born age scenario", "canada"),
        ("expect cohort.e[scenario ¦", "base no_gains", "male"),
        ("scenario s = more_work + ¦", "no_gains", "death"),
        ("scenario s {\n  ¦\n}", "death labour_force note", "future"),
        ("scenario s {\n  death.¦\n}", "future rate", "q"),
        ("scenario s {\n  canada.¦\n}", "file", "q"),
        ("scenario s {\n  death.future.¦\n}", "log_change by", "rate"),
        ("scenario s {\n  death.future = ¦\n}", "hold low", "canada"),
        ("schedule s {\n  ¦\n}", "male age otherwise", "linear"),
        ("schedule s {\n  male: hold until 2030 then ¦\n}", "linear step", "male"),
        ("schedule s {\n  male: linear to ¦\n}", "last observed by", "to"),
        ("solve s {\n  vary = ¦\n}", "death older_canadians", "log"),
        ("solve s {\n  vary = death.future.¦\n}", "log_change", "rate"),
        ("table t: sensitivity {\n  ¦\n}", "of death", "ages"),
        ("table t: sensitivity {\n  canada.¦\n}", "file", "q"),
        ("table t: decomposition {\n  from = ¦\n}", "period cohort", "high"),
        ("report {\n  tables = ¦\n}", "cohort period", "death"),
        ("let a = cases {\n  male: ¦", "canada", "male"),
        ('data d {\n  file = "data/¦"\n}', "canada.csv", "canada.wlt"),
        ('include "¦', "canada.wlt data/", "canada.csv"),
    ],
)
def test_completion(editor, spec, text, present, absent):
    offered = set(editor.offered(spec, ON_CANADA + text))
    assert offered >= set(present.split())
    assert offered.isdisjoint(absent.split())


MOVES = """wlt 1
data flows { file = "flows.csv" }
transition moves {
  probability = cases {
    from working, out, to "long-term sick", male: 5%  # from nowhere, to nothing: 0
    region north, age 60: 1%
"""


@pytest.mark.parametrize(
    "text",
    [
        "    from ¦\n  }\n}",
        "    from out, to w¦",
        "  }\n}\nexpect t.e[male, state ¦",
        "  }\n}\npopulation p {\n  start = cases {\n    state ¦\n  }\n}",
    ],
)
def test_completion_of_states(editor, project, text):
    project.write("flows.csv", "from,to,p\nwell,well,0.9\nwell,ill,0.1\nill,ill,1\n")
    offered = editor.offered(project.write("spec.wlt", ""), MOVES + text)
    assert set(offered) == {"working", "out", "long-term sick", "well", "ill"}


def test_completion_of_the_labels_of_another_axis(editor, project):
    assert editor.offered(project.write("spec.wlt", ""), MOVES + "    region ¦") == ["north"]


@pytest.mark.parametrize("text", ["# canada.¦", 'title = "canada.¦', "let a = 1.5¦", "let ¦"])
def test_no_completion_in_comments_texts_and_numbers(editor, spec, text):
    assert editor.offered(spec, ON_CANADA + text) == []


@pytest.mark.parametrize(
    ("word", "says"),
    [
        ("  ra¦dix", "The number alive at the first age"),
        ("  ra¦dix", "Default: `100_000`"),
        ("|> extend¦_ages", "Fills the ages beyond"),
        ("kann¦isto", "`hold`, `linear`, `gompertz` or `kannisto`"),
        (": working¦_life", "- `method`: "),
        ("period.ew¦f", "working life expectancy, those in the labour force"),
        ("= older_can¦adians", "```wlt\npopulation older_canadians {"),
        ("65: lin¦ear", "Moves by the same amount"),
        ("to la¦st", "The last observed value"),
        ("death.fut¦ure", "What follows the last observed year"),
        ("\nexp¦ect", "a figure that must come out"),
    ],
)
def test_hover(editor, spec, word, says):
    text = CANADA.replace(word.replace("¦", ""), word, 1)
    assert says in editor.ask("hover", types.HoverParams(**editor.type(spec, text))).contents.value


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("let a = dea¦th", "decrement death {"),
        ("let a = canada.¦q", "data canada {"),
        ("scenario s = no_ga¦ins + more_work", "scenario no_gains {"),
        ("scenario s {\n  ¦death.future = hold\n}", "decrement death {"),
        ('include "cana¦da.wlt"', "wlt 1"),
    ],
)
def test_definition(editor, spec, text, line):
    found = editor.ask("definition", types.DefinitionParams(**editor.type(spec, ON_CANADA + text)))
    assert found.uri == spec.with_name("canada.wlt").as_uri()
    assert CANADA.splitlines()[found.range.start.line] == line


def test_references_and_outline(editor, spec):
    at = editor.type(spec, "wlt 1\nlet a¦ = 1\nlet b = a + a\nscenario a {}\n")
    params = types.ReferenceParams(context=types.ReferenceContext(False), **at)
    assert [place(found) for found in editor.ask("references", params)] == [(2, 8, 9), (2, 12, 13)]
    outline = editor.ask("document_symbol", types.DocumentSymbolParams(at["text_document"]))
    assert [(one.detail, one.name) for one in outline] == [
        ("let", "a"),
        ("let", "b"),
        ("scenario", "a"),
    ]


def test_rename_reaches_includers_and_keeps_the_results(editor, spec, project):
    project.write("spec.wlt", ON_CANADA + "scenario s {\n  death.future = grow(-1%)\n}\n")
    before = table_of(spec, "cohort")
    text = CANADA.replace("decrements = death", "decrements = de¦ath")
    renamed = editor.renamed(spec.with_name("canada.wlt"), text, "mortality")
    assert "decrement mortality: death {" in renamed["canada.wlt"]
    for name, new in renamed.items():
        project.write(name, new)
    assert "mortality.future = grow" in spec.read_text()
    assert table_of(spec, "cohort").equals(before)


def test_rename_leaves_other_words_of_the_same_spelling(editor, spec):
    text = textwrap.dedent("""\
        wlt 1
        let <linear> = 1 # linear 😀
        let a = extend_ages(<linear>, linear, to = <linear>, at = 9)[kind linear, age <linear>]
        schedule s {
          note = "linear"
          otherwise: linear to <linear> by 2050
        }
        scenario linear {
          <linear> = 2
        }
        expect <linear>[scenario linear] = 2
    """)
    plain = re.sub("[<>]", "", text.replace("<", "¦", 1))
    assert editor.renamed(spec, plain, "k") == {"spec.wlt": text.replace("<linear>", "k")}


def test_each_kind_of_name_in_the_bundled_specs_can_be_renamed(editor, spec):
    """The server compiles a rename first, so this fails if it misses a use."""
    for path in sorted(spec.parent.glob("*.wlt")):
        text = path.read_text("utf-8")
        names = re.finditer(r"^(?!wlt|expect)(\w+) (\w+)", text, re.MULTILINE)
        for name in {name.group(1): name for name in names}.values():  # one of each keyword
            marked = f"{text[: name.end()]}¦{text[name.end() :]}"
            assert f"{name.group(1)} other" in editor.renamed(path, marked, "other")[path.name]
        editor.close_all()


def test_rename_reaches_sweeps_orders_and_solves(editor, spec):
    text = textwrap.dedent("""\
        wlt 1
        let ¦pace = 1
        table t: measures { x = pace }
        table s: sensitivity {
          of = t
          pace = 1, 2
        }
        table c: comparison {
          of = t
          order = pace
        }
        solve v {
          vary = pace
          between = 0..9
          until = t.x == 2
        }
    """)
    assert editor.renamed(spec, text, "k") == {"spec.wlt": re.sub("¦?pace", "k", text)}


def test_rename_a_scenario(editor, spec):
    text = CANADA.replace("scenarios = base", "scenarios = base, no_gains")
    text += 'expect cohort.e[scenario "no_gains", male, born 1926, age 50] = 1\n'
    renamed = editor.renamed(spec, text.replace("+ no_gains", "+ no_¦gains"), "flat")
    assert renamed == {"spec.wlt": re.sub(r"\bno_gains", "flat", text)}


@pytest.mark.parametrize(
    ("name", "extra", "reason"),
    [
        ("b", "", "`b` is defined twice"),
        ("age", "", "already has a meaning"),
        ("2x", "", "does not start with a digit"),
        ("c", "let d = a +* 2\n", "Mend the syntax error"),
    ],
)
def test_a_rename_that_would_break_the_spec_is_refused(editor, spec, name, extra, reason):
    with pytest.raises(JsonRpcException, match=reason):
        editor.renamed(spec, f"wlt 1\nlet ¦a = 1\nlet b = a\n{extra}", name)


def test_only_the_users_names_can_be_renamed(editor, spec):
    def prepared(text):
        return editor.ask("prepare_rename", types.PrepareRenameParams(**editor.type(spec, text)))

    assert prepared("wlt 1\nlet a = lo¦g(2)") is None
    assert prepared("wlt 1\nlet a¦ = log(2)").start.character == 4


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_formatting(editor, spec, ending):
    def edits(text):
        document = editor.type(spec, text.replace("\n", ending))["text_document"]
        options = types.FormattingOptions(8, False)
        return editor.ask("formatting", types.DocumentFormattingParams(document, options))

    found = edits("wlt 1\nlet a=1 # 😀")
    assert editor.applied(spec.as_uri(), found) == f"wlt 1{ending}let a = 1  # 😀{ending}"
    assert not edits(CANADA)
    assert edits("wlt 1\nlet a = = 1") is None


def test_no_request_fails_on_a_half_typed_spec(editor, spec):
    for cut in range(0, len(CANADA), 53):
        at = editor.type(spec, f"{CANADA[:cut]}¦{CANADA[cut + cut % 7 :][: 400 * (cut % 2)]}")
        editor.ask("completion", types.CompletionParams(**at))
        editor.ask("hover", types.HoverParams(**at))
        editor.ask("definition", types.DefinitionParams(**at))
    assert editor.offered(spec, "wlt 1\ntab¦").count("table") == 1
