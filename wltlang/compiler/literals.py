"""Numbers, text and ranges as properties."""

import math
import operator

from wltlang import limits
from wltlang.bands import OPEN
from wltlang.compiler.annotations import Option
from wltlang.compiler.forms import check_range, form, mismatch, read
from wltlang.compiler.scope import Scope
from wltlang.diagnostics import error
from wltlang.grammar import syntax as s
from wltlang.model.node import Place
from wltlang.model.ranges import Ranges
from wltlang.model.values import Arithmetic, Number, Value
from wltlang.units import Unit

_OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}


def _folded(node: Value, done: dict[int, float]) -> float:
    if isinstance(node, Number):
        return node.value
    if not isinstance(node, Arithmetic):
        raise ValueError
    if id(node) not in done:
        left, right = _folded(node.left, done), _folded(node.right, done)
        done[id(node)] = _OPERATIONS[node.operator](left, right)
    return done[id(node)]


@form(float)
def number(syntax: s.Syntax, option: Option, scope: Scope) -> float:
    if isinstance(syntax, s.Series):
        raise mismatch(syntax, "one number", "commas make a list; group digits as in `100_000`")
    try:
        value = read(syntax, [Option(Value)], scope)
        if math.isfinite(result := _folded(value, {})):
            is_rank = "percentile" in option.marks and value.unit is Unit.PERCENT
            return round(100 * result, 10) if is_rank else result  # `95%` is the 95th
    except (ValueError, ArithmeticError):
        pass
    raise mismatch(syntax, "one number", "write a number, or the name of one given by `let`")


@form(int)
def integer(syntax: s.Syntax, option: Option, scope: Scope) -> int:
    if not (result := number(syntax, option, scope)).is_integer():
        raise mismatch(syntax, "a whole number", "round it")
    return int(syntax.digits if isinstance(syntax, s.Quantity) and not syntax.suffix else result)


@form(bool)
def _yes_or_no(syntax: s.Syntax, option: Option, scope: Scope) -> bool:
    if not isinstance(syntax, s.Name) or syntax.text not in ("true", "false", "yes", "no"):
        raise mismatch(syntax, "`true` or `false`", "write one of the two")
    return syntax.text in ("true", "yes")


@form(str)
def _text(syntax: s.Syntax, option: Option, scope: Scope) -> str:
    is_word = "word" in option.marks
    if isinstance(syntax, s.Text) or (is_word and isinstance(syntax, s.Name)):
        return syntax.text
    if is_word:
        raise mismatch(syntax, "a name", "write a name alone")
    raise mismatch(syntax, "text", "put it in double quotes")


@form(tuple[float, float])
def _interval(syntax: s.Syntax, option: Option, scope: Scope) -> tuple[float, float]:
    if not isinstance(syntax, s.Range) or syntax.step:
        raise mismatch(syntax, "two ends", "write a range, as in `-5%..5%`")
    first, last = (read(end, [Option(float)], scope) for end in (syntax.first, syntax.last))
    check_range(syntax, first, last)
    return first, last


def stretch(syntax: s.Syntax, axis: str, scope: Scope) -> tuple[range, int]:
    """The ages or years of one item of a list, and where the item ends."""
    ends, step = (syntax, syntax), 1
    if isinstance(syntax, s.Range | s.Group):
        ends = syntax.first, syntax.last
    if isinstance(syntax, s.Range) and syntax.step:
        step = read(syntax.step, [Option(int)], scope)
    first, last = (
        _point(end.first if isinstance(end, s.Open) else end, axis, scope) for end in ends
    )
    check_range(syntax, first, last, step)
    points = range(first, last + 1, step)
    if isinstance(ends[1], s.Open) and points[-1] != last:
        raise error("E216", f"the steps never reach {last}", syntax.span, "end the range on a step")
    return points, OPEN if isinstance(ends[1], s.Open) else last


def _point(syntax: s.Syntax, axis: str, scope: Scope) -> int:
    point: int = read(syntax, [Option(int)], scope)
    low, high = (0, limits.OLDEST_AGE) if axis == "age" else (limits.FIRST_YEAR, limits.LAST_YEAR)
    if not low <= point <= high:
        noun = "ages" if axis == "age" else "years"
        fix = f"keep {noun} within the limit"
        if isinstance(syntax, s.Binary) and syntax.operator == "-":
            fix = "this is a subtraction; write a range with two dots, as in `50..54`"
        message = f"{point:.12g} is out of range: the limit for {noun} is {low} to {high}"
        raise error("E907", message, syntax.span, fix)
    return point


@form(Ranges)
def _ranges(syntax: s.Syntax, option: Option, scope: Scope) -> Ranges:
    cls: type[Ranges] = option.type
    items = [part for item in s.items_of(syntax) for part in s.items_of(scope.expanded(item))]
    found = sorted((stretch(item, cls.axis, scope) for item in items), key=lambda one: one[0][-1])
    points = sorted(point for each, _ in found for point in each)
    if len(set(points)) < len(points) or any(end == OPEN for _, end in found[:-1]):
        raise error(
            "E216", "the items of this list overlap", syntax.span, f"give each {cls.axis} once"
        )
    return cls(points=tuple(points), last=found[-1][1], where=Place(syntax.span))
