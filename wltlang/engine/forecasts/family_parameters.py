"""What the `fit` table shows of the mortality models."""

from collections.abc import Mapping, Sequence

import numpy as np

from wltlang.arrays import Bands, Floats, Labelled
from wltlang.bands import Band
from wltlang.engine.forecasts.experience import Experience
from wltlang.engine.forecasts.family import Layout
from wltlang.engine.percentiles import percentile_axis
from wltlang.methods import Ints
from wltlang.methods.age_period_cohort import Counts, Link, Terms, death_rate
from wltlang.methods.surfaces import Cohorts, Dynamics, Indexes, Surfaces
from wltlang.methods.workforce import mixture_quantile


def parameters(layout: Layout, fits: list[Terms], dynamics: Dynamics) -> dict[str, Labelled]:
    experience, model = layout.experience, layout.model
    counts = None if experience.deaths is None else layout.counts()
    found = _terms(layout, fits)
    if counts and not layout.is_least_squares:
        errors = _terms(layout, list(map(model.standard_errors, fits, counts)))
        pairs = (((name, value), (f"{name}_se", errors[name])) for name, value in found.items())
        found = dict(item for pair in pairs for item in pair)
    overall: dict[str, Floats | Sequence[float]] = {}
    for suffix, own in _indexes(layout).items():
        overall |= walk(dynamics.indexes, own, suffix)
    if dynamics.cohorts:
        overall |= _arima(dynamics.cohorts, layout.node.cohort_arima()[1])
    eta = np.array([model.predictor(fit) for fit in fits])
    free = np.full(len(fits), model.parameters)
    if model.shapes is None and model.cohort is None:
        overall["explained"] = _explained(layout, fits, eta)
    found |= {k: experience.labelled(np.array(v, float)) for k, v in overall.items()}
    found |= goodness(experience, counts, eta, layout.link, free)
    return found | {"rounds": experience.labelled(np.array([1.0 * fit.rounds for fit in fits]))}


def _indexes(layout: Layout) -> dict[str, Ints]:
    """For each term, what its names end in, and its index in each series."""
    terms, series = len(layout.node.age_shapes()) or 1, np.arange(layout.experience.m.shape[1])
    return {str(i + 1) if terms > 1 else "": series * terms + i for i in range(terms)}


def _terms(layout: Layout, fits: list[Terms]) -> dict[str, Labelled]:
    experience, model, found = layout.experience, layout.model, {}
    if model.has_level:
        found["a"] = experience.labelled(np.array([fit.a for fit in fits]), experience.groups)
    if model.shapes is None:
        found["b"] = experience.labelled(np.array([fit.b for fit in fits]), experience.groups)
    for term, suffix in enumerate(_indexes(layout)):
        k = np.array([fit.k[:, term] for fit in fits])
        found[f"k{suffix}"] = experience.labelled(k, experience.years)
    if layout.born.labels:
        found["g"] = experience.labelled(np.array([fit.g for fit in fits]), layout.born)
    return found


def walk(indexes: Indexes, own: Ints, suffix: str = "") -> dict[str, Floats]:
    sigma = indexes.sigma[own, 0]
    return {
        f"drift{suffix}": indexes.drift[own, 0],
        f"drift{suffix}_se": sigma * indexes.drift_error[own],
        f"sigma{suffix}": sigma,
    }


def _arima(cohorts: Cohorts, has_mean: bool) -> dict[str, Floats]:
    arima = cohorts.arima
    found = {f"cohort_ar{lag}": phi[:, 0] for lag, phi in enumerate(arima.ar, 1)}
    found |= {f"cohort_ma{lag}": theta[:, 0] for lag, theta in enumerate(arima.ma, 1)}
    found |= {"cohort_constant": arima.mean[:, 0]} if has_mean else {}
    return found | {"cohort_sigma": arima.sigma[:, 0]}


def _explained(layout: Layout, fits: list[Terms], eta: Floats) -> Floats:
    """The share of the variance of log m about a, over the cells that have deaths."""
    m = layout.experience.m.swapaxes(0, 1)
    log_m, a = np.log(np.where(m > 0, m, np.nan)), np.array([fit.a for fit in fits])[:, None]
    left, whole = (
        np.nansum(layout.weights * (log_m - np.log(death_rate(x, layout.link))) ** 2, axis=(1, 2))
        for x in (eta, a)
    )
    return np.asarray(1 - left / whole)


def goodness(
    experience: Experience, counts: list[Counts] | None, eta: Floats, link: Link, free: Floats
) -> dict[str, Labelled]:
    """`eta` is series by year by group, and `free` each series' number of parameters."""
    m, overall = experience.m.swapaxes(0, 1), {}
    if counts:
        residuals = np.array(list(map(Counts.residuals, counts, eta)))
    else:
        residuals = (np.log(m) - eta) * np.sqrt(experience.weights)[:, None]
    squares, cells = np.nansum(residuals**2, axis=(1, 2)), (~np.isnan(residuals)).sum(axis=(1, 2))
    if counts:
        likelihood = np.array(list(map(Counts.log_likelihood, counts, eta)))
        overall = {"deviance": squares, "log_likelihood": likelihood}
        overall["aic"] = 2 * free - 2 * likelihood
        overall["bic"] = free * np.log(cells) - 2 * likelihood
    overall |= {"parameters": free, "observations": cells, "periods": 0 * cells + m.shape[1]}
    # Scaled to a variance of 1, since a nation's deaths vary far more than a Poisson count.
    dispersion = np.where((squares > 0) & (cells > free), squares / (cells - free), 1.0)
    scaled = residuals / np.sqrt(dispersion)[:, None, None]
    fitted = death_rate(eta, link)
    if scale := experience.scale:  # m only stands for the series' own figures
        m, fitted = scale.values(m), scale.values(fitted)
    by_cell = {"residual": scaled, "observed": m, "fitted": fitted}
    grid = (experience.years, experience.groups)
    return {
        **{name: experience.labelled(1.0 * values) for name, values in overall.items()},
        **{name: experience.labelled(values, *grid) for name, values in by_cell.items()},
    }


def projected_terms(
    layout: Layout, process: Surfaces, until: int, percentiles: Sequence[float]
) -> dict[str, Labelled]:
    experience, width = layout.experience, layout.experience.width
    own = {f"k{suffix}": indexes for suffix, indexes in _indexes(layout).items()}
    found = projected_indexes(experience, process, own, until, percentiles)
    if cohorts := (process.samples or process.central).cohorts:
        youngest = until - int(experience.groups.firsts[0])
        later = range(layout.born.labels[-1].last + width, youngest + 1, width)
        born = Bands("born", (*layout.born.labels, *(Band(year, year) for year in later)))
        mean = cohorts.arima.continued(np.zeros((len(later), 1, 1)))
        fan = _fan(cohorts.g, mean, cohorts.arima.variances(len(later)), percentiles)
        found["g"] = experience.labelled(fan, born, percentile_axis(percentiles))
    return found


def projected_indexes(
    experience: Experience,
    process: Surfaces,
    own: Mapping[str, Ints],
    until: int,
    percentiles: Sequence[float],
) -> dict[str, Labelled]:
    """`own` has, for each name, its index in each series."""
    indexes = (process.samples or process.central).indexes
    width, last = experience.width, experience.years.labels[-1].last
    later = [Band(year, year + width - 1) for year in range(last + 1, until + 1, width)]
    # Paths that jump off before the history ends do not pass through its last terms.
    start = min(process.origin, 0)
    steps = [round(step - start) for step in range(1, len(later) + 1)]
    shape, k = (len(later), *indexes.drift.shape), indexes.at(start)
    mean = np.reshape([k * indexes.persistence**n + n * indexes.drift for n in steps], shape)
    variance = np.reshape([indexes.variance(n, process.drift_is_uncertain) for n in steps], shape)
    fan = _fan(indexes.k, mean, variance, percentiles)
    axes = Bands("year", (*experience.years.labels, *later)), percentile_axis(percentiles)
    return {name: experience.labelled(fan[index], *axes) for name, index in own.items()}


def _fan(fitted: Floats, mean: Floats, variance: Floats, percentiles: Sequence[float]) -> Floats:
    """Series by time by percentile, from arrays that are time by series by sample."""
    unbounded = np.full(mean.shape[:-1], np.nan)
    normals = np.moveaxis(mean, -1, 0), np.moveaxis(variance, -1, 0)
    later = [mixture_quantile(*normals, p / 100) if 0 < p < 100 else unbounded for p in percentiles]
    return np.concatenate([np.percentile(fitted, percentiles, axis=-1), later], axis=1).T
