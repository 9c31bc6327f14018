"""Templates of the user's own."""

import pytest

from tests.conftest import invoke
from wltlang.report import sandbox


@pytest.fixture
def own(project, small):
    def run(text, ending="txt", *arguments):
        project.write(f"own.{ending}.j2", text)
        report = (
            f'report r {{\n title = "A <&_> b"\n charts = none\n template = "own.{ending}.j2"\n}}'
        )
        return small(report, *arguments)

    return run


@pytest.mark.parametrize(
    ("ending", "form", "title"),
    [
        ("txt", "text", "A <&_> b"),
        ("md", "markdown", r"A \<\&\_\> b"),
        ("tex", "latex", r"A \textless{}\&\_\textgreater{} b"),
    ],
)
def test_it_replaces_ours_and_its_values_are_escaped(own, ending, form, title):
    text = "<b>{{ title }}</b> {{ tables[0].grids[0].rows[0].cells[1] }}"
    assert own(text, ending, "--format", form).stdout == f"<b>{title}</b> 900"


def test_it_can_extend_ours_and_include_its_neighbours(own, project):
    project.write("parts/logo.j2", "<p>Ministry of {{ title }}</p>")
    text = """{% extends "wltlang/report.html.j2" %}
{% block front %}{% include "parts/logo.j2" %}{% endblock %}"""
    assert own(text, "html", "--out", project.folder / "out").exit_code == 0
    page = (project.folder / "out" / "report.html").read_text("utf-8")
    assert "<p>Ministry of A &lt;&amp;_&gt; b</p>" in page
    assert "<h1>" not in page
    assert "<h2>Assumptions</h2>" in page


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{ title.__class__ }}", "unsafe"),
        ("{{ lipsum.__globals__ }}", "unsafe"),
        ("{{ tables.clear() }}", "unsafe"),
        ('{% include "spec.wlt" %}', "there is no template `spec.wlt`"),
        ('{% include "../beyond.j2" %}', "there is no template"),
        ('{% include "own.txt.j2" %}', "calls itself without end"),
        ("{{ 'x' * 10 ** 10 }}", "too large"),
        ("{{ 9 ** (9 ** 9) }}", "too large"),
        ("{{ titel }}", "'titel' is undefined"),
        ("{{ 1 / 0 }}", "division by zero"),
        ("{% for %}", "Jinja syntax"),
    ],
)
def test_a_failure_is_one_message_with_its_line(own, project, text, message):
    project.write("../beyond.j2", "outside")
    result = own(f"fine\n{text}\n")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "[E843]" in result.stderr
    assert message in result.stderr
    assert "own.txt.j2:2:1" in result.stderr


def test_it_is_stopped_in_time(own, monkeypatch):
    monkeypatch.setattr(sandbox, "SECONDS", 0.2)
    loop = "{% for i in range(99999) %}"
    assert "ran for more than 0.2 seconds" in own(loop * 3 + "{% endfor %}" * 3).stderr


def test_its_output_is_bounded(own, monkeypatch):
    monkeypatch.setattr(sandbox, "CHARACTERS", 100)
    assert "more than 100 characters" in own("{% for i in range(999) %}x{% endfor %}").stderr


def test_check_finds_bad_syntax(own, project):
    own("{% if %}", "html")
    assert "[E843]" in invoke("check", project.spec).stderr


def test_a_failed_expect_is_told_though_the_template_omits_it(project):
    project.write("own.txt.j2", "nothing")
    result = project.run('report r {\n template = "own.txt.j2"\n}\nexpect 1 = 2')
    assert (result.exit_code, result.stdout) == (1, "nothing")
    assert "FAILED expect 1 = 2" in result.stderr
