"""Runs specs as a user does, in this process."""

import gc
import io
import os
import shutil
import textwrap
from functools import lru_cache
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from wltlang.cli import cli
from wltlang.grammar.parser import lark_parser

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"

# Both as the command has them. The workers of `-n` inherit the first, and the cores are all in use.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(20_000)
# Most specs here repeat one another's statements, and a tree is never changed once it is parsed.
lark_parser().parse = lru_cache(maxsize=2_000)(lark_parser().parse)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


def invoke(*arguments):
    """The result has `exit_code`, `stdout` and `stderr`. A crash is raised, not hidden."""
    return CliRunner().invoke(cli, [str(a) for a in arguments], catch_exceptions=False)


def table_of(spec, name, *arguments):
    result = invoke("run", spec, "--table", name, "--format", "csv", *arguments)
    assert result.exit_code in (0, 1), result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


class Project:
    """A folder with a spec in it."""

    def __init__(self, folder):
        self.folder = folder
        self.spec = folder / "spec.wlt"

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

    def with_canada(self):
        shutil.copytree(ROOT / "specs", self.folder, dirs_exist_ok=True)
        return self

    def run(self, text, *arguments):
        return invoke("run", self.write("spec.wlt", "wlt 1\n" + textwrap.dedent(text)), *arguments)

    def table(self, text, name="t", *arguments):
        return table_of(self.write("spec.wlt", "wlt 1\n" + textwrap.dedent(text)), name, *arguments)

    def error(self, text, *arguments):
        result = self.run(text, *arguments)
        assert (result.exit_code, result.stdout) == (2, ""), result.output
        return result.stderr


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the shared material is not beside the checkout")
    return SHARED
