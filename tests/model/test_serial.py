import json
import re
from collections import Counter
from pathlib import Path

import jsonschema
import numpy as np
import pytest

from tests.conftest import ROOT
from tests.test_docs import examples
from wltlang import pipeline
from wltlang.diagnostics import WltError
from wltlang.engine.evaluator import Engine
from wltlang.engine.run import run
from wltlang.model.catalogue import node_types
from wltlang.model.schema import schema
from wltlang.model.serial import from_json, to_json

SPECS = ROOT / "specs"


def model_of(path):
    compiled = pipeline.compile_file(path)
    assert compiled.errors == ()
    return compiled.model


@pytest.fixture
def graph():
    return json.loads(to_json(model_of(SPECS / "canada.wlt"), SPECS))


def first(graph, kind):
    return next((name, node) for name, node in graph["nodes"].items() if node["type"] == kind)


def refusal(content):
    with pytest.raises(WltError) as raised:
        from_json(content if isinstance(content, str) else json.dumps(content))
    (found,) = raised.value.diagnostics
    return f"{found.code} {found.message}"


def assert_round_trip(path):
    model = model_of(path)
    text = to_json(model, path.parent)
    jsonschema.Draft202012Validator(schema()).validate(json.loads(text))
    loaded = from_json(text, path.parent)
    assert loaded == model
    assert to_json(loaded, path.parent) == text


@pytest.mark.parametrize("path", sorted(SPECS.glob("*.wlt")), ids=lambda path: path.stem)
def test_bundled_specs_go_there_and_back_and_fit_the_schema(path):
    assert_round_trip(path)


def test_a_loaded_graph_gives_the_same_results(graph):
    direct = pipeline.evaluate(pipeline.compile_file(SPECS / "canada.wlt"))
    # Tools such as `jq -S` sort the keys.
    loaded = run(Engine(from_json(json.dumps(graph, sort_keys=True), SPECS)), ["base"])
    for name, column in loaded.tables["period"].columns().items():
        np.testing.assert_array_equal(column, direct.tables["period"].columns()[name])
    assert [v.found for v in loaded.verdicts] == [v.found for v in direct.verdicts]


def test_equal_nodes_keep_their_own_names_and_units(project):
    text = """\
        wlt 1
        let a = 5%
        let b = 0.05
        assumption x { share = 1% }
        assumption y { share = 1% }
    """
    blocks = from_json(to_json(model_of(project.write("s.wlt", text)))).graphs["base"].blocks
    assert [blocks[name].node.unit.value for name in "ab"] == ["percentage", "number"]
    assert [blocks[name].node.where.name for name in "xy"] == ["x", "y"]


def test_a_shared_node_is_written_once(project):
    doublings = "".join(f"let x{i + 1} = x{i} + x{i}\n" for i in range(60))
    text = to_json(model_of(project.write("s.wlt", f"wlt 1\nlet x0 = 1\n{doublings}")))
    assert len(json.loads(text)["nodes"]) == 61
    assert from_json(text).graphs["base"].blocks["x60"].node.depth == 61


def test_paths_are_relative_to_the_spec(graph):
    assert first(graph, "File")[1]["fields"]["path"] == "data/canada.csv"
    assert str(ROOT) not in json.dumps(graph)
    data = from_json(json.dumps(graph), Path("moved")).graphs["base"].blocks["canada"].node
    assert data.file[0].path == Path("moved/data/canada.csv")


def test_no_two_types_share_a_name():
    names = Counter(cls.__name__ for cls in node_types())
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("text", ["", "{", "[]", '{"nodes": {}}', "[" * 100_000], ids=len)
def test_other_text_is_refused(text):
    assert refusal(text).startswith("E870 this is not a model graph")


def test_a_newer_graph_is_refused(graph):
    assert refusal(graph | {"version": 2}).startswith("E871 this graph has version 2")


def test_only_the_catalogue_is_built(graph):
    first(graph, "Hold")[1]["type"] = "pathlib.Path"
    assert refusal(graph).startswith("E871 this graph has a node of type `pathlib.Path`")
    assert not jsonschema.Draft202012Validator(schema()).is_valid(graph)


def test_a_field_out_of_range_is_refused_by_loader_and_schema(graph):
    name, node = first(graph, "Population")
    node["fields"]["radix"] = -1
    assert f"in node {name}, `radix`: Input should be greater than 0" in refusal(graph)
    assert not jsonschema.Draft202012Validator(schema()).is_valid(graph)


def test_a_series_must_be_stated_in_one_way(graph):
    first(graph, "Decrement")[1]["fields"]["probability"] = None
    assert "it needs one of `probability`, `rate`" in refusal(graph)


@pytest.mark.parametrize(("name", "text", "files"), list(examples()))
def test_the_specs_in_the_docs_go_there_and_back(name, text, files, project):
    """Between them they hold nearly every type of node."""
    project.with_canada()
    for path, body in files.items():
        project.write(path, body)
    head = "" if re.search(r"^wlt \d", text, re.MULTILINE) else 'wlt 1\ninclude "canada.wlt"\n'
    model = model_of(project.write(name, head + text))
    assert from_json(to_json(model)) == model


def test_broken_references_are_refused(graph):
    name, node = first(graph, "Interpolate")
    node["fields"]["of"] = {"node": name}
    assert "in a circle" in refusal(graph)
    node["fields"]["of"] = {"node": "gone"}
    assert "it has no `gone`" in refusal(graph)


def test_the_schema_is_a_schema():
    jsonschema.Draft202012Validator.check_schema(schema())
