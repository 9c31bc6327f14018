"""A run imports the methods that its spec names, and finds each of them with nothing imported."""

import json
import subprocess
import sys

import pytest

from tests.conftest import ROOT
from wltlang.model import discovery
from wltlang.model.catalogue import block_types, by_word, node_types
from wltlang.model.node import Node

RUN = """
import json, sys
from wltlang.cli import cli
cli(["run", "specs/canada.wlt"], standalone_mode=False)
print(json.dumps(list(sys.modules)), file=sys.stderr)
"""
# A module that holds any of these is one that specs/canada.wlt needs.
NAMED = {"extend_ages", "interpolate", "improve", "hold", "linear", "max", "working_life"}
MATHEMATICS = {
    *("age_curves", "straight_line", "interpolation", "trajectories", "trend"),
    *("life_table", "separation", "working_life", "recursion", "draws"),
}


@pytest.fixture(scope="module")
def imported():
    done = subprocess.run([sys.executable, "-c", RUN], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and "Working life tables" in done.stdout, done.stderr
    return set(json.loads(done.stderr.splitlines()[-1]))


def within(package, modules):
    return {name.removeprefix(package) for name in modules if name.startswith(package)}


def test_a_small_run_imports_no_heavy_library(imported):
    assert imported.isdisjoint({"pandas", "scipy", "matplotlib", "xlsxwriter", "distributed"})


def test_it_imports_no_model_or_handler_of_a_method_that_it_does_not_name(imported):
    methods = [cls for cls in node_types() if vars(cls).get("word")]
    needed = {cls.__module__ for cls in methods if cls.word in NAMED}
    unneeded = [cls for cls in methods if cls.__module__ not in needed]
    assert len(unneeded) > 20
    handlers = discovery.modules_by_type("wltlang.engine")
    unwanted = {cls.__module__ for cls in unneeded}
    unwanted |= {module for cls in unneeded for module in handlers.get(cls.__name__, ())}
    assert imported & unwanted == set()


def test_it_imports_only_the_mathematics_that_it_uses_and_no_simulation(imported):
    assert within("wltlang.methods.", imported) <= MATHEMATICS
    assert within("wltlang.engine.simulation.", imported) <= {"runs", "simulator"}


def test_every_word_is_found_from_the_text_of_its_module():
    """It must be written `word = "…"`, as the index is made without importing anything."""
    for cls in node_types():
        for word in filter(None, (vars(cls).get("word"), vars(cls).get("keyword"))):
            assert cls.__module__ in discovery.modules_by_word().get(word, ()), cls


def test_every_method_and_block_is_reached_by_its_word():
    for cls in node_types():
        word = vars(cls).get("word", "")
        if word:
            assert by_word(cls)[word] is cls
        if cls.keyword and (word or "keyword" in vars(cls)) and not vars(cls).get("has_kinds"):
            assert block_types()[cls.keyword].get(word) is cls, f"`{cls.keyword}` needs has_kinds"
    assert "no_such_method" not in by_word(Node)


@pytest.mark.parametrize("package", ["wltlang.engine", "wltlang.compiler"])
def test_every_handler_is_found_from_the_text_of_its_module(package):
    """It must be registered by a decorator at the left margin, which names its type."""
    discovery.import_all(package)
    tables = [
        table
        for name, module in list(sys.modules.items())
        if name.startswith(package)
        for table in vars(module).values()
        if isinstance(table, dict)
    ]
    registered = [
        (cls.__name__, handler.__module__)
        for table in tables
        for cls, handler in table.items()
        if isinstance(cls, type) and issubclass(cls, Node) and callable(handler)
    ]
    assert len(registered) > 10
    index = discovery.modules_by_type(package)
    assert [pair for pair in registered if pair[1] not in index.get(pair[0], ())] == []
