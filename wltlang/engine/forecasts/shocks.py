"""`shocks`"""

from dataclasses import dataclass

import numpy as np

from wltlang.arrays import PATH, Cell, Floats, Input, Labelled, Origin, shape_of
from wltlang.diagnostics import WltError, error
from wltlang.engine.alignment import aligned
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.in_unit import bounded
from wltlang.engine.series import Past, is_signed, past_for, projected
from wltlang.methods import Ints, separation
from wltlang.methods.shocks import accumulated, scale_odds_of
from wltlang.methods.trajectories import scale_rate_of
from wltlang.model.futures.shocks import Shocks
from wltlang.model.node import Node
from wltlang.model.series import Series
from wltlang.units import Unit


@dataclass(frozen=True)
class Shocked:
    """A series as `central` times a factor that varies only by path and year."""

    central: Series  # the same series without these shocks; read it as any other
    shocks: Shocks
    origin: int  # the last observed year, up to which the factor is 1

    def u(self, years: Ints, engine: Engine) -> Floats:
        """Year by path. The central path is one path, with no shocks."""
        node, elapsed = self.shocks, np.maximum(years - self.origin, 0)
        if not (draws := engine.draws(node.seed_for(self.central))) or not elapsed.any():
            return np.zeros((len(years), len(engine.path_axes[0])))
        layer = sum(isinstance(inner, Shocks) for inner in node.of.with_parts())
        return accumulated(node.sd, node.persistence, int(elapsed.max()), draws, layer)[elapsed]

    def factor(self, years: Ints, engine: Engine) -> Floats:
        """Year by path, for any years in any order."""
        u = self.u(years, engine)
        if self.shocks.scale != "linear":
            return np.exp(u)
        if (u < -1).any() and self.central.unit is not Unit.AMOUNT and not is_signed(self.central):
            raise _out_of_range(self, "below zero", "log")
        return 1 + u

    def changes(self, years: Ints, engine: Engine) -> Floats:
        """The logarithm of the factor, laid out as a fitted future's changes in log m."""
        is_log = self.shocks.scale == "log"
        u = self.u(years, engine) if is_log else np.log(self.factor(years, engine))
        engine.reserve(2 * (int(years.max()) - self.origin) * u.shape[1])
        return u[:, None, None]


def shocked(node: Node, engine: Engine, need: Need) -> Shocked | None:
    """Splits a series whose future ends in `shocks`, so that no table holds paths × years × cells.

    `engine.value(node, need)` equals `engine.value(found.central, need)` times `found.factor`.
    None where that is not so: for any other value, for shares and probabilities, where death is
    certain at an `oldest_age`, and where groups end in different years. Read those whole.
    """
    if not isinstance(node, Series) or not isinstance(node.future, Shocks):
        return None
    if node.unit in (Unit.SHARE, Unit.PROBABILITY) or node.future.scale == "logit":
        return None
    if node.future.has_oldest_age():
        return None
    past = past_for(node, engine, need)
    if past is None or past.history.facts.closing_age is not None:
        return None
    return Shocked(node.but(future=node.future.of), node.future, past.year)


def scaled(values: Floats, factor: Floats, unit: Unit) -> Floats:
    """A probability moves as its rate. Certain death stays certain."""
    if unit is Unit.PROBABILITY:
        return scale_rate_of(values, factor)
    if unit is Unit.RATE and (is_certain := values == separation.CERTAIN_RATE).any():
        return np.where(is_certain, values, values * factor)
    return values * factor


def _out_of_range(found: Shocked, where: str, scale: str) -> WltError:
    message = f"these shocks take `{found.central.where.name}` {where} in some paths"
    fix = f"use `scale = {scale}`, which keeps it in range, or a smaller `sd`"
    return error("E640", message, found.shocks.where.of("scale"), fix)


@evaluates(Shocks)
def _shocks(node: Shocks, engine: Engine, past: Past) -> Labelled:
    unit, years = past.history.unit, past.wanted
    scale, is_fraction = node.scale, unit in (Unit.SHARE, Unit.PROBABILITY)
    if unit not in node.of.suits:
        message = f"`{node.of.word}` is not for {unit.with_article}"
        raise error("E302", message, node.where.of("of"), "use `hold`, `grow` or a schedule")
    if scale == "logit" and not is_fraction:
        message = f"`logit` is for a share or a probability, and this is {unit.with_article}"
        raise error("E641", message, node.where.of("scale"), "use `log` or `linear`")
    name = past.series.where.name
    central = projected(node.of, past, engine).but(name=name, span=node.where.of("of"))
    if not is_signed(past.series) and not node.of.stays_in_range:
        central = bounded(central, central.span)
    found = Shocked(past.series.but(future=node.of), node, past.year)
    axes = (*engine.path_axes, years, *central.without(PATH, "year"))
    shape_of(axes)
    factor = Labelled((years, *engine.path_axes), found.factor(years.firsts, engine)).onto(axes)
    given = aligned(central, axes)
    values = scale_odds_of(given, factor) if scale == "logit" else scaled(given, factor, unit)
    if unit is Unit.SHARE and scale != "logit" and (values > 1).any():
        raise _out_of_range(found, "above 100%", "logit")

    def trace(cell: Cell) -> Origin:
        formula = f"{{0}}, before shocks of {100 * node.sd:g}% a year on the {scale} scale"
        return Origin("projected", formula, (Input(central, cell),), node.where.span)

    return Labelled(axes, values, unit, trace=trace)
