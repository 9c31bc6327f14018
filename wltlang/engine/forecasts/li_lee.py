"""`li_lee`"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from wltlang.arrays import Floats, Labelled, shape_of
from wltlang.diagnostics import Diagnostic, error, listing, warning
from wltlang.engine.forecasts.experience import Experience, experience_of
from wltlang.engine.forecasts.family import bootstrap, resampled, surfaces_of, times_of
from wltlang.engine.forecasts.learning import FitInput, Learned, learns
from wltlang.engine.forecasts.lee_carter import logarithms, worded
from wltlang.engine.forecasts.unusual_years import weights_of
from wltlang.methods import Ints, lee_carter, li_lee
from wltlang.methods.age_period_cohort import Counts
from wltlang.methods.lee_carter import Fit
from wltlang.methods.li_lee import Own
from wltlang.methods.log_changes import FitFailure
from wltlang.methods.surfaces import Dynamics, Estimate, Surfaces
from wltlang.model.futures.fitted import LeeCarter
from wltlang.model.futures.mortality_models import LiLee
from wltlang.model.ranges import Ages, Years

_GROUPS_NAMED = 3


@dataclass(frozen=True)
class _Fits:
    common: list[Fit]
    own: list[Own]
    pool: Ints  # each series' place in `common`

    @property
    def index_of(self) -> Ints:
        return np.column_stack([self.pool, len(self.common) + np.arange(len(self.own))])

    def estimate(self) -> Estimate:
        own = [one.fit for one in self.own]
        b = np.array([[self.common[i].b, fit.b] for i, fit in zip(self.pool, own, strict=True)])
        k = np.array([fit.k for fit in (*self.common, *own)]).T
        return Estimate(np.array([fit.a for fit in own]), b, k, np.zeros((len(own), 0)))


@learns(LiLee)
def _li_lee(node: LiLee, given: FitInput) -> Learned:
    experience = given.experience
    experience.require(3, "`li_lee`", may_skip=True)
    whole = _common_experience(node, given) if node.common else None
    if whole is None:
        _require_the_same_years(node, experience, _pooled(node, experience, None)[1])
    fits = _fit(node, experience, whole)
    given.engine.warn(*_of_leaning(node, experience, fits))
    if whole:
        given.engine.warn(*_of_another_forecast(node, whole, given))

    def refit(rng: "np.random.Generator") -> _Fits:
        return _fit(node, resampled(experience, rng), whole and resampled(whole, rng), fits)

    def dynamics(samples: Sequence[_Fits]) -> Dynamics:
        reverts = np.arange(len(fits.common) + len(fits.own)) >= len(fits.common)
        estimates = [sample.estimate() for sample in samples]
        return Dynamics.of(estimates, times_of(experience), experience.weights, reverts)

    central, samples = dynamics([fits]), None
    if node.bootstrap:
        experience.counts("bootstrap", "a bootstrap")
        samples = dynamics(bootstrap(node, refit))
    cohorts = np.zeros(len(experience.groups), np.intp)
    process, fitted = surfaces_of(node, given, "log", central, samples, fits.index_of, cohorts)
    parameters = partial(_parameters, experience, fits, central)
    projected = partial(_projected, experience, process)
    return Learned(experience, process, parameters, fitted, projected)


def _require_the_same_years(node: LiLee, experience: Experience, pool: Ints | None = None) -> None:
    """Of the series in one `pool`, or else of all. A whole pool may end early, by itself."""
    rates = experience.rates
    axes = (*experience.outer, experience.years, *filter(None, [rates.bands("age")]))
    cells = np.broadcast_to(rates.onto(axes), shape_of(axes))
    is_empty = np.isnan(cells).reshape(experience.m.shape[1], len(experience.years), -1)
    lacks = np.asarray(is_empty.all(axis=-1))
    if pool is not None:
        lacks = lacks & ~np.array([lacks[pool == own].all(axis=0) for own in pool])
    if lacks.any():
        series, time = (int(i) for i in np.argwhere(lacks)[0])
        message = f"the groups are fitted together, and {experience.describe(series, time=time)}"
        fix = "give a `history` of years that every group has"
        raise error("E617", f"{message} has no data", node.where.of("history"), fix)


def _common_experience(node: LiLee, given: FitInput) -> Experience:
    """On the years and the age groups of the groups' own."""
    assert node.common is not None
    own, last = given.experience, given.experience.groups.labels[-1]
    if own.scale or not node.common.is_risk:
        name = own.name if own.scale else node.common.where.name
        message = f"`common` is for risks of exit, which `{name}` is not"
        fix = "remove it, and give the groups as one series with an axis such as `region`"
        raise error("E617", message, node.where.of("common"), fix)
    years = Years(points=tuple(own.years.firsts.tolist()), last=own.years.labels[-1].first)
    groups = Ages(points=tuple(own.groups.firsts.tolist()), last=last.last)
    ages = None if last.is_open else Ages(points=(groups.first, last.last), last=last.last)
    whole = experience_of(node.common, years, groups, node.where, given.engine, ages=ages)
    if whole.years.labels != own.years.labels:
        message = f"`{whole.name}` does not have the years of `{own.name}`, {own.years.describe()}"
        raise error("E617", message, node.where.of("common"), "give a `history` that both have")
    _require_the_same_years(node, whole)
    return replace(whole, weights=own.weights)


def _pooled(node: LiLee, own: Experience, whole: Experience | None) -> tuple[Experience, Ints]:
    """The populations that set the trends, and which of them each series belongs to."""
    names = [axis.name for axis in own.outer]
    if unknown := [name for name in node.over or () if name not in names]:
        fix = f"it varies by {listing(names)}" if names else "use `lee_carter` for one population"
        message = f"`{own.name}` does not vary by {unknown[0]}"
        raise error("E617", message, node.where.of("over"), fix)
    if whole is None and own.m.shape[1] == 1:
        message = f"`{own.name}` is one population, and has no others to keep in step with"
        fix = "name a wider one, as in `common = nation`; or use `lee_carter`"
        raise error("E617", message, node.where.span, fix)
    source, over = whole or own, node.over or (() if whole else names)
    kept = tuple(axis for axis in source.outer if axis.name not in over)
    if extra := [axis.name for axis in kept if axis.name not in names]:
        message = f"`{source.name}` varies by {extra[0]}, and `{own.name}` does not"
        raise error("E617", message, node.where.of("common"), f"select one {extra[0]} of it")
    summed = tuple(1 + i for i, axis in enumerate(source.outer) if axis.name in over)

    def total(values: Floats) -> Floats:
        cells = values.reshape(len(values), *map(len, source.outer), -1)
        return np.asarray(cells.sum(axis=summed).reshape(len(values), -1, values.shape[-1]))

    if source.deaths is None or source.exposure is None:  # rates cannot be added up
        m = np.exp(total(logarithms(source)) / total(np.ones_like(source.m)))
        pooled = replace(source, outer=kept, m=m)
    else:
        D, E = total(source.deaths), total(source.exposure)
        pooled = replace(source, outer=kept, m=np.where(E > 0, D / E, np.nan), deaths=D, exposure=E)
    places = pooled.labelled(np.arange(1.0 * pooled.m.shape[1])).onto(own.outer)
    pool = np.broadcast_to(places, shape_of(own.outer)).ravel()
    if np.isnan(pool).any():
        message = f"`{source.name}` has nothing for {own.describe(int(np.isnan(pool).argmax()))}"
        raise error("E617", message, node.where.of("common"), "give a population that covers it")
    return pooled, pool.astype(np.intp)


def _counts(experience: Experience) -> list[Counts]:
    D, E = experience.counts("fit", "a Poisson fit")
    weights = experience.weights[:, None]
    return [Counts.of(D[:, i], E[:, i], weights, "log") for i in range(D.shape[1])]


def _is_poisson(node: LiLee, experience: Experience) -> bool:
    return node.fit == "poisson" or (node.fit is None and experience.deaths is not None)


def _fit(
    node: LiLee, experience: Experience, whole: Experience | None, like: _Fits | None = None
) -> _Fits:
    """A sample of a bootstrap is fitted `like` the data: the same groups lean on the others."""
    pooled, pool = _pooled(node, experience, whole)
    common: list[Fit] = []
    try:
        if _is_poisson(node, pooled):
            for one in _counts(pooled):
                D, E = one.deaths * one.weights, one.exposure * one.weights
                common.append(lee_carter.by_poisson(D, E))
        else:
            for log_m in logarithms(pooled).swapaxes(0, 1):
                common.append(lee_carter.by_svd(log_m, pooled.weights))
    except FitFailure as failure:
        raise worded(failure, len(common), node, pooled) from None
    own: list[Own] = []
    try:
        if _is_poisson(node, experience):
            for series, one in enumerate(_counts(experience)):
                leans = like is not None and like.own[series].leans
                own.append(li_lee.by_poisson(one, common[pool[series]], leans))
        else:
            for series, log_m in enumerate(logarithms(experience).swapaxes(0, 1)):
                own.append(li_lee.by_svd(log_m, experience.weights, common[pool[series]]))
    except FitFailure as failure:
        if failure.reason != "no deaths at all":
            raise worded(failure, len(own), node, experience) from None
        message = f"there are no deaths at all for {experience.describe(len(own))}"
        raise error("E608", message, node.where.span, "join it to another group") from None
    return _Fits(common, own, pool)


def _of_leaning(node: LiLee, experience: Experience, fits: _Fits) -> list[Diagnostic]:
    leaning = [experience.describe(i) for i, own in enumerate(fits.own) if own.leans]
    if not leaning:
        return []
    who = "; ".join(leaning[:_GROUPS_NAMED]) if experience.outer else f"`{experience.name}`"
    who += f" and {len(leaning) - _GROUPS_NAMED} more" * (len(leaning) > _GROUPS_NAMED)
    message = f"there are too few deaths for a trend of its own in {who}"
    fix = "it keeps its own level at each age, and follows the common trend"
    return [Diagnostic("W613", message, node.where.span, fix, severity="note")]


def _of_another_forecast(node: LiLee, whole: Experience, given: FitInput) -> list[Diagnostic]:
    """Only the history of `common` is read, so its own forecast may go another way."""
    assert node.common is not None
    theirs, name = node.common.future, f"`{whole.name}`"
    if theirs is None:
        return []
    axes = [axis.name for axis in whole.outer]
    shared = []
    if isinstance(theirs, LiLee):
        shared = [a for a in axes if a in (theirs.over or (() if theirs.common else axes))]
    if not isinstance(theirs, LeeCarter | LiLee) or theirs.learn_from:
        why = f"which is `{theirs.word}`" + " of another series" * isinstance(theirs, LeeCarter)
        fix = f"to keep the two in step, forecast {name} by `lee_carter(link = log)`"
    elif shared != [a for a in axes if a in (node.over or ())]:
        why = "whose groups share " + (f"a trend over {' and '.join(shared)}" if shared else "none")
        fix = f"give `over = {', '.join(shared)}` here too" if shared else "remove `over`"
    else:
        engine = given.engine
        fitted = experience_of(
            node.common, theirs.history, theirs.groups, theirs.where, engine, ages=theirs.ages
        ).observed()
        years = fitted.weighted(weights_of(theirs, fitted.years, engine), may_skip=True).years
        if tuple(year for year in years.labels if year.last <= given.year) == whole.years.labels:
            return []
        why = f"which learns from {years.describe()}, not {whole.years.describe()}"
        fix = "to keep the two in step, give them the same `history` and `weights`"
    message = f"this follows a trend that it fits to {name}, not the forecast of {name}, {why}"
    return [warning("W618", message, node.where.of("common"), fix)]


def _parameters(experience: Experience, fits: _Fits, dynamics: Dynamics) -> dict[str, Labelled]:
    from wltlang.engine.forecasts.family_parameters import goodness, walk

    terms, (common, own), indexes = fits.estimate(), fits.index_of.T, dynamics.indexes
    by_age = {"a": terms.a, "b": terms.b[:, 1], "common_b": terms.b[:, 0]}
    by_year = {"k": terms.k.T[own], "common_k": terms.k.T[common]}
    overall = walk(indexes, common)
    overall |= {"persistence": indexes.persistence[own, 0], "own_sigma": indexes.sigma[own, 0]}
    groups, pair = len(experience.groups), len(experience.groups) + len(experience.years) - 2
    # The common terms are shared out, so that the groups' counts add up to the model's.
    shares = 1 / np.bincount(fits.pool)[fits.pool] + [not one.leans for one in fits.own]
    eta = terms.a[:, None] + np.einsum("tsi,sig->stg", terms.k[:, fits.index_of], terms.b)
    counts = None if experience.deaths is None else _counts(experience)
    return {
        **{name: experience.labelled(v, experience.groups) for name, v in by_age.items()},
        **{name: experience.labelled(v, experience.years) for name, v in by_year.items()},
        **{name: experience.labelled(v) for name, v in overall.items()},
        **goodness(experience, counts, eta, "log", groups + pair * shares),
    }


def _projected(
    experience: Experience, process: Surfaces, until: int, percentiles: Sequence[float]
) -> dict[str, Labelled]:
    from wltlang.engine.forecasts.family_parameters import projected_indexes

    own = {"k": process.index_of[:, 1], "common_k": process.index_of[:, 0]}
    return projected_indexes(experience, process, own, until, percentiles)
