"""JSON-stat 1 and 2: a cube whose values are listed in row-major order."""

import json
import math
from typing import Any

import numpy as np

from wltlang.data.bytes.files import File
from wltlang.data.frame import KEPT_CELLS, Coded, Frame, Key, Series
from wltlang.data.labels.words import axis_named, name_of
from wltlang.data.table.layout import fits
from wltlang.data.units.scales import scale_of
from wltlang.diagnostics import Span, WltError, error


def read(file: File, encoding: str) -> Frame:
    text = file.whole().decode(encoding)
    try:
        return _frame(file.name, _dataset(json.loads(text)))
    except json.JSONDecodeError as cause:
        line = text.split("\n")[cause.lineno - 1][max(0, cause.colno - 60) : cause.colno + 60]
        message = f"`{file.name}` is damaged or cut short: {cause.msg.lower()}"
        span = Span.of_row(file.name, cause.lineno, line)
        raise error("E503", message, span, "download it again") from None
    except KeyError as cause:
        raise _not_jsonstat(file.name, f"it lacks {cause}") from None
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError, RecursionError):
        raise _not_jsonstat(
            file.name, "its values are not numbers that fit its dimensions"
        ) from None


def _not_jsonstat(name: str, cause: str) -> WltError:
    fix = "download the table as JSON-stat, or save it as CSV"
    return error("E503", f"`{name}` is JSON, but no JSON-stat dataset: {cause}", fix=fix)


def _dataset(document: Any) -> Any:
    if not isinstance(document, dict):
        raise KeyError("dimension")
    if "dimension" in document:
        return document
    inner = [one for one in document.values() if isinstance(one, dict) and "dimension" in one]
    if len(inner) != 1:  # version 1 wraps its dataset
        raise KeyError("dimension")
    return inner[0]


def _frame(name: str, dataset: Any) -> Frame:
    dimensions = dataset["dimension"]
    ids = dataset.get("id") or dimensions["id"]
    sizes = [int(size) for size in dataset.get("size") or dimensions["size"]]
    given = dataset["value"]
    if isinstance(given, dict):
        positions, figures = np.array(list(map(int, given)), dtype=np.int64), list(given.values())
    elif len(given) == math.prod(sizes):
        positions, figures = np.arange(len(given)), given
    else:
        raise ValueError(sizes)
    if len(figures) * len(ids) > KEPT_CELLS:
        message = f"`{name}` has over {KEPT_CELLS:,} cells, which is the limit"
        raise error("E502", message, fix="download a smaller selection, or take it as CSV")
    if not figures:
        raise error("E510", f"`{name}` has no values", fix="download it again, with some selected")
    values = np.array([math.nan if one is None else one for one in figures], dtype=np.float64)
    if values.ndim != 1 or np.isinf(values).any():
        raise ValueError(values.shape)
    times = (dataset.get("role") or dimensions.get("role") or {}).get("time", ())
    keys = [
        _key(code, dimensions[code], size, index, code in times)
        for code, size, index in zip(ids, sizes, np.unravel_index(positions, sizes), strict=True)
    ]

    def place(row: int) -> Span:
        labels = ", ".join(f"{key.heading} {key.cells[row]}" for key in keys)
        return Span.of_row(
            name, 1, f"value {positions[row]} ({labels}): {json.dumps(figures[row])}"
        )

    return Frame(name, "jsonstat", keys, [Series("value", "value", values)], place, iso_months=True)


def _key(code: str, dimension: Any, size: int, index: np.ndarray, is_time: bool) -> Key:
    category = dimension["category"]
    labels = category.get("label", {})
    order = category.get("index") or list(labels)
    codes = sorted(order, key=lambda code: int(order[code])) if isinstance(order, dict) else order
    if len(codes) != size:
        raise ValueError(code)
    axis = "year" if is_time else axis_named(code) or axis_named(dimension.get("label", ""))
    texts = [str(one) for one in codes]
    if axis:  # national offices number their sexes and ages, and only the label says what they are
        spelt = [str(labels.get(one, one)) for one in codes]
        texts = [a if fits(axis, a) else b for a, b in zip(spelt, texts, strict=True)]
    name = axis or name_of(code)
    cells = Coded.of(texts).take(index)
    return Key(name, code, cells, "dimension", scale_of if name.startswith("unit") else None)
