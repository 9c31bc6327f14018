"""`wltlang explain` and `wltlang graph`"""

import json
import re
import shutil
from pathlib import Path

import pytest

from tests.conftest import ROOT, invoke
from tests.review.conftest import RANDOM

SPECS = ROOT / "specs"
CANADA, FIGURE = SPECS / "canada.wlt", "cohort.ewf[male, born 1941, age 50]"


def steps_of(spec, figure, *arguments):
    result = invoke("explain", spec, figure, "--format", "json", *arguments)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["steps"]


@pytest.mark.parametrize(
    ("spec", "figure"),
    [
        ("canada", "cohort.enf[scenario more_work, female, born 1941, age 55]"),
        ("british_columbia", "outlook.income[scenario indexed, male, year 2011]"),
        ("india", "burden.aodr[total, year 2040]"),
        ("india", "working.ewl[female, year 2030, age 60]"),
    ],
)
def test_each_formula_gives_its_figure_and_each_row_holds_its_own(spec, figure):
    steps = steps_of(SPECS / f"{spec}.wlt", figure)
    sums = [step for step in steps if re.fullmatch(r"[-+*/(). \de]+", step["formula"] or "")]
    assert len(sums) >= 5
    for step in sums:
        assert eval(step["formula"]) == pytest.approx(step["value"], rel=1e-4, abs=1e-9), step
    rows = [step for step in steps if step["how"] == "observed"]
    assert rows
    for step in rows:
        line = Path(step["file"]).read_text().splitlines()[step["line"] - 1]
        numbers = [
            float(x) / (100 if p else 1) for x, p in re.findall(r"(-?[\d.]+(?:e-?\d+)?)(%?)", line)
        ]
        assert any(x == pytest.approx(step["value"]) for x in numbers), (step, line)
    assert all(step["file"] for step in steps if not step["inputs"])


def test_inputs_are_marked_by_how_they_came_about():
    marks = {step["name"]: step["how"] for step in steps_of(CANADA, FIGURE)}
    by_age = [marks[f"cohort.q[male, born 1941, age {age}]"] for age in (50, 51, 65, 66)]
    assert by_age == ["observed", "interpolated", "observed", "projected"]


def test_the_tree_is_short_and_its_summary_complete():
    text = invoke("explain", CANADA, FIGURE).stdout
    assert len(text.splitlines()) < 100
    assert re.search(r"observed, \d+ interpolated, \d+ extended, [\d,]+ projected", text)
    assert "canada_trends.csv: rows" in text
    assert "more of cohort.F" not in invoke("explain", CANADA, FIGURE, "--all").stdout


def test_the_data_behind_a_fit_are_named(project):
    shutil.copytree(SPECS, project.folder, dirs_exist_ok=True)
    rows = (SPECS / "data" / "canada.csv").read_text().replace("0.00285", "0.00286")
    project.write("other.csv", rows)
    text = """wlt 1
    include "canada.wlt"
    data other { file = "other.csv" }
    decrement national: death { probability = other.q |> interpolate(year) }
    scenario s { death.future = lee_carter(learn_from = national, groups = 50..85 step 5) }
    """
    spec = project.write("spec.wlt", text)
    later, earlier = (
        invoke("explain", spec, f"cohort.q[male, born {born}, age 60]", "--scenario", "s").stdout
        for born in (1956, 1926)
    )
    assert "other.csv: what `lee_carter` is fitted to" in later
    assert "observed" in earlier and "other.csv" not in earlier


def test_depth():
    texts = [invoke("explain", CANADA, FIGURE, "--depth", n).stdout for n in (0, 1, 2, 3)]
    assert ["cohort.TF" in text for text in texts] == [False, True, True, True]
    assert ["cohort.F[" in text for text in texts] == [False, False, True, True]
    assert len(steps_of(CANADA, FIGURE, "--depth", 1)) == 3
    shown = invoke("explain", CANADA, FIGURE.replace("1941", "1956"), "--depth", 1).stdout
    assert shown in (ROOT / "docs" / "review.md").read_text("utf-8")


def test_a_percentile_is_traced_along_the_path_with_no_shocks():
    figure, setting = (
        "cohort.e[male, born 1956, age 50, percentile 95]",
        f"death.future = {RANDOM[1]}",
    )
    text = invoke("explain", CANADA, figure, "--set", setting).stdout
    assert "percentile 95 of 100 paths" in text and "canada.csv: rows" in text
    assert "(path)" not in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["cohort.ewf[male]"], "select one label on each axis"),
        (["cohrt.ewf"], "did you mean `cohort`"),
        (["cohort.ewf[male, born 1957, age 50]"], "has no born 1957"),
        (["cohort.ewf["], "E10"),
        ([""], "E100"),
        ([FIGURE, "--scenario", "more"], "no scenario `more`"),
    ],
)
def test_a_wrong_figure(arguments, words):
    result = invoke("explain", CANADA, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def arrows(*arguments):
    dot = invoke("graph", CANADA, "--format", "dot", *arguments).stdout
    return set(re.findall(r'"([^"]+)" -> "([^"]+)"', dot))


def test_the_graph_shows_what_rests_on_what():
    base = {
        *[("canada", "death"), ("trends", "death"), ("canada", "labour_force")],
        *[("death", "older_canadians"), ("labour_force", "older_canadians")],
        *[("older_canadians", "period"), ("older_canadians", "cohort")],
    }
    assert arrows("--scenario", "base") == base
    assert arrows("--scenario", "more_work_no_gains") ^ base == {
        ("high", "labour_force"),
        ("trends", "death"),
    }
    assert arrows() >= base | {("high", "scenario more_work"), ("scenario no_gains", "death")}


def test_mermaid_has_the_same_arrows():
    text = invoke("graph", CANADA, "--scenario", "base").stdout
    names = dict(re.findall(r'(n\d+)\W+"(\w+)<br/>', text))
    found = {(names[a], names[b]) for a, b in re.findall(r"(n\d+) -->\S* (n\d+)", text)}
    assert text.startswith("flowchart LR\n") and found == arrows("--scenario", "base")


def test_every_example_is_compared_explained_and_drawn(shared):
    for spec in sorted((shared / "examples").glob("*.wlt")):
        text = spec.read_text("utf-8")
        few = [f"--set={name}.paths = 20" for name in re.findall(r"projection (\w+)", text)]
        figure = re.search(r"expect (.*?\]) =", text).group(1)
        assert "observed" in invoke("explain", spec, figure, *few).stdout, spec
        assert json.loads(invoke("graph", spec, "--format", "json").stdout)["nodes"]
        assert invoke("diff", spec, spec, "--exit-code", "--scenario", "base", *few).exit_code == 0


def test_a_difference_names_the_reform_and_follows_only_what_differs():
    figure = "(outlook.count[scenario new_law] - outlook.count)[male, year 2019]"
    text = invoke("explain", SPECS / "british_columbia.wlt", figure).stdout
    assert text.startswith("Scenario new_law sets retirement.probability = ")
    assert len(text.splitlines()) <= 40
    assert re.search(r"plans\.after\[age \d+\] = [\d.]+ against plans\.before", text)
    assert "age 15]" not in text and "death[" not in text


def test_a_sum_is_followed_into_its_largest_term():
    spec, figure = SPECS / "british_columbia.wlt", "outlook.count[male, year 2019]"
    steps = steps_of(spec, figure, "--depth", 1)
    lines = invoke("explain", spec, figure).stdout.splitlines()
    assert max(steps[1:], key=lambda step: step["value"])["name"] in lines[2]
    assert len(lines) <= 40 and any("row: " in line for line in lines)
