"""The `fit` table."""

from collections.abc import Mapping

from wltlang.arrays import Cell, Labelled, Origin, joined, shape_of
from wltlang.diagnostics import error, listing, warning
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.forecasts.learning import Learned, learned_by
from wltlang.engine.forecasts.mixture_weights import weighed
from wltlang.engine.series import Past, each_from_its_own, pasts_of
from wltlang.engine.tables.cautions import of_wider_fits
from wltlang.engine.tables.mortality import death_of
from wltlang.model.futures.combined import Mixture, Percentile
from wltlang.model.futures.fitted import AgePeriod, Fitted, LeeCarter, MortalityModel
from wltlang.model.futures.shocks import Shocks
from wltlang.model.series import Future, Series
from wltlang.model.table import Table
from wltlang.model.tables.fit import Fit

_LEVELS = {"a", "k", "drift", "change", "constant", "steady_state", "sigma"}
_LEVELS |= {"block_change", "block_sigma", "common_k", "own_sigma"}
_SHOWN = {
    ("year", "age"): "residuals",
    ("age",): "ages",
    ("year",): "years",
    ("born",): "cohorts",
    (): "diagnostics",
}

_BY = ("ages", "years", "cohorts")


@evaluates(Fit)
def _fit(table: Fit, engine: Engine) -> Tabulation:
    series, future = _subject(table)
    found: Mapping[str, Labelled]
    fits: list[Learned] = []
    if isinstance(future, Mixture):
        assert series is not None
        found = weighed(future, series, engine)
    elif isinstance(future, Fitted):
        series = series or future.learn_from
        assert series is not None
        pasts = pasts_of(series.but(future=future), engine)
        fits = [learned_by(future, series, past.year, engine) for past in pasts]
        key = ("parameters", future.key, series.key, table.until, table.percentiles)
        found = engine.once(key, lambda: _merged([_parameters(table, f) for f in fits], pasts))
        if table.population:
            engine.warn(*of_wider_fits(future, table.population.ages, pasts[-1].history))
    else:
        message = f"`{future.word}` fits nothing" if future else "this series has no `future`"
        fix = "name a fitted `projection`, or list the `scenarios` that have one"
        raise error("E610", message, table.where.of("projection"), fix)
    shown = {name: found[name] for name in _chosen(table, future, found)}
    axes = joined(*(value.axes for value in shown.values()))
    shape_of(axes)

    def trace(cell: Cell) -> Origin:
        # A mortality model fits the ages of a sex together, and a system all ages of both sexes.
        joint = {"autoregressive": ("age", "sex"), "li_lee": tuple(cell)}.get(future.word, ())
        joint += ("age",) * isinstance(future, MortalityModel)
        own = (f for f, p in zip(fits, pasts, strict=True) if not p.groups or p.groups.at(cell))
        learned = next(own, fits[-1])
        inputs = learned.experience.inputs({k: v for k, v in cell.items() if k not in joint})
        noun = "figures" if learned.experience.scale else "rates"
        formula = f"as `{future.where.name or future.word}` fits it to {len(inputs):,} {noun}"
        gap = "the history does not determine it"
        return Origin("computed", formula, inputs, future.where.span, gap)

    units = table.offered()
    measures = {
        k: Labelled(axes, v.onto(axes), units[k].unit, trace=trace if fits else v.trace)
        for k, v in shown.items()
    }
    return Tabulation(measures, sparse=len(fits) > 1)


def _subject(table: Fit) -> tuple[Series | None, Future | None]:
    series = death_of(table.population) if table.population else table.series
    future = table.projection or (series.future if series else None)
    while isinstance(future, Percentile | Shocks):
        future = future.of
    return series, future


def warn_of_unlike_fits(tables: Mapping[str, Table], engine: Engine) -> None:
    """Scenarios that fit one series invite a ranking, which needs one likelihood of the same cells.

    Binomial deaths vary less than Poisson ones, which alone lowers a logit model's criteria.
    """
    first: dict[str, tuple[str, dict[str, object]]] = {}
    for scenario, table in tables.items():
        series, future = _subject(table) if isinstance(table, Fit) else (None, None)
        if not isinstance(future, Fitted) or (series := series or future.learn_from) is None:
            continue
        year = pasts_of(series.but(future=future), engine)[-1].year
        fitted = learned_by(future, series, year, engine).experience
        own: dict[str, object] = {
            "link": (future.link or future.usual_link) if isinstance(future, AgePeriod) else "log",
            "ages": fitted.groups.labels,
            "history": fitted.years.labels,
            "weights": tuple(fitted.weights[fitted.weights < 1]),
            "clip_cohorts": getattr(future, "clip_cohorts", 0),
        }
        source = (future.learn_from or series).but(future=None).key
        other, theirs = first.setdefault(source, (scenario, own))
        if unlike := [f"`{name}`" for name in own if own[name] != theirs[name]]:
            message = f"AIC and BIC cannot rank scenarios `{other}` and `{scenario}`, "
            message += f"whose fits differ in {' and '.join(unlike)}"
            fix = (
                "give every model the same `link`, `ages`, `history`, `weights` and `clip_cohorts`"
            )
            engine.warn(warning("W616", message, table.where.span, fix))
            return


def _parameters(table: Fit, learned: Learned) -> Mapping[str, Labelled]:
    if table.until is None:
        return _in_own_unit(learned.parameters(), learned)
    if learned.projected is None:
        fix = "remove this line; a `measures` table shows the projected rates"
        raise error("E610", "this method has no k to project", table.where.of("until"), fix)
    return _in_own_unit(learned.projected(table.until, sorted(table.percentiles)), learned)


def _merged(each: list[Mapping[str, Labelled]], pasts: list[Past]) -> Mapping[str, Labelled]:
    """Each group's parameters, from the fit that ends in its own last year."""
    if len(each) == 1:
        return each[0]
    return {name: each_from_its_own([one[name] for one in each], pasts) for name in each[0]}


def _in_own_unit(found: Mapping[str, Labelled], learned: Learned) -> Mapping[str, Labelled]:
    """On the linear scale, levels and their changes are in the series' own unit."""
    size = learned.experience.scale.size if learned.experience.scale else 1.0
    return {
        name: value.but(values=value.values * size)
        if name.removesuffix("_se") in _LEVELS
        else value
        for name, value in found.items()
    }


def _chosen(table: Fit, future: Future, found: Mapping[str, Labelled]) -> list[str]:
    for name in table.measures or ():
        if name not in found:
            message = f"this fit of `{future.word}` has no `{name}`"
            raise error("E610", message, table.where.of("measures"), f"it has {listing(found)}")
    kinds: dict[str, list[str]] = {}
    for name, value in found.items():
        kind = next(kind for axes, kind in _SHOWN.items() if {*axes} <= {*value.names})
        if name not in ("aic", "bic") or not _has_released_columns(future):
            kinds.setdefault(kind, []).append(name)
    if table.show and table.show not in kinds:
        lacking = f"parameters by {table.show[:-1]}" if table.show in _BY else table.show
        message = f"`{future.word}` has no {lacking}" + " to project" * bool(table.until)
        raise error("E610", message, table.where.of("show"), f"show {listing(kinds)}")
    return list(table.measures or (kinds[table.show] if table.show else next(iter(kinds.values()))))


def _has_released_columns(future: Future) -> bool:
    """A Lee-Carter fit that the first release could run keeps its columns, with no criteria."""
    return isinstance(future, LeeCarter) and not (future.link or future.ages or future.clip_cohorts)
