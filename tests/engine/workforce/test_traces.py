"""What `explain` would say of a figure is true: each formula gives its cell's value."""

import math

import pytest

from tests.conftest import ROOT
from tests.engine.workforce.test_projection import SPEC, write_inputs
from tests.engine.workforce.test_service_table import PLAN
from wltlang import pipeline

FUNCTIONS = {"max": max, "log": math.log, "sqrt": math.sqrt, "mean": lambda *x: sum(x) / len(x)}


def formulas_checked(value, cell, depth):
    origin = value.trace(cell)
    formula = origin.formula.format(*(f"({one.value.at(one.cell)!r})" for one in origin.inputs))
    try:
        found = eval(formula, FUNCTIONS)
    except (SyntaxError, NameError):  # it is in words
        checked = 0
    else:
        assert found == pytest.approx(value.at(cell), rel=1e-5), (value.name, cell, formula)
        checked = 1
    inputs = (*origin.inputs[:2], *origin.inputs[2:][-2:]) if depth else ()
    return checked + sum(formulas_checked(*one, depth - 1) for one in inputs)


def check_all(spec, *changes):
    results = pipeline.evaluate(pipeline.compile_file(spec, changes), ["base"])
    checked = 0
    for table in results.tables.values():
        for value in table.scenarios["base"].measures.values():
            for index in (0, -1):
                cell = {axis.name: axis.label(index) for axis in value.axes}
                checked += formulas_checked(value, cell, 3)
    return checked


@pytest.mark.parametrize("changes", [(), ("staff.ages = 60..64+", "t.by = sex")])
def test_a_workforce(project, changes):
    write_inputs(project)
    assert check_all(project.write("spec.wlt", f"wlt 1\n{SPEC}"), *changes) > 100


def test_a_service_table(project):
    assert check_all(project.write("spec.wlt", f"wlt 1\n{PLAN}")) > 20


@pytest.mark.parametrize("name", ["india", "british_columbia"])
def test_the_studies(name):
    assert check_all(ROOT / "specs" / f"{name}.wlt") > 100
