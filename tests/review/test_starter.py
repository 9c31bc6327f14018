"""`wltlang init`"""

import pytest

from tests.conftest import ROOT, invoke

NAMES = sorted(path.stem for path in (ROOT / "specs").glob("*.wlt"))


@pytest.mark.parametrize("name", NAMES)
def test_every_bundled_spec_makes_a_sound_project(name, tmp_path):
    assert name in invoke("init", "--list").stdout
    assert invoke("init", tmp_path / "new" / "project", "--spec", name).exit_code == 0
    (spec,) = (tmp_path / "new" / "project").glob(f"{name}.wlt")
    assert invoke("check", spec).exit_code == invoke("fmt", "--check", spec).exit_code == 0
    assert f"wltlang run {name}.wlt" in spec.with_name("README.md").read_text()


def test_nothing_is_overwritten(project):
    readme = project.write("README.md", "mine")
    assert "Kept your own" in invoke("init", project.folder).stderr
    spec = project.write("canada.wlt", "edited")
    again = invoke("init", project.folder)
    assert again.exit_code == 2 and "E835" in again.stderr
    assert (readme.read_text(), spec.read_text()) == ("mine", "edited")


def test_nothing_is_half_written(project):
    obstacle = project.write(".github", "a file where a folder must go")
    assert invoke("init", project.folder).exit_code == 2
    assert list(project.folder.iterdir()) == [obstacle]
