"""What a run gives: tidy tables, and the verdict on each `expect`."""

import math
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Axis, Bands, Floats
from wltlang.diagnostics import Diagnostic, error
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.frozen import frozen
from wltlang.model.graph import Block, Expect, Model
from wltlang.model.table import Symbol, Table

Key = int | float | str | None
Columns = dict[str, NDArray[np.generic]]
_LEADING = ("scenario", "sex", "year", "born", "age", "percentile")


@frozen
class TableResult:
    """One table in every scenario shown."""

    block: Block
    scenarios: Mapping[str, Tabulation]
    symbols: Mapping[str, Symbol]  # of the measures, in order

    @property
    def name(self) -> str:
        return self.block.name

    @property
    def table(self) -> Table:
        assert isinstance(self.block.node, Table)
        return self.block.node

    @property
    def keys(self) -> tuple[str, ...]:
        """The columns that tell rows apart."""
        return in_key_order({a.name for part in self.scenarios.values() for a in axes_of(part)})

    @property
    def cells(self) -> int:
        """Rows times measures, with any rows that are left out for being empty."""
        rows = sum(math.prod(map(len, self._axes(part))) for part in self.scenarios.values())
        return rows * len(self.symbols)

    def columns(self, groups_in_full: bool = False) -> Columns:
        """The tidy form: keys as objects, then measures as floats with NaN for an empty cell.

        An age group is its first age, unless `groups_in_full` asks for `85+` and `50-54`.
        """
        parts = list(self.batches(sys.maxsize, groups_in_full))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def batches(self, most_rows: int, groups_in_full: bool = False) -> Iterator[Columns]:
        """The tidy form a few rows at a time, so that a large table is never held twice."""
        for scenario, part in self.scenarios.items():
            axes = self._axes(part)
            shape = (1, *map(len, axes))  # with the scenario as an axis, it is never without one
            labels = {"scenario": np.array([scenario], dtype=object)}
            labels |= {a.name: np.array(keys_of(a, groups_in_full), dtype=object) for a in axes}
            values = {n: np.broadcast_to(v.onto(axes), shape) for n, v in part.measures.items()}
            size = math.prod(shape)
            for start in range(0, max(size, 1), most_rows):
                rows = np.arange(start, min(start + most_rows, size))
                index = np.unravel_index(rows, shape) if size else (rows,) * len(shape)
                found: Columns = {name: np.full(len(rows), None) for name in self.keys}
                found |= {name: labels[name][i] for name, i in zip(labels, index, strict=True)}
                measures: dict[str, Floats] = {n: np.full(len(rows), np.nan) for n in self.symbols}
                measures |= {name: own[index] + 0.0 for name, own in values.items()}  # no -0.0
                kept = ~np.isnan([*measures.values()]).all(axis=0) if part.sparse else slice(None)
                yield {name: column[kept] for name, column in (found | measures).items()}

    def _axes(self, part: Tabulation) -> list[Axis]:
        # A scenario with no randomness repeats its value at each percentile of the others.
        others = (a for p in self.scenarios.values() for a in axes_of(p) if a.name == "percentile")
        by_name = {axis.name: axis for axis in (*others, *axes_of(part))}
        return [by_name[name] for name in self.keys if name in by_name]


def in_key_order(axes: Collection[str]) -> tuple[str, ...]:
    own = sorted(set(axes).difference(_LEADING))
    return (*(name for name in _LEADING if name in axes or name == "scenario"), *own)


def axes_of(part: Tabulation) -> tuple[Axis, ...]:
    """A measure may lack an axis that it does not vary by, as a total does beside its parts."""
    return max((value.axes for value in part.measures.values()), key=len)


def keys_of(axis: Axis, in_full: bool = False) -> Sequence[Key]:
    if isinstance(axis, Bands):
        return [
            str(b) if in_full and b.width > 1 else axis.label(i) for i, b in enumerate(axis.labels)
        ]
    if axis.name == "percentile":
        return [int(label) if label.isdigit() else float(label) for label in axis.labels]
    return axis.labels


def table_result(
    block: Block, tables: Mapping[str, Table], parts: Mapping[str, Tabulation]
) -> TableResult:
    symbols = {
        name: tables[s].offered()[name] for s, part in parts.items() for name in part.measures
    }
    result = TableResult(block, parts, symbols)
    if clash := set(symbols).intersection(result.keys):
        message = f"`{clash.pop()}` is both an axis and a measure of `{block.name}`"
        raise error("E419", message, block.node.where.span, "rename one of them")
    return result


@frozen
class Verdict:
    expect: Expect
    found: float  # NaN where the cell is empty
    target: float
    margin: float

    @property
    def holds(self) -> bool:
        # The slack is for binary fractions: 13.05 is within 0.05 of 13.
        return abs(self.found - self.target) <= self.margin + 1e-12 * max(1.0, abs(self.target))


@frozen
class Results:
    model: Model
    tables: Mapping[str, TableResult]
    verdicts: tuple[Verdict, ...]
    warnings: tuple[Diagnostic, ...]
    engine: Engine  # with all that it has computed, for charts and traces
    asked_for: tuple[str, ...] = ()  # the tables that the call named

    @property
    def shown(self) -> dict[str, TableResult]:
        """All but the helper tables, unless the call named them."""
        tables = self.tables.items()
        return {n: table for n, table in tables if not table.block.helper or n in self.asked_for}

    @property
    def holds(self) -> bool:
        return all(verdict.holds for verdict in self.verdicts)
