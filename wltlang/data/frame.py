"""What every format's reader yields: rows of labels and numbers, not yet interpreted."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from wltlang.arrays import Floats
from wltlang.data.units.scales import Scale
from wltlang.diagnostics import Diagnostic, Span
from wltlang.frozen import frozen
from wltlang.units import Unit

Codes = NDArray[np.int32]
Mask = NDArray[np.bool_]
KEPT_CELLS = 50_000_000  # of one block's files, after `rows`
EACH_ROW = "each_row"  # a column of ones, which becomes the `count` of a list of members


class Codebook(dict[str, int]):
    """Numbers each text as it first appears."""

    def __missing__(self, text: str) -> int:
        self[text] = code = len(self)
        return code

    def encode(self, texts: Iterable[str]) -> Codes:
        return np.fromiter(map(self.__getitem__, texts), dtype=np.int32)


@frozen
class Coded:
    """A column of text. Each distinct cell is held, and later parsed, only once."""

    texts: list[str]
    codes: Codes

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        book = Codebook()
        codes = book.encode(texts)
        return cls(list(book), codes)

    @classmethod
    def constant(cls, text: str, rows: int) -> Self:
        return cls([text], np.zeros(rows, dtype=np.int32))

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def where(self, test: Callable[[str], object]) -> Mask:
        verdicts = np.fromiter(map(bool, map(test, self.texts)), dtype=bool)
        if verdicts.all() or not verdicts.any():
            return np.full(len(self.codes), verdicts.any())
        return verdicts[self.codes]

    def mapped(self, change: Callable[[str], str]) -> "Coded":
        book = Codebook()
        codes = self.recoded(book.encode(map(change, self.texts)))
        return Coded(list(book), codes)

    def recoded(self, new: Codes) -> Codes:
        """Each row's new code, given each text's. If none changes, the codes are not copied."""
        return self.codes if (new == np.arange(len(new))).all() else new[self.codes]

    def take(self, rows: NDArray[Any] | slice) -> "Coded":
        """Some of the rows, without the texts that only the others have."""
        codes = self.codes[rows]
        used = np.zeros(len(self.texts), dtype=bool)
        used[codes] = True
        if used.all():
            return Coded(self.texts, codes)
        recoded = (np.cumsum(used) - 1).astype(np.int32)
        return Coded([self.texts[i] for i in np.flatnonzero(used).tolist()], recoded[codes])

    def first_row(self, text: str) -> int:
        return int(np.argmax(self.codes == self.texts.index(text)))


def group_numbers(columns: Iterable[Coded], rows: int) -> NDArray[np.intp]:
    """For each row, a number that it shares with the rows that have the same texts."""
    groups, size = np.zeros(rows, dtype=np.intp), 1
    for column in columns:
        groups, size = groups * len(column.texts) + column.codes, size * len(column.texts)
        if size > 4 * rows:
            groups, size = np.unique(groups, return_inverse=True)[1], rows
    return groups


@frozen
class Key:
    """A column of labels."""

    name: str
    heading: str
    cells: Coded
    # A `dimension` is always an axis, a `label` if the rows need it, a `note` never.
    role: Literal["dimension", "label", "note"] = "label"
    scale: Callable[[str], Scale | None] | None = None  # for a column that states each row's unit
    seen: tuple[str, ...] = ()  # its labels, with those of the rows that were dropped while reading
    names: Mapping[str, str] = field(default_factory=dict)  # where its labels are codes
    partner: str = ""  # the note that has those names
    heads_sections: bool = False

    def take(self, rows: NDArray[Any]) -> "Key":
        return replace(self, cells=self.cells.take(rows))


@frozen
class Series:
    """A column of numbers. In a wide table, several share a name and differ in `labels`."""

    name: str
    heading: str
    values: Floats
    labels: Mapping[str, str] = field(default_factory=dict)
    unit: Unit = Unit.UNKNOWN
    cells: Coded | None = None  # as written
    scale: Scale | None = None  # that its heading states
    title_scale: Scale | None = None
    is_final: Mask | None = None  # the figures that their own `%`, or their format, has scaled


@dataclass
class Frame:
    file: str
    format: str
    keys: list[Key]
    series: list[Series]
    place: Callable[[int], Span | None]  # of a row
    header: Span | None = None
    implied: dict[str, str] = field(default_factory=dict)  # by titles, for axes that it lacks
    iso_months: bool = False
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # notes of figures that were not kept
    warnings: list[Diagnostic] = field(default_factory=list)
    sheets: tuple[str, ...] = ()  # all those of its workbook
    title: str = ""  # the nearest line above it
    exact_ages: bool = False  # so that 0, 1, 5, 10… start no groups

    def __len__(self) -> int:
        return len(self.series[0].values)

    def take(self, mask: Mask) -> "Frame":
        rows, place = np.flatnonzero(mask), self.place
        series = [
            replace(
                one,
                values=one.values[rows],
                cells=one.cells and one.cells.take(rows),
                is_final=None if one.is_final is None else one.is_final[rows],
            )
            for one in self.series
        ]
        keys = [key.take(rows) for key in self.keys]
        return replace(self, keys=keys, series=series, place=lambda row: place(int(rows[row])))
