"""A future by judgement: rules, each a run of phases."""

from itertools import pairwise
from typing import Self

from pydantic import model_validator

from wltlang.model.node import Invalid, Node
from wltlang.model.ranges import Selector, Year
from wltlang.model.series import Future
from wltlang.model.values import Factor, Value


class Phase(Node):
    @property
    def end(self) -> int | None:
        """The phase's last year, if it has one."""
        return next((year for name, year in self if name in ("until", "by", "in_")), None)


class HoldPhase(Phase):
    """Stays as it is."""

    word = "hold"

    until: Year | None = None
    """The last year of the phase; without it, the phase goes on."""


class GrowPhase(Phase):
    """Grows by a share each year."""

    word = "grow"

    rate: Factor
    """The yearly growth."""
    until: Year | None = None
    """The last year of growth; without it, growth goes on."""


class Move(Phase):
    to: Value
    """The value reached."""


class _Gradual(Move):
    by: Year
    """The year in which it is reached."""


class LinearPhase(_Gradual):
    """Moves by the same amount each year."""

    word = "linear"


class GeometricPhase(_Gradual):
    """Moves by the same factor each year."""

    word = "geometric"


class StepPhase(Move):
    """Holds, and then jumps."""

    word = "step"

    in_: Year
    """The first year with the new value."""


class Rule(Node):
    selector: Selector
    phases: tuple[Phase, ...]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.selector.term("year") or self.selector.term("born"):
            fix = "give the years in the phases, as in `hold until 2030 then …`"
            raise Invalid("a schedule's rule cannot select years", fix, "selector")
        for earlier, later in pairwise(self.phases):
            if earlier.end is None:
                message = f"`{earlier.word}` never ends, so nothing can follow it"
                raise Invalid(message, "end it with `until` and a year")
            if later.end is not None and later.end <= earlier.end:
                message = f"a phase that ends in {later.end} follows one that ends in {earlier.end}"
                raise Invalid(message, "give each phase a later year than the one before")
        return self


class Schedule(Future):
    """A future by judgement. Each rule is `selection: phase`, with more phases after `then`."""

    keyword = "schedule"
    derived = ("rules",)

    rules: tuple[Rule, ...]
