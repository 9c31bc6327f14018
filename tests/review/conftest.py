"""Edits a bundled spec, and reviews the edit."""

import io
import json

import pandas as pd
import pytest

from tests.conftest import invoke

HIGH = ("last + 5 pp by 2026", "last + 8 pp by 2026")
FIVE = [
    HIGH,
    ("fit = 75..85", "fit = 70..85"),
    ("at = 95", "at = 90"),
    ("log_change = trends.mean_log_change", "log_change = 1.2 * trends.mean_log_change"),
    ("last[male] by 2026", "last[male] by 2036"),
]
NO_EXPECTS = ("expect cohort", "# ")
RANDOM = (
    "improve(log_change = trends.mean_log_change)",
    "lee_carter(history = 1976..2006, groups = 50..85 step 5, paths = 100)",
)


def edited(text, *edits):
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    return text


class Pair:
    """`old.wlt` and `new.wlt`, beside the bundled specs."""

    def __init__(self, project):
        self.project = project.with_canada()
        self.start_from("canada")

    def start_from(self, name, *edits, more=""):
        self.text = edited((self.project.folder / f"{name}.wlt").read_text("utf-8"), *edits) + more
        self.project.write("old.wlt", self.text)
        return self

    def edit(self, *edits, more=""):
        self.project.write("new.wlt", edited(self.text, *edits) + more)
        return self

    def diff(self, *arguments):
        return invoke("diff", "old.wlt", "new.wlt", *arguments)

    def json(self, *arguments):
        result = self.diff("--format", "json", *arguments)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    def changes(self):
        return [(change["kind"], change["change"]) for change in self.json()["changes"]]

    def rows(self, table="cohort", *arguments):
        result = self.diff("--table", table, "--format", "csv", *arguments)
        assert result.exit_code == 0, result.stderr
        return pd.read_csv(io.StringIO(result.stdout))


def unexplained(rows):
    """The most by which the contributions to a figure miss its move."""
    keys = list(rows.columns[: rows.columns.get_loc("old")])
    cells = rows.dropna(subset=["old", "new"]).groupby(keys, dropna=False)
    assert not rows.contribution[rows.old.notna() & rows.new.notna()].isna().any()
    return (cells.contribution.sum() - (cells.new.first() - cells.old.first())).abs().max()


@pytest.fixture
def pair(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    return Pair(project)
