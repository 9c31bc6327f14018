"""SDMX-CSV 1 and 2, with codes, labels or both, as Eurostat, the OECD and the ILO give it."""

from collections.abc import Callable

import numpy as np

from wltlang.data.cells.grid import Grid
from wltlang.data.columns.roles import PLACES
from wltlang.data.frame import Frame, group_numbers
from wltlang.data.labels.words import axis_named, name_of
from wltlang.data.request import Request
from wltlang.data.table.profile import Profile, Role
from wltlang.data.table.reading import read_table
from wltlang.data.units.scales import Scale, multiplier, stated_unit
from wltlang.patterns import pattern_of

_VALUE = ("obs_value", "obsvalue")
_ENVELOPE: tuple[str, ...] = (
    "dataflow",
    "structure",
    "structure_id",
    "structure_name",
    "last_update",
    "",
)
_ENVELOPE += ("series_key", "key")
_SCALES: dict[str, Callable[[str], Scale | None]] = {
    "unit": stated_unit,
    "unit_measure": stated_unit,
    "unit_mult": multiplier,
}
_ATTRIBUTE = pattern_of(r"obs_\w+|note_\w+|conf_status|decimals|unit_mult|base_per")
_CODE_AND_LABEL = pattern_of(r"^([\w@$-]+): ?\S.*")


def _code(text: str) -> str:
    return _CODE_AND_LABEL.sub(r"\1", text)


def read(grid: Grid, request: Request) -> Frame | None:
    for index, row in enumerate(grid.head[:10]):
        codes = [name_of(_code(text)) for text in row]
        if set(codes) & set(_VALUE):
            return _without_deleted(read_table(grid, _profile(index, row, codes), request))
    return None


def _without_deleted(frame: Frame) -> Frame:
    """A row whose `ACTION` is `D` withdraws its observation, which leaves a gap."""
    action = next((key for key in frame.keys if key.name == "action"), None)
    if action is None:
        return frame
    frame.keys.remove(action)
    if (deleted := action.cells.where(lambda text: text[:1].upper() == "D")).any():
        cells = group_numbers((key.cells for key in frame.keys if key.role != "note"), len(frame))
        frame.series[0].values[deleted] = np.nan
        frame.left_out.append("left out: the rows that `ACTION` marks as deleted")
        last = np.full(cells.max() + 1, -1)
        np.maximum.at(last, cells, np.arange(len(frame)))
        return frame.take(~np.isin(cells, cells[deleted]) | (last[cells] == np.arange(len(frame))))
    return frame


def _profile(header: int, row: list[str], codes: list[str]) -> Profile:
    """Dimensions stand before the value, and attributes after it."""
    value = next(j for j, code in enumerate(codes) if code in _VALUE)
    # With `labels=name`, each column of codes is followed by one that spells them out.
    after = codes[value + 1 : value + 2]
    paired = bool(after) and ("structure_name" in codes or after == ["observation_value"])
    roles: dict[int, Role] = {}
    names = {value: "value"}
    partners: dict[int, int] = {}
    for j, code in enumerate(codes):
        spelt_out = paired and (j - value) % 2 == 1
        if j == value:
            roles[j] = "value"
        elif code == "action":
            roles[j], names[j] = "note", code
        elif code in _ENVELOPE or (spelt_out and roles.get(j - 1, "skip") == "skip"):
            roles[j] = "skip"
        elif spelt_out:
            roles[j], names[j] = "note" if j - 1 != value else "skip", f"{codes[j - 1]}_name"
            partners |= {j - 1: j} if j - 1 != value else {}
        elif not _ATTRIBUTE.fullmatch(code) and (
            j < value or axis_named(code) or PLACES.fullmatch(code)
        ):
            roles[j] = "label" if code.startswith(("classif", "source")) else "dimension"
            names[j] = axis_named(code) or code
        else:
            roles[j], names[j] = "note" if code in _SCALES else "skip", code
    scales = {j: _SCALES[name] for j, name in names.items() if name in _SCALES}
    label = _code if row[value] != _code(row[value]) or ":" in "".join(row) else None
    return Profile("sdmx", header, roles, names, scales, partners, label=label, iso_months=True)
