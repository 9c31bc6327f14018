"""`record.json`, and `wltlang run --verify`."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

from tests.conftest import invoke
from tests.review.conftest import HIGH, NO_EXPECTS, RANDOM, edited
from wltlang import pipeline
from wltlang.review.record import VERSION, record_text

KEPT = Path(__file__).parent / "records"
RECORD = Path("out/record.json")


@pytest.fixture
def recorded(project, monkeypatch):
    monkeypatch.chdir(project.with_canada().folder)

    def record(*changes, spec="canada.wlt", scenarios=()):
        compiled = pipeline.compile_file(Path(spec), changes)
        results = pipeline.evaluate(compiled, scenarios)
        project.write(RECORD, record_text(compiled, results, RECORD.parent, changes, scenarios))
        return json.loads(RECORD.read_text())

    return record


def edit(name, *edits):
    Path(name).write_text(edited(Path(name).read_text(), *edits))


def verify(*spec):
    return invoke("run", *spec, "--verify", RECORD)


def test_a_run_writes_a_record_that_verifies_wherever_the_project_goes(project, monkeypatch):
    home = project.folder / "home"
    shutil.copytree(KEPT / "1", home)
    assert invoke("run", home / "spec.wlt", "--out", home / "out").exit_code == 0
    assert str(home) not in (home / RECORD).read_text()
    monkeypatch.chdir(home.rename(project.folder / "elsewhere"))
    assert verify().stdout == f"Verified: the results in {RECORD} come out (1 table).\n"


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_record_of_every_version_still_verifies(version):
    """These files are never written again: they stand for the records that users keep."""
    result = invoke("run", "--verify", KEPT / str(version) / "record.json")
    assert result.exit_code == 0, result.output


def test_it_holds_hashes_seeds_and_the_call(recorded):
    edit("canada.wlt", NO_EXPECTS)
    change = f"death.future = {RANDOM[1][:-1]}, seed = 7)"
    record = recorded(change, scenarios=("base",))
    assert (record["seeds"], record["changes"]) == ({"lee_carter": 7}, [change])
    assert {file["path"]: file["sha256"] for file in record["files"]} == {
        name: hashlib.sha256(Path(name).read_bytes()).hexdigest()
        for name in ("canada.wlt", "data/canada.csv", "data/canada_trends.csv")
    }
    assert verify().exit_code == 0


def test_a_changed_line_is_named(recorded):
    recorded()
    edit("canada.wlt", HIGH)
    result = verify("canada.wlt")
    assert result.exit_code == 1
    assert "cohort, scenario more_work: " in result.stdout and "scenario base" not in result.stdout
    assert "high: male, age 66..70 was linear to last + 5 pp by 2026, and is" in result.stdout
    assert "data file" not in result.stdout


def test_a_changed_or_missing_file_is_named(recorded):
    recorded()
    edit("data/canada.csv", ("0.00285,", "0.002851,"))
    result = verify()
    assert result.exit_code == 1
    assert result.stdout.endswith("from the record:\n  data file data/canada.csv has changed\n")
    Path("data/canada.csv").unlink()
    result = verify()
    assert result.exit_code == 2 and "data file data/canada.csv is missing" in result.stdout


def test_edits_that_move_no_result_still_verify(recorded):
    recorded()
    edit(
        "canada.wlt",
        ("wlt 1\n", "wlt 1 # a remark\n"),
        ("born = 1926..", "born = 1936, 1941..1951 step 5, 1926, 1931, 1961, 1956.."),
    )
    result = verify()
    assert result.exit_code == 0
    assert "spec file canada.wlt has changed" in result.stdout


def test_one_cell_of_a_large_table_is_noticed(recorded):
    edit("canada.wlt", ("ages = 50..75 step 5", "ages = 50..109"), ("2006 step 5", "2006"))
    assert recorded()["results"]["period"]["base"]["measures"]["p"]["run"] == 4
    edit("data/canada.csv", ("0.91007", "0.91008"))
    assert "period, scenario base: " in verify().stdout


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        (lambda text: text[:200], "E830"),
        (lambda text: "[]", "E830"),
        (lambda text: text.replace('"results"', '"resolts"'), "E830"),
        (lambda text: text.replace('"figures": [', '"figures": [1, '), "E830"),
        (lambda text: text.replace('"version": 1', '"version": 99'), "E831"),
        (lambda text: text.replace("../canada.wlt", "../gone.wlt"), "E110"),
    ],
)
def test_a_record_that_cannot_be_used(recorded, damage, code):
    recorded()
    RECORD.write_text(damage(RECORD.read_text()))
    result = verify()
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"[{code}]" in result.stderr
