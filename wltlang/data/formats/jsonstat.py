"""JSON-stat 1 and 2: a dataset, or a bundle or a collection of several."""

import json
import math
from typing import Any

import numpy as np

from wltlang.data.bytes.files import File, UndecidedError
from wltlang.data.formats.cube import Cube, Dimension, frame_of
from wltlang.data.frame import Frame
from wltlang.data.request import Request
from wltlang.data.units.numbers import is_missing
from wltlang.data.units.scales import multiplier, stated_unit
from wltlang.diagnostics import Span, WltError, closest, error, listing


def read(file: File, encoding: str, request: Request) -> Frame:
    text = file.whole().decode(encoding)
    try:
        return frame_of(_cube(file.name, _chosen(file, json.loads(text))), request)
    except json.JSONDecodeError as cause:
        line = text.split("\n")[cause.lineno - 1][max(0, cause.colno - 60) : cause.colno + 60]
        message = f"`{file.name}` is damaged or cut short: {cause.msg.lower()}"
        span = Span.of_row(file.name, cause.lineno, line)
        raise error("E503", message, span, "download it again") from None
    except KeyError as cause:
        raise _not_jsonstat(file.name, f"it lacks {cause}") from None
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError, RecursionError):
        cause_of_it = "its values are not numbers that fit its dimensions"
        raise _not_jsonstat(file.name, cause_of_it) from None


def _not_jsonstat(name: str, cause: str) -> WltError:
    fix = "download the table as JSON-stat, or save it as CSV"
    return error("E503", f"`{name}` is JSON, but no JSON-stat dataset: {cause}", fix=fix)


def _datasets(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict):
        return {}
    if "dimension" in document:
        return {"dataset": document}
    items = document.get("link", {}).get("item", []) if "class" in document else []
    inner = {str(item.get("label") or i): item for i, item in enumerate(items, 1)} or document
    return {
        name: one for name, one in inner.items() if isinstance(one, dict) and "dimension" in one
    }


def _chosen(file: File, document: Any) -> Any:
    datasets = _datasets(document)
    if not datasets:
        raise KeyError("dimension")
    if file.sheet and file.sheet not in datasets:
        message = f"`{file.name}` has no dataset `{file.sheet}`, but {listing(datasets, 60)}"
        nearest = closest(file.sheet, datasets) or next(iter(datasets))
        raise error("E504", message, fix=f'choose one: `sheet = "{nearest}"`')
    if not file.sheet and len(datasets) > 1:
        raise UndecidedError.among(list(datasets), f"`{file.name}` holds several datasets")
    return datasets[file.sheet or next(iter(datasets))]


def _cube(name: str, dataset: Any) -> Cube:
    described = dataset["dimension"]
    ids = dataset.get("id") or described["id"]
    sizes = [int(size) for size in dataset.get("size") or described["size"]]
    given = dataset["value"]
    if isinstance(given, dict):
        positions, figures = np.array(list(map(int, given)), dtype=np.int64), list(given.values())
    elif len(given) == math.prod(sizes):
        positions, figures = np.arange(len(given)), given
    else:
        raise ValueError(sizes)
    gaps = (one is None or (isinstance(one, str) and is_missing(one)) for one in figures)
    values = np.array([math.nan if gap else x for gap, x in zip(gaps, figures, strict=True)], float)
    if values.ndim != 1 or np.isinf(values).any():
        raise ValueError(values.shape)
    times = (dataset.get("role") or described.get("role") or {}).get("time") or ()
    dimensions = [_dimension(code, described[code], code in times) for code in ids]
    if [len(dimension.codes) for dimension in dimensions] != sizes:
        raise ValueError(sizes)
    return Cube(name, "jsonstat", dimensions, positions, values, str(dataset.get("label") or ""))


def _dimension(code: str, dimension: Any, is_time: bool) -> Dimension:
    category = dimension["category"]
    labels = category.get("label") or {}
    order = category.get("index") or list(labels)
    codes = sorted(order, key=lambda code: int(order[code])) if isinstance(order, dict) else order
    units = {
        str(one): _unit(unit)
        for one, unit in (category.get("unit") or {}).items()
        if isinstance(unit, dict)
    }
    spelt = [str(labels.get(one, one)) for one in codes]
    return Dimension(
        code, str(dimension.get("label") or ""), list(map(str, codes)), spelt, is_time, units
    )


def _unit(unit: Any) -> str:
    """Its words, with its multiplier unless they state one."""
    texts = [str(unit[field]) for field in ("label", "base", "unit", "symbol") if unit.get(field)]
    words = next(filter(stated_unit, texts), "".join(texts[:1]))
    if unit.get("symbol") == "%":
        return "%"
    multiple, stated = multiplier(str(unit.get("multiplier") or 0)), stated_unit(words)
    if not multiple:
        return str(unit["multiplier"])
    power = multiple.power
    if power and not (stated and stated.power):
        named = {2: "hundreds", 3: "thousands", 6: "millions", 9: "billions"}
        # What no words can say is left as a unit that is not understood, and so is reported.
        return named.get(power, f"{words} × {10**power:,}" if power > 3 else f"10^{power}")
    return words
