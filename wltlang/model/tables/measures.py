"""A table of the user's own columns."""

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from wltlang.model.node import Invalid
from wltlang.model.table import ByAge, Symbol
from wltlang.model.values import Value


class Measures(ByAge):
    """The user's own measures: any other property is a column, as in `retired = t.enf / t.e`."""

    word = "measures"
    open_field = "columns"

    columns: tuple[tuple[str, Value], ...] = ()

    def offered(self) -> Mapping[str, Symbol]:
        return {
            name: Symbol(value.where.written, value.unit, decimals=None)
            for name, value in self.columns
        }

    def formula_of(self, measure: str) -> Value | None:
        return dict(self.columns).get(measure)

    @model_validator(mode="after")
    def _has_columns(self) -> Self:
        if not self.columns:
            raise Invalid("this table has no columns", "add one, as in `retired = t.enf / t.e`")
        for name, _ in self.columns:
            if name in ("scenario", "sex", "year", "age", "percentile"):
                raise Invalid(f"`{name}` is the name of an axis", "rename the column", name)
        return self
