"""The mathematics: pure functions on NumPy arrays, with age on the last axis unless told."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
