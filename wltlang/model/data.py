"""The `data` block, and the columns that it supplies."""

from pathlib import Path

from pydantic import Field

from wltlang import units
from wltlang.model.node import Node
from wltlang.model.ranges import Ages, Selector, Word
from wltlang.model.values import Value
from wltlang.units import Unit


class File(Node):
    """A file is known by its content, so moving it changes nothing and editing it does."""

    digest: str
    labels: tuple[tuple[str, str], ...] = ()  # from `cases`: axes that the file itself lacks
    path: Path = Field(default=Path(), exclude=True)


class Data(Node):
    """A file whose columns become values. Any other property renames a column."""

    keyword = "data"
    open_field = "renames"

    file: tuple[File, ...]
    """The file, several to stack, or `cases` that supply an axis the files lack."""
    format: Word | None = None
    """The layout, where detection cannot tell."""
    sheet: str | None = None
    """The sheet of a workbook."""
    rows: Selector | None = None
    """Keeps only the rows with these labels, as in `[basis period]`."""
    axes: tuple[Word, ...] = ()
    """Columns of numbers that are labels, not values."""
    ages: Ages | None = None
    """Bounds for the open age groups."""
    renames: tuple[tuple[str, str], ...] = ()


class Column(Value):
    """`canada.q`; with no name, the block's only column."""

    data: Data
    name: str | None = None

    def infer_unit(self) -> Unit:
        return units.of_column(self.name or "")
