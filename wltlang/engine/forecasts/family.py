"""`lee_carter`, `cbd`, `apc`, `m6`, `m7`, `plat` and `renshaw_haberman`"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from wltlang.arrays import Bands, Floats, Labelled
from wltlang.bands import Band
from wltlang.diagnostics import Diagnostic, WltError, error, warning
from wltlang.engine.forecasts.experience import Experience
from wltlang.engine.forecasts.learning import FitInput, Learned, learns
from wltlang.engine.forecasts.lee_carter import by_least_squares, worded
from wltlang.methods import Ints
from wltlang.methods.age_period_cohort import Counts, Link, Model, TermFailure, Terms, death_rate
from wltlang.methods.lee_carter import Fit, RandomWalk
from wltlang.methods.log_changes import FitFailure
from wltlang.model.futures.fitted import AgePeriod, LeeCarter, MortalityModel

if TYPE_CHECKING:  # the plain Lee-Carter model runs without these
    from wltlang.methods.surfaces import Dynamics, Estimate, Surfaces

T = TypeVar("T")

_SAMPLES = 50  # the purpose of the bootstrap's random numbers
_FAR_OUT, _MANY_DEATHS, _OLDER_FROM = 1.5, 100, 55
_FEWEST_DEATHS = 2_000  # in a step; chance then moves the level by 3%, more than a nation's moves
_YEARS_AHEAD, _LEAST_GAP = 30, 0.01  # of the pace that is set against the past's, in log m a year
_SHAPES: dict[str, Callable[[Floats], Floats]] = {  # of the age less the mean age
    "level": np.ones_like,
    "slope": lambda u: u,
    "fall": lambda u: -u,
    "curve": lambda u: u**2 - (u**2).mean(),
    "young": lambda u: np.maximum(-u, 0),
}


@dataclass(frozen=True)
class Layout:
    """A member of the family on the years and ages of an experience."""

    node: AgePeriod
    experience: Experience
    model: Model
    weights: Floats  # year by group
    born: Bands  # the cohorts that have a term

    @property
    def link(self) -> Link:
        return self.node.link or self.node.usual_link

    @property
    def is_least_squares(self) -> bool:
        return isinstance(self.node, LeeCarter) and self.node.fit == "svd"

    def counts(self) -> list[Counts]:
        """For each series."""
        is_named = isinstance(self.node, LeeCarter) and self.link == "log"
        D, E = self.experience.counts("fit", "a Poisson fit" if is_named else "this model")
        return [Counts.of(D[:, i], E[:, i], self.weights, self.link) for i in range(D.shape[1])]


@learns(AgePeriod)
def _age_period(node: AgePeriod, given: FitInput) -> Learned:
    layout = _layout(node, given.experience)
    experience = layout.experience
    if layout.is_least_squares:
        fits = _by_least_squares(node, experience)
    else:
        fits = _by_likelihood(layout, layout.counts())
    given.engine.warn(*_of_poor_fits(layout, fits), *_of_few_deaths(node, experience))
    given = replace(given, experience=experience)
    parameters = partial(_parameters, layout, fits)
    if isinstance(node, LeeCarter) and layout.link == "log" and not node.bootstrap:
        each = [Fit(fit.a, fit.b[0], fit.k[:, 0]) for fit in fits]
        walk = RandomWalk.of(each, node.drift_uncertainty, experience.gaps, experience.weights)
        fitted = (
            np.exp([f.log_m[given.fitted_time] for f in each]) if node.starts_from_fit else None
        )
        projected = partial(_projected, layout, lambda: _surfaces(layout, fits, given)[0])
        return Learned(experience, walk, parameters, fitted, projected)
    process, fitted = _surfaces(layout, fits, given)
    given.engine.warn(*_of_a_changed_pace(layout, fits, process))
    projected = partial(_projected, layout, lambda: process)
    return Learned(experience, process, parameters, fitted, projected)


def _surfaces(
    layout: Layout, fits: list[Terms], given: FitInput
) -> "tuple[Surfaces, Floats | None]":
    node, experience = layout.node, layout.experience
    samples = _dynamics(layout, _bootstrap(layout, fits)) if node.bootstrap else None
    index_of = np.arange(len(fits) * len(fits[0].b)).reshape(len(fits), -1)
    cohorts = np.zeros(len(experience.groups), np.intp)
    if layout.born.labels:
        born = given.origin - experience.width + 1 - experience.groups.firsts
        cohorts = np.rint((born - layout.born.firsts[0]) / experience.width).astype(np.intp)
    central = _dynamics(layout, [fits])
    return surfaces_of(node, given, layout.link, central, samples, index_of, cohorts)


def _layout(node: AgePeriod, experience: Experience) -> Layout:
    name = "the Lee-Carter model" if isinstance(node, LeeCarter) else f"`{node.word}`"
    experience.require(3, name, may_skip=True)
    shapes, powers = node.age_shapes(), node.cohort_powers()
    needs_cohorts = bool(powers or node.clip_cohorts)
    if (shapes or needs_cohorts) and experience.groups.labels[-1].is_open:
        experience = _without_oldest(experience)  # an open group has no one age or year of birth
    years, groups = experience.years, experience.groups
    if (shapes or powers) and len(groups) < (fewest := len(shapes) + 2):
        message = f"{name} needs {fewest} closed age groups, and has {len(groups)}"
        raise error("E615", message, node.where.of("ages"), "fit more ages, or use `lee_carter`")
    weights = np.repeat(experience.weights[:, None], len(groups), axis=1)
    cohort, born = None, Bands("born", ())
    if needs_cohorts:
        cohort, born = _cohorts(node, experience)
        weights = weights * ((cohort >= 0) & (cohort < len(born)))
    u = groups.midpoints - groups.midpoints.mean()
    b = np.array([_SHAPES[shape](u) for shape in shapes]) if shapes else None
    if cohort is None or not powers:
        model, born = Model(len(years), len(groups), node.has_level, b), Bands("born", ())
    else:
        model = Model(
            len(years), len(groups), node.has_level, b, cohort.clip(0, len(born) - 1), powers
        )
    return Layout(node, experience, model, weights, born)


def _without_oldest(experience: Experience) -> Experience:
    m, D, E = experience.m, experience.deaths, experience.exposure
    D, E = (None if counts is None else counts[..., :-1] for counts in (D, E))
    groups = experience.groups.take(range(len(experience.groups) - 1))
    return replace(experience, groups=groups, m=m[..., :-1], deaths=D, exposure=E)


def _cohorts(node: AgePeriod, experience: Experience) -> tuple[Ints, Bands]:
    """Each cell's place among the cohorts that are not clipped, and their middle years of birth."""
    years, groups, width = experience.years, experience.groups, experience.width
    born = years.firsts[:, None] - groups.firsts
    if not groups.labels or (groups.widths != width).any() or ((born - born[0, 0]) % width).any():
        step = "single years" if width == 1 else f"periods of {width} years"
        message = f"`{experience.name}` is in {step}, so cohorts need age groups just as wide"
        fix = "choose `ages` and `groups` that are, or use `cbd` or `lee_carter` with no clipping"
        raise error("E615", message, node.where.of("groups"), fix)
    if node.clip_cohorts >= min(born.shape) - 1:
        message = f"clipping {node.clip_cohorts} cohorts leaves too little of an age or a year"
        fix = f"clip at most {min(born.shape) - 2}, or fit more ages and years"
        raise error("E615", message, node.where.of("clip_cohorts"), fix)
    first, last = born.min() + node.clip_cohorts * width, born.max() - node.clip_cohorts * width
    kept = Bands("born", tuple(Band(year, year) for year in range(first, last + 1, width)))
    return (born - first) // width, kept


def _by_least_squares(node: AgePeriod, experience: Experience) -> list[Terms]:
    assert isinstance(node, LeeCarter)
    fits = by_least_squares(node, experience)
    return [Terms(fit.a, fit.b[None], fit.k[:, None], np.zeros(0)) for fit in fits]


def _by_likelihood(
    layout: Layout, counts: Sequence[Counts], starts: Sequence[Terms] = ()
) -> list[Terms]:
    fits = []
    for series, own in enumerate(counts):
        try:
            fits.append(layout.model.fit(own, starts[series] if starts else None))
        except FitFailure as failure:
            raise _worded(failure, series, layout) from None
    return fits


def _worded(failure: FitFailure, series: int, layout: Layout) -> WltError:
    node, experience = layout.node, layout.experience
    if failure.reason == "undetermined":
        message = f"the data for {experience.describe(series)} do not determine `{node.word}`"
        return error(
            "E608", message, node.where.span, "fit more ages and years, or a smaller model"
        )
    if not isinstance(failure, TermFailure):
        return worded(failure, series, node, experience)
    fix = "fit only the `ages` that have many deaths, as in `ages = 55..89`"
    if failure.term == "g":
        who = f"{experience.describe(series)}, " * bool(experience.outer)
        what = f"{who}those born in {layout.born.labels[failure.place]}"
        from_end = min(failure.place + 1, len(layout.born) - failure.place)
        if node.clip_cohorts + from_end < min(layout.weights.shape) // 2:
            fix += f"; or give `clip_cohorts = {node.clip_cohorts + from_end}`"
    elif failure.term == "k":
        what = experience.describe(series, time=failure.place)
    elif isinstance(node, LeeCarter):
        failure.where = (0, failure.place)
        return worded(failure, series, node, experience)
    else:
        what = experience.describe(series, failure.place)
    message = f"the fit does not converge: after {failure.size:.0f} rounds, {what} still moves"
    if failure.reason == "no deaths":
        message = f"the fit cannot converge: there are no deaths for {what}"
    elif node.cohort_powers() == 1:
        fix = "remove `cohort_trend = free`: k and g can trade a trend almost without end"
    return error("E608", message, node.where.span, fix)


def _of_poor_fits(layout: Layout, fits: list[Terms]) -> list[Diagnostic]:
    """A model with no a(x) converges on any ages, however far from its line they lie."""
    if layout.model.has_level:
        return []
    counts = layout.counts()
    seen = np.array([one.deaths.sum(axis=0) for one in counts])
    pairs = zip(counts, fits, strict=True)
    expected = np.array([one.expected(layout.model.predictor(fit)).sum(0) for one, fit in pairs])
    ratio = np.where(np.maximum(seen, expected) > _MANY_DEATHS, seen / expected, 1.0)
    series, group = np.unravel_index(np.abs(np.log(ratio)).argmax(), ratio.shape)
    if 1 / _FAR_OUT < (worst := ratio[series, group]) < _FAR_OUT:
        return []
    cell, word = layout.experience.describe(int(series), int(group)), layout.node.word
    message = f"`{word}` fits badly: the deaths for {cell} are {worst:.3g} times those it gives"
    fix = "it is a model of older people: give `ages = 55..89`, or use `lee_carter` or `plat`"
    if layout.experience.groups.firsts[0] >= _OLDER_FROM:
        fix = "fit a narrower range of `ages`, or use `lee_carter` or `plat`, which have a(age)"
    return [warning("W611", message, layout.node.where.span, fix)]


def _of_few_deaths(node: AgePeriod, experience: Experience) -> list[Diagnostic]:
    """A random walk takes each step of k to last, even where it is only the luck of the count."""
    if experience.deaths is None or not node.paths:
        return []
    deaths = experience.deaths.sum(axis=2).mean(axis=0)
    if (fewest := deaths.min()) >= _FEWEST_DEATHS:
        return []
    who = f" for {experience.describe(int(deaths.argmin()))}" * bool(experience.outer)
    step = "year" if experience.width == 1 else "period"
    message = f"with {fewest:,.0f} deaths a {step}{who}, chance alone makes steps of "
    message += f"{np.sqrt(2 / fewest):.0%}, so this fan is too wide"
    fix = "lean on a larger population, with `li_lee` or `learn_from`"
    return [warning("W615", message, node.where.span, fix)]


def _of_a_changed_pace(layout: Layout, fits: list[Terms], process: "Surfaces") -> list[Diagnostic]:
    """Trends in g and k can cancel in the history, and cease to when each goes on by itself.

    The pace has changed if the mean gap is more than the past pace itself. An age counts by its
    deaths in the latest life table. All who outlive the last age count with it, as they follow it.
    """
    experience = layout.experience
    if not layout.born.labels or experience.deaths is None:
        return []
    m = np.log([death_rate(layout.model.predictor(fit), layout.link) for fit in fits])
    past = (m[:, -1] - m[:, 0]) / np.ptp(experience.years.firsts)
    steps = max(_YEARS_AHEAD // experience.width, 1)
    ahead = process.changes(np.array([steps]), None)[0, ..., 0] / (steps * experience.width)
    risks = np.exp(m[:, -1]) * experience.width
    alive = np.exp(risks - risks.cumsum(axis=1))
    shares = -np.diff(alive, axis=1, append=0)
    gaps = shares * np.abs(ahead - past)
    excess = gaps.sum(axis=1) - np.maximum((shares * np.abs(past)).sum(axis=1), _LEAST_GAP)
    if excess.max() <= 0:
        return []
    series = int(excess.argmax())
    group = int((experience.deaths[:, series].sum(axis=0) * np.abs(ahead - past)[series]).argmax())
    then, now = (f"{np.expm1(pace[series, group]):+.1%}" for pace in (past, ahead))
    message = f"`{layout.node.word}` breaks with the past: for {experience.describe(series, group)}"
    message += f", mortality changed by {then} a year, and is forecast to change by {now}"
    if others := [int(other) for other in np.flatnonzero(excess > 0) if other != series]:
        who = experience.describe(others[0]) if len(others) == 1 else f"{len(others)} other groups"
        message += f"; it also breaks for {who}"
    fix = "the cohort terms hold a trend; try another `cohort_order` or model, and a backtest"
    return [warning("W614", message, layout.node.where.span, fix)]


def _bootstrap(layout: Layout, fits: list[Terms]) -> list[list[Terms]]:
    node, experience = layout.node, layout.experience
    if layout.is_least_squares:
        experience.counts("bootstrap", "a bootstrap")
        return bootstrap(node, lambda rng: _by_least_squares(node, resampled(experience, rng)))
    counts = layout.counts()
    return bootstrap(
        node, lambda rng: _by_likelihood(layout, [c.resampled(rng) for c in counts], fits)
    )


def bootstrap(node: MortalityModel, refit: "Callable[[np.random.Generator], T]") -> list[T]:
    """A fit for each sample that a path will use. A sample that fails is not passed over."""
    fits = []
    for sample in range(min(node.bootstrap or 0, node.paths or 0)):
        stream = np.random.SeedSequence(node.seed, spawn_key=(sample, _SAMPLES))
        try:
            fits.append(refit(np.random.Generator(np.random.SFC64(stream))))
        except WltError as problem:
            suffix = f" (in sample {sample + 1} of the bootstrap)"
            found = (replace(one, message=one.message + suffix) for one in problem.diagnostics)
            raise WltError(*found) from None
    return fits


def resampled(experience: Experience, rng: "np.random.Generator") -> Experience:
    if experience.deaths is None or experience.exposure is None:
        return experience
    deaths, exposure = rng.poisson(experience.deaths).astype(np.float64), experience.exposure
    return replace(experience, deaths=deaths, m=np.where(exposure > 0, deaths / exposure, np.nan))


def _dynamics(layout: Layout, samples: Sequence[Sequence[Terms]]) -> "Dynamics":
    from wltlang.methods.surfaces import Dynamics

    node, experience = layout.node, layout.experience
    order, has_mean = node.cohort_arima()
    if order and len(layout.born) < (fewest := 2 * sum(order) + 4):
        message = f"this ARIMA needs {fewest} cohorts, and there are {len(layout.born)}"
        raise error("E616", message, node.where.of("cohort_order"), "lower its order")
    estimates = [_estimate(fits) for fits in samples]
    reverts = np.zeros(estimates[0].k.shape[1], bool)
    try:
        return Dynamics.of(
            estimates, times_of(experience), experience.weights, reverts, order, has_mean
        )
    except FitFailure:
        message = "the ARIMA of the cohort terms does not converge"
        fix = "give a simpler `cohort_order`, such as `1, 1, 0`"
        raise error("E616", message, node.where.of("cohort_order"), fix) from None


def _estimate(fits: Sequence[Terms]) -> "Estimate":
    from wltlang.methods.surfaces import Estimate

    a, b, g = (np.array([getattr(fit, name) for fit in fits]) for name in "abg")
    return Estimate(a, b, np.hstack([fit.k for fit in fits]), g)


def times_of(experience: Experience) -> Floats:
    """In steps, up to 0 for the last."""
    return np.asarray((experience.years.lasts - experience.years.lasts[-1]) / experience.width)


def surfaces_of(
    node: MortalityModel,
    given: FitInput,
    link: Link,
    central: "Dynamics",
    samples: "Dynamics | None",
    index_of: Ints,
    cohorts: Ints,
) -> "tuple[Surfaces, Floats | None]":
    """The process, and the fitted rates that it starts from, if it does."""
    from wltlang.methods.surfaces import Surfaces

    experience, from_fit = given.experience, node.starts_from_fit
    origin = (given.origin - experience.years.labels[-1].last) / experience.width
    if from_fit:
        origin = times_of(experience)[given.fitted_time]
    process = Surfaces(
        link, central, samples, index_of, origin, cohorts, from_fit, node.drift_uncertainty
    )
    return process, process.start(central)[..., 0] if from_fit else None


def _parameters(layout: Layout, fits: list[Terms]) -> dict[str, Labelled]:
    from wltlang.engine.forecasts.family_parameters import parameters

    return parameters(layout, fits, _dynamics(layout, [fits]))


def _projected(
    layout: Layout, process: "Callable[[], Surfaces]", until: int, percentiles: Sequence[float]
) -> dict[str, Labelled]:
    from wltlang.engine.forecasts.family_parameters import projected_terms

    return projected_terms(layout, process(), until, percentiles)
