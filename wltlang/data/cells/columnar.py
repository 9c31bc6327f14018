"""Parquet and Stata files, whose columns are named and typed already."""

import io
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Any

from wltlang.data.bytes.files import WHOLE_BYTES, File, check_size, damaged
from wltlang.data.cells.grid import Grid, Row, batched
from wltlang.data.cells.sheet import cell_text
from wltlang.data.request import Request
from wltlang.data.units.scales import doubtful_unit, split_scale
from wltlang.diagnostics import warning

_CHUNK = 50_000
# Each column's name and description, and the columns a chunk at a time.
Table = tuple[list[tuple[str, str]], Callable[[], Iterator[list[list[Any]]]]]


def columnar_grid(file: File, request: Request) -> Grid:
    described, chunks = _parquet(file) if file.is_parquet else _stata(file)
    names = [_with_unit(name, text) for name, text in described]

    def rows() -> Iterator[tuple[int, Row]]:
        texts = (zip(*(map(cell_text, one) for one in chunk), strict=True) for chunk in chunks())
        return enumerate(map(list, chain([names], chain.from_iterable(texts))), 1)

    def line(number: int) -> str:
        return " | ".join(next(islice(rows(), number - 1, None))[1])

    grid = Grid(file.name, lambda: batched(rows()), line)
    for name, text in [(name, text) for name, text in described if doubtful_unit(text)][:1]:
        message = f"the unit of `{name}`, `{doubtful_unit(text)}`, is not understood"
        fix = (
            f'its figures are read as they stand: to scale them, add `unit = {name} == "millions"`'
        )
        if not request.units:
            grid.warnings.append(warning("W509", message, grid.span(1), fix))
    return grid


def _parquet(file: File) -> Table:
    import pyarrow as pa
    import pyarrow.parquet

    try:
        table = pyarrow.parquet.ParquetFile(pa.BufferReader(file.whole()))
    except (pa.ArrowException, OSError) as cause:
        raise damaged(file.name, str(cause)) from None
    groups = map(table.metadata.row_group, range(table.num_row_groups))
    check_size(file.name, sum(group.total_byte_size for group in groups), WHOLE_BYTES)
    names = [name for name in table.schema_arrow.names if not name.startswith("__index_level")]

    def values(column: Any) -> Any:
        if column.type == pa.float32():  # by way of text, so that 0.1 is not 0.10000000149
            column = column.cast(pa.string()).cast(pa.float64())
        return column.to_pylist()

    def chunks() -> Iterator[list[list[Any]]]:
        try:
            for batch in table.iter_batches(_CHUNK, columns=names):
                yield [values(column) for column in batch.columns]
        except (pa.ArrowException, OSError) as cause:
            raise damaged(file.name, str(cause)) from None

    return [(name, "") for name in names], chunks


def _stata(file: File) -> Table:
    """Where a variable has labels for its values, they are read in place of the numbers."""
    import pandas as pd

    try:
        reader: Any = pd.read_stata(io.BytesIO(file.whole()), iterator=True)
        with reader, warnings.catch_warnings(action="ignore"):
            table, described = reader.read(), reader.variable_labels()
    except (ValueError, LookupError, struct.error, OverflowError, StopIteration) as cause:
        raise damaged(file.name, str(cause).strip().partition("\n")[0]) from None

    def values(column: Any) -> Any:
        if column.dtype == "float32":
            return column.to_numpy().astype(str).astype(float).tolist()
        return column.astype(object).where(column.notna(), None).tolist()

    def chunks() -> Iterator[list[list[Any]]]:
        for start in range(0, len(table), _CHUNK):
            yield [values(column) for _, column in table.iloc[start : start + _CHUNK].items()]

    return [(str(name), described.get(name, "")) for name in table.columns], chunks


def _with_unit(name: str, description: str) -> str:
    """`pop (in millions)`, where its description says so."""
    brackets = re.findall(r"\([^()]*\)", description)
    units = (text for text in brackets if (scale := split_scale(text)[1]) and scale.power)
    return f"{name} {next(units, '')}".strip()
