"""What the changes did to each table, and how much of it each one did."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wltlang.engine.attribution import Frame, Split, Variants
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.engine.results import Results, axes_of
from wltlang.model.coalitions import Coalition, Design, design_for
from wltlang.model.table import Table
from wltlang.review.changes import Change
from wltlang.review.hybrids import Hybrids

# Where graphs differ and no fact does, as when a file is saved again. Its part is then zero.
_UNLISTED = Change("other", "changed", None, None)


@dataclass(frozen=True)
class Effect:
    """One table in one scenario. `groups` has the changes behind each part of the split."""

    table: str
    scenario: str
    split: Split
    groups: tuple[tuple[Change, ...], ...]
    cells_added: int
    cells_removed: int


@dataclass(frozen=True)
class _Task:
    table: str
    scenario: str
    ends: tuple[Table, Table]
    changes: tuple[Change, ...]
    hybrids: Hybrids

    def table_of(self, made: Coalition) -> Table | None:
        if len(made) in (0, len(self.changes)):
            return self.ends[bool(made)]
        edits = (edit for i in made if (edit := self.changes[i].edit))
        node = self.hybrids.node(edits, self.scenario, self.table)
        return node if isinstance(node, Table) else None

    def variants(self, engine: Engine) -> Variants:
        return Variants(len(self.changes), self.table_of, engine)


class Attribution:
    """Planned in a rehearsal, so that a projection is then simulated once for every hybrid."""

    def __init__(self, engine: Engine, hybrids: Hybrids, samples: int) -> None:
        self.engine, self.hybrids, self.samples = engine, hybrids, samples
        self._plans: list[tuple[_Task, Design]] = []

    def plan(self, old: Results, new: Results, changes: Sequence[Change]) -> None:
        # By label, so that the order of lines in a file decides nothing.
        changes = sorted(changes, key=lambda change: change.label)
        for name, result in new.tables.items():
            known = old.tables[name].scenarios if name in old.tables else ()
            for scenario in (scenario for scenario in result.scenarios if scenario in known):
                a, b = (side.model.graphs[scenario].tables[name] for side in (old, new))
                edits = self.hybrids.behind(name, scenario)
                behind = tuple(change for change in changes if change.edit in edits) or (_UNLISTED,)
                task = _Task(name, scenario, (a, b), behind if a != b else (), self.hybrids)
                stands = task.variants(self.engine).stands
                self._plans.append((task, design_for(len(task.changes), stands, self.samples)))

    def effects(self) -> list[Effect]:
        tables = (task.table_of(made) for task, plan in self._plans for made in plan.coalitions())
        self.engine.simulate_together(filter(None, tables))
        return [self._effect(task) for task, _ in self._plans]

    def _effect(self, task: _Task) -> Effect:
        variants = task.variants(self.engine)
        # Asked again, since a hybrid may fail in some paths and not in the rehearsal's one.
        split = variants.split(design_for(len(task.changes), variants.stands, self.samples))
        groups = tuple(tuple(task.changes[i] for i in sorted(group)) for group in split.groups)
        if task.changes == (_UNLISTED,) and not moved(split).any():
            split, groups = replace(split, groups=(), parts=split.parts[:0]), ()
        removed, added = map(partial(_cells_outside, split.frame), variants.ends)
        return Effect(task.table, task.scenario, split, groups, added, removed)


def _cells_outside(frame: Frame, part: Tabulation) -> int:
    own = {axis.name for axis in axes_of(part)}
    shared = math.prod(len(axis) for axis in frame.axes if axis.name in own) * len(frame.measures)
    whole = math.prod(len(axis) for axis in axes_of(part)) * len(part.measures)
    return whole if frame.is_empty else whole - shared


def moved(split: Split) -> NDArray[np.bool_]:
    """The cells that differ by more than rounding, or that are empty on one side only."""
    return ~np.isclose(split.new, split.old, rtol=1e-12, atol=1e-12, equal_nan=True)
