"""`entry_exit`: the future, and the table of its rates."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from wltlang.arrays import Bands, Cell, Floats, Input, Labelled, Origin, shape_of
from wltlang.arrays.facts import FILLED
from wltlang.bands import Band, describe, singles
from wltlang.diagnostics import Span, error, warning
from wltlang.engine.alignment import complete, governed, on_grid, passed_on, spelled_out
from wltlang.engine.cutting import rejoined
from wltlang.engine.dates import fill_levels, groups_of
from wltlang.engine.evaluator import Engine, Need, Tabulation, evaluates
from wltlang.engine.series import Past, each_from_its_own, in_unit, pasts_of
from wltlang.methods import entry_exit
from wltlang.model.futures.entry_exit import USUAL_CEILING, EntryExit, EntryExitRates
from wltlang.model.futures.steady import Hold
from wltlang.model.series import Assumption, Series
from wltlang.model.values import Value
from wltlang.units import Unit


@dataclass(frozen=True)
class Rounds:
    """The survey rounds, paired so that each cohort is seen twice."""

    history: Labelled
    ages: Bands
    step: int  # years between the rounds of a pair
    lag: int  # age groups that a cohort moves on in that time
    starts: list[int]  # the earlier year of each pair
    ceiling: float

    @classmethod
    def of(cls, history: Labelled, ceiling: float, engine: Engine, span: Span | None) -> "Rounds":
        history = spelled_out(spelled_out(history, "year"), "age")
        ages, years = history.bands("age"), history.bands("year")
        name = f"`{history.name}`"
        if ages is None or len(ages) < 2 or years is None or len(years) < 2:
            message = f"{name} needs two or more ages, in two or more survey rounds"
            raise error("E709", message, span, "give participation by age for each round")
        if grouped := [band for band in years.labels if band.width > 1]:
            message = f"a survey round is one year, and {name} has the years {grouped[0]} together"
            raise error("E709", message, span, "label each round with a single year")
        width = ages.labels[0].width
        for younger, band in pairwise(ages.labels):
            if band.first != younger.last + 1 or (band.width != width and not band.is_open):
                message = f"cohorts cannot be followed from age {younger} to {band} of {name}"
                fix = "give adjoining groups of one width, or single ages with `interpolate(age)`"
                raise error("E709", message, span, fix)
        rounds = years.firsts.tolist()
        gaps = (rounds[-1] - year for year in reversed(rounds[:-1]))
        step = next((gap for gap in gaps if gap % width == 0), 0)
        if not step or step // width >= len(ages):
            message = f"no cohort of {name} is seen both in {rounds[-1]} and in an earlier round"
            fix = f"give a round {width} years earlier, or single ages with `interpolate(age)`"
            raise error("E709", message, span, fix if not step else "give more ages")
        starts = [year for year in rounds if year + step in rounds]
        if unused := [Band(y, y) for y in rounds if y not in starts and y - step not in starts]:
            message = f"{describe(unused)} of {name} is unused: no round is {step} years from it"
            engine.warn(warning("W702", message, span, "select the rounds that you mean"))
        return cls(history, ages, step, step // width, starts, ceiling)

    def rates(self) -> dict[str, Labelled]:
        """`entry` and `exit`, by the age at which a cohort starts its step."""
        outer, count = self.history.without("year", "age"), len(self.ages) - self.lag
        before, after = (
            self.history.onto((*outer, _years([y + k for y in self.starts]), self.ages))
            for k in (0, self.step)
        )
        found = entry_exit.rates(before[..., :count], after[..., self.lag :], self.ceiling)
        axes = (*outer, self.ages.take(range(count)))
        return {
            name: Labelled(axes, values, Unit.SHARE, None, partial(self._origin, name), name)
            for name, values in zip(("entry", "exit"), found, strict=True)
        }

    def _origin(self, name: str, cell: Cell) -> Origin:
        n, older = len(self.starts), int(cell["age"]) + self.step
        cells = [{**cell, "year": year} for year in self.starts]
        cells += [{**cell, "year": year + self.step, "age": older} for year in self.starts]
        slots = (", ".join(f"{{{i}}}" for i in range(k, k + n)) for k in (0, n))
        start, end = (f"mean({each})" if n > 1 else each for each in slots)
        formula = f"max(0, {start} - {end}) / {start}"
        if name == "entry":
            formula = f"max(0, {end} - {start}) / ({self.ceiling:g} - {start})"
        gap = f"this cohort's participation rises above the ceiling of {self.ceiling * 100:g}%"
        inputs = tuple(Input(self.history, one) for one in cells)
        return Origin("computed", formula, inputs, gap=gap, fix="raise the `ceiling`")


def _surveyed(history: Labelled) -> Labelled:
    """Without the years that were filled in: they are no survey rounds."""
    history = rejoined(history)
    years, groups = history.bands("year"), groups_of(history)
    if years is None or not history.facts.filled:
        return history
    levels = fill_levels(history, groups, years).reshape(-1, len(years))
    axes = (*history.without("year"), years.take(np.flatnonzero((levels < FILLED).all(axis=0))))
    return history.but(axes=axes, values=history.onto(axes))


def _years(years: list[int]) -> Bands:
    return Bands("year", tuple(Band(year, year) for year in years))


@evaluates(EntryExitRates)
def _table(table: EntryExitRates, engine: Engine) -> Tabulation:
    future = table.of.future if isinstance(table.of, Series) else None
    ceiling = table.ceiling or (future.ceiling if isinstance(future, EntryExit) else USUAL_CEILING)
    span = table.where.of("of")
    history = in_unit(table.of, Unit.SHARE, engine, Need(), span)
    pasts = pasts_of(Assumption(share=table.of, future=Hold(), where=table.of.where), engine)
    parts = []
    for known in [past.history for past in pasts] if len(pasts) > 1 else [history]:
        rounds = Rounds.of(_surveyed(known), ceiling, engine, span)
        rates = rounds.rates()
        step = Labelled(rates["exit"].axes, np.array(float(rounds.step)), Unit.AMOUNT)
        parts.append(rates | {"step": step})
    found = parts[0]
    if len(parts) > 1:  # each group from its own rounds
        found = {name: each_from_its_own([part[name] for part in parts], pasts) for name in found}
    for value in found.values():
        complete(value, value.axes, span)
    name, span = table.where.name, table.where.span
    return Tabulation({n: found[n].but(name=f"{name}.{n}", span=span) for n in table.shown()})


@evaluates(EntryExit)
def _future(node: EntryExit, engine: Engine, past: Past) -> Labelled:
    history = _surveyed(past.history)
    rounds = Rounds.of(history, node.ceiling, engine, past.series.where.of("future"))
    step, lag, ages, rates = rounds.step, rounds.lag, rounds.ages, rounds.rates()
    end = past.until + (past.year - past.until) % step  # the first step at or after the last year
    youngest = past.last
    if isinstance(node.youngest, Value):
        need = Need(Band(past.year + 1, end))
        youngest = in_unit(node.youngest, Unit.SHARE, engine, need, node.where.of("youngest"))
    outer = governed(past.last.without("age"), youngest.without("year", "born", "age"))
    years = Bands("year", singles(past.year, end))
    p: Floats = np.empty(shape_of((*outer, years, ages)))
    young = (*outer, years, ages.take(range(lag)))
    given = on_grid(youngest, young)
    p[..., :lag] = given.onto(young)
    p[..., 0, :] = past.last.onto((*outer, ages))
    entry, leaving = (rates[n].onto((*outer, rates[n].axes[-1])) for n in ("entry", "exit"))
    share = np.arange(1, step)[:, None] / step
    for start in range(0, end - past.year, step):
        before, after = p[..., start, :], p[..., start + step, :]
        after[..., lag:] = entry_exit.advance(before[..., :-lag], entry, leaving, node.ceiling)
        if node.oldest == "hold":
            after[..., -1] = before[..., -1]
        between = p[..., start + 1 : start + step, :]
        between[..., lag:] = np.nan
        line = before[..., None, :] + share * (after - before)[..., None, :]
        np.copyto(between, line, where=np.isnan(between))

    def source(cell: Cell, year: int) -> Input:
        return Input(whole if year > past.year else past.last, {**cell, "year": year})

    def trace(cell: Cell) -> Origin:
        year, index = int(cell["year"]), ages.index(cell["age"])
        into = (year - past.year) % step
        if index < 0 or (index == len(ages) - 1 and node.oldest == "hold"):
            return passed_on(past.last, cell)
        if index < lag and (not into or not np.isnan(given.at(cell))):
            return Origin("projected", "{0}, as no earlier cohort feeds it", (Input(given, cell),))
        if into:
            ends = source(cell, year - into), source(cell, year - into + step)
            return Origin("interpolated", f"{{0}} + {into} / {step} * ({{1}} - {{0}})", ends)
        cohort = {**cell, "age": ages.label(index - lag)}
        inputs = source(cohort, year - step), *(Input(rate, cohort) for rate in rates.values())
        formula = f"{{0}} * (1 - {{2}}) + {{1}} * max(0, {node.ceiling:g} - {{0}})"
        return Origin("projected", formula, inputs)

    whole = Labelled((*outer, years, ages), p, trace=trace, name=past.series.where.name)
    axes = (*outer, past.years, ages)
    return whole.but(axes=axes, values=whole.onto(axes))
