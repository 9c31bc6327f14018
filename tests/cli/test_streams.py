"""Closed pipes, full disks, signals, and tables too large to hold."""

import json
import os
import signal
import subprocess
import sys
import tracemalloc
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pytest

from tests.conftest import invoke
from wltlang import limits
from wltlang.cli import cli
from wltlang.report.documents.folder import replacing

posix = pytest.mark.skipif(os.name != "posix", reason="needs pipes and signals")
WLTLANG = [sys.executable, "-m", "wltlang"]
TABLE = "table t: measures {\n years = 2000..2100\n ages = 0..99\n x = age + year\n}\n"


@posix
@pytest.mark.parametrize(
    "call",
    [
        "run bad.wlt --format csv --table t",
        "diff good.wlt bad.wlt --format csv --fail-over t.x>0.5",
    ],
)
def test_a_verdict_survives_a_closed_pipe(project, call):
    project.write("good.wlt", "wlt 1\n" + TABLE)
    project.write("bad.wlt", "wlt 1\nexpect 1 = 2\n" + TABLE.replace("age +", "1 + age +"))
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:  # as in `2>&1 | head -0`
        done = subprocess.run(
            [*WLTLANG, *call.split()], cwd=project.folder, stdout=pipe, stderr=pipe, check=False
        )
    assert done.returncode == 1


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(("call", "unbuffered"), [("run spec.wlt --format csv", "1"), ("-h", "")])
def test_a_full_disk_is_one_line(project, call, unbuffered):
    project.write("spec.wlt", "wlt 1\n" + TABLE)
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*WLTLANG, *call.split()],
            cwd=project.folder,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            check=False,
        )
    message = "error[E846]: cannot write the output: No space left on device\n"
    assert (done.returncode, done.stderr) == (2, message)


def writing(folder):
    """A process that is in the middle of writing a report."""
    program = """if True:
        import pathlib, sys
        from wltlang.report.documents.folder import replacing
        with replacing(pathlib.Path(sys.argv[1])) as new:
            (new / "half").write_text("written")
            print(flush=True)
            sys.stdin.read()"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    process = subprocess.Popen([sys.executable, "-c", program, folder], **pipes)
    process.stdout.readline()
    return process


def publish(folder):
    with replacing(folder) as new:
        (new / "page").write_text("whole")
    return sorted(path.name for path in folder.iterdir())


@posix
def test_sigterm_leaves_no_scratch_folder(tmp_path):
    with writing(tmp_path / "out") as process:
        assert list(tmp_path.iterdir())
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM
    assert not list(tmp_path.iterdir())


def test_the_next_run_clears_what_a_killed_one_left_but_not_a_living_one(tmp_path):
    (tmp_path / ".wltlang-mine").mkdir()
    with writing(tmp_path) as process:
        assert len(publish(tmp_path)) == 4
        process.kill()
        process.wait(60)
    assert publish(tmp_path) == [".wltlang-mine", ".wltlang-output", "page"]


@posix
def test_output_is_not_built_in_a_folder_that_only_its_owner_can_read(tmp_path):
    """On Windows, files would keep that folder's access when they are moved out of it."""
    (tmp_path / "usual").mkdir()
    with replacing(tmp_path) as new:
        assert new.parent.stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_record_on_another_drive_is_verified(project, monkeypatch):
    out = project.folder / "out"
    project.run("table t: measures { x = 1 }\nreport r { charts = none }", "--out", out)
    relpath = os.path.relpath

    def across_drives(path, start=None):
        if start is None:
            raise ValueError("path is on mount 'D:', start on mount 'C:'")
        return relpath(path, start)

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", across_drives)
        result = invoke("run", "--verify", out / "record.json")
    assert "Verified" in result.stdout


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_large_table_is_written_in_little_more_memory_than_it_takes(project, form, monkeypatch):
    monkeypatch.setattr("wltlang.report.tables.tidy._BATCH_CELLS", 1_000)
    spec, out = project.write("spec.wlt", "wlt 1\n" + TABLE), project.folder / "out"
    invoke("check", spec)  # so that imports are not counted
    with out.open("w") as file, redirect_stdout(file):
        tracemalloc.start()
        cli(["run", str(spec), "--format", form], standalone_mode=False)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 80 * 10_100
    expected = [("base", y, a, float(y + a)) for y in range(2000, 2101) for a in range(100)]
    if form == "json":
        assert [tuple(row.values()) for row in json.loads(out.read_text())["t"]] == expected
    else:
        assert out.read_text().splitlines()[1:] == [",".join(map(str, row)) for row in expected]


@pytest.mark.parametrize("arguments", [[], ["--format", "latex"], ["--out", "out"]])
def test_a_table_too_large_to_lay_out_is_named_with_its_size(project, monkeypatch, arguments):
    monkeypatch.chdir(project.folder)
    monkeypatch.setattr(limits, "LAID_OUT_CELLS", 10_000, raising=False)
    assert "[E909]: table `t` has 10,100 cells" in project.error(TABLE, *arguments)
    assert not Path("out").exists()


def test_columns_that_together_pass_the_limit_are_refused_at_the_first(project, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 25_000)
    text = TABLE.replace("\n}", "\n y = age * year\n z = age - year\n}")
    assert "table `t` needs 30,300 cells" in project.error(text, "--format", "csv")


def test_a_table_that_exhausts_the_memory_is_named(project, monkeypatch):
    monkeypatch.setattr(
        "wltlang.engine.evaluator.Engine.table", lambda *_: np.empty((2**30, 2**29))
    )
    message = project.error(TABLE)
    assert "table `t` needs more memory" in message and f"{2**59:,} cells" in message
