"""Percentiles over paths, of tables and of values. Arithmetic is always done before this."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from wltlang.arrays import CENTRAL, PATH, Cell, Floats, Input, Labelled, Origin
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Engine, Need, Quantile, Tabulation, named_after
from wltlang.engine.percentiles import (
    MOST_BYTES,
    check_size,
    percentile_axis,
    repeated,
    warn_of_fractions,
)
from wltlang.engine.random_inputs import paths_for, warn_of_shared_seeds
from wltlang.engine.selection import selected
from wltlang.engine.simulation.batch import BatchEngine, Common
from wltlang.engine.simulation.jobs import Job, name_of
from wltlang.engine.simulation.workers import results_of
from wltlang.methods.percentiles import Tally, values_held
from wltlang.methods.workforce import mixture_quantile
from wltlang.model.ranges import Selector, Term
from wltlang.model.table import Measure, Table
from wltlang.model.values import Select, Value

USUAL = (5.0, 50.0, 95.0)


@dataclass(frozen=True)
class Wanted:
    node: Table | Value
    percentiles: tuple[float, ...]
    need: Need = Need()

    def evaluated(self, engine: Engine) -> Tabulation:
        if isinstance(self.node, Table):
            return engine.table(self.node)
        return Tabulation({"": engine.value(self.node, self.need)})


@dataclass(frozen=True)
class Trial:
    """Something wanted, on the path with no shocks, which has its axes, traces and errors."""

    wanted: Wanted
    central: Tabulation
    paths: int
    projections: frozenset[object]

    @classmethod
    def of(cls, wanted: Wanted, engine: Engine) -> "Trial":
        batch = BatchEngine(engine, Common(), is_traced=True)
        central, paths = wanted.evaluated(batch), paths_for(wanted.node, engine)
        trial = cls(wanted, central, paths, frozenset(batch.common.steps))
        if trial.is_random:
            check_size(wanted.node, paths, batch.cells, trial.held)
        return trial

    @property
    def cells(self) -> int:
        """Those of which percentiles are wanted."""
        return sum(value.values.size for value in _ranked(self.central).values())

    @property
    def pooled_cells(self) -> int:
        """Those of which every path is kept."""
        return sum(value.values.size for value in _kept_whole(self.central))

    @property
    def is_random(self) -> bool:
        return bool(self.cells or self.pooled_cells)

    @property
    def held(self) -> int:
        ranked = values_held(self.cells, self.paths, self.wanted.percentiles) if self.cells else 0
        return ranked + 2 * self.pooled_cells * self.paths

    def summary(self, found: "_Found | None") -> Tabulation:
        """With nothing found, the central path stands in for all the others."""
        if not self.is_random:
            return self.central
        axis = percentile_axis(self.wanted.percentiles)
        ranked, whole = list(_ranked(self.central).items()), _kept_whole(self.central)
        if found:
            ranks = _unstacked(found.percentiles, [central for _, central in ranked])
            paths = iter(_unstacked(found.whole, whole))
        else:
            ranks = [central.values for _, central in ranked]
            paths = (central.values for central in whole)
        measures = {}
        for (name, central), values in zip(ranked, ranks, strict=True):
            trace = partial(_origin, central, self.paths)
            measures[name] = central.but(
                axes=(axis, *central.without(PATH)), values=values, trace=trace
            )
        for name, quantile in _pooled(self.central).items():
            mean, variance = next(paths), next(paths)
            end = _over_paths(self.central.measures[name], mean, variance, quantile.level)
            measures[name] = repeated(end, axis)
        in_order = {
            name: measures.get(name) or repeated(central, axis)
            for name, central in self.central.measures.items()
        }
        return Tabulation(in_order, self.central.sparse)


class _Found(NamedTuple):
    percentiles: Floats  # by the ranked cells
    whole: Floats  # paths by the pooled cells


def _pooled(part: Tabulation) -> dict[str, Quantile]:
    return {name: q for name, q in part.quantiles.items() if PATH in part.measures[name].names}


def _ranked(part: Tabulation) -> dict[str, Labelled]:
    random = {name: value for name, value in part.measures.items() if PATH in value.names}
    return {name: value for name, value in random.items() if name not in part.quantiles}


def _kept_whole(part: Tabulation) -> list[Labelled]:
    return [value for q in _pooled(part).values() for value in (q.mean, q.variance)]


def _stacked(values: Iterable[Labelled]) -> Floats:
    """The cells of all, by path."""
    parts = [value.along(PATH).reshape(-1, len(value.values)) for value in values]
    if len(parts) == 1:
        return parts[0]
    return np.concatenate(parts) if parts else np.empty((0, 0))


def _unstacked(rows: Floats, like: Sequence[Labelled]) -> list[Floats]:
    """Rows of the cells of some values, as an array for each with the rows in place of its path."""
    ends = np.cumsum([value.values.size for value in like])
    return [
        rows[:, end - value.values.size : end].reshape(len(rows), *value.values.shape[1:])
        for value, end in zip(like, ends, strict=True)
    ]


def _over_paths(end: Labelled, mean: Floats, variance: Floats, level: float) -> Labelled:
    """One end of one interval, for the variance in each path and the spread between them."""
    values = mixture_quantile(mean, variance, level)
    values = np.where(mean.min(axis=0) >= 0, np.maximum(values, 0.0), values)
    formula = f"percentile {100 * level:g} over {len(mean):,} paths and their variances"
    origin = Origin("computed", formula)
    return end.but(axes=end.without(PATH), values=values, trace=lambda cell: origin)


def _origin(central: Labelled, paths: int, cell: Cell) -> Origin:
    rest = {name: label for name, label in cell.items() if name != "percentile"}
    formula = f"percentile {cell['percentile']} of {paths:,} paths; with no shocks it is {{0}}"
    gap, fix = "it has no meaning in some of the paths", "choose another cell"
    inputs = (Input(central, {**rest, PATH: CENTRAL}),)
    return Origin("computed", formula, inputs, gap=gap, fix=fix)


def _by_path(wanted: Sequence[Wanted], engine: Engine) -> list[tuple[Floats, Floats]]:
    """For each, its ranked cells and its pooled cells, by the paths of the batch."""
    parts = [one.evaluated(engine) for one in wanted]
    return [(_stacked(_ranked(part).values()), _stacked(_kept_whole(part))) for part in parts]


def _simulate(trials: Sequence[Trial], engine: Engine) -> list[_Found]:
    wanted, paths = [trial.wanted for trial in trials], trials[0].paths
    job = Job.of(name_of([one.node for one in wanted]), paths, partial(_by_path, wanted), engine)
    tallies = {
        index: Tally(trial.cells, paths, trial.wanted.percentiles)
        for index, trial in enumerate(trials)
        if trial.cells
    }
    kept: list[list[Floats]] = [[] for _ in trials]
    for batch in results_of(job, engine):
        for index, (ranked, whole) in enumerate(batch):
            if index in tallies:
                tallies[index].add(ranked)
            kept[index].append(whole)
    found, missed = [np.empty((0, 0))] * len(trials), {}
    for index, tally in tallies.items():
        found[index], cells = tally.result()
        if len(cells):
            missed[index] = cells
    if missed:
        again = [
            {index: batch[index][0][cells] for index, cells in missed.items()}
            for batch in results_of(job, engine)
        ]
        for index, cells in missed.items():
            every_path = np.hstack([batch[index] for batch in again])
            found[index][:, cells] = np.percentile(every_path, wanted[index].percentiles, axis=1)
    return [_Found(values, np.hstack(parts).T) for values, parts in zip(found, kept, strict=True)]


def _together(trials: Mapping[int, Trial]) -> Iterator[list[int]]:
    """Those that share a projection are simulated in one pass, as far as memory allows."""
    left = list(trials)
    while left:
        group = [left.pop(0)]
        held = trials[group[0]].held
        for member in group:
            one = trials[member]
            for index, other in [(index, trials[index]) for index in left]:
                shares = one.paths == other.paths and one.projections & other.projections
                if shares and 8 * (held + other.held) <= MOST_BYTES / 4:
                    group.append(index)
                    left.remove(index)
                    held += other.held
        yield group


def _summaries(wanted: Sequence[Wanted], engine: Engine) -> list[Tabulation]:
    trials = [Trial.of(one, engine) for one in wanted]
    # A trial that reads a percentile or an interval of another table has had it simulated.
    done = {
        index: engine.table(one.node)
        for index, one in enumerate(wanted)
        if isinstance(one.node, Table) and engine.knows(one.node.key)
    }
    due = {i: trial for i, trial in enumerate(trials) if trial.is_random and i not in done}
    found: dict[int, _Found] = {}
    if due and not engine.stands_in():
        for group in _together(due):
            found |= zip(group, _simulate([trials[index] for index in group], engine), strict=True)
    return [done.get(i) or trial.summary(found.get(i)) for i, trial in enumerate(trials)]


def of_tables(tables: Sequence[Table], engine: Engine) -> list[Tabulation]:
    for table in tables:
        warn_of_fractions(table.percentiles, table.where.of("percentiles"), engine)
        warn_of_shared_seeds(table, engine)
    return _summaries([Wanted(table, table.percentiles) for table in tables], engine)


def of_value(
    node: Value, engine: Engine, need: Need, percentiles: tuple[float, ...] | None = None
) -> Labelled:
    """`percentiles` are those selected; the result may have others too."""
    if isinstance(node, Measure):
        table = node.table_showing_it()
        if not set(percentiles or ()) <= set(table.percentiles):
            table = table.but(percentiles=percentiles)
        return engine.table(table).measures[node.name]
    if isinstance(node, Select):
        terms = tuple(term for term in node.selector.terms if term.axis != "percentile")
        if chosen := node.selector.term("percentile"):
            rest = node.but(selector=Selector(terms=terms)) if terms else node.of
            numbers = _numbers(chosen)
            value = named_after(of_value(rest, engine, need, numbers), node.of)
            if "percentile" not in value.names and not chosen.single:
                return repeated(value, percentile_axis(numbers))
            return selected(value, chosen.but(names=percentile_axis(numbers).labels))
        # Picking cells of a table can wait until it is summarised, but summing them cannot.
        sums = any(term.single and band.width > 1 for term in terms for band in term.bands)
        if isinstance(node.of, Measure) and not sums:
            value = named_after(of_value(node.of, engine, need, percentiles), node.of)
            for term in terms:
                value = selected(value, term, of_table=True)
            return value
    return _summaries([Wanted(node, percentiles or USUAL, need)], engine)[0].measures[""]


def _numbers(term: Term) -> tuple[float, ...]:
    numbers = []
    for name in term.names:
        try:
            numbers.append(float(name))
        except ValueError:
            numbers.append(math.nan)
        if not 0 <= numbers[-1] <= 100:
            fix = "choose one from 0 to 100, as in `percentile 95`"
            raise error("E624", f"there is no percentile `{name}`", term.where.span, fix)
    return tuple(dict.fromkeys(numbers))
