"""The syntax tree: what was written, before any name has a meaning."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from wltlang.diagnostics import Diagnostic, Source, Span


@dataclass(frozen=True)
class Syntax:
    span: Span


@dataclass(frozen=True)
class Name(Syntax):
    text: str


@dataclass(frozen=True)
class Text(Syntax):
    text: str


@dataclass(frozen=True)
class Quantity(Syntax):
    """A number as written: `2.4%` has the digits 2.4 and the suffix `%`."""

    digits: Decimal
    suffix: str = ""


@dataclass(frozen=True)
class Open(Syntax):
    """`85+`"""

    first: Quantity


@dataclass(frozen=True)
class Range(Syntax):
    first: Syntax
    last: Syntax
    step: Syntax | None


@dataclass(frozen=True)
class Group(Syntax):
    """`50-54`, which only a selector can tell from a subtraction."""

    first: Quantity
    last: Quantity


@dataclass(frozen=True)
class Series(Syntax):
    """A list with commas."""

    items: tuple[Syntax, ...]


@dataclass(frozen=True)
class Bracketed(Syntax):
    inner: Syntax


@dataclass(frozen=True)
class Unary(Syntax):
    operator: str
    operand: Syntax


@dataclass(frozen=True)
class Binary(Syntax):
    left: Syntax
    operator: str
    right: Syntax


@dataclass(frozen=True)
class Equation(Syntax):
    left: Syntax
    right: Syntax


@dataclass(frozen=True)
class Member(Syntax):
    """`canada.q`"""

    owner: Syntax
    name: Name | Text


@dataclass(frozen=True)
class Term(Syntax):
    """`male`, `age 50..65`, or a further label for the axis before it."""

    word: Name | None
    label: Syntax | None


@dataclass(frozen=True)
class Selector(Syntax):
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Selection(Syntax):
    of: Syntax
    selector: Selector


@dataclass(frozen=True)
class Filter(Syntax):
    """A selector on its own: `[basis period]`."""

    selector: Selector


@dataclass(frozen=True)
class Argument(Syntax):
    name: Name | None
    value: Syntax


@dataclass(frozen=True)
class Call(Syntax):
    """`f(a, b)`, or `a |> f(b)`, where `piped` is `a`."""

    name: Name
    arguments: tuple[Argument, ...]
    piped: Syntax | None = None


@dataclass(frozen=True)
class Case(Syntax):
    selector: Selector
    value: Syntax


@dataclass(frozen=True)
class Cases(Syntax):
    cases: tuple[Case, ...]


@dataclass(frozen=True)
class Phase(Syntax):
    """`linear to 80% by 2026`: each clause is an argument named by its preposition."""

    name: Name
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class Plan(Syntax):
    """One rule of a schedule."""

    selector: Selector
    phases: tuple[Phase, ...]


@dataclass(frozen=True)
class Property(Syntax):
    path: tuple[Name, ...]
    value: Syntax

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(name.text for name in self.path)


@dataclass(frozen=True)
class Version(Syntax):
    number: Quantity


@dataclass(frozen=True)
class Include(Syntax):
    file: Text


@dataclass(frozen=True)
class Let(Syntax):
    name: Name
    value: Syntax


@dataclass(frozen=True)
class Expect(Syntax):
    value: Syntax
    target: Syntax
    within: Syntax | None


@dataclass(frozen=True)
class Block(Syntax):
    keyword: Name
    name: Name  # the keyword again, where the block has no name
    kind: Name | None
    properties: tuple[Property, ...]
    plans: tuple[Plan, ...] = ()


@dataclass(frozen=True)
class Combination(Syntax):
    """`scenario c = a + b`"""

    keyword: Name
    name: Name
    parts: tuple[Name, ...]


@dataclass(frozen=True)
class Unreadable(Syntax):
    """A statement with a syntax error. Its name is kept so that its uses raise no more errors."""

    keyword: str
    name: str


@dataclass(frozen=True)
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
