"""Against Dhillon and Ladusingh, on working life and dependency in India."""

from pathlib import Path

import pandas as pd

from tests.conftest import ROOT, invoke, table_of

SPEC = ROOT / "specs" / "india.wlt"


def test_participation_at_65_and_over():
    printed = pd.read_csv(ROOT / "specs" / "data" / "india_older.csv").query("year > 2020")
    printed["age"] = printed.age.str[:2].astype(int)
    both = printed.merge(table_of(SPEC, "working")).query("age >= 65")
    assert len(both) == 30
    assert (100 * both.p - both.share.str[:-1].astype(float)).abs().max() < 0.2


def test_the_spec_meets_its_expectations():
    assert invoke("run", SPEC).exit_code == 0


def test_dependency_on_the_2010_revision(shared):
    example = shared / "examples" / "india.wlt"
    assert invoke("run", example).exit_code == 0
    printed = pd.read_csv(Path(__file__).parent / "data" / "india_dependency.csv")
    both = printed.merge(table_of(example, "burden"))
    assert len(both) == 15
    for name in ("odr", "aodr"):
        gap = (100 * both[name] - both[f"{name}_percent"]).abs()
        assert gap[both.year <= 2040].max() < 0.15
        assert gap.max() < 0.7
