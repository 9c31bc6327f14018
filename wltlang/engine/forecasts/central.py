"""The path of a stochastic future that has no shocks."""

from functools import partial

from wltlang.arrays import CENTRAL, PATH, Cell, Labelled, Origin
from wltlang.engine.evaluator import Engine, evaluates
from wltlang.engine.series import Past, projected
from wltlang.model.futures.central import Central


@evaluates(Central)
def _central(node: Central, engine: Engine, past: Past) -> Labelled:
    key = ("central", node.key, past.series.key, past.year, past.until, past.only)
    return engine.shared(key, partial(_without_shocks, node, past))


def _without_shocks(node: Central, past: Past, engine: Engine) -> Labelled:
    value = projected(node.of, past, engine.central())

    def trace(cell: Cell) -> Origin:
        return value.trace({**cell, PATH: CENTRAL})

    return value.but(axes=value.without(PATH), values=value.along(PATH)[..., 0], trace=trace)
