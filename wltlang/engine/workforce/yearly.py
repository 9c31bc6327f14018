"""A workforce's inputs, year by year. Years with the same numbers share them, and a version."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from wltlang.arrays import Bands, Floats, Labelled
from wltlang.bands import Band
from wltlang.engine.alignment import supplied
from wltlang.engine.workforce.basis import Basis

if TYPE_CHECKING:
    from wltlang.engine.moves.movement import Movement
    from wltlang.methods.moves import Moves


@dataclass(frozen=True)
class Yearly:
    values: Floats  # on the outer axes, the versions and age
    version: dict[int, int]  # of each year
    moves: "Moves | None" = None  # if `values` are their probabilities

    @classmethod
    def of(cls, value: Labelled, basis: Basis, years: Sequence[int]) -> Self:
        version, distinct = _versions([value], years)
        axes = (*basis.outer, distinct, basis.grid.intervals)
        return cls(supplied(value, axes, basis.table.where.span) if years else np.empty(0), version)

    @classmethod
    def of_moves(cls, movement: "Movement", basis: Basis, years: Sequence[int]) -> Self:
        if not years:
            return cls(np.empty(0), {})
        version, distinct = _versions(movement.values, years)
        states = basis.states(movement)
        axes = (
            *(axis for axis in basis.outer if axis is not states),
            distinct,
            basis.grid.intervals,
        )
        moves = movement.yearly(states, axes, basis.table.where.span)
        return cls(np.expand_dims(moves.probability, 1 + basis.outer.index(states)), version, moves)

    def __getitem__(self, year: int) -> Floats:
        return self.values[..., self.version[year], :]

    def moves_in(self, year: int) -> "Moves":
        assert self.moves is not None
        return replace(self.moves, probability=self[year])

    def part(self, position: int, labels: slice) -> Self:
        """For some labels of an outer axis, whose position is from the end of one year's axes."""
        if not self.version or self.values.shape[position - 1] == 1:
            return self
        index: tuple[Any, ...] = (..., labels, *[slice(None)] * -position)
        return replace(self, values=self.values[index])


def _versions(values: Sequence[Labelled], years: Sequence[int]) -> tuple[dict[int, int], Bands]:
    """Each year's version, and the first year of each version."""
    wanted = np.array(years, dtype=np.intp)
    kinds = [own.find(wanted).tolist() for value in values if (own := value.bands("year"))]
    kinds += [list(years) for value in values if "born" in value.names]
    first: dict[tuple[int, ...], int] = {}
    like = [first.setdefault(tuple(kind[i] for kind in kinds), x) for i, x in enumerate(years)]
    position = {year: i for i, year in enumerate(first.values())}
    version = {year: position[other] for year, other in zip(years, like, strict=True)}
    return version, Bands("year", tuple(Band(year, year) for year in position))
