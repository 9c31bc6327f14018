"""Select mortality."""

from wltlang import units
from wltlang.model.values import Step, Value


class SelectAndUltimate(Step):
    """Rates by age reached and `duration` from 0, from select rates by the age at selection."""

    word = "select_and_ultimate"

    ultimate: Value
    """The rates after the select period, by the age reached."""

    def infer_unit(self) -> units.Unit:
        return units.common(self.of.unit, self.ultimate.unit)
