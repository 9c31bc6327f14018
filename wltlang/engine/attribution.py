"""Splits the difference between two versions of a table among the changes between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wltlang.arrays import Axis, Bands, Floats, Labelled, shape_of
from wltlang.arrays.axes import storage_order
from wltlang.diagnostics import WltError
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.engine.results import axes_of
from wltlang.methods import shapley
from wltlang.model.coalitions import Coalition, Design
from wltlang.model.table import Table
from wltlang.model.values import Value

Subject = Table | Value  # a value is split as a table of one measure, which has no name


@dataclass(frozen=True)
class Frame:
    """The cells that some versions of a table have in common."""

    measures: tuple[str, ...]
    axes: tuple[Axis, ...]

    @classmethod
    def of(cls, *parts: Tabulation) -> "Frame":
        """An axis that only some have is kept, as the others hold at each of its labels."""
        found: dict[str, Axis] = {}
        for axis in (axis for part in reversed(parts) for axis in axes_of(part)):
            kept = found.get(axis.name, axis)
            there = set(axis.labels)
            found[axis.name] = kept.take(i for i, x in enumerate(kept.labels) if x in there)
        has_time = [{a.name for a in axes_of(part)} & {"year", "born"} for part in parts]
        if {"year"} in has_time and {"born"} in has_time:  # a period is no cohort
            found["year"] = Bands("year", ())
        measures = tuple(m for m in parts[-1].measures if all(m in p.measures for p in parts))
        return cls(measures, tuple(found[name] for name in sorted(found, key=storage_order)))

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.measures), *shape_of(self.axes))

    @property
    def is_empty(self) -> bool:
        return 0 in self.shape

    def fits(self, part: Tabulation) -> bool:
        names = {axis.name for axis in self.axes}
        has_measures = all(measure in part.measures for measure in self.measures)
        return has_measures and all(axis.name in names for axis in axes_of(part))

    def values(self, part: Tabulation) -> Floats:
        """Measures first, then the axes."""
        values = np.empty(self.shape)
        for position, measure in enumerate(self.measures):
            values[position] = part.measures[measure].onto(self.axes)
        return values

    def inputs(self, part: Tabulation) -> dict[str, Labelled]:
        return {measure: part.measures[measure] for measure in self.measures}


@dataclass(frozen=True)
class Split:
    """The arrays end in the frame's shape, and are NaN where either version is empty."""

    frame: Frame
    groups: tuple[Coalition, ...]
    old: Floats
    new: Floats
    parts: Floats  # one for each group
    errors: Floats | None  # of the parts, where they are sampled


class Variants:
    """A table with any set of some changes made. `table_of` gives None if it does not compile."""

    def __init__(
        self, count: int, table_of: Callable[[Coalition], Subject | None], engine: Engine
    ) -> None:
        self.table_of, self.engine = table_of, engine
        self._values: dict[str, Floats | None] = {}
        ends = [table_of(made) for made in (frozenset[int](), frozenset(range(count)))]
        self.ends = [self._evaluated(table) for table in ends if table]
        self.frame = Frame.of(*self.ends)
        self.old, self.new = map(self.frame.values, self.ends)
        self._is_known = ~np.isnan(self.old + self.new)

    def _evaluated(self, subject: Subject) -> Tabulation:
        if isinstance(subject, Table):
            return self.engine.table(subject)
        return Tabulation({"": self.engine.value(subject)})

    def stands(self, made: Coalition) -> bool:
        return self._found(made) is not None

    def _found(self, made: Coalition) -> Floats | None:
        """None unless the table has a figure wherever both ends have one."""
        if (table := self.table_of(made)) is None:
            return None
        if table.key not in self._values:
            self._values[table.key] = None
            try:
                part = self._evaluated(table)
            except WltError:
                return None
            if self.frame.fits(part):
                values = self.frame.values(part)
                if not (np.isnan(values) & self._is_known).any():
                    self._values[table.key] = values
        return self._values[table.key]

    def split(self, design: Design) -> Split:
        def worth(chosen: Sequence[int]) -> Floats:
            values = self._found(design.made(chosen))
            assert values is not None
            return values

        errors = None
        if design.first_and_last:
            parts, errors = shapley.first_and_last(len(design.groups), worth)
        elif design.is_sampled:
            parts, errors = shapley.sampled(design.orders, worth)
        elif design.orders:
            parts = shapley.in_order(design.orders[0], worth)
        else:
            parts = shapley.exact(len(design.groups), worth)
        for figures in (parts,) if errors is None else (parts, errors):
            figures[:, ~self._is_known] = np.nan
        return Split(self.frame, design.groups, self.old, self.new, parts + 0.0, errors)
