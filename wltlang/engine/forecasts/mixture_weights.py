"""The chances of a mixture's parts: as stated, or by how well each forecast the past."""

from typing import Any

import numpy as np

from wltlang.arrays import Cell, Input, Labelled, Labels, Origin, cell_at
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Engine
from wltlang.methods import scoring
from wltlang.model.futures.central import Central
from wltlang.model.futures.combined import Mixture
from wltlang.model.node import Place
from wltlang.model.population import Population
from wltlang.model.series import Decrement, Future, Series

_OF_THE_POPULATION = ("W605", "W612")


def names_of(futures: tuple[Future, ...], axis: str) -> Labels:
    """Each by its block's name, or else by its method, or else as it is written."""
    short = [future.where.name or future.word for future in futures]
    names = [
        future.where.span.one_line if short.count(name) > 1 and future.where.span else name
        for name, future in zip(short, futures, strict=True)
    ]
    unique = (f"{n} ({i})" if names.count(n) > 1 else n for i, n in enumerate(names, 1))
    return Labels(axis, tuple(unique))


def stated(node: Mixture) -> dict[str, Labelled]:
    def trace(cell: Cell) -> Origin:
        return Origin("stated", "its weight", span=node.where.of("weights"))

    return {"weight": Labelled((names_of(node.of, "part"),), np.array(node.chances), trace=trace)}


def weighed(node: Mixture, series: Series, engine: Engine) -> dict[str, Labelled]:
    """Each part's `weight`, and the `rmse` that it rests on, if any."""
    if node.weights != "backtest":
        return stated(node)
    parts, known = names_of(node.of, "part"), series.but(future=None)
    errors = [
        _errors(node, part, str(name), known, engine)
        for part, name in zip(node.of, parts.labels, strict=True)
    ]
    counts = np.broadcast_to(errors[0]["forecasts"].values, errors[0]["rmse"].values.shape)
    by_cell = np.array([one["rmse"].values[counts > 0] for one in errors])
    squares = np.average(by_cell**2, axis=1, weights=counts[counts > 0])
    if not np.isfinite(squares).all():
        message = f"`{parts.labels[int(np.isnan(squares).argmax())]}` has no forecast for some ages"
        raise error("E618", message, node.where.of("ages"), "give `ages` that every part covers")

    def of_error(cell: Cell) -> Origin:
        own = errors[parts.labels.index(cell["part"])]["rmse"]
        places = np.arange(counts.size).reshape(counts.shape)
        inputs = (Input(own, cell_at(own.axes, places == i)) for i in places[counts > 0])
        formula = "the root mean square error of all its central forecasts in the backtest"
        return Origin("computed", formula, tuple(inputs), node.where.of("origins"))

    rmse = Labelled((parts,), np.sqrt(squares), trace=of_error, name="rmse")

    def of_weight(cell: Cell) -> Origin:
        terms = [f"1 / {{{i}}}^2" for i in range(len(parts))]
        formula = f"({terms[parts.labels.index(cell['part'])]}) / ({' + '.join(terms)})"
        inputs = tuple(Input(rmse, {"part": str(name)}) for name in parts.labels)
        return Origin("computed", formula, inputs, node.where.of("weights"))

    weights = scoring.inverse_error_weights(squares)
    return {"weight": Labelled((parts,), weights, trace=of_weight), "rmse": rmse}


def _errors(
    node: Mixture, part: Future, name: str, series: Series, engine: Engine
) -> dict[str, Labelled]:
    """Of the central forecast, so that the weights have no sampling noise and `check` has them."""
    from wltlang.model.tables.backtest import Backtest

    if engine.paths(part):
        part = Central(of=part, where=Place(part.where.span, name))
    given: dict[str, Any] = {"series": series, "ages": node.ages}
    if isinstance(series, Decrement) and series.is_risk:
        if node.ages is None or (len(node.ages.points) == 1 and not node.ages.is_open):
            message = "the parts are judged by life expectancy, which needs a life table's ages"
            fix = "give them, as in `ages = 65..100+` for life expectancy at 65"
            raise error("E618", message, node.where.of("ages"), fix)
        deaths = (series.but(kind="death"),)
        given = {"population": Population(ages=node.ages, decrements=deaths, where=node.where)}
    table = Backtest(
        methods=(part,),
        origins=node.origins,
        horizons=node.years_ahead,
        outcomes=node.outcomes,
        measures=("rmse", "forecasts"),
        where=node.where,
        **given,
    )
    trial = engine.scratch()
    trial.warnings = {}
    found = dict(trial.table(table).measures)
    # The population is made up for the test, so its ages are no cause for a notice.
    engine.warn(*(one for one in trial.warnings if one.code not in _OF_THE_POPULATION))
    return found
