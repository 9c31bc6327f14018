"""What a fitted method gives, and how one is registered."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from wltlang.arrays import Floats, Labelled
from wltlang.diagnostics import WltError
from wltlang.engine.evaluator import Engine
from wltlang.engine.forecasts.experience import Experience, experience_of
from wltlang.engine.forecasts.scales import scale_for
from wltlang.engine.forecasts.unusual_years import weights_of
from wltlang.methods.log_changes import Process
from wltlang.model.discovery import import_handlers
from wltlang.model.futures.fitted import Fitted
from wltlang.model.series import Series

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Learned:
    experience: Experience
    process: Process
    parameters: Callable[[], Mapping[str, Labelled]]  # for the `fit` table
    fitted: Floats | None = None  # the rates at the origin, if paths start from fitted ones
    # The parameters that go on in time, up to a year and at some percentiles.
    projected: Callable[[int, Sequence[float]], Mapping[str, Labelled]] | None = None


@dataclass(frozen=True)
class FitInput:
    """What a method is given."""

    experience: Experience
    series: Series  # whose history it is
    year: int  # the last observed year of the series projected
    engine: Engine
    origin: int  # the year of the rates that paths start from

    @property
    def fitted_time(self) -> int:
        """The origin's place in the history, for paths that start from fitted rates."""
        return self.experience.time_of(self.origin, "jump_off_year")


_METHODS: dict[type[Fitted], Callable[[Any, FitInput], Learned]] = {}


def learns(kind: type[Fitted]) -> Callable[[F], F]:
    """Registers a method's fit, `(node, given) -> Learned`."""

    def register(method: F) -> F:
        _METHODS[kind] = method
        return method

    return register


def origin_of(node: Fitted, experience: Experience, year: int) -> int:
    """The year that paths start from, where `year` is the last observed."""
    if node.jump_off_year:
        return min(node.jump_off_year, year)
    return experience.years.labels[-1].last if node.starts_from_fit else year


def learned_by(node: Fitted, series: Series, year: int, engine: Engine) -> Learned:
    import_handlers("wltlang.engine", type(node))
    source, scale = node.learn_from or series, scale_for(node, series)

    def learn() -> Learned:
        experience = experience_of(
            source, node.history, node.groups, node.where, engine, year, node.ages, scale
        )
        experience = experience.observed() if node.skips_years else experience
        weights = weights_of(node, experience.years, engine)
        experience = experience.weighted(weights, node.skips_years)
        given = FitInput(experience, source, year, engine, origin_of(node, experience, year))
        engine.warn(*experience.doubts(has_spread=bool(node.simulated())))
        try:
            method = next(_METHODS[kind] for kind in type(node).__mro__ if kind in _METHODS)
            return method(node, given)
        except WltError as problem:
            raise problem.at(node.where.span) from None

    return engine.once(("learned", node.key, source.but(future=None).key, year, scale), learn)
