"""Steps on a curve of spot rates by `term`."""

from pydantic import Field

from wltlang import limits
from wltlang.model.values import Step


class FillTerms(Step):
    """A spot rate for every term: on a line between those given, and level beyond either end."""

    word = "fill_terms"


class ForwardRates(Step):
    """The rate for each calendar year that a curve of spot rates implies."""

    word = "forward_rates"

    since: int = Field(ge=limits.FIRST_YEAR, le=limits.LAST_YEAR)
    """The year at whose start the curve stands, which gets the rate for a term of 1."""
