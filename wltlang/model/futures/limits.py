"""What `trend` and `improve` share: limits on a decline that would otherwise never end."""

from typing import Self

from pydantic import Field, model_validator

from wltlang.model.node import Invalid
from wltlang.model.ranges import Age, Year
from wltlang.model.series import Future
from wltlang.model.values import Factor


class Limited(Future):
    taper_to: float | None = Field(default=None, ge=0, le=10)
    """The share of the pace that is left in `taper_by` and after. It falls in a straight line."""
    taper_by: Year | None = None
    """The year in which the taper ends."""
    floor: Factor | None = None
    """The lowest rate or probability, as the series has it. One that is already lower stays."""
    oldest_age: int | None = Field(default=None, ge=1, le=200)
    """The age at which death is certain."""
    oldest_age_by: Year | None = None
    """The year in which `oldest_age` is reached, in a straight line; at once by default."""
    oldest_age_from: Age | None = None
    """The oldest age in the last observed year; by default the last age of the data."""

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        for given, wanted, example in (
            ("taper_to", "taper_by", "2100"),
            ("taper_by", "taper_to", "50%"),
            ("oldest_age_by", "oldest_age", "120"),
            ("oldest_age_from", "oldest_age_by", "2100"),
        ):
            if getattr(self, given) is not None and getattr(self, wanted) is None:
                fix = f"add it, as in `{wanted} = {example}`"
                raise Invalid(f"`{given}` needs `{wanted}`", fix, given)
        return self
