"""SDMX-CSV 1 and 2, with codes, labels or both, as Eurostat, the OECD and the ILO give it."""

import re
from collections.abc import Callable

from wltlang.data.cells.grid import Grid
from wltlang.data.columns.roles import PLACES
from wltlang.data.frame import Frame
from wltlang.data.labels.words import axis_named, name_of
from wltlang.data.request import Request
from wltlang.data.table.profile import Profile, Role
from wltlang.data.table.reading import read_table
from wltlang.data.units.scales import Scale, multiplier, scale_of

_VALUE = ("obs_value", "obsvalue")
_ENVELOPE = ("dataflow", "structure", "structure_id", "structure_name", "action", "last_update", "")
_SCALES: dict[str, Callable[[str], Scale | None]] = {
    "unit": scale_of,
    "unit_measure": scale_of,
    "unit_mult": multiplier,
}
_ATTRIBUTE = re.compile(r"obs_\w+|note_\w+|conf_status|decimals|unit_mult|base_per")
_CODE_AND_LABEL = re.compile(r"^([\w@$-]+): ?\S.*")


def _code(text: str) -> str:
    return _CODE_AND_LABEL.sub(r"\1", text)


def read(grid: Grid, request: Request) -> Frame | None:
    for index, row in enumerate(grid.head[:10]):
        codes = [name_of(_code(text)) for text in row]
        if set(codes) & set(_VALUE):
            return read_table(grid, _profile(index, row, codes), request)
    return None


def _profile(header: int, row: list[str], codes: list[str]) -> Profile:
    """Dimensions stand before the value, and attributes after it."""
    value = next(j for j, code in enumerate(codes) if code in _VALUE)
    # With `labels=name`, each column of codes is followed by one that spells them out.
    paired = "structure_name" in codes and codes[value + 1 : value + 2] != []
    roles: dict[int, Role] = {}
    names = {value: "value"}
    for j, code in enumerate(codes):
        spelt_out = paired and (j - value) % 2 == 1
        if j == value:
            roles[j] = "value"
        elif code in _ENVELOPE or (spelt_out and axis_named(codes[j - 1])):
            roles[j] = "skip"
        elif spelt_out:
            roles[j], names[j] = "note" if j < value else "skip", f"{codes[j - 1]}_name"
        elif not _ATTRIBUTE.fullmatch(code) and (
            j < value or axis_named(code) or PLACES.fullmatch(code)
        ):
            roles[j] = "label" if code.startswith(("classif", "source")) else "dimension"
            names[j] = axis_named(code) or code
        else:
            roles[j], names[j] = "note" if code in _SCALES else "skip", code
    scales = {j: _SCALES[name] for j, name in names.items() if name in _SCALES}
    label = _code if row[value] != _code(row[value]) or ":" in "".join(row) else None
    return Profile("sdmx", header, roles, names, scales, label=label, iso_months=True)
