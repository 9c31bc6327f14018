"""A table's tidy rows with their labels numbered, for layouts, headlines and charts to cut up."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from wltlang import limits
from wltlang.arrays import Floats
from wltlang.bands import BANDED_AXES, SEXES
from wltlang.diagnostics import error
from wltlang.engine.results import Key, TableResult
from wltlang.frozen import frozen
from wltlang.model.ranges import Selector

Ints = NDArray[np.intp]


@frozen
class Cells:
    labels: Mapping[str, tuple[str, ...]]  # of each axis, in order; "" where a row has none
    codes: Mapping[str, Ints]  # each row's place among those labels
    measures: Mapping[str, Floats]

    @classmethod
    def of(cls, table: TableResult) -> Self:
        check_size(table)
        columns = table.columns(groups_in_full=True)
        coded = {axis: _coded(axis, columns[axis].tolist()) for axis in table.keys}
        return cls(
            {axis: labels for axis, (labels, _) in coded.items()},
            {axis: codes for axis, (_, codes) in coded.items()},
            {name: np.asarray(columns[name], dtype=float) for name in table.symbols},
        )

    def __len__(self) -> int:
        return len(self.codes["scenario"])

    def varying(self) -> list[str]:
        return [axis for axis, labels in self.labels.items() if len(labels) > 1]

    def take(self, rows: NDArray[np.bool_] | Ints) -> "Cells":
        labels, codes = {}, {}
        for axis, column in self.codes.items():
            used, codes[axis] = np.unique(column[rows], return_inverse=True)
            labels[axis] = tuple(self.labels[axis][code] for code in used)
        return Cells(labels, codes, {name: column[rows] for name, column in self.measures.items()})

    def only(self, axis: str, labels: Iterable[str]) -> "Cells":
        """The rows with these labels. An axis that the table lacks selects nothing away."""
        if axis not in self.labels:
            return self
        wanted = {"", *labels}
        kept = np.array([label in wanted for label in self.labels[axis]], dtype=bool)
        return self.take(kept[self.codes[axis]])

    def selected(self, selector: Selector) -> "Cells":
        cells = self
        for term in selector.terms:
            labels = [label for label in self.labels.get(term.axis, ()) if label]
            chosen = (x for x in labels if term.holds(int(start_of(x)) if term.bands else x))
            cells = cells.only(term.axis, chosen)
        return cells

    def groups(self, axes: Sequence[str]) -> Iterator[tuple[tuple[str, ...], "Cells"]]:
        """The rows of each combination of labels that occurs on these axes, in order."""
        combinations, which = distinct([self.codes[axis] for axis in axes], len(self))
        for number, codes in enumerate(combinations.tolist()):
            labels = tuple(self.labels[a][code] for a, code in zip(axes, codes, strict=True))
            yield labels, self.take(which == number)

    def positions(self, axis: str) -> Floats:
        """Each row's age, year or other number."""
        return np.array([start_of(label) for label in self.labels[axis]])[self.codes[axis]]


def check_size(table: TableResult) -> None:
    """A table is laid out whole, which takes far more memory than its figures do."""
    if table.cells > limits.LAID_OUT_CELLS:
        size = f"{table.cells:,} cells, and at most {limits.LAID_OUT_CELLS:,} can be laid out"
        fix = (
            f"write it as a stream with `--table {table.name} --format csv`, show fewer years, "
            "ages or groups, or mark it with `helper = true`"
        )
        raise error("E909", f"table `{table.name}` has {size}", table.table.where.span, fix)


def distinct(columns: Sequence[Ints], size: int) -> tuple[Ints, Ints]:
    """The combinations of codes that occur, in order, and which of them each row has."""
    which = np.zeros(size, dtype=np.intp)
    first = np.zeros(min(size, 1), dtype=np.intp)
    for column in columns if size else ():
        joined = which * (int(column.max()) + 1) + column
        _, first, which = np.unique(joined, return_index=True, return_inverse=True)
    combinations = np.array([column[first] for column in columns], dtype=np.intp)
    return combinations.reshape(len(columns), len(first)).T, which


def start_of(label: str) -> float:
    """50 for `50-54`; NaN for a label that is no number."""
    found = re.search(r"-?\d+(\.\d+)?(e[+-]?\d+)?", label)
    return float(found.group()) if found else np.nan


def edges_of(labels: Sequence[str]) -> list[tuple[int, int]]:
    """(50, 55) for `50-54`. An open group is taken to be as wide as the one before."""
    edges: list[tuple[int, int]] = []
    for label in labels:
        first, _, last = label.rstrip("+").partition("-")
        width = int(last or first) - int(first) + 1
        if label.endswith("+") and edges:
            width = edges[-1][1] - edges[-1][0]
        edges.append((int(first), int(first) + width))
    return edges


def _coded(axis: str, column: list[Key]) -> tuple[tuple[str, ...], Ints]:
    texts = {key: "" if key is None else str(key) for key in dict.fromkeys(column)}
    labels = list(dict.fromkeys(texts.values()))
    if axis in (*BANDED_AXES, "percentile"):
        labels.sort(key=lambda label: np.nan_to_num(start_of(label), nan=np.inf))
    elif axis == "sex":
        labels.sort(key=lambda label: SEXES.index(label) if label in SEXES else len(SEXES))
    places = {label: place for place, label in enumerate(labels)}
    codes = {key: places[text] for key, text in texts.items()}
    return tuple(labels), np.fromiter(map(codes.__getitem__, column), np.intp, len(column))
