"""Titles, notes and labels stay text in every format."""

import csv
import json
import shutil
import subprocess
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from tests.conftest import Project, invoke
from tests.report.pages import Page
from tests.report.specs import HOSTILE, hostile_spec
from wltlang.report import escapes

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("hostile"))
    result = project.run(hostile_spec(), "--out", project.folder / "out")
    assert result.exit_code == 0, result.output
    return project


def test_html(hostile):
    page = Page((hostile.folder / "out" / "report.html").read_text("utf-8"))
    assert not {"script", "r"} & set(page.tags)
    assert page.texts["h1"] == [" ".join(HOSTILE)]
    assert set(HOSTILE) <= set(page.texts["th"])


def test_svg(hostile):
    texts = set()
    for path in (hostile.folder / "out" / "charts").iterdir():
        texts |= {element.text for element in ElementTree.parse(path).iter()}
    assert {"=cmd()", "a | b", "<r>x&</r>", "_é ≥ 日本", "$x^2$ & #1 _~"} <= texts


def test_markdown(hostile):
    page = Page(MARKDOWN.render(invoke("run", hostile.spec, "--format", "markdown").stdout))
    assert not {"script", "a", "code", "r"} & set(page.tags)
    assert page.texts["h1"] == [" ".join(HOSTILE)]
    assert set(HOSTILE) <= set(page.texts["td"])


@settings(max_examples=300)
@given(st.text("ab1 .)-+=_*`#>|[]()<&;!\\~:\n"))
def test_any_text_survives_markdown(text):
    page = Page(MARKDOWN.render(escapes.markdown(text)))
    assert set(page.tags) <= {"p"}
    assert "".join(page.texts["p"]) == text.replace("\n", " ").strip()


def test_workbook(hostile):
    book = openpyxl.load_workbook(hostile.folder / "out" / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "n"}
    assert set(HOSTILE) <= {str(cell.value).strip() for cell in cells}


def test_csv(hostile):
    with (hostile.folder / "out" / "u.csv").open(encoding="utf-8", newline="") as file:
        regions = {row["region"] for row in csv.DictReader(file)}
    assert regions == {"'=cmd()", *HOSTILE} - {"=cmd()"}


def test_text_cannot_steer_a_terminal():
    assert escapes.plain("a\x1b[2Jb\nc") == "a\ufffd[2Jb c"


def compiled(folder, text):
    """pdfLaTeX's log."""
    (folder / "paper.tex").write_text(text, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    done = subprocess.run([*command, "paper.tex"], cwd=folder, capture_output=True, timeout=300)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    return log


def test_latex(hostile):
    text = invoke("run", hostile.spec, "--format", "latex").stdout
    assert r"\textbackslash{}input\{missing\} 100\% \$x\textasciicircum{}2\$ \& \#1" in text
    assert r"\input" not in text


@needs_latex
def test_any_text_compiles(hostile, tmp_path):
    compiled(tmp_path, invoke("run", hostile.spec, "--format", "latex").stdout)


@needs_latex
def test_a_long_document_compiles_and_fits_its_pages(canada, tmp_path):
    text = invoke("run", canada.parent / "canada.wlt", "--all", "--format", "latex").stdout
    log = compiled(tmp_path, text)
    assert "Overfull" not in log
    assert "too large" not in log


@needs_latex
def test_a_table_alone_needs_only_booktabs(small, tmp_path):
    table = small("", "--table", "t", "--format", "latex").stdout
    assert r"\toprule" in table
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    compiled(tmp_path, f"{start}\n{table}\\end{{document}}")


STEERING = "\x1b\x07\x9b\u202e\u2066"


def test_controls_and_overrides_in_labels_reach_no_output(project):
    label = f"a{STEERING}b"
    project.write("d.csv", f"region,size\n{label},1\nnorth,2\n")
    spec = 'data d {\n file = "d.csv"\n axes = region\n}\ntable t: measures { x = d.size }\n'
    old = project.write("old.wlt", "wlt 1\n" + spec.replace("d.size", "2 * d.size"))
    forms = ("csv", "json", "text", "markdown")
    texts = [project.run(spec, "--format", form).stdout for form in (*forms, "latex")]
    assert json.loads(texts[1])["t"][0]["region"] == label
    texts += [invoke("diff", old, project.spec, "--format", form).stdout for form in forms]
    project.run(spec, "--out", project.folder / "out")
    files = (project.folder / "out").rglob("*")
    texts += [f.read_text("utf-8") for f in files if f.suffix in (".html", ".svg", ".csv", ".json")]
    for text in texts:
        assert "north" in text or "sha256" in text
        assert set(STEERING).isdisjoint(text)


def test_a_mention_notifies_nobody():
    page = Page(MARKDOWN.render(escapes.markdown("ask @minister or (@org/team), a@example.org")))
    assert page.texts["p"] == ["ask @\u200bminister or (@\u200borg/team), a@example.org"]


@pytest.mark.parametrize(
    "address", ["https://example.org/~a/_b_?c=1&d=2#e!", "http://example.org/Life_(table)"]
)
def test_an_address_stays_a_link_in_markdown(address):
    tokens = MARKDOWN.parseInline(escapes.markdown(f"The *agency* (at {address.rstrip('!')})."))
    links = [token.attrs["href"] for token in tokens[0].children if token.type == "link_open"]
    assert links == [address.rstrip("!")]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ('"R&D 5%"', r"R\&D 5\%"),
        ('"a&" ~ "<"', r"a\&\textless{}"),
        ('bold() ~ " & " ~ title', r"\bf \& 5\%"),
        ('bold() + "&"', r"\bf\&"),
        ('[bold(), title] | join("&")', r"\bf\&5\%"),
        ("title | e", r"5\%"),
        ('"{" | safe ~ title', r"{5\%"),
    ],
)
def test_a_latex_template_never_gets_the_escapes_of_html(project, expression, expected):
    project.write("own.tex.j2", r"{% macro bold() %}\bf{% endmacro %}{{ " + expression + " }}")
    spec = 'title = "5%"\nreport r { template = "own.tex.j2" }\ntable t: measures { x = 1 }'
    assert project.run(spec, "--format", "latex").stdout == expected


def test_text_too_long_for_a_cell_says_that_it_was_cut(project):
    spec = (
        f'table t: measures {{\n x = 1\n note = "{"😀" * 20_000}"\n}}\nreport r {{ charts = none }}'
    )
    project.run(spec, "--out", project.folder / "out")
    note = openpyxl.load_workbook(project.folder / "out" / "tables.xlsx")["Key"]["C3"].value
    assert note.endswith("[cut to fit a cell: the whole text has 20,000 characters]")
    assert len(note.encode("utf-16-le")) // 2 <= 32_767
