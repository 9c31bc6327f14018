"""`expect` lines."""

from collections.abc import Iterator
from dataclasses import fields
from functools import partial

from wltlang.compiler.annotations import Option
from wltlang.compiler.expressions import value_of
from wltlang.compiler.forms import read
from wltlang.compiler.scope import Scope
from wltlang.diagnostics import error
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE, Expect
from wltlang.model.node import Place
from wltlang.units import Unit

_ROUNDING = 1e-9  # the relative margin where the target is computed, and so has no last decimal


def expect_of(syntax: s.Expect, scope: Scope) -> Expect:
    sides = (syntax.value, syntax.target)
    value, target = scope.each(partial(value_of, side, scope) for side in sides)
    within, relative = _margin(syntax, scope)
    named = tuple(dict.fromkeys(_scenarios(sides)))
    return Expect(
        value=value,
        target=target,
        within=within,
        relative=relative,
        scenarios=named or (BASE,),
        where=Place(syntax.span, properties={"value": sides[0].span, "target": sides[1].span}),
    )


def _margin(syntax: s.Expect, scope: Scope) -> tuple[float, bool]:
    if syntax.within:
        margin = read(syntax.within, [Option(float)], scope)
        if margin < 0:
            raise error("E208", "a margin cannot be negative", syntax.within.span, "drop the sign")
        return margin, value_of(syntax.within, scope).unit is Unit.PERCENT
    target = s.unbracketed(syntax.target)
    target = target.operand if isinstance(target, s.Unary) else target
    if not isinstance(target, s.Quantity):
        return _ROUNDING, True
    exponent = int(target.digits.as_tuple().exponent) - (2 if target.suffix else 0)
    return float(f"5e{min(exponent, 299) - 1}"), False


def _scenarios(syntax: object) -> Iterator[str]:
    match syntax:
        case s.Term(_, s.Name(_, "scenario"), s.Name(_, name) | s.Text(_, name)):
            yield name
        case s.Syntax():
            yield from _scenarios(tuple(getattr(syntax, part.name) for part in fields(syntax)))
        case tuple():
            for item in syntax:
                yield from _scenarios(item)
