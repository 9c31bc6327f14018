"""Warnings and notes on a life table that is sound, but perhaps not the one that was meant."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np

from wltlang.arrays import Bands, Labelled
from wltlang.bands import singles
from wltlang.diagnostics import Diagnostic, warning
from wltlang.engine.magnitudes import of_magnitude
from wltlang.engine.tables.mortality import CENTENARIAN, Grid
from wltlang.methods.life_table import LifeTable
from wltlang.model.node import Node
from wltlang.model.ranges import Ages
from wltlang.model.series import Future
from wltlang.model.tables.life import Life, WorkingLife
from wltlang.units import Kind

_MANY_SURVIVORS = 0.2
_JUMP = 1.3  # from one age's rate to the next, beyond which the next is likely an open group
_MOST_BOYS_PER_GIRL = 2
_MOST_DIE = 0.9  # from this q on, a is short in years too
_STEP = 0.02 - 1e-9  # in participation; rounding to whole percentages makes smaller ones
_OF_ALL_LATER_LIFE = {"e", "T", "enl", "enf", "ewl_share", "enl_share", "enf_share"}


def cautions(
    table: Life, grid: Grid, inputs: Mapping[str, Labelled], life: LifeTable
) -> list[Diagnostic]:
    mortality, population = inputs["mortality"], table.population
    found = (
        *of_magnitude(population.death(), mortality, population.ages, is_all_mortality=True),
        *of_wider_fits(population.death().future, population.ages, mortality),
        _of_cutting_off(table, grid, mortality, life),
        _of_a_level_end(table, grid, mortality, life),
        _of_cohorts_in_groups(table, grid, mortality),
        _of_the_sex_ratio(table),
        _of_fractions(table, grid, life) if "ax" in inputs else None,
        _of_group_shares(table, grid, inputs["participation"]) if _is_exact_age(table) else None,
    )
    return [one for one in found if one]


def of_wider_fits(future: Node | None, followed: Ages, mortality: Labelled) -> list[Diagnostic]:
    """One index for all ages moves less than that of the old alone, which narrows their fan."""
    own, notes = mortality.bands("age"), []
    if future is None or own is None or not own.labels:
        return []
    if not getattr(future, "joins_ages", False):
        parts = (part for part in future.children if isinstance(part, Future))
        return [note for part in parts for note in of_wider_fits(part, followed, mortality)]
    given = dict(future)
    starts = given["groups"].points if given["groups"] else own.spelled_out().firsts
    is_wider = starts[0] < followed.first or starts[-1] > followed.last
    if is_wider and not given["ages"] and not (given["learn_from"] and not given["groups"]):
        message = f"`{future.word}` fits every age from {starts[0]}, "
        message += f"and the population has only {followed.first}..{followed.points[-1]}"
        fix = "the other ages shape its forecast and its intervals; to leave them out, give `ages`"
        notes.append(
            Diagnostic(
                "W612", message + "+" * followed.is_open, future.where.span, fix, severity="note"
            )
        )
    return notes


def _of_cutting_off(
    table: Life, grid: Grid, mortality: Labelled, life: LifeTable
) -> Diagnostic | None:
    ages, own, shown = table.population.ages, mortality.bands("age"), table.shown()
    needs_later_life = not _OF_ALL_LATER_LIFE.isdisjoint(shown)
    if grid.is_open or not (needs_later_life or "median" in shown):
        return None
    start = 0
    if table.ages and ages.last < CENTENARIAN:
        start = grid.intervals.index(table.ages.first)
    many = _MANY_SURVIVORS if needs_later_life and ages.last < CENTENARIAN else 0.5
    if not np.any(life.l[..., -1] > many * life.l[..., start]):
        return None
    message = f"everyone is taken to die by age {ages.last}, though many live on"
    opened = f"{ages.first}..{ages.last}+" if (grid.rows.widths == 1).all() else f"{ages.first}+"
    if own is None or own.index(ages.last + 1) >= 0:
        fix = f"follow them to the end with `{opened}`; a table's `ages` choose rows"
        return warning("W605", f"{message} and the data go further", ages.where.span, fix)
    step = f"extend_ages(kannisto, fit = {max(ages.first, ages.last - 19)}..{ages.last})"
    fix = f"extend the mortality with `|> {step}`, and follow them with `{opened}`"
    return warning("W412", f"{message}: the data end too early", ages.where.span, fix)


def _of_a_level_end(
    table: Life, grid: Grid, mortality: Labelled, life: LifeTable
) -> Diagnostic | None:
    """A true open group has a far higher rate than the ages before it. A last age has not."""
    own, oldest = mortality.bands("age"), grid.intervals.labels[-1]
    if not grid.is_open or own is None or len(grid.intervals) < 2 or oldest.first >= CENTENARIAN:
        return None
    if _OF_ALL_LATER_LIFE.isdisjoint(table.shown()) or (index := own.index(oldest.first)) < 0:
        return None
    band = own.labels[index]
    if band in own.runs or not np.any(life.l[..., -1] > _MANY_SURVIVORS * life.l[..., 0]):
        return None
    if band.is_open:
        is_doubtful = mortality.kind is Kind.OVER_GROUP and mortality.facts.closing_age is None
    else:
        before, last = np.moveaxis(life.rates(np.array([-2, -1])), -1, 0)
        is_doubtful = band.width > 1 or bool(np.all((before < last) & (last < _JUMP * before)))
    if not is_doubtful:
        return None
    message = f"the mortality given for age {band} holds for the rest of life, and many reach it"
    first, end = max(own.label(0), band.first - 20), band.first - band.is_open
    step = f"extend_ages(kannisto, fit = {first}..{end})"
    if band.is_open:
        message = f"the probability for ages {band} is below 1, so it is read as a yearly one"
    return warning("W592", message, mortality.span, f"let it go on rising, with `|> {step}`")


def _of_fractions(table: Life, grid: Grid, life: LifeTable) -> Diagnostic | None:
    """Chiang's tables give a as a fraction of the interval. In years, it is rarely below one."""
    wide = np.flatnonzero((grid.widths > 1) & (grid.intervals.firsts > 0))
    wide = wide[wide < len(grid.widths) - 1]
    a, q, n = life.a[..., wide], life.q[..., wide], grid.widths[wide]
    is_short = (a <= 1) & (a < n / 3) & (q < _MOST_DIE)
    if not np.any(2 * is_short.sum(axis=-1) > (q < _MOST_DIE).sum(axis=-1)):
        return None
    first = grid.intervals.labels[wide[np.nonzero(is_short)[-1][0]]]
    message = (
        f"`ax` is {a[is_short][0]:.3g} years for ages {first}: "
        "it looks to be a fraction of the interval"
    )
    rules = []
    for width, run in groupby(grid.intervals.labels[:-1], key=lambda band: band.width):
        bands = list(run)
        rules += [f"`age {bands[0].first}..{bands[-1].last}: {width}`"] * (width > 1)
    fix = f"multiply it by the widths: `* cases` with {', '.join(rules)} and `otherwise: 1`"
    return warning("W413", message, table.where.of("ax"), fix)


def _is_exact_age(table: Life) -> bool:
    return isinstance(table, WorkingLife) and table.method == "exact_age"


def _of_group_shares(table: Life, grid: Grid, participation: Labelled) -> Diagnostic | None:
    """A group's average shows as a level stretch of ages, and then a step to the next."""
    first = (table.ages or table.population.ages).first
    ages = Bands("age", singles(first, int(grid.intervals.firsts[-1]) + 2))
    if "age" not in participation.names or len(ages) < 6:
        return None
    p = participation.onto((*participation.without("age"), ages))
    changes = abs(np.diff(p))
    is_level = (changes[..., :-1] < 1e-12) & (changes[..., 1:] < 1e-12)  # for three ages from here
    before, after, later = p[..., 2:-3], p[..., 3:-2], ages.firsts[3:-2]
    steps = is_level[..., :-3] & is_level[..., 3:] & (abs(after - before) >= _STEP)
    # A step from or to nobody at a birthday is a rule, which single years can follow.
    steps &= (before * after > 0) | (grid.widths[grid.intervals.find(later - 1)] > 1)
    if not steps.any():
        return None
    message = (
        f"participation moves in steps, as at age {later[np.nonzero(steps)[-1][0]]}: "
        "it looks to be averages of age groups, and `exact_age` takes it at birthdays"
    )
    return warning(
        "W414", message, table.where.of("method"), "for averages, use `method = sullivan`"
    )


def _of_cohorts_in_groups(table: Life, grid: Grid, mortality: Labelled) -> Diagnostic | None:
    is_wide = any(band.width > 1 and band.first < CENTENARIAN for band in grid.intervals.labels)
    if not (table.born or table.alive_in) or not is_wide or "year" not in mortality.names:
        return None
    if not np.any(np.abs(np.diff(mortality.along("year"))) > 0):
        return None
    message = "a cohort meets each age group's mortality in the year it enters, and no later change"
    remedy = "give the population single ages"
    if not grid.intervals.closed_groups:
        message = f"a cohort meets the mortality of ages {grid.intervals.labels[-1]}"
        message += " in the year it enters that group, and no later change"
        remedy = "follow it to the end of life, in place of the open group"
    fix = f"for the whole gain, {remedy}: `ages = {grid.rows.firsts[0]}..120`"
    return Diagnostic(
        "W606", message, table.where.of("born" if table.born else "alive_in"), fix, severity="note"
    )


def _of_the_sex_ratio(table: Life) -> Diagnostic | None:
    if not table.boys_per_girl or table.boys_per_girl <= _MOST_BOYS_PER_GIRL:
        return None
    message = f"this is {table.boys_per_girl:g} boys for each girl"
    fix = f"if it is per 100 girls, write {table.boys_per_girl / 100:g}"
    return warning("W604", message, table.where.of("boys_per_girl"), fix)
