"""What Python passes to a run, in the terms of a spec."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from wltlang.compiler import Spec, parse_change
from wltlang.compiler.files import Supplied
from wltlang.diagnostics import WltError, error, suggestion
from wltlang.grammar import syntax as s

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Names = str | Iterable[str] | None
Changes = Mapping[str, object] | str | Iterable[str] | None
_ABOUT_THE_FILE = ("file", "format", "sheet", "decimal", "encoding")


def names_of(names: Names) -> tuple[str, ...]:
    found = (names,) if isinstance(names, str) else tuple(() if names is None else names)
    if not all(isinstance(name, str) for name in found):
        raise _wrong(f"expected names, not {found!r}", 'give text, as in `["base"]`')
    return found


def changes_of(changes: Changes) -> tuple[str, ...]:
    """Each as `--set` takes it."""
    if isinstance(changes, Mapping):
        return tuple(f"{path} = {_written(path, value)}" for path, value in changes.items())
    return names_of(changes)


def _written(path: str, value: Any) -> str:
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) or (isinstance(value, Real) and math.isfinite(value)):
        return str(value)
    if isinstance(value, os.PathLike):
        return '"' + re.sub(r'["\\]', r"\\\g<0>", os.fspath(value)) + '"'
    if isinstance(value, list | tuple | range) and len(value):
        return ", ".join(_written(path, item) for item in value)
    fix = 'give a number, a list, a Path, or text as a spec would write it: `"grow(2.4%)"`'
    raise _wrong(f"`{path}` cannot be set to this {type(value).__name__}: {value!r:.40}", fix)


def data_blocks(spec: Spec) -> dict[str, s.Block]:
    blocks = (one for one in spec.definitions.values() if isinstance(one, s.Block))
    return {block.name.text: block for block in blocks if block.keyword.text == "data"}


def with_tables(spec: Spec, tables: Mapping[str, bytes]) -> Spec:
    """The spec with CSV text in place of some blocks' files, which then need not exist."""
    blocks, edited = data_blocks(spec), {}
    for name, content in tables.items():
        if name not in blocks:
            fix = suggestion(str(name), blocks, "add a `data` block to the spec")
            raise error("E200", f"there is no data block `{name}`", fix=fix)
        block, span = blocks[name], blocks[name].name.span
        kept = [line for line in block.properties if line.words[0] not in _ABOUT_THE_FILE]
        given = {"file": Supplied(span, f'data["{name}"]', content), "decimal": s.Text(span, ".")}
        added = [s.Property(span, (s.Name(span, word),), value) for word, value in given.items()]
        edited[name] = replace(block, properties=(*added, *kept))
    return replace(spec, definitions=spec.definitions | edited)


def parsed_changes(changes: Iterable[str], supplied: Iterable[str]) -> list[s.Property]:
    parsed, blocks = [parse_change(change) for change in changes], set(supplied)
    for change in parsed:
        if change.words[0] in blocks and change.words[1:] == ("file",):
            raise _wrong(f"`{change.words[0]}` is given both a file and a frame", "keep one")
    return parsed


def csv_of(name: str, frame: DataFrame | Series[Any]) -> bytes:
    """A frame goes the way of a file, so that it is read and checked as one. No digit is lost."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame | pd.Series):
        fix = f'give a DataFrame; for another file, use `set={{"{name}.file": Path(…)}}`'
        raise _wrong(f'`data["{name}"]` is a {type(frame).__name__}', fix)
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if frame.columns.nlevels > 1:
        fix = "make it tidy with `stack`, so that each axis is a column"
        raise _wrong(f'`data["{name}"]` has columns on several levels', fix)
    # An index with no name only numbers the rows, and one that is also a column is there already.
    levels = [level for level in frame.index.names if level is not None and level not in frame]
    tidy = frame.reset_index(level=levels) if levels else frame
    return tidy.to_csv(index=False, lineterminator="\n").encode("utf-8", "replace")


def _wrong(message: str, fix: str) -> WltError:
    return error("E875", message, fix=fix)
