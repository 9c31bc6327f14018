"""The `transition` block: moves between the labels of one axis."""

from functools import cached_property
from typing import Self

from pydantic import Field, model_validator

from wltlang.model.node import Invalid, Place
from wltlang.model.ranges import Word
from wltlang.model.series import Series
from wltlang.model.values import Count, Probability, Rate, Step, Value
from wltlang.units import Unit

_NOT_STATES = ("age", "year", "born", "sex", "from", "to", "scenario", "percentile")


class StatedMoves(Step):
    """A transition's probabilities or rates, without those of staying."""

    step: int
    are_rates: bool

    def infer_unit(self) -> Unit:
        return Unit.RATE if self.are_rates else Unit.PROBABILITY


class EstimatedMoves(Step):
    """The probabilities of moving that counts of observed moves give."""

    step: int

    def infer_unit(self) -> Unit:
        return Unit.PROBABILITY


class Transition(Series):
    """Moves between states, grades or regions. Its value has the axes `from` and `to`.

    Staying is the rest. A label that is only ever a `to`, such as `Dead`, is a way out.
    """

    keyword = "transition"
    one_of = (("probability",), ("rate",), ("count",))

    along: Word = "state"
    """The axis that people move along."""
    probability: Probability | None = None
    """The chance of being in `to` a step later, for someone in `from` whom no decrement takes."""
    rate: Rate | None = None
    """Moves per person-year in `from`, at a constant force through each year of age."""
    count: Count | None = None
    """People seen in `from` and, a step later, in `to`. It includes those who stayed."""
    step: int = Field(default=1, ge=1, le=20)
    """The years that a probability or a count spans, as 2 for a two-yearly panel."""

    @model_validator(mode="after")
    def _can_move(self) -> Self:
        if self.along in _NOT_STATES:
            fix = "name an axis of your own, such as `state`, `grade` or `region`"
            raise Invalid(f"people cannot move along `{self.along}`", fix, "along")
        if self.rate and self.step > 1:
            raise Invalid("a rate is for a year, whatever the step", "remove this line", "step")
        return self

    @cached_property
    def _moves(self) -> Value:
        place = Place(self.where.of(self.given), self.where.name)
        if self.count:
            return EstimatedMoves(of=self.count, step=self.step, where=place)
        stated = getattr(self, self.given)
        return StatedMoves(of=stated, step=self.step, are_rates=bool(self.rate), where=place)

    @property
    def history(self) -> Value:
        return self._moves

    def infer_unit(self) -> Unit:
        return self.history.unit
