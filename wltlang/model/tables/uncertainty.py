"""Where the spread of a result comes from."""

from typing import ClassVar

from wltlang.model.table import Symbol, Table
from wltlang.model.tables.comparison import Figures
from wltlang.units import Unit

_SYMBOLS = {
    "share": Symbol("the part of the variance that is due to this source", Unit.SHARE, 3),
    "alone": Symbol("standard deviation if only this source is random", Unit.UNKNOWN, None),
    "without": Symbol("standard deviation if this source has no shocks", Unit.UNKNOWN, None),
    "sd": Symbol("standard deviation with every source random", Unit.UNKNOWN, None),
    "interaction": Symbol("the part of the variance that no source makes alone", Unit.SHARE, 3),
}


class Uncertainty(Table):
    """The variance of a stochastic result, split among the series that make it random."""

    word = "uncertainty"
    symbols = _SYMBOLS
    summarises: ClassVar[bool] = True

    of: Figures
    """Whose spread is split: a table, or values such as `outlook.count[year 2060]`."""

    def compared(self) -> Table:
        return self.of.table
