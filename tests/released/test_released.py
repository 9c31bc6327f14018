"""What the first release wrote still opens whole, and still gives its figures."""

import json
from pathlib import Path

import pytest

import wltlang
from tests.conftest import invoke
from wltlang.review.record import read_record
from wltlang.review.verification import results_differing

HERE = Path(__file__).parent
SPECS = ["british_columbia", "canada", "india", "us_longevity"]


def assert_holds(new, old, path="the file"):
    """`new` has all of `old`. A later release may add fields, and may round differently."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{path} has lost {key}"
            assert_holds(new[key], value, f"{path}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), path
        for position, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{path}[{position}]")
    else:
        assert new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old), path


def pairs_of_nodes(new, old):
    """The ids that stand at the same place in two graphs. An id is a hash, and may change."""
    if isinstance(old, dict) and list(old) == ["node"]:
        yield new["node"], old["node"]
    elif isinstance(old, dict):
        for key in old:
            yield from pairs_of_nodes(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            yield from pairs_of_nodes(*pair)


def without_ids(content):
    if isinstance(content, dict):
        return {} if list(content) == ["node"] else {k: without_ids(v) for k, v in content.items()}
    return [without_ids(item) for item in content] if isinstance(content, list) else content


@pytest.mark.parametrize("name", SPECS)
def test_a_record_verifies(name):
    """That of us_longevity holds percentiles of random paths, to nine digits."""
    result = invoke("run", "--verify", HERE / "records" / f"{name}.json")
    assert result.exit_code == 0, result.output
    assert "has changed" not in result.stdout


@pytest.mark.parametrize("path", sorted(HERE.glob("graphs/*.json")), ids=lambda path: path.stem)
def test_a_graph_opens_with_every_node_and_field(path):
    text = path.read_text(encoding="utf-8")
    old, new = json.loads(text), json.loads(wltlang.from_json(text, HERE).to_json())
    old_nodes, new_nodes = old.pop("nodes"), new.pop("nodes")
    del old["version"]
    assert_holds(new, without_ids(old))
    waiting, seen = list(pairs_of_nodes(new, old)), set()
    while waiting:
        new_id, old_id = waiting.pop()
        if old_id not in seen:
            seen.add(old_id)
            assert_holds(new_nodes[new_id], without_ids(old_nodes[old_id]), f"node {old_id}")
            waiting += pairs_of_nodes(new_nodes[new_id], old_nodes[old_id])
    assert seen == set(old_nodes)


@pytest.mark.parametrize("name", SPECS)
def test_a_graph_gives_the_recorded_figures(name):
    text = (HERE / "graphs" / f"{name}.json").read_text(encoding="utf-8")
    results = wltlang.from_json(text, HERE).run()
    assert results_differing(read_record(HERE / "records" / f"{name}.json"), results._found) == []
    assert results.holds


def test_a_diff_has_every_field_and_figure_that_it_had(monkeypatch):
    monkeypatch.chdir(HERE / "diff")
    result = invoke("diff", "old.wlt", "new.wlt", "--format", "json", "--fail-over", "t.e > 1")
    assert result.exit_code == 1, result.output
    assert_holds(json.loads(result.stdout), json.loads(Path("diff.json").read_bytes()))
