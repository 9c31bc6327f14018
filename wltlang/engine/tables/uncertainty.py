"""The `uncertainty` table: a result is simulated again with only some of its sources random."""

import operator
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, partial, reduce

import numpy as np

from wltlang.arrays import (
    CENTRAL,
    PATH,
    Axis,
    Cell,
    Floats,
    Input,
    Labelled,
    Labels,
    Origin,
    shape_of,
)
from wltlang.diagnostics import warning
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.percentiles import check_size
from wltlang.engine.random_inputs import paths_for, random_series, warn_of_shared_seeds
from wltlang.engine.results import axes_of
from wltlang.engine.tables.rows import refuse_clash
from wltlang.methods import shapley
from wltlang.methods.moments import Moments
from wltlang.model.futures.central import Central
from wltlang.model.futures.shocks import Shocks
from wltlang.model.node import Node
from wltlang.model.report import MEASURE, SOURCE
from wltlang.model.series import Future, Series
from wltlang.model.table import Table
from wltlang.model.tables.uncertainty import Uncertainty

_EXACT = 4  # sources, whose every set takes 15 simulations; more are each taken first and last
_NO_SOURCE = "none"
_FORMULAS = {
    "share": "`{source}`'s part of the variance, averaged over the orders of adding the sources",
    "alone": "the standard deviation if only `{source}` is random",
    "without": "the standard deviation if `{source}` has no shocks",
    "sd": "the standard deviation",
    "interaction": "the part of the variance that is beyond the sum of each source's alone",
}


@evaluates(Uncertainty)
def _uncertainty(table: Uncertainty, engine: Engine) -> Tabulation:
    subject, trial = table.of.table, engine.central()
    central = trial.table(subject)
    # The end of an interval is one figure for all the paths, and has no spread.
    measures = tuple(name for name in central.measures if name not in central.quantiles)
    inner = tuple(axis for axis in axes_of(central) if axis.name != PATH)
    refuse_clash(inner, (MEASURE, SOURCE))
    sources = sorted({series.where.name for series in random_series(subject, engine)})
    axes = (Labels(SOURCE, tuple(sources) or (_NO_SOURCE,)), Labels(MEASURE, measures), *inner)
    shape = shape_of(axes)
    nothing = np.zeros(shape[1:])
    for row, name in zip(nothing[:, None], measures, strict=True):
        row += 0 * central.measures[name].onto((*trial.path_axes, *inner))  # keeps empty cells
    paths = paths_for(subject, engine) if sources else 0
    check_size(table, paths, trial.cells * (2 ** min(len(sources), _EXACT) - 1), 0)
    warn_of_shared_seeds(subject, engine)
    _warn_if_never_random(table, sources, engine)

    @cache
    def variance_with(random: frozenset[int]) -> Floats:
        if not random or engine.stands_in():
            return nothing + len(random)
        quiet = [name for i, name in enumerate(sources) if i not in random]
        version = _without_shocks(subject, quiet, engine)
        if not engine.paths(version):
            return nothing
        return engine.once(("variance", version.key, inner), partial(simulated, version))

    def simulated(version: Table) -> Floats:
        task = partial(_moments, version, measures, inner)
        return reduce(operator.add, engine.each_batch(table.where.name, paths, task)).variance

    def trace(name: str, cell: Cell) -> Origin:
        over = f", over {paths:,} paths" * bool(paths)
        formula = _FORMULAS[name].format(source=cell[SOURCE]) + over + "; with no shocks it is {0}"
        figure = central.measures.get(str(cell[MEASURE]))
        inputs = (Input(figure, {**cell, PATH: CENTRAL}),) if figure else ()
        gap, fix = "it is the same in every path, or has no meaning in some", "choose another cell"
        return Origin("computed", formula, inputs, gap=gap, fix=fix)

    columns = _columns(len(sources), lambda random: variance_with(frozenset(random)))
    return Tabulation(
        {
            name: Labelled(
                axes,
                columns[name](),
                table.symbols[name].unit,
                trace=partial(trace, name),
                name=f"{table.where.name}.{name}",
                span=table.where.span,
            )
            for name in table.shown()
        },
        central.sparse,
    )


def _columns(count: int, variance: shapley.Worth) -> dict[str, Callable[[], Floats]]:
    """Each column, to be computed only if it is shown, as each set of sources is a simulation."""
    every = range(count)

    def each(chosen: Iterable[Sequence[int]]) -> Floats:
        return np.array([variance(random) for random in chosen] or [variance(())])

    def alone() -> Floats:
        return each([i] for i in every)

    def of_whole(part: Floats) -> Floats:
        return np.where(variance(every) > 0, part / variance(every), np.nan)

    def parts() -> Floats:
        if count > _EXACT:
            return shapley.first_and_last(count, variance)[0]
        return shapley.exact(count, variance) if count else alone()

    return {
        "share": lambda: of_whole(parts()),
        "alone": lambda: np.sqrt(alone()),
        "without": lambda: np.sqrt(each([j for j in every if j != i] for i in every)),
        "sd": lambda: np.sqrt(variance(every)),
        "interaction": lambda: of_whole(variance(every) - alone().sum(axis=0)),
    }


def _moments(
    table: Table, measures: Sequence[str], axes: tuple[Axis, ...], engine: Engine
) -> Moments:
    found, axes = engine.table(table).measures, (*engine.path_axes, *axes)
    shape = shape_of(axes)
    columns = [np.broadcast_to(found[name].onto(axes), shape) for name in measures]
    return Moments.of(np.stack(columns, axis=1))


def _without_shocks(table: Table, names: Collection[str], engine: Engine) -> Table:
    """With these series on their central paths, in whichever scenarios the table reads them."""
    held = {id(series) for series in random_series(table, engine) if series.where.name in names}

    def replacement(node: Node) -> Node | None:
        if not engine.paths(node) or getattr(node, "summarises", False):
            return node
        if isinstance(node, Series) and node.future and id(node) in held:
            quiet: Node = node.but(future=_central(node.future)).rewritten(replacement)
            return quiet
        return None

    found: Table = table.rewritten(replacement)
    return found


def _central(future: Future) -> Future:
    """What is under `shocks` stays as it is, since it may follow another random series."""
    while isinstance(future, Shocks):
        future = future.of
    return Central(of=future, where=future.where) if future.simulated() else future


def _warn_if_never_random(table: Uncertainty, sources: Sequence[str], engine: Engine) -> None:
    versions = (graph.tables.get(table.where.name) for graph in engine.model.graphs.values())
    subjects = (one.of.table for one in versions if isinstance(one, Uncertainty))
    if not sources and not any(map(engine.paths, subjects)):
        message = "these figures are the same in every path, so they have no spread to split"
        fix = "select no `percentile` in them, and give a future `paths` or `|> shocks(…)`"
        engine.warn(warning("W642", message, table.where.of("of"), fix))
