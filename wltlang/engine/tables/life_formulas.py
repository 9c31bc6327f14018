"""How each cell of a life table follows from the others, for `explain` and for empty cells."""

import math
import re
from collections.abc import Callable, Mapping

from wltlang.arrays import Cell, Input, Labelled, Origin
from wltlang.engine.tables.mortality import Grid
from wltlang.model.tables.life import Life, WorkingLife
from wltlang.units import Unit

# `{x}` is the column x in this row, `{x+}` in the next and `{x-}` in the one before.
_FORMULAS = {
    "l": "{l-} * (1 - {q-})",
    "d": "{l} * {q}",
    "L": "WIDTH * ({l} - {d}) + {a} * {d}",
    "m": "{d} / {L}",
    "e": "{T} / {l}",
    "f": "{p} * {l}",
    "n": "{l} - {f}",
    "r": "1 - {q} - {f+} / {f}",
    "ewl": "{TF} / {l}",
    "enl": "{e} - {ewl}",
    "ewf": "{TF} / {f}",
    "enf": "{e} - {ewf}",
    "ewl_share": "{ewl} / {e}",
    "enl_share": "{enl} / {e}",
    "enf_share": "{enf} / {e}",
}
_SUMS = {"T": "L", "TF": "F"}


def origin_of(
    name: str,
    cell: Cell,
    table: Life,
    grid: Grid,
    inputs: Mapping[str, Labelled],
    column: Callable[[str], Labelled],
) -> Origin:
    rows = grid.rows
    if (row := rows.index(cell["age"])) < 0:
        return Origin("computed")
    is_last = row == len(rows) - 1
    if name in _SUMS:
        summed = column(_SUMS[name])
        parts = tuple(Input(summed, {**cell, "age": rows.label(i)}) for i in range(row, len(rows)))
        return Origin("computed", " + ".join(f"{{{i}}}" for i in range(len(parts))), parts)
    if name == "l" and row == 0:
        return Origin("stated", "the radix", span=table.population.where.of("radix"))
    if name == "q" and is_last:
        span = table.population.where.of("ages")
        return Origin("stated", "death is certain in the last age interval", span=span)
    if table.boys_per_girl and cell.get("sex") == "total" and name in ("q", "a", "p", "F"):
        sexes = tuple(Input(column(name), {**cell, "sex": sex}) for sex in ("male", "female"))
        return Origin("computed", "{0} and {1}, weighted by the survivors of each sex", sexes)
    if name in ("q", "p") or (name == "a" and is_last and grid.is_open):
        return _from_input(name, cell, grid, inputs, row)
    if name == "a":
        return Origin("stated", "the table's rule for a(x)", span=table.where.of("ax"))
    if name.endswith("_se"):
        return _standard_error(name, cell, inputs, column)
    if name == "median":
        return _median(cell, grid, row, column)
    if name == "r" and is_last and grid.is_open:
        return Origin("computed", gap="an open group has no next age", fix="choose another age")
    formula = _FORMULAS.get(name) or _worked(table, is_last)
    if name == "r" and is_last:
        formula = "1 - {q}"
    width = "0" if rows.labels[row].is_open else str(rows.labels[row].width)
    sources: list[Input] = []

    def slot(match: re.Match[str]) -> str:
        age = rows.label(row + {"": 0, "+": 1, "-": -1}[match.group(2)])
        sources.append(Input(column(match.group(1)), {**cell, "age": age}))
        return f"{{{len(sources) - 1}}}"

    filled = re.sub(r"\{(\w+)([+-]?)\}", slot, formula).replace("WIDTH", width)
    gap, fix = "it has no meaning there, as nobody is alive or at work", "choose another age"
    return Origin("computed", filled, tuple(sources), gap=gap, fix=fix)


def _standard_error(
    name: str, cell: Cell, inputs: Mapping[str, Labelled], column: Callable[[str], Labelled]
) -> Origin:
    sources, causes = [Input(column(name.removesuffix("_se")), cell)], []
    for key, words in (("sample_size", "the survey's samples"), ("deaths", "the deaths")):
        if key in inputs and (key == "deaths" or name != "e_se"):
            one = _read(inputs[key], cell, int(cell["age"]))
            is_there = {*one.value.names} <= {*one.cell} and not math.isnan(one.value.at(one.cell))
            causes.append(words + f" ({{{len(sources)}}} here)" * is_there)
            sources += [one] * is_there
    formula = "the sampling error of {0}" + f", from {' and '.join(causes)}" * bool(causes)
    gap, fix = "it has no meaning there, as nobody is alive", "choose another age"
    return Origin("computed", formula, tuple(sources), gap=gap, fix=fix)


def _read(value: Labelled, cell: Cell, age: int) -> Input:
    read: dict[str, int | str] = {**cell, "age": age}
    if "born" in cell and "born" not in value.names:
        read["year"] = int(read.pop("born")) + age
    elif "year" in cell and "born" in value.names:
        read["born"] = int(read.pop("year")) - age
    return Input(value, read)


def _median(cell: Cell, grid: Grid, row: int, column: Callable[[str], Labelled]) -> Origin:
    l, ages = column("l"), grid.rows.firsts[row:].tolist()
    first, *later = (Input(l, {**cell, "age": age}) for age in ages)
    if not l.at(first.cell) > 0:
        gap = "it has no meaning there, as nobody is alive"
        return Origin("computed", "half of {0}", (first,), gap=gap, fix="choose another age")
    above = [first, *(one for one in later if l.at(one.cell) > l.at(first.cell) / 2)]
    formula = "the years until survivors are half of {0}, "
    if len(above) <= len(later):
        sources = (first, above[-1], later[len(above) - 1])
        return Origin("computed", formula + "between {1} and {2}", sources)
    sources = (first, above[-1], Input(column("a"), above[-1].cell))
    return Origin("computed", formula + "among the last {1}, who live {2} years each", sources)


def _worked(table: Life, is_last: bool) -> str:
    if isinstance(table, WorkingLife) and table.method == "sullivan":
        return "{p} * {L}"
    return "{a} * {f}" if is_last else "{a} * {f} + (WIDTH - {a}) * {f+}"


def _from_input(
    name: str, cell: Cell, grid: Grid, inputs: Mapping[str, Labelled], row: int
) -> Origin:
    value = inputs["participation" if name == "p" else "mortality"]
    band = grid.rows.labels[row]
    sources = [_read(value, cell, one.first) for one in grid.intervals.labels if band.holds(one)]
    formula = "{0}"
    if len(sources) > 1:
        formula = f"the ages of {band} together"
    elif name == "a":
        formula = "1 / {0}" if value.unit is Unit.RATE else "1 / the death rate of {0}"
    elif name == "q" and value.unit is Unit.RATE:
        formula = "the probability for the death rate {0}"
    return Origin("computed", formula, tuple(sources))
