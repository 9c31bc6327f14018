"""What a publisher's format adds to the general rules."""

from collections.abc import Callable, Mapping
from dataclasses import field
from typing import Literal

from wltlang.data.units.scales import Scale
from wltlang.frozen import frozen
from wltlang.units import Unit

Role = Literal["dimension", "label", "note", "value", "skip"]


@frozen
class Profile:
    format: str
    header: int | None = None  # the one row of headings, where the format fixes it
    roles: Mapping[int, Role] = field(default_factory=dict)  # by column
    names: Mapping[int, str] = field(default_factory=dict)
    scales: Mapping[int, Callable[[str], Scale | None]] = field(default_factory=dict)
    partners: Mapping[int, int] = field(default_factory=dict)  # of codes, the column of their names
    measure: str = "value"  # the name of figures whose headings are all labels
    unit: Unit = Unit.UNKNOWN
    label: Callable[[str], str] | None = None  # strips a label of what the format adds to it
    # Below this row, each upper header row starts with the name of its axis.
    labelled_levels: int | None = None
    iso_months: bool = False
    as_headed: str = ""  # as in a request
