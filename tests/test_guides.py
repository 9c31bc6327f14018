"""Follows the tutorial and each guide, fence by fence. UPDATE=1 redraws their charts.

`sh` is run, and the lines of a `text` fence must be in what it printed. `diff FILE` is an edit.
`wltlang` is a part of a spec in the folder, which `wltlang FILE` adds. Any other FILE is written.
"""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.conftest import ROOT, invoke
from tests.test_docs import FENCE

GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))
README = ROOT / "README.md"
GIT = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org"]


def printed_by(commands):
    printed = ""
    for program, *arguments in map(shlex.split, commands.splitlines()):
        if program == "cd":
            os.chdir(*arguments)
        elif program == "git":
            subprocess.run([*GIT, *arguments], check=True, capture_output=True)
        else:
            result = invoke(*arguments)
            assert (program, result.exit_code) == ("wltlang", 0), result.output
            printed += result.output
    return printed


def edit(file, changes):
    lines, text = changes.splitlines(), file.read_text("utf-8")
    for old, new in zip(lines[::2], lines[1::2], strict=True):
        assert text.count(old[1:]) == 1, old
        text = text.replace(old[1:], new[1:])
    file.write_text(text, "utf-8")


def follow(text):
    """Gives all that was printed."""
    printed = [""]
    for language, name, body in FENCE.findall(text):
        if language == "sh":
            printed.append(printed_by(body))
        elif language == "text":
            shown = [line.rstrip() for line in printed[-1].splitlines()]
            lacking = [line for line in body.splitlines() if line not in (*shown, "…")]
            assert lacking == [], printed[-1]
        elif language == "diff":
            edit(Path(name), body)
        elif name:
            with Path(name).open("a", encoding="utf-8") as file:
                file.write(body)
        elif language == "wltlang":
            assert any(body in spec.read_text("utf-8") for spec in Path().glob("*.wlt")), body
    return "".join(printed)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_tutorial_ends_with_its_change_committed():
    printed = follow((ROOT / "docs" / "tutorial.md").read_text("utf-8"))
    assert "divided by 100" in printed and "2 changes" in printed and "rates.csv:4" in printed
    assert Path("report", "report.html").exists()
    assert subprocess.check_output([*GIT, "status", "--short"]) == b""
    assert subprocess.check_output([*GIT, "rev-list", "--count", "HEAD"]).strip() == b"2"


@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)
def test_a_guide_leads_to_its_figures_its_chart_and_a_check(guide):
    text = guide.read_text("utf-8")
    assert "ok     expect" in follow(text)
    assert "is left out." not in Path("report", "report.html").read_text("utf-8")
    charts = re.findall(r"report/charts/[\w-]+\.svg", text)
    assert charts and all(map(os.path.exists, charts)), os.listdir("report/charts")  # noqa: PTH208
    if os.environ.get("UPDATE"):
        shutil.copy(charts[0], guide.parent / "charts" / f"{guide.stem}.svg")


def test_the_refusals_that_the_awkward_download_shows():
    text = (ROOT / "docs" / "guides" / "awkward-download.md").read_text("utf-8")
    invoke("init", "--spec", "awkward_download")
    calls = re.findall(r"^\$ wltlang (.*)\n(.*)", text, re.MULTILINE)
    assert len(calls) == 2
    for call, message in calls:
        assert message in invoke(*shlex.split(call)).stderr


def test_the_readme_shows_what_its_spec_gives(project, monkeypatch):
    project.with_canada()
    monkeypatch.chdir(project.folder)
    _, spec, result, review = (fence[2] for fence in FENCE.findall(README.read_text("utf-8")))
    project.write("work.wlt", spec)
    assert result in printed_by("wltlang run work.wlt\ngit init\ngit add .\ngit commit -m First")
    project.write("work.wlt", spec.replace("1%", "1.5%"))
    assert review in printed_by("wltlang diff work.wlt --from HEAD")
