"""`solve`: its equation is compiled as if one more change had set the input to an unknown."""

from collections.abc import Iterable

from wltlang.compiler.annotations import Option
from wltlang.compiler.forms import form, mismatch, read
from wltlang.compiler.scenarios import Reported
from wltlang.compiler.scope import Meaning, Scope
from wltlang.diagnostics import WltError, error
from wltlang.grammar import syntax as s
from wltlang.model.graph import Block
from wltlang.model.node import Place
from wltlang.model.solve import Condition, Unknown, Varied
from wltlang.model.values import Equation


class _Varying(Scope):
    def __init__(self, outer: Scope, path: tuple[s.Name, ...], unknown: Unknown) -> None:
        span = path[0].span.to(path[-1].span)
        name = s.Name(span, f"(unknown of {unknown.solver})")  # no spec can write this name
        inherited = outer.unknowns if isinstance(outer, _Varying) else {}
        self.unknowns: dict[str, Unknown] = inherited | {name.text: unknown}
        change = s.Property(span, path, name)
        super().__init__(outer.shared, outer.scenario, [*outer.changes, change])

    def defines(self, name: str) -> bool:
        return name in self.unknowns or super().defines(name)

    def resolve(self, name: s.Name, also: Iterable[str] = ()) -> Meaning:
        if name.text in self.unknowns:
            return Block(keyword="let", name=name.text, node=self.unknowns[name.text])
        return super().resolve(name, also)


def _path(syntax: s.Syntax) -> tuple[s.Name, ...]:
    """Empty where the syntax is not names with dots between them."""
    if isinstance(syntax, s.Member) and (owner := _path(syntax.owner)):
        return (*owner, s.Name(syntax.name.span, syntax.name.text))
    return (syntax,) if isinstance(syntax, s.Name) else ()


@form(Varied)
def _varied(syntax: s.Syntax, option: Option, scope: Scope) -> Varied:
    if not (path := _path(syntax)):
        raise mismatch(syntax, "an input", "name it as a scenario would: `salary.future.rate`")
    return Varied(path=tuple(name.text for name in path), where=Place(syntax.span))


@form(Condition)
def _condition(syntax: s.Syntax, option: Option, scope: Scope) -> Condition:
    equation: Equation = read(syntax, [Option(Equation)], scope)
    solver = scope.shared.trail[-1][1]
    block = scope.edited.get(solver) or scope.shared.definitions[solver]
    assert isinstance(block, s.Block)
    lines = {line.words[0]: scope.expanded(line.value) for line in block.properties}
    in_percent = "between" in lines and "%" in lines["between"].span.text
    unknown = Unknown(
        solver=solver, in_percent=in_percent, where=Place(lines.get("vary", syntax).span)
    )
    if "vary" in lines and (path := _path(lines["vary"])):
        listed = s.items_of(lines["scenarios"]) if "scenarios" in lines else ()
        is_shown = not listed or any(getattr(i, "text", "") == scope.scenario for i in listed)
        equation = _with_unknown(syntax, path, unknown, scope, is_shown) or equation
    sides = {"left": equation.left, "right": equation.right}
    return Condition(**sides, unknown=unknown, where=equation.where)


def _with_unknown(
    syntax: s.Syntax, path: tuple[s.Name, ...], unknown: Unknown, scope: Scope, is_shown: bool
) -> Equation | None:
    """None where the input cannot be varied, in a scenario for which nothing is solved."""
    errors, known = scope.shared.errors, len(scope.shared.errors)
    with scope.shared.recording():
        equation: Equation = read(syntax, [Option(Equation)], _Varying(scope, path, unknown))
        return equation
    found, errors[known:] = errors[known:], []
    if not is_shown:
        return None
    if not found:
        raise Reported
    if found[0].code in ("E200", "E201"):  # a slip in a name
        raise WltError(found[0])
    name = ".".join(part.text for part in path)
    message = f"`{name}` cannot be varied in scenario `{scope.scenario}`: {found[0].message}"
    fix = "vary a value that a number can replace, and list the `scenarios` that have it"
    raise error("E710", message, unknown.where.span, fix, related=[(found[0].span, "used here")])
