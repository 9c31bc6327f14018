"""The `data` block, and the columns that it supplies."""

from datetime import date
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from wltlang import units
from wltlang.model.node import Invalid, Node
from wltlang.model.ranges import Ages, Selector, Word
from wltlang.model.values import Value
from wltlang.units import Unit


class File(Node):
    """A file is known by its content, so moving it changes nothing and editing it does."""

    digest: str
    labels: tuple[tuple[str, str], ...] = ()  # from `cases`: axes that the file itself lacks
    path: Path = Field(default=Path(), exclude=True)
    supplied: bytes | None = Field(default=None, exclude=True, repr=False)  # in place of the file


class RowSelector(Selector):
    """`[geo DE, age 15-64]`. A group, or a label in quotes, is in `names`: that very label."""


class Data(Node):
    """A file whose columns become values. Any other property renames a column."""

    keyword = "data"
    open_field = "renames"

    file: tuple[File, ...]
    """The file, several to stack, or `cases` that supply an axis the files lack."""
    format: (
        Literal[
            "hmd",
            "statcan",
            "eurostat",
            "sdmx",
            "jsonstat",
            "pcaxis",
            "wpp",
            "ssa",
            "xtbml",
            "table",
        ]
        | None
    ) = None
    """The layout, where detection cannot tell. `table` applies the general rules alone."""
    sheet: tuple[str, ...] = ()
    """A workbook's sheet, an archive's file or a bundle's dataset. Several are stacked."""
    rows: RowSelector | None = None
    """Keeps only the rows with these labels, as in `[geo DE, age 15..74]`."""
    axes: tuple[Word, ...] = ()
    """The columns that are axes besides sex, age and year. Other columns of text are ignored."""
    ages: Ages | None = None
    """Bounds for open groups such as `<20` and `75+`. With `0..85+`, a last age 85 is `85+`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where every number could have either, as `1.234` could."""
    encoding: str | None = None
    """The encoding of a text file that is neither Unicode nor Windows-1252."""
    labels: tuple[tuple[str, str, str], ...] = ()
    """What labels mean: `[sex 1] == male, [age "On 1st year"] == 0`. `skip` leaves one out."""
    cells: tuple[str, ...] = ()
    """The range that holds the table with its header, as in `"A5:F100"`."""
    header: tuple[int | str, ...] = ()
    """The rows of the header, as in `5..7`; or a heading for each column, as in `"age", "q"`."""
    unit_: tuple[tuple[str, str], ...] = ()
    """The unit of the figures, as in `"thousands"`, or of one column: `qx == "per 100,000"`."""
    each_row: Literal["member"] | None = None
    """For a list of people: rows with the same labels are added up, and `count` counts them."""
    counted_on: str | None = None
    """The day of such a list, as `"2025-01-01"`. An axis of dates becomes whole years up to it."""
    renames: tuple[tuple[str, str], ...] = ()

    @model_validator(mode="after")
    def _has_a_day(self) -> Self:
        if self.counted_on is None:
            return self
        if not self.each_row:
            fix = "add `each_row = member`"
            raise Invalid("`counted_on` is for a list of people", fix, "counted_on")
        try:
            date.fromisoformat(self.counted_on)
        except ValueError:
            fix = 'write the year, the month and the day, as in `"2025-01-31"`'
            raise Invalid(f"`{self.counted_on}` is not a date", fix, "counted_on") from None
        return self

    def content(self) -> dict[str, Any]:
        """Stored records know a block that sets none of these by a key without them."""
        optional = ("labels", "cells", "header", "unit_", "each_row", "counted_on")
        return {name: v for name, v in super().content().items() if v or name not in optional}


class Column(Value):
    """`canada.q`; with no name, the block's only column."""

    data: Data
    name: str | None = None

    def infer_unit(self) -> Unit:
        return units.of_column(self.name or "")
