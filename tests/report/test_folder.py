import os
from pathlib import Path

import pytest

from tests.report.specs import NO_CHARTS
from wltlang.diagnostics import WltError
from wltlang.report.documents.folder import replacing
from wltlang.report.documents.names import Names


def content(folder):
    paths = sorted(folder.rglob("*"))
    return {p.relative_to(folder).as_posix(): p.is_file() and p.read_bytes() for p in paths}


def write(folder, **files):
    with replacing(folder) as new:
        (new / "charts").mkdir()
        for name, text in files.items():
            (new / name.replace("__", "/")).write_text(text)


def test_only_our_own_unchanged_files_are_removed(tmp_path):
    write(tmp_path, kept="1", gone="1", edited="1", charts__gone="1")
    (tmp_path / "edited").write_text("mine")
    (tmp_path / "mine").write_text("mine")
    write(tmp_path, kept="2")
    found = content(tmp_path)
    del found[".wltlang-output"]
    assert found == {"edited": b"mine", "kept": b"2", "mine": b"mine"}


@pytest.mark.parametrize("failure", [PermissionError(13, "Permission denied"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", range(8))
def test_a_failure_at_any_move_leaves_the_previous_output(tmp_path, monkeypatch, step, failure):
    write(tmp_path, a="1", b="1", stale="1")
    before, moves = content(tmp_path), iter(range(100))

    def move(source, target):
        if next(moves) == step:
            raise failure
        os.replace(source, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", move)
    with pytest.raises((WltError, KeyboardInterrupt)):
        write(tmp_path, a="2", b="2", charts__new="2")
    assert content(tmp_path) == before


def test_a_full_disk_leaves_no_folder_behind(tmp_path):
    with pytest.raises(WltError, match="No space left"), replacing(tmp_path / "a" / "b") as new:
        (new / "half").write_text("written")
        raise OSError(28, "No space left on device")
    assert content(tmp_path) == {}


def test_a_failed_run_leaves_the_previous_output(small, project):
    out = project.folder / "out"
    assert small(NO_CHARTS, "--out", out).exit_code == 0
    before = content(out)
    project.write("own.html.j2", "{{ nothing }}")
    for change in ("t.ages = 59", 'r.template = "{}"'.format(project.folder / "own.html.j2")):
        assert small(NO_CHARTS, "--out", out, "--set", change).exit_code == 2
        assert content(out) == before


def test_the_output_never_replaces_an_input(project):
    data = project.write("t.csv", "age,size\n60,1\n")
    spec = 'data d {\n file = "t.csv"\n}\ntable t: measures {\n x = d.size\n}\n'
    assert "[E845]" in project.error(spec, "--out", project.folder)
    assert data.read_text() == "age,size\n60,1\n"
    assert sorted(content(project.folder)) == ["spec.wlt", "t.csv"]


def test_names_differ_where_case_and_length_do_not_count():
    names = Names(6, ["Key"])
    wanted = ["cohort", "Cohort", "cohorts", "key", "con", "../x"]
    assert [names.claim(n) for n in wanted] == ["cohort", "Coho-2", "coho-3", "key-2", "con-2", "x"]
