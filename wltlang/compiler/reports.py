"""The properties of `report` and `layout` blocks."""

from wltlang.compiler.annotations import Option
from wltlang.compiler.forms import form, make, mismatch, read
from wltlang.compiler.scenarios import unknown
from wltlang.compiler.scope import Scope
from wltlang.compiler.selectors import rule_selectors
from wltlang.compiler.spec import located
from wltlang.diagnostics import error, listing
from wltlang.grammar import syntax as s
from wltlang.grammar.files import file_size
from wltlang.model.node import Place
from wltlang.model.report import MEASURE, TEMPLATE_ENDINGS, Decimals, Named, Template


@form(Named)
def _named(syntax: s.Syntax, option: Option, scope: Scope) -> Named:
    keywords = [mark for mark in option.marks if mark != "solve"]
    noun = " or ".join(keywords)
    if not isinstance(syntax, s.Name):
        raise mismatch(syntax, f"the name of a {noun}", "write the name alone")
    choices = [
        name
        for name, block in scope.shared.definitions.items()
        if isinstance(block, s.Block) and block.keyword.text in option.marks
    ]
    if syntax.text not in choices:
        raise unknown(scope.shared.spec, syntax, noun, choices)
    return Named(name=syntax.text, where=Place(syntax.span))


@form(tuple[Decimals, ...])
def _decimals(syntax: s.Syntax, option: Option, scope: Scope) -> tuple[Decimals, ...]:
    if not isinstance(syntax, s.Cases):
        return (_places(None, syntax, Place(syntax.span), scope),)
    found = []
    selectors = rule_selectors([case.selector for case in syntax.cases], scope)
    for selector, case in zip(selectors, syntax.cases, strict=True):
        if case.selector.where or any(term.axis != MEASURE for term in selector.terms):
            raise mismatch(case.selector, "measures", "write `measure q, p: 4`, or `otherwise: 1`")
        names = selector.terms[0].names if selector.terms else (None,)
        found += [_places(name, case.value, Place(case.span), scope) for name in names]
    return tuple(sorted(found, key=lambda decimals: decimals.measure or ""))


def _places(measure: str | None, syntax: s.Syntax, place: Place, scope: Scope) -> Decimals:
    return make(Decimals, place, measure=measure, places=read(syntax, [Option(int)], scope))


@form(Template)
def _template(syntax: s.Syntax, option: Option, scope: Scope) -> Template:
    if not isinstance(syntax, s.Text):
        raise mismatch(syntax, "the name of a file", "put it in double quotes")
    if not syntax.text.endswith(tuple(TEMPLATE_ENDINGS.values())):
        fix = f"end its name in one of {listing(TEMPLATE_ENDINGS.values())}"
        raise error("E842", "this template's name does not say what it makes", syntax.span, fix)
    file_size(located(syntax), syntax.span)
    return Template(file=syntax.text.replace("\\", "/"), where=Place(syntax.span))
