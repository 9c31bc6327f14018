import os
import subprocess
import sys

import pytest

from tests.conftest import invoke

UNTIDY = 'wlt 1\ninclude "gone.wlt"\ndata d {file="décès.csv"} # kept\n'
TIDY = 'wlt 1\ninclude "gone.wlt"\n\ndata d {\n  file = "décès.csv"\n}  # kept\n'


def test_check_writes_nothing_and_fmt_needs_no_other_file(project):
    spec = project.write("s.wlt", UNTIDY)
    checked = invoke("fmt", "--check", spec)
    assert (checked.exit_code, checked.stderr) == (1, f"{spec}: would be formatted\n")
    assert spec.read_text("utf-8") == UNTIDY
    assert invoke("fmt", spec).exit_code == 0
    assert spec.read_text("utf-8") == TIDY
    assert invoke("fmt", "--check", spec).exit_code == 0


def test_a_tidy_file_is_not_touched(project):
    spec = project.write("s.wlt", TIDY)
    os.utime(spec, ns=(1, 1))
    assert invoke("fmt", spec).output == ""
    assert spec.stat().st_mtime_ns == 1


def test_a_bad_spec_is_left_and_the_others_are_formatted(project):
    bad, good = project.write("bad.wlt", "wlt 1\nlet  x = = 1\n"), project.write("s.wlt", UNTIDY)
    assert invoke("fmt", "--check", bad, good).exit_code == 2
    result = invoke("fmt", bad, project.folder / "absent.wlt", good)
    assert result.exit_code == 2
    assert "bad.wlt:2:10" in result.stderr
    assert "there is no file" in result.stderr
    assert (bad.read_text(), good.read_text("utf-8")) == ("wlt 1\nlet  x = = 1\n", TIDY)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_encoding_and_line_ending_stay(project, encoding, mark, ending):
    project.spec.write_bytes((mark + UNTIDY).replace("\n", ending).encode(encoding))
    assert invoke("fmt", project.spec).exit_code == 0
    assert project.spec.read_bytes() == (mark + TIDY).replace("\n", ending).encode(encoding)
    assert invoke("fmt", "--check", project.spec).exit_code == 0


def test_a_link_and_the_permissions_stay(project):
    real = project.write("real.wlt", UNTIDY)
    real.chmod(0o640)
    project.spec.symlink_to(real)
    assert invoke("fmt", project.spec).exit_code == 0
    assert project.spec.is_symlink()
    assert (real.read_text("utf-8"), real.stat().st_mode & 0o777) == (TIDY, 0o640)


def test_a_read_only_file_is_refused(project):
    project.write("spec.wlt", UNTIDY).chmod(0o444)
    result = invoke("fmt", project.spec)
    assert result.exit_code == 2
    assert "error[E873]" in result.stderr
    assert project.spec.read_text("utf-8") == UNTIDY


def test_a_full_disk_leaves_the_file_whole(project, monkeypatch):
    def full(handle):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    result = invoke("fmt", project.write("spec.wlt", UNTIDY))
    assert "No space left" in result.stderr
    assert list(project.folder.iterdir()) == [project.spec]
    assert project.spec.read_text("utf-8") == UNTIDY


def test_nothing_heavy_is_imported(project):
    call = [sys.executable, "-X", "importtime", "-m", "wltlang", "fmt"]
    result = subprocess.run([*call, project.write("s.wlt", UNTIDY)], capture_output=True, text=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "lark" in imported
    assert imported.isdisjoint({"pandas", "numpy", "pydantic"})
