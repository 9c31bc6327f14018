"""The overlapping block bootstrap of vectors of changes in log m.

Source: Denton, Feaver and Spencer, SEDAP paper 45, section 8, methods (a) to (c).
"""

from dataclasses import dataclass

import numpy as np

from wltlang.methods import Floats, Ints
from wltlang.methods.draws import Draws
from wltlang.methods.log_changes import dealt, drawn_times

_STARTS, _DONORS = 10, 11


@dataclass(frozen=True)
class BlockBootstrap:
    log_m: Floats  # time, series, group
    length: int  # of a block, in steps
    donors: Ints | None  # rows of a system, which is the groups of both sexes
    system: int
    weights: Floats | None = None  # of the blocks, where some are less likely than others
    loadings: None = None

    @property
    def blocks(self) -> int:
        return len(self.log_m) - self.length

    def changes(self, steps: Ints, draws: Draws | None) -> Floats:
        log_m = self.log_m.reshape(len(self.log_m), -1)
        rows, count = log_m.shape[1], (int(steps[-1]) - 1) // self.length + 1
        if draws:
            starts = drawn_times(draws, _STARTS, count, self.blocks, self.weights)
            sources = np.broadcast_to(np.arange(rows)[:, None], (count, rows, 1))
            if self.donors is not None:
                sources = dealt(draws, _DONORS, count, rows, self.donors, self.system)
        result = np.empty((len(steps), rows, len(draws) if draws else 1))
        reached = np.zeros(result.shape[1:])
        for block in range(count):
            inside = np.flatnonzero((steps - 1) // self.length == block)
            cells = starts[block] * rows + sources[block] if draws else None
            for position in inside:
                elapsed = int(steps[position]) - block * self.length
                np.add(reached, self._change(log_m, elapsed, cells), out=result[position])
            reached += self._change(log_m, self.length, cells)
        return result.reshape(len(steps), *self.log_m.shape[1:], -1)

    def _change(self, log_m: Floats, elapsed: int, cells: Ints | None) -> Floats:
        """So many steps into the blocks drawn; with none drawn, the mean of all that could be."""
        changes = log_m[elapsed : elapsed + self.blocks] - log_m[: self.blocks]
        if cells is not None:
            return changes.take(cells)
        mean = np.average(changes, axis=0, weights=self.weights).reshape(-1, self.system)
        if self.donors is not None:
            mean[:] = mean[:, self.donors].mean(axis=1, keepdims=True)
        return np.asarray(mean.reshape(-1, 1))

    def workspace(self, horizon: int) -> int:
        return (horizon // self.length + 3) * int(self.log_m[0].size)
