"""The package, installed outside the checkout, finds its grammar, templates and specs."""

import shutil
import site
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")


def call(*command, cwd):
    done = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_elsewhere(route, tmp_path):
    pip = (sys.executable, "-m", "pip", "--quiet")
    source = f"git+{ROOT.as_uri()}"
    if route == "wheel":
        call(*pip, "wheel", "--no-deps", "--no-build-isolation", ROOT, cwd=tmp_path)
        (source,) = tmp_path.glob("*.whl")
    home = tmp_path / "env"
    venv.create(home)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    call(
        *pip,
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        paths["purelib"],
        source,
        cwd=tmp_path,
    )
    # The dependencies are borrowed, so that the test needs no network.
    with open(f"{paths['purelib']}/borrowed.pth", "w") as file:  # noqa: PTH123
        file.write("\n".join(site.getsitepackages()))
    python = shutil.which("python", path=paths["scripts"])
    found = call(python, "-c", "import wltlang; print(wltlang.__file__)", cwd=tmp_path)
    assert found.startswith(str(home))

    assert "interpolate(" in call(python, "-m", "wltlang", "help", "interpolate", cwd=tmp_path)
    call(python, "-m", "wltlang", "init", "study", cwd=tmp_path)
    call(python, "-m", "wltlang", "run", "study/canada.wlt", "--out", "report", cwd=tmp_path)
    assert "older Canadians" in (tmp_path / "report" / "report.html").read_text("utf-8")
    assert (tmp_path / "study" / ".github" / "workflows" / "review.yml").exists()
