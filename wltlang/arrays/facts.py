"""What a value knows of itself, beside its figures. Each fact is settled where the value enters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING

from wltlang.arrays.axes import Bands
from wltlang.diagnostics import Span
from wltlang.frozen import frozen
from wltlang.units import Kind

if TYPE_CHECKING:
    from wltlang.arrays.labelled import Labelled


class Doubt(Enum):
    """What a figure of unknown kind may have been, for which a copy at each age is wrong."""

    TOTAL = "a total"
    OVER_GROUP = "a probability over the whole group"


@frozen
class Cohort:
    """Marks a measure of cohorts, and keeps the labels whose axes a selection has dropped."""

    born: int | None = None
    age: int | None = None


@frozen
class Copied:
    """Age groups whose figures were copied to finer ages, so that the axis no longer shows them."""

    groups: Bands
    name: str
    span: Span | None
    doubt: Doubt | None = None
    highest: float = 0.0  # of the figures copied


@dataclass(frozen=True, eq=False)
class Facts:
    """The arrays here are on some of the value's axes, and never on age."""

    kind: Kind = Kind.UNKNOWN
    copied: Copied | None = None
    closing_age: int | None = None  # starts an open group whose probability of death is 1
    last_year: "Labelled | None" = None  # where `as_of` is not the date of every group
    mid_year: "Labelled | None" = None  # the same, but the middle of a period
    filled: "Labelled | None" = None  # by year: OBSERVED, PARTLY_FILLED or FILLED
    unknown_age: "Labelled | None" = None  # people of unknown age, for each one of known age
    earliest: int | None = None  # a year that some figures are for, though their date is later
    has_chosen_years: bool = False  # by a selection, so that every group must have them all
    cohort: Cohort | None = None
    is_summed: bool = False  # over every axis that it lacks, as a workforce's totals are
    partial: frozenset[str] = frozenset()  # the axes on which a table shows only some rows
    totals: frozenset[str] = frozenset()  # the axes whose label `total` stands for all the others

    def mapped(self, change: "Callable[[Labelled], Labelled]") -> "Facts":
        """With each array changed as the value's own figures were, such as by a selection."""
        names = ("last_year", "mid_year", "filled", "unknown_age")
        arrays = {name: change(array) for name in names if (array := getattr(self, name))}
        return replace(self, **arrays) if arrays else self  # type: ignore[arg-type]


OBSERVED, PARTLY_FILLED, FILLED = 0.0, 0.5, 1.0
