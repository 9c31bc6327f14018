"""The `backtest` table: each method is run again on the data as they stood at each origin."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from wltlang.arrays import Axis, Bands, Cell, Floats, Input, Labelled, Labels, Origin
from wltlang.arrays.facts import FILLED, PARTLY_FILLED
from wltlang.bands import Band, describe
from wltlang.diagnostics import Diagnostic, WltError, error, warning
from wltlang.engine.alignment import without_total
from wltlang.engine.dates import dates_of, fill_levels, groups_of, read_on
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.forecasts.mixture_weights import names_of
from wltlang.engine.forecasts.unusual_years import years_set_aside
from wltlang.engine.series import history_of
from wltlang.engine.tables.rows import refuse_clash
from wltlang.methods import scoring
from wltlang.model.futures.combined import Mixture
from wltlang.model.futures.fitted import Autoregressive, Fitted
from wltlang.model.futures.steady import Hold
from wltlang.model.node import Node
from wltlang.model.ranges import Ages, Selector, Term, Years
from wltlang.model.series import Future, Series
from wltlang.model.steps.functions import Sum
from wltlang.model.tables.backtest import Backtest
from wltlang.model.tables.life import Life
from wltlang.model.tables.measures import Measures
from wltlang.model.values import Select, Value

_OF_ONE_FIT = ("W600", "W610", "W611", "W613", "W614", "W615")
_TESTING = " (testing "


@evaluates(Backtest)
def _backtest(table: Backtest, engine: Engine) -> Tabulation:
    series = table.tested()
    methods = table.methods or ((series.future,) if series.future else ())
    if not methods:
        message = f"`{series.where.name}` has no `future` to test"
        raise error("E611", message, table.where.span, "add `methods = …` to this table")
    pairs = _unfilled(table, _pairs(table, _observed(series, engine)), series, engine)
    pairs = _among_outcomes(table, pairs)
    # A group that ends early is held, so that the table can be built, but is not scored then.
    held = series.but(future=Hold())
    outcome = _figures(table, held, sorted({o + h for o, h in pairs}), engine)
    inner, names = outcome.without("year"), names_of(methods, "method")
    inner = without_total(inner) if table.series else inner  # no fit projects it
    refuse_clash(inner, ("method", "horizon"))
    shape = (len(names), len(table.horizons), *(len(axis) for axis in inner))
    found = {name: np.full(shape, np.nan) for name in table.offered()}
    dates = dates_of(history_of(series, engine))
    assert dates is not None
    ends = np.broadcast_to(read_on(dates.last, inner), shape[2:])
    by_method: dict[str, dict[int, Labelled]] = {}
    for row, (method, name) in enumerate(zip(methods, names.labels, strict=True)):
        forecasts = by_method[name] = {
            origin: _forecast(table, method, name, origin, pairs, engine)
            for origin in dict.fromkeys(origin for origin, _ in pairs)
        }
        for (column, horizon), end in product(enumerate(table.horizons), np.unique(ends)):
            origins = [o for o, h in pairs if h == horizon and o + h <= end]
            figures = {"forecasts": np.array(float(len(origins)))}
            if origins:
                seen = np.array([_in_year(outcome, o + horizon, inner)[0] for o in origins])
                made = np.array([_in_year(forecasts[o], o + horizon, inner) for o in origins])
                figures |= scoring.of_median(made[:, made.shape[1] // 2], seen)
                if made.shape[1] > 1:
                    figures |= scoring.of_interval(made[:, 0], made[:, 2], seen, table.interval)
            for measure, figure in figures.items():
                np.copyto(found[measure][row, column, ...], figure, where=ends == end)
    engine.warn(*_of_unusual_outcomes(table, methods, pairs, engine))

    def trace(cell: Cell) -> Origin:
        what = table.of if table.population else f"`{series.where.name}`"
        formula = f"the forecasts of {what} by `{cell['method']}`, against what was observed"
        gap = "this method has no paths, and so no interval, or the data end too early"
        own, inputs = {axis.name: cell[axis.name] for axis in inner}, []
        for origin, forecast in by_method.get(str(cell["method"]), {}).items():
            horizon = int(cell["horizon"])
            if (origin, horizon) in pairs and origin + horizon <= dates.last.at(own):
                then, ranks = {**own, "year": origin + horizon}, forecast.axis("percentile")
                chosen = [{"percentile": str(p)} for p in ranks.labels] if ranks else [{}]
                inputs += [*(Input(forecast, then | rank) for rank in chosen), Input(outcome, then)]
        return Origin("computed", formula, tuple(inputs), table.where.of("origins"), gap)

    axes = (names, Labels("horizon", tuple(map(str, table.horizons))), *inner)
    units = table.offered()
    return Tabulation(
        {k: Labelled(axes, found[k], units[k].unit, trace=trace) for k in table.shown()}
    )


def _observed(series: Series, engine: Engine) -> Band:
    years = history_of(series, engine).bands("year")
    if years is None or not years.labels or not all(band.is_finite for band in years.labels):
        message = f"`{series.where.name}` has no run of years to test on"
        raise error("E611", message, series.where.span, "give it data for several years")
    return Band(years.labels[0].first, years.labels[-1].last)


def _pairs(table: Backtest, observed: Band) -> list[tuple[int, int]]:
    """Each origin and horizon whose outcome is known."""
    first, last = table.origins.first, table.origins.points[-1]
    if first - (table.window or 2) + 1 < observed.first or last >= observed.last:
        message = "an origin leaves too few years before it, or none after it"
        fix = f"the data run from {observed.first} to {observed.last}; keep well inside them"
        raise error("E611", message, table.where.of("origins"), fix)
    if first + (longest := max(table.horizons)) > observed.last:
        message = f"nothing is observed {longest} years after any origin"
        fix = f"the data end in {observed.last}; give shorter `horizons`, or earlier `origins`"
        raise error("E611", message, table.where.of("horizons"), fix)
    return [(o, h) for o in table.origins.points for h in table.horizons if o + h <= observed.last]


def _unfilled(
    table: Backtest, pairs: list[tuple[int, int]], series: Series, engine: Engine
) -> list[tuple[int, int]]:
    """Those whose outcome was observed. What was known at an origin may hold nothing later."""
    history, span = history_of(series, engine), table.where.of("origins")
    years = history.bands("year")
    assert years is not None
    levels = fill_levels(history, groups_of(history), years).reshape(-1, len(years)).max(axis=0)
    observed = years.take(np.flatnonzero(levels < FILLED))
    for origin in table.origins.points:
        index = years.index(origin)
        if index >= 0 and levels[index] == FILLED and len(observed):
            message = f"{origin} is filled in, so a method would see the years after it"
            raise error("E611", message, span, f"give observed years: {observed.describe()}")
        if index >= 0 and years.is_group[index] and (period := years.labels[index]).last > origin:
            message = f"{origin} is inside {period}, so a method would see the years after it"
            raise error("E611", message, span, f"give the last year of a period: {period.last}")
    if (levels == PARTLY_FILLED).any() or not len(observed):
        message = f"`{series.where.name}` is filled in or smoothed, so each origin sees later years"
        fix = "the scores flatter every method: test on the figures as they were before that step"
        engine.warn(warning("W609", message, span, fix))
        return pairs
    kept = [(origin, horizon) for origin, horizon in pairs if observed.index(origin + horizon) >= 0]
    for horizon in sorted(set(table.horizons) - {horizon for _, horizon in kept}):
        message = f"nothing is observed {horizon} years after any origin"
        fix = f"give horizons that end in observed years: {observed.describe()}"
        raise error("E611", message, table.where.of("horizons"), fix)
    return kept


def _is_among(year: int, years: Years | None) -> bool:
    return years is None or year in years.points or (years.is_open and year > years.points[-1])


def _among_outcomes(table: Backtest, pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    kept = [(o, h) for o, h in pairs if _is_among(o + h, table.outcomes)]
    for horizon in sorted({h for _, h in pairs} - {h for _, h in kept}):
        message = f"none of these years is {horizon} after an origin"
        fix = f"those forecasts are for {_in_words([o + h for o, h in pairs if h == horizon])}"
        raise error("E611", message, table.where.of("outcomes"), fix)
    return kept


def _of_unusual_outcomes(
    table: Backtest, methods: tuple[Future, ...], pairs: list[tuple[int, int]], engine: Engine
) -> list[Diagnostic]:
    """A pandemic among the outcomes rewards whichever method is the gloomiest."""
    if table.outcomes:
        return []
    years = sorted({origin + horizon for origin, horizon in pairs})
    fitted = (part for one in methods for part in one.with_parts() if isinstance(part, Fitted))
    unusual = sorted({year for part in fitted for year in years_set_aside(part, years, engine)})
    if not unusual:
        return []
    message = f"this backtest scores forecasts of {_in_words(unusual)}, "
    message += "which a method sets aside by its `weights` or `jump_off_year`"
    fix = "say which years are scored"
    if years[0] < unusual[0]:
        fix += f", as in `outcomes = {years[0]}..{years[years.index(unusual[0]) - 1]}`"
    else:
        fix += ", with `outcomes`, or give earlier `origins`"
    return [warning("W617", message, table.where.of("origins"), fix)]


def _in_words(years: list[int]) -> str:
    return describe([Band(year, year) for year in years])


def _figures(table: Backtest, series: Series, years: list[int], engine: Engine) -> Labelled:
    """What is judged, in some years: a measure of the life table, or else the series itself."""
    tail = round(50 * (1 - table.interval), 10)
    rows: dict[str, Any] = {
        "years": Years(points=tuple(years), last=years[-1]),
        "percentiles": tuple(sorted({tail, 50.0, 100 - tail})),
        "where": table.where,
    }
    if population := table.population:
        life = Life(
            population=population.but(decrements=(series,), participation=None),
            ages=table.ages or Ages(points=(population.ages.first,), last=population.ages.first),
            measures=(table.of,),
            **rows,
        )
        return engine.table(life).measures[table.of]
    value: Value = series
    if table.of != "sum":
        rows["ages"] = table.ages
    else:
        if table.ages:
            chosen = Term(axis="age", bands=table.ages.bands(), where=table.where)
            value = Select(of=series, selector=Selector(terms=(chosen,)), where=series.where)
        value = Sum(of=value, over=("age",), per="year", where=table.where)
    return engine.table(Measures(columns=(("value", value),), **rows)).measures["value"]


def _forecast(
    table: Backtest,
    method: Future,
    name: str,
    origin: int,
    pairs: list[tuple[int, int]],
    engine: Engine,
) -> Labelled:
    series, known = table.tested(), set(engine.warnings)
    suffix = f"{_TESTING}`{name}` from {origin})"
    try:
        if series.unit not in method.suits:
            message = f"`{method.word}` is not for {series.unit.with_article}"
            raise error("E302", message, table.where.of("methods"), "test another method")
        future = method.rewritten(lambda node: _as_of(node, origin, table.window, engine))
        series = _until(series, origin, engine).but(future=future)
        made = _figures(table, series, sorted(o + h for o, h in pairs if o == origin), engine)
    except WltError as problem:
        found = (replace(one, message=one.message + suffix) for one in problem.diagnostics)
        raise WltError(*found) from None
    # A doubt about this fit must not pass for one about today's. One origin is enough to show it.
    said = {(one.code, one.span) for one in known if _TESTING in one.message}
    for doubt in [one for one in engine.warnings if one not in known and one.code in _OF_ONE_FIT]:
        del engine.warnings[doubt]
        if (doubt.code, doubt.span) not in said:
            engine.warn(replace(doubt, message=doubt.message + suffix))
    return made


def _until(series: Series, origin: int, engine: Engine) -> Series:
    observed = _observed(series, engine)
    if origin < observed.first:
        message = f"`{series.where.name}` starts in {observed.first}"
        raise error("E611", message, series.where.span, "give later `origins`")
    known = Band(observed.first, min(origin, observed.last))
    selector = Selector(terms=(Term(axis="year", bands=(known,)),))
    given = {name: getattr(series, name) for names in series.one_of for name in names}
    cut = {k: Select(of=v, selector=selector, where=v.where) for k, v in given.items() if v}
    return series.but(**cut, future=None)


def _as_of(node: Node, origin: int, window: int | None, engine: Engine) -> Node | None:
    """A fitted method as it could have been given in the year of the origin."""
    if isinstance(node, Mixture) and node.origins:
        return _weighed_as_of(node, node.origins, origin, window, engine)
    if not isinstance(node, Fitted):
        return None
    changes: dict[str, object] = {}
    source = node.learn_from
    last = min(origin, _observed(source, engine).last) if source else origin
    if source:
        changes["learn_from"] = _until(source, origin, engine)
    years = list(range(last - window + 1, last + 1)) if window else []
    if node.history and not window:
        tail = range(node.history.points[-1] + 1, last + 1) if node.history.is_open else ()
        if not (years := [year for year in (*node.history.points, *tail) if year <= last]):
            message = f"this history starts after {origin}"
            raise error("E611", message, node.where.of("history"), "give later `origins`")
    if years:
        changes["history"] = Years(points=tuple(years), last=years[-1])
    if node.jump_off_year:
        earliest = years[0] if years and node.starts_from_fit else 0
        changes["jump_off_year"] = max(min(node.jump_off_year, origin), earliest)
    if isinstance(node, Autoregressive) and node.index_year:
        earliest, latest = (years[0], years[-1]) if years else (0, last)
        changes["index_year"] = max(min(node.index_year, latest), earliest)
    return node.but(**changes)


def _weighed_as_of(
    node: Mixture, origins: Years, origin: int, window: int | None, engine: Engine
) -> Mixture:
    """Its own backtest keeps the forecasts whose outcomes were known at the origin."""
    scored = [(o, h) for h in node.years_ahead for o in origins.points if o + h <= origin]
    horizons = tuple(dict.fromkeys(h for o, h in scored if _is_among(o + h, node.outcomes)))
    if not horizons:
        message = "no outcome of the mixture's own backtest is known yet, so it has no weights"
        fix = f"start these earlier, or test it from {origins.first + min(node.years_ahead)} on"
        raise error("E618", message, node.where.of("origins"), fix)
    known = tuple(year for year in origins.points if year + min(horizons) <= origin)
    parts = (part.rewritten(lambda n: _as_of(n, origin, window, engine)) for part in node.of)
    return node.but(of=tuple(parts), origins=Years(points=known, last=known[-1]), horizons=horizons)


def _in_year(value: Labelled, year: int, inner: tuple[Axis, ...]) -> Floats:
    """By percentile, of which a certain value has one, and then `inner`."""
    percentiles = value.axis("percentile") or Labels("percentile", ("50",))
    if extra := [
        n for n in value.names if n not in ("percentile", "year", *(a.name for a in inner))
    ]:
        message = f"this forecast varies by {extra[0]}, and what was observed does not"
        raise error("E611", message, fix=f"select one {extra[0]} in the method's inputs")
    axes = (Bands("year", (Band(year, year),)), percentiles, *inner)
    return np.broadcast_to(value.onto(axes)[0], [len(axis) for axis in axes[1:]])
