"""The inputs of `top_up`."""

from typing import NamedTuple

import numpy as np

from wltlang.arrays import Labelled
from wltlang.bands import Band
from wltlang.diagnostics import error
from wltlang.engine.cutting import refuse_copied_totals
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.in_unit import bounded, in_unit
from wltlang.model.population import Population
from wltlang.model.top_up import TopUp
from wltlang.units import Unit


class Plan(NamedTuple):
    """Those hired in year t meet the target of t + 1, with the weights of t + 1."""

    mix: Labelled
    target: Labelled
    weights: Labelled


def plan_of(node: TopUp, population: Population, engine: Engine, years: Band) -> Plan:
    later, place = Need(Band(years.first + 1, years.last + 1)), node.where
    target = in_unit(node.to, Unit.COUNT, engine, later, place.of("to"))
    for name in ("age", "born", *population.advances):
        if name in target.names:
            message = f"the target varies by {name}, which is for the mix to say"
            fix = f"sum it with `sum(…, over = {name})`; `weights` can leave some people out of it"
            raise error("E728", message, place.of("to"), fix)
    # As a count, an age group's part of the mix is not copied to each of its ages.
    mix = engine.value(node.mix, Need(years)).but(unit=Unit.COUNT)
    refuse_copied_totals(mix, "shared out")
    weights = Labelled((), np.ones(()), name="1")
    if node.weights:
        weights = engine.value(node.weights, later)
    return Plan(bounded(mix, place.of("mix")), target, weights)
