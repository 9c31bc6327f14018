"""Columns of data blocks."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from wltlang.arrays import Labelled
from wltlang.data import read
from wltlang.data.request import Dataset, Part, Request
from wltlang.data.units.numbers import is_number
from wltlang.diagnostics import Diagnostic, error, listing, suggestion
from wltlang.engine.columns import with_facts
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.data import Column, Data
from wltlang.model.graph import Model
from wltlang.model.ranges import Term

_RESERVED = {"scenario": "variant", "path": "trajectory", "percentile": "level"}


def dataset(node: Data, engine: Engine) -> Dataset:
    found: Dataset = engine.once(node.key, lambda: engine.dispatch(node))
    return found


def request_of(node: Data) -> Request:
    terms, ages = node.rows.terms if node.rows else (), node.ages
    labels: dict[str, dict[str, str]] = {}
    for column, label, meaning in node.labels:
        labels.setdefault(column, {})[label] = meaning
    return Request(
        parts=tuple(Part(file.path, dict(file.labels), file.supplied) for file in node.file),
        format=node.format,
        sheet=node.sheet,
        rows={term.axis: (*term.bands, *term.names) for term in terms},
        axes=node.axes,
        ages=ages.extent if ages else None,
        renames=dict(node.renames),
        open_age=ages.points[-1] if ages and ages.is_open else None,
        decimal=node.decimal,
        encoding=node.encoding,
        labels=labels,
        cells=node.cells,
        header=tuple(row for row in node.header if isinstance(row, int)),
        headings=tuple(text for text in node.header if isinstance(text, str)),
        units=dict(node.unit_),
        has_members=node.each_row is not None,
        counted_on=date.fromisoformat(node.counted_on) if node.counted_on else None,
    )


def reserved_axes(found: Dataset) -> dict[str, str]:
    """The axes whose names results need for themselves, each with another name to offer."""
    axes = {axis for column in found.columns.values() for axis in column.axes}
    return {
        axis.name: _RESERVED[axis.name]
        for axis in axes
        if axis.name in _RESERVED
        and not (axis.name == "percentile" and all(is_number(str(one)) for one in axis.labels))
    }


def _axes_named(model: Model) -> dict[str, tuple[str, ...]]:
    """The axes that a spec names outside its `data` blocks, with the labels that it selects."""
    seen: set[int] = set()
    blocks = [block.node for graph in model.graphs.values() for block in graph.blocks.values()]
    for data in (block for block in blocks if isinstance(block, Data)):
        seen |= {id(node) for node in data.walk()}
    named: dict[str, tuple[str, ...]] = {}
    for node in (node for root in (*blocks, *model.expects) for node in root.walk(seen)):
        if isinstance(node, Term):
            named[node.axis] = (*named.get(node.axis, ()), *node.names)
        for axes in (getattr(node, field, None) for field in ("by", "over", "for_each")):
            if isinstance(axes, tuple):
                named = dict.fromkeys(axes, ()) | named
    return named


@evaluates(Data)
def _read(node: Data, engine: Engine) -> Dataset:
    named = engine.once("axes named", lambda: _axes_named(engine.model))
    found = read(replace(request_of(node), named=named))
    for axis, new in reserved_axes(found).items():
        message = f"the file's column `{axis}` would be an axis, and results use that name"
        fix = f'rename it, as in `{new} = "{axis}"`, or keep one of its labels with `rows`'
        raise error("E514", message, node.where.span, fix)
    engine.warn(*(replace(one, span=one.span or node.where.span) for one in found.warnings))
    return found


@evaluates(Column)
def _column(node: Column, engine: Engine, need: Need) -> Labelled:
    found, block = dataset(node.data, engine), node.data.where.name
    columns = found.columns
    if node.name is None and len(columns) > 1:
        return _all_columns(node, found, engine)
    if not (name := found.find(node.name or next(iter(columns)))):
        message = f"`{block}` has no column `{node.name}`"
        raise error("E405", message, node.where.of("name"), suggestion(node.name or "", columns))
    _tell_of(found.left_out.get(name, ()), node.data, engine)
    return with_facts(found, name, node)


def _all_columns(node: Column, found: Dataset, engine: Engine) -> Labelled:
    """Only the columns of a matrix of moves make one value."""
    from wltlang.engine.moves.matrix import as_matrix, axis_of_origins

    block, origins = node.data.where.name, axis_of_origins(found)
    first = next(iter(found.columns))
    if not origins or origins.name != "from" or "to" in found.columns[first].names:
        fix = f"name one of {listing(f'{block}.{name}' for name in found.columns)}"
        if origins and origins.name not in ("from", "to"):
            fix += f'; for a matrix of moves, add `from = "{origins.name}"` to the `data` block'
        message = f"`{block}` has {len(found.columns)} value columns"
        raise error("E405", message, node.where.span, fix)
    matrix, totals = as_matrix(found, origins)
    notes = [f"left out, as the total of each row: {listing(totals)}"] * bool(totals)
    _tell_of([*found.left_out.get(first, ()), *notes], node.data, engine)
    return with_facts(replace(found, columns={"value": matrix}, unknown_age={}), "value", node)


def _tell_of(left_out: Sequence[str], data: Data, engine: Engine) -> None:
    for note in left_out:
        fix = "`rows` chooses what to keep, and `wltlang data` shows how a file is read"
        message = f"in `{data.where.name}`, {note}"
        engine.warn(Diagnostic("W513", message, data.where.span, fix, severity="note"))
