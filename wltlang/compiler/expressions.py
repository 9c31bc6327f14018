"""Values: arithmetic, selections, `cases`, steps, and the names of other values."""

from functools import partial

from wltlang import units
from wltlang.compiler.annotations import Option
from wltlang.compiler.forms import brief, call, form, make, mismatch
from wltlang.compiler.own_axes import listed_axes, may_be_axis, numeric_axis
from wltlang.compiler.scenarios import Reported
from wltlang.compiler.scope import Scope
from wltlang.compiler.selectors import rule_selectors, selector_of
from wltlang.diagnostics import WltError, error, suggestion
from wltlang.grammar import syntax as s
from wltlang.model.data import Column, Data
from wltlang.model.graph import Block
from wltlang.model.node import Place
from wltlang.model.ranges import Selector
from wltlang.model.table import Measure, Table
from wltlang.model.values import (
    Arithmetic,
    AxisValue,
    Case,
    Cases,
    Equation,
    History,
    Number,
    Predicate,
    Select,
    Value,
)
from wltlang.units import Unit, UnitError

_SUFFIXES = {"": Unit.NUMBER, "%": Unit.PERCENT, "pp": Unit.POINTS}


@form(Value)
def _value_in_unit(syntax: s.Syntax, option: Option, scope: Scope) -> Value:
    value = value_of(syntax, scope)
    try:
        units.require(value.unit, option.unit)
    except UnitError as problem:
        raise error("E301", problem.message, syntax.span, problem.fix) from None
    if not isinstance(value, option.type):
        noun = option.type.__name__.lower()
        raise mismatch(syntax, f"the name of a {noun}", f"define it in a `{noun}` block")
    found: Value = value
    return found


@form(Equation)
def _equation(syntax: s.Syntax, option: Option, scope: Scope) -> Equation:
    if not isinstance(syntax, s.Equation):
        raise mismatch(syntax, "an equation", "write two values with `==` between them")
    left, right = _values(scope, syntax.left, syntax.right)
    return Equation(left=left, right=right, where=Place(syntax.span))


def value_of(syntax: s.Syntax, scope: Scope) -> Value:
    with scope.shared.deeper(syntax.span):
        return _value(s.unbracketed(syntax), scope)


def _values(scope: Scope, *written: s.Syntax) -> list[Value]:
    return scope.each(partial(value_of, syntax, scope) for syntax in written)


def _value(syntax: s.Syntax, scope: Scope) -> Value:
    place = Place(syntax.span)
    match syntax:
        case s.Quantity(_, digits, suffix):
            # Dividing the decimal, not the float, makes 2.4% exactly 0.024.
            value = float(digits / 100 if suffix else digits)
            return Number(value=value, written=_SUFFIXES[suffix], where=place)
        case s.Unary(_, sign, operand):
            return _signed(sign, value_of(operand, scope), place)
        case s.Binary():
            return _arithmetic(syntax, scope)
        case s.Condition(_, left, operator, right):
            first, second = _values(scope, left, right)
            return make(Predicate, place, left=first, operator=operator, right=second)
        case s.Name():
            return _named(syntax, scope)
        case s.Member():
            return _member(syntax, scope)
        case s.Selection():
            return _selection(syntax, scope)
        case s.Call():
            _refuse_two_values(syntax)
            return call(syntax, Value, scope, "step")
        case s.Cases(_, cases) if cases:
            selectors, values = scope.each(
                [
                    partial(rule_selectors, [case.selector for case in cases], scope),
                    partial(_values, scope, *(case.value for case in cases)),
                ]
            )
            rules = (
                Case(selector=selector, value=value, where=Place(case.span))
                for selector, value, case in zip(selectors, values, cases, strict=True)
            )
            return make(Cases, place, cases=tuple(sorted(rules, key=lambda r: r.selector.key)))
    fixes = {
        s.Text: "read a file in a `data` block, and write numbers without quotes",
        s.Series: "commas make a list; write `0.5` or `100_000`, or use `cases`",
        s.Cases: "add a rule, as in `otherwise: 0`",
    }
    raise mismatch(syntax, "a value", fixes.get(type(syntax), "give a number, a column or `cases`"))


def _refuse_two_values(syntax: s.Call) -> None:
    """`min(a, b)` is a habit from elsewhere: here the second argument would be an axis."""
    unnamed = [argument.value for argument in syntax.arguments if argument.name is None]
    bound = {"min": "max", "max": "min"}.get(syntax.name.text)
    for second in unnamed[0 if syntax.piped else 1 :][:1] if bound else ():
        if not isinstance(second, s.Name | s.Text | s.Bracketed):
            message = f"`{syntax.name.text}` reduces one value over an axis"
            fix = f"to bound a value, write `clip(…, {bound} = {brief(second)})`"
            raise error("E212", message, second.span, fix)


def _signed(sign: str, operand: Value, place: Place) -> Value:
    if sign == "+":
        return operand
    if isinstance(operand, Number):
        return Number(value=0.0 - operand.value, written=operand.written, where=place)
    return make(
        Arithmetic, place, left=Number(value=-1.0, where=place), operator="*", right=operand
    )


def _arithmetic(syntax: s.Binary, scope: Scope) -> Value:
    left, right = _values(scope, syntax.left, syntax.right)
    if syntax.operator in "+-":
        if right.unit is Unit.PERCENT and left.unit not in (Unit.NUMBER, Unit.PERCENT):
            _refuse_percent_step(syntax, syntax.left, syntax.right, right)
        # `100% - x` is a complement and `100% + x` a factor; any other sum is the same slip.
        is_whole = isinstance(left, Number) and left.value == 1
        slip = syntax.operator == "+" and left.unit is Unit.PERCENT and not is_whole
        if slip and (right.unit is Unit.SHARE or isinstance(right, History)):
            _refuse_percent_step(syntax, syntax.right, syntax.left, left)
    return make(Arithmetic, Place(syntax.span), left=left, operator=syntax.operator, right=right)


def _refuse_percent_step(syntax: s.Binary, base: s.Syntax, step: s.Syntax, size: Value) -> None:
    sign, name = syntax.operator, brief(base)
    if isinstance(size, Number):
        points = size.value * 100
        factor = 100 + points if sign == "+" else 100 - points
        fix = f"write `{name} {sign} {points:g} pp` for points, or `{name} * {factor:g}%` to scale"
    else:
        fix = f"give the step in `pp` for points, or write `{name} * (1 {sign} {brief(step)})`"
    raise error(
        "E300", f"`{brief(syntax)}` could mean points or a share of the value", syntax.span, fix
    )


def _named(name: s.Name, scope: Scope) -> Value:
    place = Place(name.span)
    if name.text in ("age", "year") or (name.text == "born" and not scope.defines("born")):
        return make(AxisValue, place, axis=name.text)
    if name.text in ("last", "observed"):
        if scope.in_schedule and scope.defines(name.text):
            message = f"`{name.text}` is both a name of yours and the history of the series"
            raise error("E203", message, name.span, "rename yours")
        if scope.in_schedule:
            return make(History, place, part=name.text)
        if not scope.defines(name.text):
            message = f"`{name.text}` has a meaning only in the rules of a schedule"
            raise error("E200", message, name.span, "select a year instead, as in `x[year 2006]`")
    others = ["age", "year", "born", *["last", "observed"] * scope.in_schedule]
    if may_be_axis(name.text, scope):
        if axis := numeric_axis(name, scope):
            return axis
        others += listed_axes(scope)
    meaning = scope.resolve(name, others)
    if not isinstance(meaning, Block):
        raise mismatch(
            name, "a value", f"`{name.text}` is `{brief(meaning)}`; use a number instead"
        )
    if isinstance(meaning.node, Data):
        return Column(data=meaning.node, where=place)
    if isinstance(meaning.node, Value):
        return meaning.node
    fix = "use a column, a series or a `let` here"
    if isinstance(meaning.node, Table):
        fix = f"name one of its measures, as in `{name.text}.{meaning.node.shown()[0]}`"
    message = f"`{name.text}` is defined by `{meaning.keyword}`, and is not a value"
    raise error("E207", message, name.span, fix)


def _member(syntax: s.Member, scope: Scope) -> Value:
    owner, name = s.unbracketed(syntax.owner), syntax.name
    meaning = scope.resolve(owner) if isinstance(owner, s.Name) else None
    node = meaning.node if isinstance(meaning, Block) else None
    place = Place(syntax.span, properties={"name": name.span})
    if isinstance(node, Column) and node.name is None:  # a `let` that renames a data block
        node = node.data
    if isinstance(node, Data):
        return Column(data=node, name=name.text, where=place)
    if not isinstance(node, Table):
        fix = "only a data block has columns, and only a table has measures; select after the dot"
        raise error("E207", f"`{brief(owner)}` has no `{name.text}`", syntax.span, fix)
    if name.text not in node.offered():
        message = f"`{brief(owner)}` has no measure `{name.text}`"
        raise error("E211", message, name.span, suggestion(name.text, node.offered()))
    return make(Measure, place, table=node, name=name.text)


def _selection(syntax: s.Selection, scope: Scope) -> Value:
    """`scenario x` is no axis here: it chooses the graph in which the value is compiled."""
    try:
        selector = selector_of(syntax.selector, scope)
    except (WltError, Reported):
        with scope.shared.recording():
            scope.shared.fragments.append(value_of(syntax.of, scope))
        raise
    if chosen := selector.term("scenario"):
        span = chosen.where.span or syntax.span
        if not chosen.single:
            raise error("E217", "a selection takes one scenario", span, "name just one")
        scope = scope.shared.scope(s.Name(span, chosen.names[0]))
        rest = tuple(term for term in selector.terms if term is not chosen)
        selector = Selector(terms=rest, where=selector.where)
    value = value_of(syntax.of, scope)
    if not selector.terms:
        return value
    return make(Select, Place(syntax.span), of=value, selector=selector)
