"""What a run gives: tidy tables, and the verdict on each `expect`."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Axis, Bands, Floats
from wltlang.diagnostics import Diagnostic, error
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.frozen import frozen
from wltlang.model.graph import Block, Expect, Model
from wltlang.model.table import Symbol, Table

Key = int | float | str | None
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

    def columns(self, groups_in_full: bool = False) -> dict[str, NDArray[np.generic]]:
        """The tidy form: keys as objects, then measures as floats with NaN for an empty cell.

        An age group is its first age, unless `groups_in_full` asks for `85+` and `50-54`.
        """
        parts = [self._rows(name, part, groups_in_full) for name, part in self.scenarios.items()]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _rows(
        self, scenario: str, part: Tabulation, in_full: bool
    ) -> dict[str, NDArray[np.generic]]:
        # A scenario with no randomness repeats its value at each percentile of the others.
        others = (a for p in self.scenarios.values() for a in axes_of(p) if a.name == "percentile")
        by_name = {axis.name: axis for axis in (*others, *axes_of(part))}
        axes = [by_name[name] for name in self.keys if name in by_name]
        shape = tuple(len(axis) for axis in axes)
        size = int(np.prod(shape))
        rows: dict[str, NDArray[np.generic]] = {
            name: np.full(size, scenario if name == "scenario" else None, dtype=object)
            for name in self.keys
        }
        for axis, index in zip(axes, np.indices(shape, sparse=True), strict=True):
            labels = np.array(keys_of(axis, in_full), dtype=object)
            rows[axis.name] = np.broadcast_to(labels[index], shape).ravel()
        measures: dict[str, Floats] = {name: np.full(size, np.nan) for name in self.symbols}
        for name, value in part.measures.items():
            measures[name] = np.broadcast_to(value.onto(axes), shape).ravel() + 0.0  # no -0.0
        kept = ~np.isnan(list(measures.values())).all(axis=0) if part.sparse else slice(None)
        return {name: column[kept] for name, column in (rows | measures).items()}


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

    @property
    def holds(self) -> bool:
        return all(verdict.holds for verdict in self.verdicts)
