"""The `cohort_component` table."""

from functools import partial

from wltlang.arrays import Labelled
from wltlang.diagnostics import error, warning
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.populations.formulas import Formulas
from wltlang.engine.populations.measures import STOCKS, Layout, measured
from wltlang.engine.populations.projection import Projection
from wltlang.engine.tables.rows import shown_rows
from wltlang.engine.workforce.basis import starting_count
from wltlang.model.population import Population
from wltlang.model.ranges import Years
from wltlang.model.tables.cohort_component import CohortComponent


@evaluates(CohortComponent)
def _cohort_component(table: CohortComponent, engine: Engine) -> Tabulation:
    engine.steps_read(table.key, ())  # tables that read this one are then simulated with it
    projection = Projection(table, engine, runs_last_step=not STOCKS.issuperset(table.shown()))
    if engine.is_traced and projection.starting_count.as_of is None:
        _warn_of_other_starts(table, engine)
    rows = shown_rows(table.ages, projection.clock.ages, table.where.of("ages"))
    return _tabulated(projection, Layout(table.years.points, table.by, rows))


def projections_of(population: Population, engine: Engine) -> list[CohortComponent]:
    """The spec's own tables that project it."""
    tables = (table for graph in engine.model.graphs.values() for table in graph.tables.values())
    return [t for t in tables if isinstance(t, CohortComponent) and t.population == population]


def _warn_of_other_starts(table: CohortComponent, engine: Engine) -> None:
    """A count with no year is taken to be for the first that a table shows."""
    for other in projections_of(table.population, engine):
        if other.years.first < table.years.first:
            message = f"the count has no year, so it is taken to be for {table.years.first} here"
            message += f", and for {other.years.first} in `{other.where.name}`"
            fix = f"say which year it is for, as in `census[year {other.years.first}]`"
            engine.warn(warning("W777", message, table.where.of("years"), fix))
            return


def projected_counts(table: CohortComponent, start: int | None, engine: Engine) -> Labelled:
    """By every axis. `start` is the year of a count that has none of its own."""
    years = table.years.points
    if (
        engine.is_traced
        and start is None
        and starting_count(table.population, engine).as_of is None
    ):
        message = f"the count of `{table.population.where.name}` has no year to be projected from"
        fix = "say which year it is for, as in `census[year 2020]`"
        raise error("E762", message, table.population.where.of("count"), fix)
    if start is not None and start < years[0]:
        table = table.but(years=Years(points=(start, *years), last=years[-1]))
    projection = Projection(table, engine, runs_last_step=False, keeps_all=True)
    layout = Layout.in_full(projection, years)
    counts = _tabulated(projection, layout).measures["count"]
    engine.reserve(counts.values.size)
    return counts.but(name=f"the projected count of {table.population.where.name}")


def _tabulated(projection: Projection, layout: Layout) -> Tabulation:
    table, formulas = projection.table, Formulas(projection, layout)
    found, offered, measures = measured(projection, layout, table.shown()), table.offered(), {}
    for name, values in found.items():
        axes, trace = layout.axes(projection, name), partial(formulas.of_table, name)
        label, span = f"{table.where.name}.{name}", table.where.span
        measures[name] = Labelled(axes, values, offered[name].unit, None, trace, label, span)
    return Tabulation(measures)
