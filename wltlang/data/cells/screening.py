"""Picks the wanted lines and cells out of a block of a long text, with Arrow's CSV reader.

Making strings is most of the cost of reading. Here only the distinct labels of a block become
strings, and plain figures go straight to numbers.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from wltlang.arrays import Floats
from wltlang.data.cells.grid import Batch, CodedBatch, Screen, parser
from wltlang.data.frame import Codebook, Codes
from wltlang.data.units.numbers import proves_a_point

_AHEAD = 2
_PLAIN_NUMBER = r"^-?\d{1,18}(\.\d+)?([eE][-+]?\d\d?)?$"


def split_ahead(
    blocks: Iterable[bytes], separator: str, screen: Screen
) -> Iterator[tuple[bytes, Any]]:
    """Each block with its table. Arrow splits the next ones while this one is screened."""
    waiting: deque[tuple[bytes, Future[Any]]] = deque()
    with ThreadPoolExecutor(_AHEAD) as pool:
        for block in blocks:
            waiting.append((block, pool.submit(table_of, block, separator, screen)))
            if len(waiting) > _AHEAD:
                earliest, table = waiting.popleft()
                yield earliest, table.result()
    for block, table in waiting:
        yield block, table.result()


def screened(
    block: bytes, table: Any, first: int, separator: str, screen: Screen
) -> Batch | CodedBatch:
    """The rows that may be wanted, of a block that starts on the line `first`."""
    lines = np.arange(table.num_rows)
    for j, test in screen.tests.items():
        lines = lines[_each(_cells(table, j, lines), test) > 0]
    if not screen.books:
        texts = block.split(b"\n") if len(lines) else []
        kept = (texts[line].decode() for line in lines.tolist())
        return (first + lines).tolist(), list(parser(kept, separator))
    codes, figures = {}, {}
    for j, book in screen.books.items() if len(lines) else ():
        cells = _cells(table, j, lines)
        if j in screen.figures and (found := _figures(cells, book)):
            codes[j], figures[j] = found
        else:
            codes[j] = _each(cells, book.__getitem__)
    return CodedBatch(first + lines, codes, figures)


def table_of(block: bytes, separator: str, screen: Screen) -> Any:
    """None unless each line is a row of the header's width, which `csv` would read the same."""
    data = np.frombuffer(block, dtype=np.uint8)
    if b'"' in block:
        quotes = data == ord('"')
        # To Arrow, a quotation mark after a space opens no cell.
        spaced = np.flatnonzero(quotes[2:] & (data[1:-1] == ord(" ")))
        opens = np.isin(data[spaced], list(f"{separator}\n ".encode())).any()
        if np.count_nonzero(quotes) % 2 or opens or block.startswith(b' "'):
            return None
    wanted = [str(j) for j in sorted({*screen.tests, *(screen.books or ())})]
    names = list(map(str, range(screen.width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=len(block) + 1, column_names=names
            ),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                include_columns=wanted,
                column_types=dict.fromkeys(wanted, pa.string()),
            ),
        )
    except pa.ArrowInvalid:
        return None
    lines = np.count_nonzero(data[:-1] == ord("\n")) + 1
    return table if table.num_rows == lines else None


def _numpy(array: Any, dtype: type) -> NDArray[Any]:
    """Arrow's own conversions, either way, import pandas."""
    return np.frombuffer(array.buffers()[1], dtype, count=array.offset + len(array))[array.offset :]


def _taken(cells: Any, rows: NDArray[np.intp]) -> Any:
    if len(rows) == len(cells):
        return cells
    buffer = pa.py_buffer(rows.astype(np.int64))
    return cells.take(pa.Array.from_buffers(pa.int64(), len(rows), [None, buffer]))


def _cells(table: Any, column: int, lines: NDArray[np.intp]) -> Any:
    return _taken(table.column(str(column)).combine_chunks(), lines)


def _each(cells: Any, function: Callable[[str], int]) -> Codes:
    """A function of each cell, which meets each distinct one once, in the order of the lines."""
    if not len(cells):
        return np.zeros(0, dtype=np.int32)
    coded = cells.dictionary_encode()
    answers = np.fromiter(map(function, coded.dictionary.to_pylist()), dtype=np.int32)
    return answers.take(_numpy(coded.indices, np.int32))


def _figures(cells: Any, book: Codebook) -> tuple[Codes, Floats] | None:
    """Plain numbers are coded as one of them, and given beside. None if a point may be a comma."""
    is_plain = _numpy(pc.match_substring_regex(cells, _PLAIN_NUMBER).cast(pa.int8()), np.int8) > 0
    plain = _taken(cells, np.flatnonzero(is_plain))
    example = next(filter(proves_a_point, plain[:50].to_pylist()), None)
    if not len(plain) or (not example and pc.any(pc.match_substring(plain, ".")).as_py()):
        return None
    codes = np.full(len(cells), book[example or plain[0].as_py()], dtype=np.int32)
    codes[~is_plain] = _each(_taken(cells, np.flatnonzero(~is_plain)), book.__getitem__)
    figures = np.full(len(cells), np.nan)
    figures[is_plain] = _numpy(plain.cast(pa.float64()), np.float64)
    return codes, figures
