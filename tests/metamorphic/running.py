"""Runs a spec, and says how the outcomes of two differ."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from wltlang import pipeline
from wltlang.diagnostics import WltError
from wltlang.engine.evaluator import Compute

_ROUNDING = 1e-9


@dataclass(frozen=True, repr=False)
class Spec:
    """A spec with its includes and data, as the text of each file."""

    files: dict[str, str]
    main: str = "spec.wlt"
    tables: tuple[str, ...] = ()  # those to compute; all by default

    def named(self, ending):
        return {name: text for name, text in self.files.items() if name.endswith(ending)}

    def but(self, files):
        return replace(self, files=self.files | files)

    def __repr__(self):
        data = {name: "\n".join(text.splitlines()[:3]) for name, text in self.named(".csv").items()}
        shown = self.named(".wlt") | data
        return "".join(f"\n--- {name}\n{text}" for name, text in shown.items())


@dataclass(frozen=True)
class Outcome:
    tables: dict[str, pd.DataFrame]  # each with its axes as the index
    warnings: frozenset[str] = frozenset()
    error: WltError | None = None


def outcome_of(spec):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in spec.files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text, "utf-8")
        try:
            compiled = pipeline.compile_file(Path(folder, spec.main))
            results = pipeline.evaluate(compiled, (), spec.tables, Compute(workers=1))
        except WltError as error:
            return Outcome({}, error=error)
    tables = {}
    for name, table in results.tables.items():
        frame = pd.DataFrame(table.columns())
        tables[name] = frame.set_index([key for key in frame if key not in table.symbols])
    return Outcome(tables, frozenset(w.code for w in results.warnings if w.severity == "warning"))


def differences(before, after, added=None, same_draws=True):
    """What was lost or changed, in words. `added` is a new axis, and its label for the old rows."""
    if after.error:
        return [f"it no longer runs: {after.error}"]
    found = [f"the warning {code} is lost" for code in sorted(before.warnings - after.warnings)]
    for name, old in before.tables.items():
        new = after.tables[name]
        if added and added[0] in new.index.names:
            new = new.xs(added[1], level=added[0])
        if "age" in new.index.names and "age" not in old.index.names:  # as `+ 0 * age` gives it
            new = new.droplevel("age")
        if new.index.names != old.index.names:
            found.append(f"`{name}` has the axes {new.index.names}, not {old.index.names}")
            continue
        if len(lost := old.index.difference(new.index, sort=False)):
            found.append(f"`{name}` has lost the row {lost[0]}")
            continue
        new = new[new.index.isin(old.index)]
        old = old.loc[new.index]
        for measure in old if same_draws else ():
            a, b = old[measure].to_numpy(float), new[measure].to_numpy(float)
            noise = _ROUNDING * np.nanmax(abs(a), initial=1e-3)
            if (moved := ~np.isclose(b, a, _ROUNDING, noise, equal_nan=True)).any():
                row = np.argmax(np.where(moved, np.nan_to_num(abs(a - b), nan=np.inf), 0))
                found.append(f"`{name}.{measure}` at {old.index[row]} was {a[row]}, is {b[row]}")
    return found
