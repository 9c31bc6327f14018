"""`mixture`"""

import numpy as np

from wltlang.arrays import PATH, Cell, Input, Labelled, Origin, shape_of
from wltlang.diagnostics import error
from wltlang.engine.alignment import aligned, without_total
from wltlang.engine.evaluator import Engine, evaluates
from wltlang.engine.forecasts.mixture_weights import weighed
from wltlang.engine.series import Past, axes_under, projected
from wltlang.model.futures.combined import Mixture

_PARTS = 40


@evaluates(Mixture)
def _mixture(node: Mixture, engine: Engine, past: Past) -> Labelled:
    unit, parts = past.history.unit, []
    for future in node.of:
        if unit not in future.suits:
            message = f"`{future.word}` is not for {unit.with_article}"
            raise error("E302", message, node.where.of("of"), "use `hold`, `grow` or a schedule")
        part = projected(future, past, engine)
        parts.append(part.but(name=future.where.name or future.word))
    key = ("chances", node.key, past.series.key)
    chances = engine.shared(key, lambda root: weighed(node, past.series, root)["weight"].values)
    rest = axes_under(past.last.axes, *(part.without(PATH, "year") for part in parts))
    axes = (*engine.path_axes, *without_total(rest), past.wanted)
    values = np.zeros(shape_of(axes))
    engine.reserve(len(parts) * values.size)
    # A mixture within another must not choose by the same numbers.
    depth = sum(isinstance(inner, Mixture) for inner in node.walk())
    if draws := engine.draws(node.seed):
        # One number from each equal slice of 0 to 1 keeps the shares close to the weights.
        u = draws.of(_PARTS + depth, lambda rng, n: (rng.permutation(n) + rng.random(n)) / n)
        chosen = np.searchsorted(np.cumsum(chances)[:-1], u, side="right")
        for number, part in enumerate(parts):
            follows = chosen == number
            values[follows] = np.broadcast_to(aligned(part, axes), values.shape)[follows]
    else:
        for chance, part in zip(chances, parts, strict=True):
            values += chance * aligned(part, axes)
        values /= sum(chances.tolist())  # exactly, so that certain death stays certain

    def trace(cell: Cell) -> Origin:
        formula = " + ".join(f"{chance:.4g} * {{{i}}}" for i, chance in enumerate(chances))
        return Origin("projected", formula, tuple(Input(part, cell) for part in parts))

    return Labelled(axes, values, unit, trace=trace)
