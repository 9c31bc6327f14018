"""Warnings and notes on a life table that is sound, but perhaps not the one that was meant."""

import numpy as np

from wltlang.arrays import Labelled
from wltlang.diagnostics import Diagnostic, warning
from wltlang.engine.alignment import members
from wltlang.engine.tables.mortality import CENTENARIAN, Grid
from wltlang.methods.life_table import LifeTable
from wltlang.model.tables.life import Life
from wltlang.units import Unit

_MANY_SURVIVORS = 0.2
_MOST_BOYS_PER_GIRL = 2
_OF_ALL_LATER_LIFE = {"e", "T", "enl", "enf", "ewl_share", "enl_share", "enf_share"}


def cautions(table: Life, grid: Grid, mortality: Labelled, life: LifeTable) -> list[Diagnostic]:
    found = (
        _of_group_probabilities(grid, mortality),
        _of_cutting_off(table, grid, mortality, life),
        _of_cohorts_in_groups(table, grid, mortality),
        _of_the_sex_ratio(table),
    )
    return [one for one in found if one]


def _of_group_probabilities(grid: Grid, mortality: Labelled) -> Diagnostic | None:
    """Those that close with 1 come from an abridged table. Others may well be yearly ones."""
    own, intervals = mortality.bands("age"), grid.intervals
    if not own or mortality.unit is not Unit.PROBABILITY:
        return None
    last = mortality.along("age")[..., -1]
    closes = bool((last == 1).any() and not (last < 1).any())
    groups = [group for group in own.groups if group.is_finite and members(intervals, group)]
    cut = [group for group in groups if group not in intervals.labels]
    if closes and cut:
        message = f"the probability for ages {cut[0]} is read as holding in each year of them"
        fix = f"if it is for the whole group, give the population `ages = {grid.rows.firsts[0]}+`"
        return warning("W401", message, mortality.span, fix)
    if not closes and (whole := [group for group in groups if group in intervals.labels[:-1]]):
        message = f"the probability for ages {whole[0]} is read as that of dying in any of them"
        fix = "if it is a yearly one, give the population single ages"
        return Diagnostic("W607", message, mortality.span, fix, severity="note")
    return None


def _of_cutting_off(
    table: Life, grid: Grid, mortality: Labelled, life: LifeTable
) -> Diagnostic | None:
    ages, own = table.population.ages, mortality.bands("age")
    if grid.is_open or ages.last >= CENTENARIAN or _OF_ALL_LATER_LIFE.isdisjoint(table.shown()):
        return None
    goes_on = own is not None and own.index(ages.last + 1) >= 0
    if not goes_on or not np.any(life.l[..., -1] > _MANY_SURVIVORS * life.l[..., 0]):
        return None
    message = (
        f"everyone is taken to die by age {ages.last}, though many live on and the data go further"
    )
    fix = f"follow them to the end with `{ages.first}..{ages.last}+`; a table's `ages` choose rows"
    return warning("W605", message, ages.where.span, fix)


def _of_cohorts_in_groups(table: Life, grid: Grid, mortality: Labelled) -> Diagnostic | None:
    is_wide = any(band.width > 1 and band.first < CENTENARIAN for band in grid.intervals.labels)
    if not table.born or not is_wide or "year" not in mortality.names:
        return None
    if not np.any(np.abs(np.diff(mortality.along("year"))) > 0):
        return None
    message = "a cohort meets each age group's mortality in the year it enters, and no later change"
    fix = (
        f"for the whole gain, give the population single ages: `ages = {grid.rows.firsts[0]}..120`"
    )
    return Diagnostic("W606", message, table.where.of("born"), fix, severity="note")


def _of_the_sex_ratio(table: Life) -> Diagnostic | None:
    if not table.boys_per_girl or table.boys_per_girl <= _MOST_BOYS_PER_GIRL:
        return None
    message = f"this is {table.boys_per_girl:g} boys for each girl"
    fix = f"if it is per 100 girls, write {table.boys_per_girl / 100:g}"
    return warning("W604", message, table.where.of("boys_per_girl"), fix)
