"""Random numbers that depend on the seed and on a path's number, and on nothing else."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

CHUNK = 250  # paths to a stream. Changing it changes every seeded result.


@dataclass(frozen=True)
class Draws:
    """The paths from `start` up to `stop`."""

    seed: int
    start: int
    stop: int

    def __len__(self) -> int:
        return self.stop - self.start

    def of(self, purpose: int, draw: "Callable[[np.random.Generator, int], Any]") -> NDArray[Any]:
        """Joins the draws of each chunk, whose last axis has the size given to `draw`.

        Each purpose has a stream of its own. With time as the first axis, a longer horizon
        then continues the same paths, and scenarios share whatever draws they both use.
        """
        parts = []
        for chunk in range(self.start // CHUNK, (self.stop - 1) // CHUNK + 1):
            stream = np.random.SeedSequence(self.seed, spawn_key=(chunk, purpose))
            drawn = draw(np.random.Generator(np.random.SFC64(stream)), CHUNK)
            first = chunk * CHUNK
            parts.append(drawn[..., max(self.start - first, 0) : self.stop - first])
        return np.concatenate(parts, axis=-1)
