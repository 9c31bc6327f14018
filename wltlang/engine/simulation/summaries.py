"""Percentiles over paths, of tables and of values. Arithmetic is always done before this."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Axis, Cell, Floats, Input, Labelled, Labels, Origin
from wltlang.diagnostics import Span, error, warning
from wltlang.engine.evaluator import Engine, Need, Tabulation, named_after
from wltlang.engine.selection import selected
from wltlang.engine.simulation.batch import CENTRAL, PATH, BatchEngine, Common
from wltlang.engine.simulation.jobs import MOST_BYTES, Job, check_size, name_of, paths_for
from wltlang.engine.simulation.workers import results_of
from wltlang.methods.percentiles import Tally, values_held
from wltlang.model.futures.combined import Mixture
from wltlang.model.futures.fitted import Stochastic
from wltlang.model.node import Node
from wltlang.model.ranges import Selector, Term
from wltlang.model.series import Series
from wltlang.model.table import Measure, Table
from wltlang.model.values import Select, Value

USUAL = (5.0, 50.0, 95.0)

Pooling = Callable[[Any, Tabulation], Tabulation]
_POOLINGS: dict[type[Table], Pooling] = {}


def pools(kind: type[Table]) -> Callable[[Pooling], Pooling]:
    """Registers the last step for a kind of table that needs more of its paths than percentiles.

    It gets the table and its summary, in which each measure whose name starts with `_` still has
    all its paths, and returns the summary to show.
    """
    return lambda pooling: _POOLINGS.setdefault(kind, pooling)


@dataclass(frozen=True)
class Wanted:
    node: Table | Value
    percentiles: tuple[float, ...]
    need: Need = Need()  # noqa: RUF009

    def evaluated(self, engine: BatchEngine) -> Tabulation:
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
        if trial.cells:
            check_size(wanted.node, paths, batch.cells, trial.held)
        return trial

    @property
    def cells(self) -> int:
        return sum(v.values.size for v in self.central.measures.values() if PATH in v.names)

    @property
    def whole(self) -> NDArray[np.intp]:
        """The cells of which every path is kept."""
        random = [(k, v) for k, v in self.central.measures.items() if PATH in v.names]
        is_pooled = type(self.wanted.node) in _POOLINGS
        kept = [is_pooled and name.startswith("_") for name, _ in random]
        return np.flatnonzero(np.repeat(kept, [value.values.size for _, value in random]))

    @property
    def held(self) -> int:
        ranked = values_held(self.cells, self.paths, self.wanted.percentiles)
        return ranked + 2 * len(self.whole) * self.paths

    def summary(self, found: "_Found | None") -> Tabulation:
        """With nothing found, the central path stands in for all the others."""
        axis, measures, start = percentile_axis(self.wanted.percentiles), {}, 0
        pooling = _POOLINGS.get(type(self.wanted.node))  # type: ignore[arg-type]
        for name, central in self.central.measures.items():
            if PATH not in central.names:
                measures[name] = repeated(central, axis) if self.cells else central
                continue
            first, values, end = axis, central.values, start + central.values.size
            if pooling and name.startswith("_"):
                first = Labels(PATH, tuple(map(str, range(self.paths if found else 1))))
                if found:
                    values = found.whole[np.searchsorted(self.whole, np.arange(start, end))].T
            elif found:
                values = found.percentiles[:, start:end]
            measures[name] = central.but(
                axes=(first, *central.axes[1:]),
                values=values.reshape(len(values), *central.values.shape[1:]),
                trace=partial(_origin, central, self.paths),
            )
            start = end
        summary = Tabulation(measures, self.central.sparse)
        return pooling(self.wanted.node, summary) if pooling and self.cells else summary


class _Found(NamedTuple):
    percentiles: Floats  # by cells
    whole: Floats  # cells by paths


def _origin(central: Labelled, paths: int, cell: Cell) -> Origin:
    rest = {name: label for name, label in cell.items() if name != "percentile"}
    formula = f"percentile {cell['percentile']} of {paths:,} paths; with no shocks it is {{0}}"
    gap, fix = "it has no meaning in some of the paths", "choose another cell"
    inputs = (Input(central, {**rest, PATH: CENTRAL}),)
    return Origin("computed", formula, inputs, gap=gap, fix=fix)


def percentile_axis(percentiles: Sequence[float]) -> Labels:
    labels = (np.format_float_positional(p, trim="-") for p in percentiles)
    return Labels("percentile", tuple(labels))


def repeated(value: Labelled, axis: Axis) -> Labelled:
    """With no randomness, every percentile is the value itself."""
    return value.but(axes=(axis, *value.axes), values=value.values[None])


def _by_path(wanted: Sequence[Wanted], engine: BatchEngine) -> list[Floats]:
    """For each, its cells by the paths of the batch."""
    found = []
    for one in wanted:
        columns = [
            value.values.reshape(len(value.values), -1).T
            for value in one.evaluated(engine).measures.values()
            if PATH in value.names
        ]
        found.append(columns[0] if len(columns) == 1 else np.concatenate(columns))
    return found


def _simulate(trials: Sequence[Trial], engine: Engine) -> list[_Found]:
    wanted, paths = [trial.wanted for trial in trials], trials[0].paths
    job = Job.of(name_of([one.node for one in wanted]), paths, partial(_by_path, wanted), engine)
    tallies = [Tally(trial.cells, paths, trial.wanted.percentiles) for trial in trials]
    whole = [trial.whole for trial in trials]
    kept: list[list[Floats]] = [[] for _ in trials]
    for batch in results_of(job, engine):
        for tally, cells, parts, values in zip(tallies, whole, kept, batch, strict=True):
            tally.add(values)
            parts.append(values[cells])
    found, missed = zip(*(tally.result() for tally in tallies), strict=True)
    if any(len(cells) for cells in missed):
        again = [
            [values[cells] for values, cells in zip(batch, missed, strict=True)]
            for batch in results_of(job, engine)
        ]
        for one, values, cells, *parts in zip(wanted, found, missed, *again, strict=True):
            values[:, cells] = np.percentile(np.hstack(parts), one.percentiles, axis=1)
    return [_Found(values, np.hstack(parts)) for values, parts in zip(found, kept, strict=True)]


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
    random = {index: trial for index, trial in enumerate(trials) if trial.cells}
    found: dict[int, _Found] = {}
    if random and not engine.stands_in():
        for group in _together(random):
            found |= zip(group, _simulate([trials[index] for index in group], engine), strict=True)
    return [trial.summary(found.get(index)) for index, trial in enumerate(trials)]


def warn_of_fractions(percentiles: Sequence[float], span: Span | None, engine: Engine) -> None:
    if 0 < (highest := max(percentiles)) < 1:
        message = f"percentile {highest:g} is in the lowest hundredth of the paths"
        fix = f"percentiles run from 0 to 100; for that share of the paths, write {100 * highest:g}"
        engine.warn(warning("W601", message, span, fix))


def _random_within(node: Node, engine: Engine) -> list[Node]:
    found = [node]
    for one in found:
        found += [c for c in dict.fromkeys(one.children) if engine.paths(c) and c not in found]
    return found


def _warn_of_shared_seeds(table: Table, engine: Engine) -> None:
    """One series should share its draws between scenarios, but two series seldom should."""
    first: dict[tuple[str, int], Series] = {}
    for series in _random_within(table, engine):
        if isinstance(series, Series) and isinstance(future := series.future, Stochastic | Mixture):
            other = (
                first.setdefault((future.word, future.seed), series)
                if future.simulated()
                else series
            )
            if other.where.name != series.where.name:
                names = f"`{other.where.name}` and `{series.where.name}`"
                message = f"{names} draw the same random numbers, so their paths move together"
                fix = "if they should be independent, give one projection another `seed`"
                engine.warn(warning("W608", message, series.where.of("future"), fix))


def of_tables(tables: Sequence[Table], engine: Engine) -> list[Tabulation]:
    for table in tables:
        warn_of_fractions(table.percentiles, table.where.of("percentiles"), engine)
        _warn_of_shared_seeds(table, engine)
    return _summaries([Wanted(table, table.percentiles) for table in tables], engine)


def of_value(
    node: Value, engine: Engine, need: Need, percentiles: tuple[float, ...] | None = None
) -> Labelled:
    """`percentiles` are those selected; the result may have others too."""
    if isinstance(node, Measure):
        table = node.table
        if node.name not in table.shown():
            table = table.but(measures=(node.name,))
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
