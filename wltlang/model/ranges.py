"""Lists of ages and years, and the selectors made of them."""

from itertools import pairwise
from typing import Annotated, ClassVar

from pydantic import Field

from wltlang import limits
from wltlang.bands import OPEN, Band, describe
from wltlang.model.node import Node
from wltlang.numerals import is_within

Age = Annotated[int, Field(ge=0, le=limits.OLDEST_AGE)]
Year = Annotated[int, Field(ge=limits.FIRST_YEAR, le=limits.LAST_YEAR)]
Word = Annotated[str, "word"]  # a bare name, where a plain `str` is text in quotes


class Ranges(Node):
    """`0, 1, 5..85+ step 5`: ascending points, which may also be read as the starts of groups."""

    axis: ClassVar[str]

    points: tuple[int, ...]
    last: int  # where the last range ends, which a step may fall short of; OPEN after `85+`

    @property
    def first(self) -> int:
        return self.points[0]

    @property
    def is_open(self) -> bool:
        return self.last == OPEN

    @property
    def extent(self) -> Band:
        return Band(self.first, self.last)

    def groups(self) -> tuple[Band, ...]:
        """Each point up to the next."""
        return tuple(Band(a, b - 1) for a, b in pairwise((*self.points, self.last + 1)))

    def bands(self) -> tuple[Band, ...]:
        """Each point alone; an open end reaches on."""
        *inner, final = self.points
        return (*(Band(x, x) for x in inner), Band(final, OPEN if self.is_open else final))


class Ages(Ranges):
    axis = "age"


class Years(Ranges):
    axis = "year"


class Term(Node):
    """The labels chosen on one axis: `bands` for ages and years, `names` for any other."""

    axis: str
    names: tuple[str, ...] = ()
    bands: tuple[Band, ...] = ()
    single: bool = False  # one label, written alone: selecting it drops the axis

    def holds(self, label: int | str) -> bool:
        if isinstance(label, str):
            return label in self.names or any(is_within(label, name) for name in self.names)
        return any(band.first <= label <= band.last for band in self.bands)

    def overlap(self, other: "Term") -> "Term | None":
        shared = (*filter(other.holds, self.names), *filter(self.holds, other.names))
        names = tuple(dict.fromkeys(shared))
        bands = tuple(both for a in self.bands for b in other.bands if (both := a.overlap(b)))
        return Term(axis=self.axis, names=names, bands=bands) if names or bands else None

    def __str__(self) -> str:
        labels = describe(self.bands) if self.bands else ", ".join(self.names)
        return labels if self.axis == "sex" else f"{self.axis} {labels}"


class Selector(Node):
    """`male, age 50..65`. With no terms it is `otherwise`."""

    terms: tuple[Term, ...]

    @property
    def is_otherwise(self) -> bool:
        return not self.terms

    def term(self, axis: str) -> Term | None:
        return next((term for term in self.terms if term.axis == axis), None)

    def overlap(self, other: "Selector") -> "Selector | None":
        """The cells that both choose. `otherwise` meets only another `otherwise`."""
        if self.is_otherwise != other.is_otherwise:
            return None
        terms = {term.axis: term for term in self.terms}
        for term in other.terms:
            both = terms[term.axis].overlap(term) if term.axis in terms else term
            if both is None:
                return None
            terms[term.axis] = both
        return Selector(terms=tuple(terms.values()))

    def __str__(self) -> str:
        terms = sorted(self.terms, key=lambda term: term.axis != "sex")
        return ", ".join(map(str, terms)) or "otherwise"
