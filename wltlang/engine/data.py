"""Columns of data blocks."""

from wltlang.arrays import Labelled
from wltlang.data import read
from wltlang.data.request import Dataset, Part, Request
from wltlang.diagnostics import error, listing, suggestion
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.model.data import Column, Data


def dataset(node: Data, engine: Engine) -> Dataset:
    found: Dataset = engine.once(node.key, lambda: engine.dispatch(node))
    return found


@evaluates(Data)
def _read(node: Data, engine: Engine) -> Dataset:
    request = Request(
        parts=tuple(Part(file.path, dict(file.labels)) for file in node.file),
        format=node.format,
        sheet=node.sheet,
        rows={
            term.axis: term.bands or term.names for term in (node.rows.terms if node.rows else ())
        },
        axes=node.axes,
        ages=node.ages.extent if node.ages else None,
        renames=dict(node.renames),
    )
    found = read(request)
    engine.warn(*found.warnings)
    return found


@evaluates(Column)
def _column(node: Column, engine: Engine, need: Need) -> Labelled:
    columns, block = dataset(node.data, engine).columns, node.data.where.name
    if node.name is None and len(columns) == 1:
        return next(iter(columns.values()))
    if node.name is None:
        fix = f"name one of {listing(f'{block}.{name}' for name in columns)}"
        raise error("E405", f"`{block}` has {len(columns)} value columns", node.where.span, fix)
    if node.name not in columns:
        message = f"`{block}` has no column `{node.name}`"
        raise error("E405", message, node.where.of("name"), suggestion(node.name, columns))
    return columns[node.name]
