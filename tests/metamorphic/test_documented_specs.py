"""Every change, on each spec in the docs and in `specs/`."""

import re

import pytest

from tests.conftest import ROOT
from tests.metamorphic.changes import faults_of
from tests.metamorphic.running import Spec
from tests.test_docs import examples

# An `expect` or a report's headline names one cell, and a new axis would make it several.
ONE_CELL = re.compile(r"^expect .*|^report\b.*\{\n(?:(?!\}).*\n)*\}", re.MULTILINE)
FOLDER = ROOT / "specs"
STUDIES = {
    path.relative_to(FOLDER).as_posix(): path.read_text("utf-8")
    for path in sorted(FOLDER.rglob("*.*"))
}


def spec_of(main, files):
    """With only the files that it names, few paths, and its own tables if it has any."""
    needed, waiting = {}, [main]
    for name in waiting:
        # The changes add an axis of that name.
        needed[name] = re.sub(r"\bcountry\b", "nation", files[name])
        if name.endswith(".wlt"):
            needed[name] = re.sub(r"\b(paths|runs) = [\d_]+", r"\1 = 20", needed[name])
            needed[name] = ONE_CELL.sub("", needed[name])
            named = re.findall(r'"([^"\n]+)"', files[name])
            waiting += [file for file in named if file in files and file not in waiting]
    tables = re.findall(r"^(?:table|solve) (\w+)", files[main], re.MULTILINE)
    return Spec(needed, main, tuple(tables))


def documented():
    for name in STUDIES:
        if name.endswith(".wlt"):
            yield pytest.param(spec_of(name, STUDIES), id=name)
    for example in examples():
        name, text, files = example.values
        if not re.search(r"^wlt \d", text, re.MULTILINE):
            text = f'wlt 1\ninclude "canada.wlt"\n{text}'
        yield pytest.param(spec_of(name, STUDIES | files | {name: text}), id=example.id)


@pytest.mark.parametrize("spec", list(documented()))
def test_no_change_moves_a_figure_or_loses_a_warning(spec):
    assert faults_of(spec) == []
