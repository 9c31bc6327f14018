"""Participation projected cohort by cohort, and the rates behind it."""

from typing import Annotated, Literal

from pydantic import Field

from wltlang.model.series import Future
from wltlang.model.table import Symbol, Table
from wltlang.model.values import Share
from wltlang.units import Unit

Ceiling = Annotated[float, Field(gt=0, le=1)]
USUAL_CEILING = 0.99


class EntryExit(Future):
    """Each cohort enters or leaves work at the rates seen between the survey rounds."""

    word = "entry_exit"
    suits = (Unit.SHARE,)

    ceiling: Ceiling = USUAL_CEILING
    """The participation that entry can reach."""
    youngest: Share | Literal["hold"] = "hold"
    """The future of the ages that no earlier cohort feeds; `hold` keeps their last values."""
    oldest: Literal["cohort", "hold"] = "cohort"
    """`cohort` treats the last group, even an open one, like any other; `hold` keeps its value."""


class EntryExitRates(Table):
    """The entry and exit rates of the cohort method, by the age at which a cohort starts."""

    word = "entry_exit"
    symbols = {  # noqa: RUF012
        "entry": Symbol("share of those who could enter who do, per step", Unit.SHARE, 4),
        "exit": Symbol("share of participants who leave, per step", Unit.SHARE, 4),
        "step": Symbol("years from one round to the next", decimals=0),
    }

    of: Share
    """The assumption whose history holds the survey rounds, or any participation by year."""
    ceiling: Ceiling | None = None
    """By default that of the assumption's `entry_exit` future, or else 99%."""
