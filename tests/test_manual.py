"""The manual as `wltlang help` prints it, and as a site."""

import re
import subprocess
import sys

import pytest

from tests.conftest import ROOT, invoke
from wltlang.help.entries import pages
from wltlang.help.pages import plain, sections_of

PAGES = pages()
MARKUP = re.compile(r"^<!--.*|^```.*|\]\([^)]*\)|^\|.*\n\|[-:| ]+$", re.MULTILINE)
ENTRIES = [entry for entry in sections_of(PAGES["reference.md"]) if entry.level == 3]


def help_on(*words):
    result = invoke("help", *words)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.heading)
def test_each_entry_is_printed_with_an_example_of_its_word(entry):
    kind, word = entry.heading.replace("`", "").split()
    assert entry.examples(), "show it in a `wlt` fence of the manual"
    (example,) = entry.examples()
    printed = help_on(word)
    assert word in example and f"{kind} {word}\n" in printed and plain(example, 100) in printed


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("ewf", "those in the labour force. In table `working_life`"),
        ("l", "Survivors"),
        ("L", "Person-years"),
        ("e402", "error[E402]"),
        ("[W409]", "warning[W409]"),
        ("jump_off", "Default: `observed`"),
        ("cases", "From `wltlang help language.md`"),
        ("diff", "--fail-over"),
        ("hiring plan", "wltlang init study --spec hospital"),
        ("methods/workforce.md", PAGES["methods/workforce.md"].split("\n")[0][2:]),
        ("multistate", "`wltlang help multistate.md`"),
    ],
)
def test_measures_codes_properties_sections_and_pages(word, expected):
    assert expected in " ".join(help_on(word).split())


def test_a_terminal_gets_every_word_of_a_page():
    for name, page in PAGES.items():
        prose = MARKUP.sub(" ", page)
        assert set(re.findall(r"\w+", prose)) <= set(re.findall(r"\w+", help_on(name))), name


def test_every_page_is_reached_from_the_index():
    listed = help_on() + help_on("agreement.md")
    assert [name for name in PAGES if f"({name})" not in listed] == ["index.md"]


def test_the_site_builds_with_no_broken_link_and_can_be_searched(tmp_path):
    command = [sys.executable, "-m", "sphinx", "--fail-on-warning", "-q", ROOT / "docs", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "sullivan" in (tmp_path / "searchindex.js").read_text("utf-8")
    assert "guides/hiring-plan.html" in (tmp_path / "language.html").read_text("utf-8")
