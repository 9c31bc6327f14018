import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wltlang
from tests.conftest import ROOT, invoke, table_of

CANADA = ROOT / "specs" / "canada.wlt"
OWN = 'wlt 1\ndata d { file = "absent.csv" }\ntable t: measures { x = d * 1 }\n'


@pytest.fixture(scope="module")
def canada():
    return wltlang.load(CANADA)


@pytest.fixture(scope="module")
def results(canada):
    return canada.run()


def refusal(call, *arguments, **options):
    with pytest.raises(wltlang.WltError) as raised:
        call(*arguments, **options)
    return str(raised.value)


def test_a_table_is_the_frame_of_its_csv(canada, results):
    assert (canada.tables, canada.scenarios[:2]) == (tuple(results), ("base", "more_work"))
    pd.testing.assert_frame_equal(results["cohort"], table_of(CANADA, "cohort"), rtol=1e-13)
    assert results.holds
    assert results.expects.loc[1, ["target", "margin", "holds"]].tolist() == [13.0, 0.05, True]


def test_a_frame_is_the_callers_to_change(results):
    frame = results["period"]
    frame["e"] = 0
    assert results["period"]["e"].min() > 5


def test_narrowing(canada, results):
    found = canada.run("no_gains", tables=["cohort"])
    expected = results["cohort"].query("scenario == 'no_gains'").reset_index(drop=True)
    assert list(found) == ["cohort"]
    assert found["cohort"].equals(expected)
    assert found.get("period") is None
    assert "did you mean `cohort`" in refusal(found.__getitem__, "cohrt")


@pytest.mark.parametrize(
    "changes", [{"death.future": "hold"}, "death.future = hold", ["death.future = hold"]]
)
def test_set_is_a_scenario_for_one_run(canada, results, changes):
    found = canada.run("base", set=changes)
    expected = results["cohort"].query("scenario == 'no_gains'")
    assert found["cohort"]["e"].tolist() == expected["e"].tolist()
    assert found != canada.run("base")


def test_set_takes_python_values(canada, tmp_path):
    copy = tmp_path / 'a "copy".csv'
    copy.write_bytes((CANADA.parent / "data" / "canada.csv").read_bytes())
    changes = {
        "older_canadians.radix": np.float64(1e-5),
        "period.ages": range(50, 52),
        "period.years": np.array([1976, 2006]),
        "canada.file": copy,
    }
    period = canada.run("base", set=changes)["period"]
    assert (set(period.age), set(period.year), period.l.max()) == ({50, 51}, {1976, 2006}, 1e-5)


def test_a_frame_stands_in_for_a_file_that_is_absent(project, results):
    file = project.with_canada().folder / "data" / "canada.csv"
    frame = pd.read_csv(file, dtype=str).astype({"q": float, "p": float})
    file.unlink()
    spec = wltlang.load(project.folder / "canada.wlt")
    assert spec.run(data={"canada": frame}) == results
    assert spec.run(data={"canada": frame.assign(q=frame.q / 2)}) != results
    assert "E110" in refusal(spec.run)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda frame: frame,
        lambda frame: frame.iloc[::-1],
        lambda frame: frame.set_index(["sex", "age"]),
        lambda frame: frame.set_index("age", drop=False),
        lambda frame: frame.set_index(["sex", "age"])["v"].rename(None),
        lambda frame: frame.astype({"sex": "category", "age": float, "v": "Float64"}),
        lambda frame: frame.pivot(index="age", columns="sex", values="v"),
    ],
)
def test_frames_as_people_hold_them_lose_no_digit(arrange):
    values = [0.1 + 0.2, 1.234, 1e-17, 1 / 3]
    frame = pd.DataFrame({"sex": ["male"] * 2 + ["female"] * 2, "age": [5, 6] * 2, "v": values})
    found = wltlang.loads(OWN).run(data={"d": arrange(frame)})["t"]
    assert found[["sex", "age", "x"]].to_numpy().tolist() == frame.to_numpy().tolist()


def test_a_bad_row_of_a_frame_is_shown():
    frame = pd.DataFrame({"age": [5, 5], "v": [1, 2]})
    assert 'data["d"]:3:' in refusal(wltlang.loads(OWN).check, data={"d": frame})


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"data": {"canda": pd.DataFrame()}}, "did you mean `canada`"),
        ({"data": {"canada": "other.csv"}}, "E875"),
        ({"data": pd.DataFrame()}, "name the block"),
        ({"data": {"canada": pd.DataFrame()}}, 'data["canada"]'),
        ({"data": {"canada": pd.DataFrame({("a", "b"): [1]})}}, "several levels"),
        ({"data": {"canada": pd.DataFrame()}, "set": {"canada.file": Path("x")}}, "both"),
        ({"set": {"older_canadians.radix": float("nan")}}, "cannot be set to this float"),
        ({"set": {"older_canadians.radx": 1}}, "did you mean `radix`"),
        ({"scenarios": ["no_gain"]}, "did you mean `no_gains`"),
        ({"scenarios": [1]}, "expected names"),
        ({"workers": 0}, "whole number"),
    ],
)
def test_a_wrong_call(canada, options, says):
    assert says in refusal(canada.run, **options)


def test_an_error_carries_every_diagnostic_and_survives_a_process_pool():
    with pytest.raises(wltlang.WltError) as raised:
        wltlang.loads("wlt 1\nlet a = b\nlet c = 5% + 1 +* 2\n")
    found = pickle.loads(pickle.dumps(raised.value)).diagnostics
    assert sorted((one.span.line, one.code) for one in found) == [(2, "E200"), (3, "E100")]
    assert "there is no file" in refusal(wltlang.load, "absent.wlt")


def test_paths_hold_when_the_working_folder_changes(monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT)
    specs = wltlang.load("specs/canada.wlt"), wltlang.loads(CANADA.read_text(), "specs")
    monkeypatch.chdir(tmp_path)
    assert [spec.check() for spec in specs] == [(), ()]


def test_a_graph_runs_until_its_data_change(project, results):
    folder = project.with_canada().folder
    text = wltlang.load(folder / "canada.wlt").to_json()
    spec = wltlang.from_json(text, folder)
    assert spec.to_json() == text
    assert spec.run() == results
    assert "neither `set` nor `data`" in refusal(spec.run, set="death.future = hold")
    with (folder / "data" / "canada.csv").open("a") as file:
        file.write("\n")
    assert "E876" in refusal(spec.run)


def test_a_notebook_shows_tables_with_text_kept_as_text():
    text = 'wlt 1\ntable t: measures {\n  title = "<script>"\n  x = 12.5\n}\nexpect t.x = 1\n'
    results = wltlang.loads(text).run()
    page = results._repr_html_()
    assert "<table" in page
    assert "12.5" in page
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "FAILED" in str(results)
    assert not results.holds
    assert repr(results) == "<Results: tables ('t',), 0 of 1 expects hold>"


def test_write(tmp_path):
    frame = pd.DataFrame({"age": [5, 6], "v": [1.5, 2.5]})
    page = wltlang.loads(OWN).run(data={"d": frame}).write(tmp_path / "out")
    assert page.read_text("utf-8").count("<table") >= 1
    assert pd.read_csv(page.with_name("t.csv")).x.tolist() == [1.5, 2.5]
    assert not page.with_name("record.json").exists()


def test_the_command_line_verifies_what_python_wrote(project):
    spec = wltlang.load(project.write("s.wlt", "wlt 1\nlet k = 1\ntable t: measures { x = k }"))
    record = spec.run(set={"k": 2}).write(project.folder / "out").with_name("record.json")
    assert invoke("run", "--verify", record).exit_code == 0
    project.write("s.wlt", "wlt 1\nlet k = 1\ntable t: measures { x = k + 1 }")
    assert invoke("run", "--verify", record).exit_code == 1


def test_importing_is_light_and_the_names_are_few():
    code = "import sys, wltlang; print({'numpy', 'pydantic', 'lark'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
    assert [getattr(wltlang, name).__name__ for name in dir(wltlang)] == wltlang.__all__
    assert not hasattr(wltlang, "lod")


def test_the_examples_in_the_docs_run(monkeypatch, capsys):
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    monkeypatch.chdir(CANADA.parent)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert "more_work" in capsys.readouterr().out
    assert names["changed"]["cohort"].born.nunique() == 31
    assert names["lighter"]["period"].e[0] > names["results"]["period"].e[0]
    assert names["found"].code == "E200"
