"""Statistics Canada, in English or French: the full table, and the table "as displayed"."""

import re
from collections.abc import Callable

from wltlang.data.cells.grid import Grid
from wltlang.data.frame import Frame
from wltlang.data.labels.words import name_of
from wltlang.data.request import Request
from wltlang.data.table.profile import Profile, Role
from wltlang.data.table.reading import read_table
from wltlang.data.units.scales import Scale, multiplier, stated_unit
from wltlang.patterns import pattern_of

_FIRST = ("ref_date", "periode_de_reference")
_VALUE = ("value", "valeur")
_UNIT = ("uom", "unite_de_mesure")
_ABOUT_THE_SERIES = {"", "dguid", "uom_id", "scalar_id", "vector", "coordinate", "status", "symbol"}
_ABOUT_THE_SERIES |= {"terminated", "decimals", "vecteur", "coordonnees", "statut", "symbole"}
_ABOUT_THE_SERIES |= {"identificateur_d_unite_de_mesure", "identificateur_scalaire", "termine"}
_ABOUT_THE_SERIES |= {"decimales", "coordonnee"}
_FACTOR = ("scalar_factor", "facteur_scalaire")
_TABLE_NUMBER = pattern_of(r"table(au)? ?: \d\d-\d\d-\d{4}", re.I)
_FOOTNOTE_MARKS = pattern_of(r"(?<=[^\d\s])(?<!\bto)(?<!\bà)( \d\d?)+$")


def read(grid: Grid, request: Request) -> Frame | None:
    for index, row in enumerate(grid.head[:10]):
        names = [name_of(text) for text in row]
        if set(names) & set(_FIRST) and set(names) & set(_VALUE):
            return read_table(grid, _full_table(index, names), request)
        if row and _TABLE_NUMBER.match(row[0]):
            profile = Profile("statcan", label=_unmarked, labelled_levels=index, iso_months=True)
            return read_table(grid, profile, request)
    return None


def _unmarked(label: str) -> str:
    return _FOOTNOTE_MARKS.sub("", label)


def _full_table(header: int, names: list[str]) -> Profile:
    roles: dict[int, Role] = {}
    scales: dict[int, Callable[[str], Scale | None]] = {}
    for j, name in enumerate(names):
        if name in _UNIT or name in _FACTOR:
            roles[j], scales[j] = "note", stated_unit if name in _UNIT else multiplier
        elif name in _VALUE:
            roles[j] = "value"
        else:
            roles[j] = "skip" if name in _ABOUT_THE_SERIES else "dimension"
    return Profile("statcan", header, roles, scales=scales, iso_months=True)
