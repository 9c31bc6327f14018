"""Warnings on how a table has read the probabilities of age groups."""

from wltlang.arrays import Bands, Labelled
from wltlang.diagnostics import Diagnostic, warning
from wltlang.engine.cutting import members
from wltlang.engine.probabilities import is_unsettled
from wltlang.units import Kind, Unit

_FEW_LEFT = 100  # from this age on, how soon the last survivors die hardly matters


def doubts_about_groups(probability: Labelled, intervals: Bands) -> list[Diagnostic]:
    """`intervals` are those that the table computes on."""
    own, lost = probability.bands("age"), probability.facts.copied
    if own is None or probability.unit is not Unit.PROBABILITY:
        return []
    found = []
    closing = probability.facts.closing_age
    if closing is not None and closing < min(_FEW_LEFT, intervals.labels[-1].first):
        message = f"the probability of 1 for ages {closing}+ is read as death within the year"
        fix = f"end the population's `ages` at `{closing}+`, or add `|> extend_ages(kannisto, …)`"
        found.append(warning("W407", message, probability.span, fix))
    if not is_unsettled(probability):
        return found
    groups = [*(lost.groups.closed_groups if lost and lost.doubt else ()), *own.closed_groups]
    groups = [group for group in groups if members(intervals, group)]
    whole = [group for group in own.closed_groups if group in intervals.labels]
    if probability.kind is Kind.OVER_GROUP:
        groups = whole = groups[:1]
    fix = "say which is meant in the decrement: `per = year`, or `per = interval` for nqx"
    if whole and whole != [intervals.labels[-1]]:
        message = f"the probability for ages {whole[0]} is read as that of dying in any of them"
        found.append(warning("W607", message, probability.span, fix))
    elif cut := [group for group in groups if group not in intervals.labels]:
        message = f"the probability for ages {cut[0]} is read as holding in each year of them"
        found.append(warning("W401", message, probability.span, fix))
    return found
