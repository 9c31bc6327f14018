"""Splits the difference between two versions of a table among the changes between them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from wltlang.arrays import Axis, Bands, Floats, Labelled, shape_of
from wltlang.arrays.axes import pieces, storage_order
from wltlang.bands import Band
from wltlang.diagnostics import WltError
from wltlang.engine.cutting import over_groups
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.engine.results import axes_of
from wltlang.methods import shapley
from wltlang.model.coalitions import Coalition, Design
from wltlang.model.table import Table
from wltlang.model.values import Value
from wltlang.units import Kind, Unit

Subject = Table | Value  # a value is split as a table of one measure, which has no name


@dataclass(frozen=True)
class Frame:
    """The cells that some versions of a table have in common."""

    measures: tuple[str, ...]
    axes: tuple[Axis, ...]
    over_groups: frozenset[str]  # the measures that are nqx in some version

    @classmethod
    def of(cls, *parts: Tabulation) -> "Frame":
        """An axis that only some have is kept, as the others hold at each of its labels.

        A total that was summed over that axis does not, and so is no measure in common.
        """
        found: dict[str, Axis] = {}
        for axis in (axis for part in reversed(parts) for axis in axes_of(part)):
            found[axis.name] = _shared(found.get(axis.name, axis), axis)
        has_time = [{a.name for a in axes_of(part)} & {"year", "born"} for part in parts]
        if {"year"} in has_time and {"born"} in has_time:  # a period is no cohort
            found["year"] = Bands("year", ())
        measures = tuple(m for m in parts[-1].measures if all(_has(p, m, found) for p in parts))
        values = ((m, part.measures[m]) for m in measures for part in parts)
        nqx = frozenset(m for m, x in values if x.kind is Kind.OVER_GROUP and "age" in x.names)
        return cls(measures, tuple(found[name] for name in sorted(found, key=storage_order)), nqx)

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.measures), *shape_of(self.axes))

    @property
    def is_empty(self) -> bool:
        return 0 in self.shape

    def kind(self, *parts: Tabulation) -> Kind:
        """What the figure for an age group is, if that is the same in each measure and version."""
        kinds = {value.kind for part in parts for value in self.inputs(part).values()}
        return kinds.pop() if len(kinds) == 1 else Kind.UNKNOWN

    def fits(self, part: Tabulation) -> bool:
        names = {axis.name for axis in self.axes}
        has_measures = all(_has(part, measure, names) for measure in self.measures)
        return has_measures and all(axis.name in names for axis in axes_of(part))

    def values(self, part: Tabulation) -> Floats:
        """Measures first, then the axes."""
        values = np.empty(self.shape)
        for position, value in enumerate(self.inputs(part).values()):
            values[position] = value.onto(self.axes)
        return values

    def inputs(self, part: Tabulation) -> dict[str, Labelled]:
        """A yearly probability that is set against nqx is taken over the same groups."""
        found = {measure: part.measures[measure] for measure in self.measures}
        for measure in self.over_groups:
            if _is_yearly(found[measure]) and isinstance(ages := self.axes[-1], Bands):
                found[measure] = over_groups(found[measure], ages)
        return found


def _shared(a: Axis, b: Axis) -> Axis:
    """The labels of `a` that `b` has too. A run, such as a rule's ages, may be cut to match."""
    if isinstance(a, Bands) and isinstance(b, Bands) and (a.runs or b.runs):
        cut = pieces([a, b])
        is_shared = (a.locate(cut) >= 0) & (b.locate(cut) >= 0)
        for axis in (a, b):
            is_shared &= [x in axis.groups or not _is_in_group(x, axis) for x in cut.labels]
        return cut.take(np.flatnonzero(is_shared))
    there = set(b.labels)
    return a.take(i for i, label in enumerate(a.labels) if label in there)


def _is_in_group(band: Band, axis: Bands) -> bool:
    return any(group.overlap(band) for group in axis.groups)


def _has(part: Tabulation, measure: str, axes: Collection[str]) -> bool:
    if (value := part.measures.get(measure)) is None:
        return False
    is_total = value.facts.is_summed and value.kind is Kind.TOTAL
    return not is_total or set(axes) <= {*value.names, "percentile"}


def _is_yearly(value: Labelled) -> bool:
    """One probability for all ages is for each year."""
    is_for_all_ages = "age" not in value.names and value.kind is Kind.UNKNOWN
    return value.kind is Kind.YEARLY or (is_for_all_ages and value.unit is Unit.PROBABILITY)


@dataclass(frozen=True)
class Split:
    """The arrays end in the frame's shape, and are NaN where either version is empty."""

    frame: Frame
    groups: tuple[Coalition, ...]
    old: Floats
    new: Floats
    parts: Floats  # one for each group
    errors: Floats | None  # of the parts, where they are sampled


def tabulated(subject: Subject, engine: Engine) -> Tabulation:
    if isinstance(subject, Table):
        return engine.table(subject)
    return Tabulation({"": engine.value(subject)})


class Variants:
    """A table with any set of some changes made. `table_of` gives None if it does not compile."""

    def __init__(
        self,
        count: int,
        table_of: Callable[[Coalition], Subject | None],
        engine: Engine,
        frame: Frame | None = None,
    ) -> None:
        self.table_of, self.engine = table_of, engine
        self._values: dict[str, Floats | None] = {}
        ends = [table_of(made) for made in (frozenset[int](), frozenset(range(count)))]
        self.ends = [tabulated(table, self.engine) for table in ends if table]
        self.frame = frame or Frame.of(*self.ends)
        self.old, self.new = map(self.frame.values, self.ends)
        self._is_known = ~np.isnan(self.old + self.new)

    def stands(self, made: Coalition) -> bool:
        return self._found(made) is not None

    def _found(self, made: Coalition) -> Floats | None:
        """None unless the table has a figure wherever both ends have one."""
        if (table := self.table_of(made)) is None:
            return None
        if table.key not in self._values:
            self._values[table.key] = None
            try:
                part = tabulated(table, self.engine)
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
