"""The `transition` block: moves between the labels of one axis."""

from functools import cached_property
from typing import Literal, Self

from pydantic import Field, model_validator

from wltlang.model.data import Column
from wltlang.model.node import Invalid, Node, Place
from wltlang.model.ranges import Word
from wltlang.model.series import Series
from wltlang.model.values import Count, Probability, Rate, Step, Value
from wltlang.units import Unit

_NOT_STATES = ("age", "year", "born", "sex", "from", "to", "scenario", "percentile")
_ESTIMATION = ("fit", "degree", "separately", "paths", "seed")


class StatedMoves(Step):
    """A transition's probabilities or rates, without those of staying."""

    step: int
    are_rates: bool

    def infer_unit(self) -> Unit:
        return Unit.RATE if self.are_rates else Unit.PROBABILITY


class SeenMoves(Step):
    """A file's counts, with 0 for each move that has no row: before any step can spread the gap."""


def _as_seen(node: Node) -> Node | None:
    if isinstance(node, Column):
        return SeenMoves(of=node, where=node.where)
    return node if node.keyword == "table" else None


class EstimatedMoves(Step):
    """The probabilities of moving that counts of observed moves give."""

    step: int
    fit: Literal["ratios", "logit"]
    degree: int
    separately: tuple[Word, ...]
    paths: int | None
    seed: int

    def infer_unit(self) -> Unit:
        return Unit.PROBABILITY

    def simulated(self) -> int | None:
        return self.paths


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
    fit: Literal["ratios", "logit"] = "ratios"
    """How counts become probabilities: each row's own shares, or one multinomial logit."""
    degree: int = Field(default=2, ge=0, le=6)
    """Of the logit's polynomial in age. Each label of every other axis has an effect of its own."""
    separately: tuple[Word, ...] = ()
    """Axes whose labels each get a logit of their own, such as `from` or `sex`."""
    paths: int | None = Field(default=None, ge=1)
    """How many sets of probabilities are drawn, to show the sampling error of the counts."""
    seed: int = Field(default=1, ge=0)
    """Chooses the random numbers."""

    def simulated(self) -> int | None:
        return self.paths

    @model_validator(mode="after")
    def _can_move(self) -> Self:
        if self.along in _NOT_STATES:
            fix = "name an axis of your own, such as `state`, `grade` or `region`"
            raise Invalid(f"people cannot move along `{self.along}`", fix, "along")
        if self.rate and self.step > 1:
            raise Invalid("a rate is for a year, whatever the step", "remove this line", "step")
        for field in _ESTIMATION:
            if getattr(self, field) == type(self).model_fields[field].default:
                continue
            if not self.count:
                fix = "give the moves as a `count`, or remove this line"
                raise Invalid(f"`{field}` is for counts of observed moves", fix, field)
            if field in ("degree", "separately") and self.fit != "logit":
                raise Invalid(f"`{field}` is for a logit", "add `fit = logit`", field)
        return self

    @cached_property
    def _moves(self) -> Value:
        place = Place(self.where.of(self.given), self.where.name)
        if self.count:
            settings = {field: getattr(self, field) for field in _ESTIMATION}
            return EstimatedMoves(
                of=self.count.rewritten(_as_seen), step=self.step, where=place, **settings
            )
        stated = getattr(self, self.given)
        return StatedMoves(of=stated, step=self.step, are_rates=bool(self.rate), where=place)

    @property
    def history(self) -> Value:
        return self._moves

    def infer_unit(self) -> Unit:
        return self.history.unit
