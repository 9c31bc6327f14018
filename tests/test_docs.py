"""Every spec shown in the docs runs, with `specs/` as its folder, and meets its `expect` lines."""

import re

import pytest

from tests.conftest import ROOT, invoke

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples():
    """A fence such as ```csv data/own.csv is a file for the specs that follow it on its page."""
    for page in PAGES:
        files, text = {}, page.read_text("utf-8")
        for fence in FENCE.finditer(text):
            language, name, body = fence.groups()
            if name:
                files = files | {name: body}
            if language == "wlt":
                line = text.count("\n", 0, fence.start()) + 1
                yield pytest.param(name or "example.wlt", body, files, id=f"{page.name}:{line}")


@pytest.mark.parametrize(("name", "text", "files"), list(examples()))
def test_example_runs(name, text, files, project):
    project.with_canada()
    for path, body in files.items():
        project.write(path, body)
    if not re.search(r"^wlt \d", text, re.MULTILINE):
        text = f'wlt 1\ninclude "canada.wlt"\n{text}'
    result = invoke("run", project.write(name, text))
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
