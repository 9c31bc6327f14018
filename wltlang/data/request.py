"""What a `data` block asks of the readers, and what they give back."""

from collections.abc import Callable, Mapping
from dataclasses import field
from datetime import date
from pathlib import Path

from wltlang.arrays import Labelled
from wltlang.bands import Band
from wltlang.data.labels.words import name_of, symbol
from wltlang.diagnostics import Diagnostic
from wltlang.frozen import frozen

SKIP = "skip"  # as the meaning of a label, it leaves out the row; of a figure, it leaves a gap
Wanted = tuple[str | Band, ...]  # a band takes the groups inside it; text takes that very label


@frozen
class Part:
    """One file of a block."""

    path: Path
    labels: Mapping[str, str] = field(default_factory=dict)  # axes that the file itself lacks
    content: bytes | None = field(default=None, repr=False)  # read in place of the file


@frozen
class Request:
    parts: tuple[Part, ...]  # stacked
    format: str | None = None
    sheet: str | tuple[str, ...] = ()  # of a workbook, or files in an archive; several are stacked
    rows: Mapping[str, Wanted] = field(default_factory=dict)
    axes: tuple[str, ...] = ()
    ages: Band | None = None  # bounds for open groups
    renames: Mapping[str, str] = field(default_factory=dict)  # the spec's name: the file's
    open_age: int | None = None  # an age that stands for itself and all older ones
    decimal: str | None = None
    encoding: str | None = None
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by column, as written
    cells: tuple[str, ...] = ()  # ranges such as `A5:F100`
    header: tuple[int, ...] = ()  # its rows, as the file numbers them
    headings: tuple[str, ...] = ()  # in place of the file's header
    units: Mapping[str, str] = field(default_factory=dict)  # by value column; "" for all the others
    has_members: bool = False  # whether each row is one person, so that rows are added up
    counted_on: date | None = None  # the day up to which their dates give ages and service
    named: Mapping[str, Wanted] = field(default_factory=dict)  # axes that the rest of a spec uses
    as_headed: str = ""  # the one column of figures to read, with no label taken from its heading

    @property
    def sheets(self) -> tuple[str | None, ...]:
        """Those to read from each file. None leaves the choice to its content."""
        return (self.sheet,) if isinstance(self.sheet, str) else self.sheet or (None,)


class Columns(dict[str, Labelled]):
    """The value columns. Those that became a label or a code can still be had by their headings."""

    def __init__(
        self, columns: Mapping[str, Labelled], as_headed: Callable[[str], Labelled | None]
    ) -> None:
        super().__init__(columns)
        self.as_headed = as_headed

    def __missing__(self, name: str) -> Labelled:
        if (column := self.as_headed(name)) is None:
            raise KeyError(name)
        return column


@frozen
class Dataset:
    columns: Mapping[str, Labelled]
    warnings: tuple[Diagnostic, ...] = ()
    format: str = ""
    notes: tuple[str, ...] = ()  # what was converted or left out
    constants: Mapping[str, str] = field(default_factory=dict)  # columns that never vary
    # By value column: the figures of people whose age is unknown, on the column's other axes.
    unknown_age: Mapping[str, Labelled] = field(default_factory=dict)
    headings: Mapping[str, str] = field(default_factory=dict)  # the file's own, by value column
    left_out: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # those notes, likewise

    def find(self, name: str) -> str | None:
        """The column that a spec means. Case matters only where it tells `lx` from `Lx`."""
        if name in self.columns:
            return name
        alike = [column for column in self.columns if column.lower() == name_of(name)]
        alike = [column for column in alike if column not in ("lx", "Lx")]
        # A long name may hide the symbol that heads its column.
        alike = alike or [column for column, text in self.headings.items() if symbol(text) == name]
        if not alike and isinstance(self.columns, Columns):
            return name if self.columns.as_headed(name) is not None else None
        return alike[0] if len(alike) == 1 else None
