"""What the changes did to each table and key figure, and how much of it each one did."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wltlang.compiler import Compiled
from wltlang.compiler.mentions import words_in
from wltlang.diagnostics import WltError
from wltlang.engine.attribution import Split, Subject, Variants
from wltlang.engine.evaluator import Engine
from wltlang.engine.percentiles import with_median
from wltlang.engine.results import Results
from wltlang.grammar.syntax import Syntax
from wltlang.methods import shapley
from wltlang.model.coalitions import Coalition, Design, design_for
from wltlang.model.graph import BASE
from wltlang.model.node import Node
from wltlang.model.randomness import with_paths
from wltlang.model.table import Measure, Table
from wltlang.review.changes import Change
from wltlang.review.edits import Edit
from wltlang.review.fewer_paths import paths_to_split_on
from wltlang.review.figures import compile_figure
from wltlang.review.key_figures import KeyFigure, key_figures
from wltlang.review.like_with_like import cells_outside, frame_for
from wltlang.review.partial_specs import PartialSpecs

# Where graphs differ and no fact does, as when a file is saved again. Its part is then zero.
_UNLISTED = Change("other", "changed", None, None)


@dataclass(frozen=True)
class Effect:
    """One table in one scenario, or one key figure. `groups` has the changes behind each part."""

    table: str
    scenario: str
    split: Split
    groups: tuple[tuple[Change, ...], ...]
    cells_added: int
    cells_removed: int
    subject: Subject  # in the new version
    figure: KeyFigure | None = None
    paths: int | None = None  # on which it was split, where that is not all of them
    is_estimated: bool = False  # from only some of the orders of the changes


@dataclass(frozen=True)
class Method:
    """How far a split may be estimated, to save time."""

    samples: int | None = None  # random orders; with none, each change is made first and last
    all_paths: bool = False


@dataclass
class _Task:
    table: str
    scenario: str
    ends: tuple[Subject, Subject]
    changes: tuple[Change, ...]
    compiled: Callable[[list[Edit]], object]  # the subject with some edits made
    figure: KeyFigure | None = None
    paths: int | None = None
    _subjects: dict[Coalition, Subject | None] = field(default_factory=dict)

    def subject(self, made: Coalition) -> Subject | None:
        if made not in self._subjects:
            if len(made) in (0, len(self.changes)):
                node: object = self.ends[bool(made)]
            else:
                node = self.compiled([edit for i in made if (edit := self.changes[i].edit)])
            found = node if isinstance(node, Subject) else None
            self._subjects[made] = with_paths(found, self.paths) if found and self.paths else found
        return self._subjects[made]

    def variants(self, engine: Engine) -> Variants:
        return Variants(len(self.changes), self.subject, engine, frame_for(*self.ends, engine))


class Attribution:
    """Planned in a rehearsal, so that a projection is then simulated once for all that share it."""

    def __init__(
        self, engine: Engine, specs: PartialSpecs, changes: Sequence[Change], method: Method
    ) -> None:
        self.engine, self.specs, self.method = engine, specs, method
        # By label, so that the order of lines in a file decides nothing.
        self.changes = sorted(changes, key=lambda change: change.label)
        self._tasks: list[_Task] = []
        self._designs: list[Design] = []

    def add_tables(self, old: Results, new: Results, asked_for: Collection[str]) -> None:
        for name, result in new.tables.items():
            if name not in old.tables:
                continue
            if result.block.helper and old.tables[name].block.helper and name not in asked_for:
                continue
            for scenario in (one for one in result.scenarios if one in old.tables[name].scenarios):
                a, b = (side.model.graphs[scenario].tables[name] for side in (old, new))
                behind = self._among(self.specs.behind(name, scenario)) if a != b else ()
                compiled = partial(self.specs.node, scenario=scenario, name=name)
                paths = self._paths((a, b), behind)
                self._tasks.append(_Task(name, scenario, (a, b), behind, compiled, paths=paths))

    def add_key_figures(
        self, old: Compiled, new: Compiled, scenarios: Collection[str], tables: Collection[str]
    ) -> None:
        """Those that both versions have, and that read only the scenarios and tables asked for."""
        for figure in key_figures(new):
            words = words_in(figure.syntax)
            named = words.intersection(new.model.graphs) or {BASE}
            with suppress(WltError):
                a, b = (with_median(compile_figure(figure.syntax, side)) for side in (old, new))
                read = {node.table.where.name for node in b.walk() if isinstance(node, Measure)}
                is_asked_for = not tables or not read.isdisjoint(tables)
                if a == b or not is_asked_for or not named <= set(scenarios or named):
                    continue
                edits = [self.specs.behind(word, one) for word in words for one in {BASE, *named}]
                behind = self._among(frozenset[Edit]().union(*edits))
                compiled = partial(self._figure_with, syntax=figure.syntax)
                task = _Task(
                    "", BASE, (a, b), behind, compiled, figure, self._paths((a, b), behind)
                )
                if not task.variants(self.engine).frame.is_empty:
                    self._tasks.append(task)

    def _figure_with(self, made: list[Edit], syntax: Syntax) -> Node | None:
        found = self.specs.value(made, syntax)
        return found and with_median(found)

    def _among(self, edits: Collection[Edit]) -> tuple[Change, ...]:
        return tuple(change for change in self.changes if change.edit in edits) or (_UNLISTED,)

    def _paths(self, ends: Sequence[Subject], changes: Sequence[Change]) -> int | None:
        return None if self.method.all_paths else paths_to_split_on(ends, len(changes))

    def plan(self, progress: Callable[[str, int, int], None] | None) -> None:
        """Evaluates every version that is needed, but for its simulation."""
        sizes = [len(set(self._design(task, _always).coalitions())) for task in self._tasks]
        total = sum(sizes)
        for position, task in enumerate(self._tasks):
            variants, done = task.variants(self.engine), sum(sizes[:position])
            for number, made in enumerate(dict.fromkeys(self._design(task, _always).coalitions())):
                if progress:
                    progress(task.table, done + number, total)
                if not variants.stands(made):
                    break  # some changes must be joined, which needs other versions
            self._designs.append(self._design(task, variants.stands))
        if progress:
            progress("", total, total)

    def _design(self, task: _Task, stands: Callable[[Coalition], bool]) -> Design:
        return design_for(len(task.changes), stands, self.method.samples)

    def effects(self) -> Iterator[Effect]:
        needed = [end for task in self._tasks for end in task.ends]
        for task, design in zip(self._tasks, self._designs, strict=True):
            needed += filter(None, map(task.subject, design.coalitions()))
        self.engine.simulate_together(one for one in needed if isinstance(one, Table))
        return map(self._effect, self._tasks)

    def _effect(self, task: _Task) -> Effect:
        variants = task.variants(self.engine)
        # Asked again, since a version may fail in some paths and not in the rehearsal's one.
        design = self._design(task, variants.stands)
        split = variants.split(design)
        if task.paths:
            variants = Variants(1, lambda made: task.ends[bool(made)], self.engine, split.frame)
            split = _on_all_paths(split, variants)
        groups = tuple(tuple(task.changes[i] for i in sorted(group)) for group in split.groups)
        if task.changes == (_UNLISTED,) and not moved(split).any():
            split, groups = replace(split, groups=(), parts=split.parts[:0]), ()
        removed, added = map(partial(cells_outside, split.frame), variants.ends)
        about = task.ends[1], task.figure, task.paths, design.is_estimated
        return Effect(task.table, task.scenario, split, groups, added, removed, *about)


def _always(made: Coalition) -> bool:
    return True


def _on_all_paths(split: Split, whole: Variants) -> Split:
    """A split of the move on some of the paths, made to sum to the move on all of them."""
    move = whole.new - whole.old
    parts = np.where(np.isnan(move), np.nan, np.nan_to_num(split.parts))
    noise = np.abs(move - parts.sum(axis=0))
    for position, axis in enumerate(split.frame.axes, 1):
        if axis.name == "percentile":  # each is one more sight of the noise, which may be missed
            noise = np.broadcast_to(noise.max(axis=position, keepdims=True), noise.shape)
    parts = shapley.summing_to(move, parts, np.abs(parts))
    errors = np.hypot(noise * (parts != 0), 0 if split.errors is None else split.errors)
    return replace(split, old=whole.old, new=whole.new, parts=parts, errors=errors)


def moved(split: Split) -> NDArray[np.bool_]:
    """The cells that differ by more than rounding, or that are empty on one side only."""
    return ~np.isclose(split.new, split.old, rtol=1e-12, atol=1e-12, equal_nan=True)
