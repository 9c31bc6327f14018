"""What a report shows: its tables, each with the choices of the `report` and `layout` blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

from wltlang.diagnostics import error, listing, suggestion
from wltlang.engine.results import Results, TableResult
from wltlang.model.graph import BASE, Block, Model
from wltlang.model.report import Arrangement, Layout, Report
from wltlang.model.table import ByAge
from wltlang.report.cells import Cells
from wltlang.report.figures import Style, heading_of, style_of

_KINDS = {
    "life": "life table",
    "working_life": "working life table",
    "multiple_decrement": "multiple-decrement table",
    "workforce": "workforce projection",
    "dependency": "dependency ratios",
}
_METHODS = {"exact_age": "participation at exact ages", "sullivan": "by Sullivan's method"}


@dataclass(frozen=True)
class Shown:
    name: str
    title: str
    kind: str
    source: str
    note: str
    table: TableResult
    cells: Cells  # those selected, with the measures chosen
    styles: dict[str, Style]
    rows: Sequence[str] | None
    columns: Sequence[str] | None
    names_scenario: bool  # whether there is another that it could be


def report_of(model: Model, name: str | None = None, needed: bool = True) -> Block | None:
    """The report asked for, or else the only one. None stands for the default, which shows all."""
    blocks = model.graphs[BASE].blocks.values()
    reports = {b.name: b for b in blocks if b.keyword == "report"}
    if name is not None:
        if name not in reports:
            fix = suggestion(name, reports, "add a `report` block to the spec")
            raise error("E200", f"there is no report `{name}`", fix=fix)
        return reports[name]
    if len(reports) > 1 and needed:
        fix = f"choose one with `--report`: {listing(reports)}"
        span = list(reports.values())[1].node.where.span
        raise error("E840", f"the spec has {len(reports)} reports", span, fix)
    return next(iter(reports.values())) if len(reports) == 1 else None


def settings_of(report: Block | None) -> Report:
    return report.node if report and isinstance(report.node, Report) else Report()


def contents_of(results: Results, report: Block | None, every_table: bool = False) -> list[Shown]:
    """`every_table` adds those of the results that the report leaves out."""
    settings, blocks = settings_of(report), results.model.graphs[BASE].blocks
    names = [named.name for named in settings.tables or ()] or list(results.tables)
    found = []
    for block in (blocks[name] for name in names):
        layout = block.node if isinstance(block.node, Layout) else None
        if table := results.tables.get(layout.table.name if layout else block.name):
            found.append(shown_of(table, block, settings, len(results.model.graphs) > 1))
    found = [shown for shown in found if len(shown.cells)]
    for table in results.tables.values() if every_table else ():
        if all(shown.table is not table for shown in found):
            found.append(shown_of(table, table.block, Report(), len(results.model.graphs) > 1))
    return [shown for shown in found if len(shown.cells)]


def shown_of(table: TableResult, block: Block, report: Report, names_scenario: bool) -> Shown:
    """`block` is the table's own, or a layout of it."""
    layout = block.node if isinstance(block.node, Layout) else Arrangement()
    cells = Cells.of(table)
    if select := layout.select or report.select:
        cells = cells.selected(select)
    wanted = [name for name in layout.measures or report.measures or () if name in table.symbols]
    measures = {name: cells.measures[name] for name in wanted or table.symbols}
    styles = {
        name: style_of(table.symbols[name], values, _places(name, layout, report))
        for name, values in measures.items()
    }
    axes = layout if layout.rows or layout.columns else report
    return Shown(
        block.name,
        layout.title or table.block.title or heading_of(block.name),
        _kind(table),
        block.source or table.block.source,
        block.note or table.block.note,
        table,
        Cells(cells.labels, cells.codes, measures),
        styles,
        axes.rows,
        axes.columns,
        names_scenario,
    )


def _places(measure: str, *arrangements: Arrangement) -> int | None:
    for arrangement in arrangements:
        places = {decimals.measure: decimals.places for decimals in arrangement.decimals}
        if (found := places.get(measure, places.get(None))) is not None:
            return found
    return None


def _kind(result: TableResult) -> str:
    table = result.table
    if table.word not in _KINDS:
        return ""
    kind = _KINDS[table.word]
    if isinstance(table, ByAge) and kind.endswith("table") and (table.years or table.born):
        kind = f"{'cohort' if table.born else 'period'} {kind}"
    method = _METHODS.get(getattr(table, "method", ""))
    return ", ".join(filter(None, (kind.capitalize(), method)))
