"""Human Mortality Database text, and the national databases that share its layout."""

import re
from dataclasses import replace

from wltlang.data.cells.grid import Grid
from wltlang.data.frame import Frame
from wltlang.data.request import Request
from wltlang.data.table.profile import Profile
from wltlang.data.table.reading import read_table
from wltlang.patterns import pattern_of
from wltlang.units import Unit

_MEASURES = (
    ("life table", "value", Unit.UNKNOWN),
    ("death rate", "mx", Unit.RATE),
    ("exposure", "exposure", Unit.EXPOSURE),
    ("deaths", "deaths", Unit.COUNT),
    ("births", "births", Unit.COUNT),
    ("expectancy", "ex", Unit.UNKNOWN),
    ("population size", "population", Unit.COUNT),
    ("population", "population", Unit.COUNT),
)
_SIGNS = pattern_of(r"last modified|\((period|cohort|abridged|1-year)|\b\d+x\d+\b")


def read(grid: Grid, request: Request) -> Frame | None:
    starts = [row[0].lower() if row else "" for row in grid.head[:6]]
    header = next((i for i, word in enumerate(starts) if word in ("year", "cohort")), 0)
    title = " ".join(text for row in grid.head[:header] for text in row).lower()
    if not _SIGNS.search(title) or len(grid.head[header]) < 3:
        return None
    columns = {text.lower() for text in grid.head[header]}
    if not ({"female", "male"} <= columns or {"mx", "qx"} <= columns):
        return None
    unknown = ("value", Unit.UNKNOWN)
    measure, unit = next(((name, unit) for word, name, unit in _MEASURES if word in title), unknown)
    by_cohort = "cohort" in title and "cohort" not in columns
    names = {0: "born"} if by_cohort else {}
    frame = read_table(
        grid, Profile("hmd", header, names=names, measure=measure, unit=unit), request
    )
    frame.implied.pop("year", None)
    if "mx" in columns and re.search(r"\), (total|both sexes)", title):
        frame.implied["sex"] = "total"
    return _after_border_changes(frame)


def _after_border_changes(frame: Frame) -> Frame:
    """Where a territory changed, a population is given before (`1959-`) and after (`1959+`)."""
    year = frame.keys[0]
    if not any(text.endswith(("-", "+")) for text in year.cells.texts):
        return frame
    frame.keys[0] = replace(
        year,
        cells=year.cells.mapped(lambda text: text.removesuffix("+")),
        seen=tuple(text.rstrip("+-") for text in year.seen),
    )
    frame.notes.append("in a year when the territory changed, the figures are those after it")
    return frame.take(~year.cells.where(lambda text: text.endswith("-")))
