"""Age limits whose ends may be values."""

from wltlang.compiler.annotations import Option
from wltlang.compiler.forms import form, read
from wltlang.compiler.scope import Scope
from wltlang.grammar import syntax as s
from wltlang.model.node import Node, Place
from wltlang.model.ranges import Ages
from wltlang.model.tables.dependency import MovingAges
from wltlang.model.values import Arithmetic, Number, Value


@form(MovingAges)
def _moving_ages(syntax: s.Syntax, option: Option, scope: Scope) -> Node:
    """Whole constants are plain ages."""
    ends: list[s.Syntax] = []
    if isinstance(syntax, s.Range) and not syntax.step:
        ends = [end for end in (syntax.first, syntax.last) if not isinstance(end, s.Open)]
    values = [read(end, [Option(Value)], scope) for end in ends]
    pairs = zip(values, ends, strict=True)
    if all(_is_constant(v) and read(end, [Option(float)], scope) % 1 == 0 for v, end in pairs):
        ages: Ages = read(syntax, [Option(Ages)], scope)
        return ages
    last = values[1] if len(values) > 1 else None
    return MovingAges(first=values[0], last=last, where=Place(syntax.span))


def _is_constant(value: Value) -> bool:
    return all(isinstance(part, Number | Arithmetic) for part in value.walk())
