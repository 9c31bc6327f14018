"""A year's chance of each move in a workforce, as a value that `explain` can follow."""

from functools import partial

import numpy as np

from wltlang.arrays import Cell, Input, Labelled, Labels, Origin
from wltlang.engine.moves.movement import Movement
from wltlang.engine.workforce.basis import Basis
from wltlang.units import Unit


class Chances:
    def __init__(self, movement: Movement, basis: Basis) -> None:
        self._movement, self._basis, self.along = movement, basis, movement.along
        self._states = basis.states(movement)
        self.exits = movement.exits(self._states)
        self._years: dict[int, Labelled] = {}

    def of(self, cell: Cell, reaches: str) -> Input:
        """The chance that someone in this cell has that label after the year's moves."""
        return Input(self._in(int(cell["year"])), {**cell, "from": cell[self.along], "to": reaches})

    def origins(self, cell: Cell) -> list[str]:
        """The labels from which somebody can reach this cell's."""
        value = self._in(int(cell["year"]))
        arriving = value.onto(
            (
                *value.without("from", "to"),
                Labels("to", (str(cell[self.along]),)),
                value.axes[value.names.index("from")],
            )
        )
        is_origin = arriving.reshape(-1, len(self._states)).any(axis=0)
        return [self._states.labels[i] for i in np.flatnonzero(is_origin)]

    def _in(self, year: int) -> Labelled:
        if year not in self._years:
            states, span = self._states, self._movement.span
            axes = [axis for axis in self._basis.axes_in(year) if axis.name != self.along]
            matrix = self._movement.yearly(states, axes, span).matrix()
            varied = [i for i, axis in enumerate(axes) if matrix.shape[i] > 1]
            ends = Labels("from", states.labels), Labels("to", (*states.labels, *self.exits))
            own = (*(axes[i] for i in varied), *ends)
            name = " + ".join(one.where.name for one in self._movement.transitions)
            figures, trace = (
                matrix.reshape([len(axis) for axis in own]),
                partial(self._origin, year),
            )
            self._years[year] = Labelled(own, figures, Unit.PROBABILITY, None, trace, name, span)
        return self._years[year]

    def _origin(self, year: int, cell: Cell) -> Origin:
        leaves, reaches, value = str(cell["from"]), str(cell["to"]), self._in(year)
        if leaves != reaches:
            return self._movement.origin(cell, leaves, reaches)
        moves = [{**cell, "to": x} for x in (*self._states.labels, *self.exits) if x != leaves]
        inputs = tuple(Input(value, move) for move in moves if value.at(move))
        return Origin("computed", "1" + "".join(f" - {{{i}}}" for i in range(len(inputs))), inputs)
