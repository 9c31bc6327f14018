"""Where a value by year of birth meets one by calendar year: year = born + age."""

from wltlang import limits
from wltlang.arrays import Bands, Labelled, joined
from wltlang.bands import Band, singles
from wltlang.engine.alignment import along_diagonal
from wltlang.engine.evaluator import Engine, Need
from wltlang.model.values import Value
from wltlang.units import Unit


def on_one_clock(
    nodes: tuple[Value, ...], values: list[Labelled], engine: Engine, need: Need
) -> list[Labelled]:
    """The values of some nodes, all by year or all by year of birth, as far as ages tie the two.

    A cohort's measure stays by cohort, and the others are read in the years that it lives through.
    """
    by_birth = [value for value in values if "born" in value.names and "year" not in value.names]
    if not by_birth or len(by_birth) == len(values):
        return values
    ages = _joined("age", values)
    born = _joined("born", by_birth)
    if not ages or not born:
        return values
    ages = ages.spelled_out()
    is_measure = any("age" in value.names for value in by_birth) and not born.runs
    if is_measure and need.unit is Unit.UNKNOWN:
        first = born.label(0) + ages.label(0)
        last = born.labels[-1].last + min(ages.labels[-1].first, limits.OLDEST_AGE)
        years = Band(max(first, limits.FIRST_YEAR), min(max(last, first), limits.LAST_YEAR))
        lived = need.but(years=years)
        values = [
            value if "born" in value.names else engine.value(node, lived)
            for node, value in zip(nodes, values, strict=True)
        ]
        return [along_diagonal(v, born, ages) if "year" in v.names else v for v in values]
    years_axis = _joined("year", values)
    if not years_axis:
        return values
    years_axis = single_years(years_axis, need)
    return [along_diagonal(v, years_axis, ages) if "born" in v.names else v for v in values]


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
