"""An axis of the user's own, as a value."""

from wltlang.model.data import Data
from wltlang.model.values import Value
from wltlang.units import Unit


class NumericAxis(Value):
    """`service` in arithmetic: the numbers 0 to 130, and any others that the axis has."""

    axis: str
    data: tuple[Data, ...] = ()  # the blocks that list it in their `axes`
    labels: tuple[str, ...] = ()  # other numbers, that selectors name

    def infer_unit(self) -> Unit:
        return Unit.NUMBER
