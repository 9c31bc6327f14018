"""Statistics Canada, in English or French: the full table, and the table "as displayed"."""

import re
from collections.abc import Callable

from wltlang.data.frame import Frame
from wltlang.data.request import Request
from wltlang.data.spelling.scales import Scale, scale_of
from wltlang.data.spelling.words import name_of
from wltlang.data.tables.grid import Grid
from wltlang.data.tables.profile import Profile, Role
from wltlang.data.tables.table import read_table

_FIRST = ("ref_date", "periode_de_reference")
_VALUE = ("value", "valeur")
_UNIT = ("uom", "unite_de_mesure")
_POWER = ("scalar_id", "identificateur_scalaire")
_FACTOR = ("scalar_factor", "facteur_scalaire")
_TABLE_NUMBER = re.compile(r"table(au)? ?: \d\d-\d\d-\d{4}", re.I)
_FOOTNOTE_MARKS = re.compile(r"(?<=[^\d\s])(?<!\bto)(?<!\bà)( \d\d?)+$")


def read(grid: Grid, request: Request) -> Frame | None:
    for index, row in enumerate(grid.head[:10]):
        names = [name_of(text) for text in row]
        if set(names) & set(_FIRST) and set(names) & set(_VALUE):
            return read_table(grid, _full_table(index, names), request)
        if row and _TABLE_NUMBER.match(row[0]):
            profile = Profile("statcan", label=_unmarked, labelled_levels=True, iso_months=True)
            return read_table(grid, profile, request)
    return None


def _unmarked(label: str) -> str:
    return _FOOTNOTE_MARKS.sub("", label)


def power_of_ten(text: str) -> Scale | None:
    return Scale(int(text)) if re.fullmatch(r"-?1?\d", text, re.A) else None


def _full_table(header: int, names: list[str]) -> Profile:
    """The dimensions stand before the unit. The columns after it only describe a series."""
    end = next(j for j, name in enumerate(names) if name in (*_UNIT, *_VALUE))
    roles: dict[int, Role] = {j: "dimension" if j < end else "skip" for j in range(len(names))}
    scales: dict[int, Callable[[str], Scale | None]] = {}
    for j, name in enumerate(names):
        if name in _VALUE:
            roles[j] = "value"
        elif name in ("dguid", ""):
            roles[j] = "skip"
        elif name in _UNIT or (name in _FACTOR and not set(names) & set(_POWER)):
            roles[j], scales[j] = "note", scale_of
        elif name in _POWER:
            roles[j], scales[j] = "note", power_of_ten
    return Profile("statcan", header, roles, scales=scales, iso_months=True)
