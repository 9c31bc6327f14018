"""The syntax tree: what was written, before any name has a meaning."""

from __future__ import annotations

from decimal import Decimal

from wltlang.diagnostics import Diagnostic, Source, Span
from wltlang.frozen import frozen


@frozen
class Syntax:
    span: Span


@frozen
class Name(Syntax):
    text: str


@frozen
class Text(Syntax):
    text: str


@frozen
class Quantity(Syntax):
    """A number as written: `2.4%` has the digits 2.4 and the suffix `%`."""

    digits: Decimal
    suffix: str = ""


@frozen
class Open(Syntax):
    """`85+`"""

    first: Quantity


@frozen
class Range(Syntax):
    first: Syntax
    last: Syntax
    step: Syntax | None


@frozen
class Group(Syntax):
    """`50-54`, which only a selector can tell from a subtraction."""

    first: Quantity
    last: Quantity


@frozen
class Series(Syntax):
    """A list with commas."""

    items: tuple[Syntax, ...]


@frozen
class Bracketed(Syntax):
    inner: Syntax


@frozen
class Unary(Syntax):
    operator: str
    operand: Syntax


@frozen
class Binary(Syntax):
    left: Syntax
    operator: str
    right: Syntax


@frozen
class Equation(Syntax):
    left: Syntax
    right: Syntax


@frozen
class Member(Syntax):
    """`canada.q`"""

    owner: Syntax
    name: Name | Text


@frozen
class Term(Syntax):
    """`male`, `age 50..65`, or a further label for the axis before it."""

    word: Name | None
    label: Syntax | None


@frozen
class Condition(Syntax):
    """`a >= b`, or two conditions with `and` or `or` between them."""

    left: Syntax
    operator: str
    right: Syntax


@frozen
class Where(Syntax):
    condition: Condition


@frozen
class Selector(Syntax):
    terms: tuple[Term, ...]
    where: Where | None = None  # only in a rule


@frozen
class Selection(Syntax):
    of: Syntax
    selector: Selector


@frozen
class Filter(Syntax):
    """A selector on its own: `[basis period]`."""

    selector: Selector


@frozen
class Argument(Syntax):
    name: Name | None
    value: Syntax


@frozen
class Call(Syntax):
    """`f(a, b)`, or `a |> f(b)`, where `piped` is `a`."""

    name: Name
    arguments: tuple[Argument, ...]
    piped: Syntax | None = None


@frozen
class Case(Syntax):
    selector: Selector
    value: Syntax


@frozen
class Cases(Syntax):
    cases: tuple[Case, ...]


@frozen
class Phase(Syntax):
    """`linear to 80% by 2026`: each clause is an argument named by its preposition."""

    name: Name
    arguments: tuple[Argument, ...]


@frozen
class Plan(Syntax):
    """One rule of a schedule."""

    selector: Selector
    phases: tuple[Phase, ...]


@frozen
class Property(Syntax):
    path: tuple[Name, ...]
    value: Syntax

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(name.text for name in self.path)


@frozen
class Version(Syntax):
    number: Quantity


@frozen
class Include(Syntax):
    file: Text


@frozen
class Let(Syntax):
    name: Name
    value: Syntax


@frozen
class Expect(Syntax):
    value: Syntax
    target: Syntax
    within: Syntax | None


@frozen
class Block(Syntax):
    keyword: Name
    name: Name  # the keyword again, where the block has no name
    kind: Name | None
    properties: tuple[Property, ...]
    plans: tuple[Plan, ...] = ()


@frozen
class Combination(Syntax):
    """`scenario c = a + b`"""

    keyword: Name
    name: Name
    parts: tuple[Name, ...]


@frozen
class Unreadable(Syntax):
    """A statement with a syntax error. Its name is kept so that its uses raise no more errors."""

    keyword: str
    name: str


@frozen
class Document:
    source: Source
    statements: tuple[Syntax, ...]
    comments: tuple[Span, ...]
    errors: tuple[Diagnostic, ...]


def unbracketed(syntax: Syntax) -> Syntax:
    while isinstance(syntax, Bracketed):
        syntax = syntax.inner
    return syntax


def items_of(syntax: Syntax) -> tuple[Syntax, ...]:
    """The items of a list; any other value is a list of one."""
    syntax = unbracketed(syntax)
    return syntax.items if isinstance(syntax, Series) else (syntax,)
