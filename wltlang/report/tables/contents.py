"""What a report shows: its tables, each with the choices of the `report` and `layout` blocks."""

from collections.abc import Sequence
from dataclasses import replace

from wltlang.compiler import Compiled
from wltlang.diagnostics import WltError, error, listing, suggestion
from wltlang.engine.results import Results, TableResult, table_result
from wltlang.frozen import frozen
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE, Block
from wltlang.model.report import Arrangement, Layout, Report
from wltlang.model.table import ByAge
from wltlang.report.figures import Style, as_quoted, style_of
from wltlang.report.tables.cells import Cells
from wltlang.report.tables.differences import styles_by_label, without_baseline
from wltlang.report.wording import summary, written

_FEW = 4
_KINDS = {
    "life": "life table",
    "working_life": "working life table",
    "multiple_decrement": "multiple-decrement table",
    "multistate": "multistate life table",
    "workforce": "workforce projection",
    "cohort_component": "population projection",
    "dependency": "dependency ratios",
}
_PHRASES = {
    "solve": "The value of {vary} at which {until}",
    "present_value": "Present values at interest of {interest}",
    "cash_flows": "Expected cash flows of {of}",
    "fit": "What the projection has learnt",
    "comparison": "Scenarios against {baseline}, for {of}",
    "sensitivity": "Sensitivity of {of}",
    "uncertainty": "Sources of the uncertainty in {of}",
    "decomposition": "The gap from {from} to {to}",
}
_METHODS = {"exact_age": "participation at exact ages", "sullivan": "by Sullivan's method"}


@frozen
class Shown:
    name: str
    title: str
    kind: str
    source: str
    note: str
    table: TableResult
    cells: Cells  # those selected, with the measures chosen
    styles: dict[str, Style]
    styles_by_label: dict[tuple[str, str], Style]  # where the table has a `measure` axis
    rows: Sequence[str] | None
    columns: Sequence[str] | None
    names_scenario: bool  # whether there is another that it could be


def report_of(compiled: Compiled, name: str | None = None, needed: bool = True) -> Block | None:
    """The report asked for, or else the only one. None stands for the default, which shows all."""
    blocks = compiled.model.graphs[BASE].blocks.values()
    reports = {b.name: b for b in blocks if b.keyword == "report"}
    if name is not None:
        if name not in reports:
            fix = suggestion(name, reports, "add a `report` block to the spec")
            raise error("E200", f"there is no report `{name}`", fix=fix)
        return reports[name]
    # A spec's own report comes before one that it includes.
    main = [line for document in compiled.spec.documents[:1] for line in document.statements]
    own = {line.name.text for line in main if isinstance(line, s.Block)}
    reports = {name: block for name, block in reports.items() if name in own} or reports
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
    names = [named.name for named in settings.tables or ()] or list(results.shown)
    found = []
    for block in (blocks[name] for name in names):
        layout = block.node if isinstance(block.node, Layout) else None
        if table := results.tables.get(layout.table.name if layout else block.name):
            found.append(shown_of(table, block, settings, len(results.model.graphs) > 1))
    found = [shown for shown in found if len(shown.cells)]
    for table in results.shown.values() if every_table else ():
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
    cells = without_baseline(table.table, Cells(cells.labels, cells.codes, measures))
    places = {name: places_of(name, layout, report) for name in measures}
    own = table.table.offered()  # another scenario may have more
    symbols = {**table.symbols, **{name: as_quoted(table.table, name) for name in own}}
    styles = {name: style_of(symbols[name], measures[name], places[name]) for name in measures}
    axes = layout if layout.rows or layout.columns else report
    return Shown(
        block.name,
        layout.title or table.block.title or block.name,
        _kind(table),
        block.source or table.block.source,
        block.note or table.block.note,
        table,
        cells,
        styles,
        styles_by_label(table.table, cells, places),
        axes.rows,
        axes.columns,
        names_scenario,
    )


def summed(shown: Shown, results: Results) -> Shown:
    """A projection by age or by many regions is headlined and drawn as their total."""
    table, block = shown.table.table, shown.table.block
    if table.word not in ("workforce", "cohort_component"):
        return shown
    by: tuple[str, ...] = dict(table)["by"]
    whole = Cells.of(shown.table).labels
    many = [axis for axis in by if axis == "age" or len(whole.get(axis, ())) > _FEW]
    kept = tuple(a for a in by if a not in many or shown.cells.labels[a] != whole[a])
    if kept == by:
        return shown
    graphs = results.model.graphs
    tables = {x: graphs[x].tables[block.name].but(by=kept) for x in shown.cells.labels["scenario"]}
    try:
        parts = {scenario: results.engine.table(one) for scenario, one in tables.items()}
    except WltError as problem:
        if problem.diagnostics[0].code != "E764":
            raise
        return shown  # variants of one population have no total
    total = table_result(block.model_copy(update={"node": table.but(by=kept)}), tables, parts)
    cells = Cells.of(total)
    for axis, labels in shown.cells.labels.items():
        cells = cells.only(axis, labels)
    return replace(shown, table=total, cells=cells)


def places_of(measure: str, *arrangements: Arrangement) -> int | None:
    for arrangement in arrangements:
        places = {decimals.measure: decimals.places for decimals in arrangement.decimals}
        if (found := places.get(measure, places.get(None))) is not None:
            return found
    return None


def _kind(result: TableResult) -> str:
    table = result.table
    if table.word not in _KINDS:
        stated = {name: written(table, field) for name, field in table.properties().items()}
        baseline = getattr(table, "baseline", "")
        phrase = _PHRASES.get(table.word or table.keyword)
        usual = "" if table.word == "measures" else summary(table).rstrip(".").replace("`", "")
        return phrase.format_map(stated | {"baseline": baseline}) if phrase else usual
    kind = _KINDS[table.word]
    if state := getattr(table, "state", None):
        kind = f"table of years {state}"
    if isinstance(table, ByAge) and "table" in kind and (table.years or table.born):
        kind = f"{'cohort' if table.born else 'period'} {kind}"
    method = _METHODS.get(getattr(table, "method", ""))
    return ", ".join(filter(None, (kind[:1].upper() + kind[1:], method)))
