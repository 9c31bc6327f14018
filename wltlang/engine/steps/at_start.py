"""`at_start`: gives `age` and `year` other names, which a table reads where each life starts."""

from dataclasses import replace

from wltlang import limits
from wltlang.arrays import Bands, Cell, Labelled, Origin, pieces
from wltlang.bands import singles
from wltlang.diagnostics import error
from wltlang.engine.cutting import cut, passed_on
from wltlang.engine.evaluator import Engine, Need, evaluates
from wltlang.engine.starts import AT_START
from wltlang.model.steps.at_start import AtStart
from wltlang.units import Kind


@evaluates(AtStart)
def _at_start(node: AtStart, engine: Engine, need: Need) -> Labelled:
    value = engine.value(node.of, need)
    for name in AT_START:  # under its new name, a group would be taken to hold throughout
        if (own := value.bands(name)) and own.groups and value.kind is not Kind.HOLDS:
            finite = (band for band in own.groups if band.is_finite or name == "age")
            ends = ((b.first, b.last if b.is_finite else limits.OLDEST_AGE) for b in finite)
            each = Bands(name, tuple(one for pair in ends for one in singles(*pair)))
            value = cut(value, [pieces([own, each])])
    names = {name: AT_START[name] for name in value.names if name in AT_START}
    if not names:
        return value
    if any(held in value.names for held in names.values()):
        message = "a part of this value is held `at_start` already"
        raise error("E669", message, node.where.span, "keep only the outer `at_start`")

    def trace(cell: Cell) -> Origin:
        return passed_on(value, {**cell, **{name: cell[held] for name, held in names.items()}})

    axes = tuple(replace(axis, name=names.get(axis.name, axis.name)) for axis in value.axes)
    kind = Kind.UNKNOWN if value.unit.adds_up else Kind.HOLDS
    return Labelled(axes, value.values, value.unit, None, trace).knowing(kind=kind)
