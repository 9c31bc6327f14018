"""Tidy results as panels to read: measures down, ages across."""

import math
from dataclasses import dataclass

from wltlang.engine.results import Key, TableResult


@dataclass(frozen=True)
class Panel:
    caption: str
    header: list[str]
    rows: list[list[str]]


_MOST_ACROSS = 10


def panels(table: TableResult) -> list[Panel]:
    columns = {name: column.tolist() for name, column in table.columns(groups_in_full=True).items()}
    inner = next((k for k in ("age", "year", "born") if k in table.keys), table.keys[-1])
    outer = [key for key in table.keys if key != inner]
    groups: dict[tuple[Key, ...], list[int]] = {}
    for row in range(len(columns[inner])):
        groups.setdefault(tuple(columns[key][row] for key in outer), []).append(row)
    found = []
    for labels, rows in groups.items():
        grid = [[inner, *(str(columns[inner][row]) for row in rows)]]
        for name, symbol in table.symbols.items():
            grid.append([name, *(number(columns[name][row], symbol.decimals) for row in rows)])
        if len(rows) > _MOST_ACROSS:
            grid = [list(line) for line in zip(*grid, strict=True)]
        words = (
            str(label) if key == "sex" else f"{key} {label}"
            for key, label in zip(outer, labels, strict=True)
            if label is not None
        )
        found.append(Panel(", ".join(words), grid[0], grid[1:]))
    return found


def number(value: float, decimals: int | None) -> str:
    if math.isnan(value):
        return ""
    if decimals is None:
        decimals = max(0, 3 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:z,.{decimals}f}"
