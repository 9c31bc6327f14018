"""Where a value by year of birth meets one by calendar year: year = born + age."""

import numpy as np

from wltlang import limits
from wltlang.arrays import Bands, Labelled, joined
from wltlang.arrays.facts import Cohort
from wltlang.bands import Band, singles
from wltlang.diagnostics import warning
from wltlang.engine.alignment import along_diagonal
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.selection import selected
from wltlang.model.ranges import Term
from wltlang.model.values import Value
from wltlang.units import Unit


def on_one_clock(
    nodes: tuple[Value, ...], values: list[Labelled], engine: Engine, need: Need
) -> list[Labelled]:
    """The values of some nodes, all by year or all by year of birth, as far as ages tie the two.

    A cohort's measure stays by cohort, and the others are read in the years that it lives through.
    """
    if cohort := next((value for value in values if value.facts.cohort), None):
        return _along_cohort(cohort, nodes, values, engine, need)
    by_birth = [value for value in values if "born" in value.names and "year" not in value.names]
    ages, years = _joined("age", values), _joined("year", values)
    if not by_birth or not ages:
        return values
    born = _joined("born", by_birth)
    is_data = born and not born.runs and any("age" in value.names for value in by_birth)
    if is_data and need.unit is Unit.UNKNOWN:
        return _along_cohort(by_birth[0], nodes, values, engine, need)
    if not years:
        return values
    years, ages = single_years(years, need), ages.spelled_out()
    for value in by_birth if ages.closed_groups else ():
        if np.any(np.abs(np.diff(value.along("born"))) > 0):
            message = "this varies by year of birth, and is read only for the youngest in a group"
            fix = "to follow every cohort, use single ages: `|> interpolate(age)` or `split_ages`"
            engine.warn(warning("W593", message, value.span, fix))
    return [along_diagonal(v, years, ages) if "born" in v.names else v for v in values]


def _along_cohort(
    cohort: Labelled, nodes: tuple[Value, ...], values: list[Labelled], engine: Engine, need: Need
) -> list[Labelled]:
    """The values, each read in the years that the cohort lives through."""
    dropped = cohort.facts.cohort or Cohort()
    born, ages = cohort.bands("born"), _joined("age", values)
    lone: dict[str, Bands] = {}  # axes that a selection has dropped
    if born is None and dropped.born is not None:
        born = lone["born"] = Bands("born", singles(dropped.born, dropped.born))
    # One age's figure, such as the survivors at the start, may yet meet all the ages.
    if ages is None and dropped.age is not None and not need.along_ages:
        ages = lone["age"] = Bands("age", singles(dropped.age, dropped.age))
    if not born or not ages:
        return values
    ages = ages.spelled_out()
    first = born.label(0) + ages.label(0)
    last = born.labels[-1].last + min(ages.labels[-1].first, limits.OLDEST_AGE)
    years = Band(max(first, limits.FIRST_YEAR), min(max(last, first), limits.LAST_YEAR))
    lived = need.but(years=years, along_ages="age" not in lone)
    result = []
    for node, value in zip(nodes, values, strict=True):
        is_read = "age" in value.names and (value is cohort or value.facts.cohort)
        if not is_read:
            value = engine.value(node, lived)
        if "year" in value.names:
            if ages.closed_groups and np.any(np.abs(np.diff(value.along("year"))) > 0):
                message = f"`{value.name}` is read only as the cohort enters each age group"
                fix = "to follow it through every year, give the population single ages"
                engine.warn(warning("W593", message, value.span, fix))
            value = along_diagonal(value, born, ages)
            for name, axis in lone.items():
                value = selected(value, Term(axis=name, bands=axis.labels, single=True))
        result.append(value)
    return result


def _joined(name: str, values: list[Labelled]) -> Bands | None:
    found = joined(axis for value in values if (axis := value.bands(name)) is not None)
    return found[0] if found and isinstance(found[0], Bands) else None


def single_years(years: Bands, need: Need) -> Bands:
    """Periods stay whole. A run of years is spelt out, and an endless one as far as is needed."""
    reach = need.years or Band(limits.FIRST_YEAR, limits.LAST_YEAR)
    labels: list[Band] = []
    for band in years.labels:
        if band not in years.runs:
            labels.append(band)
        elif part := band if band.is_finite else band.overlap(reach):
            labels += singles(*part)
    return Bands("year", tuple(labels))
