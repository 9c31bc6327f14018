"""Parquet and Stata files, whose columns are named and typed already."""

import io
import struct
import warnings
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Any

from wltlang.data.bytes.files import WHOLE_BYTES, File, check_size, damaged
from wltlang.data.cells.grid import Grid, Row, batched
from wltlang.data.cells.sheet import cell_text

_CHUNK = 50_000
Table = tuple[list[str], Callable[[], Iterator[list[list[Any]]]]]  # names, and chunks of columns


def columnar_grid(file: File) -> Grid:
    names, chunks = _parquet(file) if file.is_parquet else _stata(file)

    def rows() -> Iterator[tuple[int, Row]]:
        texts = (zip(*(map(cell_text, one) for one in chunk), strict=True) for chunk in chunks())
        return enumerate(map(list, chain([names], chain.from_iterable(texts))), 1)

    def line(number: int) -> str:
        return " | ".join(next(islice(rows(), number - 1, None))[1])

    return Grid(file.name, lambda: batched(rows()), line)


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

    return names, chunks


def _stata(file: File) -> Table:
    """Where a variable has labels for its values, they are read in place of the numbers."""
    import pandas as pd

    try:
        with warnings.catch_warnings(action="ignore"):
            table = pd.read_stata(io.BytesIO(file.whole()))
    except (ValueError, LookupError, struct.error, OverflowError, StopIteration) as cause:
        raise damaged(file.name, str(cause).strip().partition("\n")[0]) from None

    def values(column: Any) -> Any:
        if column.dtype == "float32":
            return column.to_numpy().astype(str).astype(float).tolist()
        return column.astype(object).where(column.notna(), None).tolist()

    def chunks() -> Iterator[list[list[Any]]]:
        for start in range(0, len(table), _CHUNK):
            yield [values(column) for _, column in table.iloc[start : start + _CHUNK].items()]

    return list(map(str, table.columns)), chunks
