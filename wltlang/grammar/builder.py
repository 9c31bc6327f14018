"""From Lark's parse tree to the syntax tree."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from lark import Token, Tree

from wltlang import limits
from wltlang.diagnostics import Source, Span, error
from wltlang.grammar import syntax as s


def build(tree: Tree[Token], source: Source, offset: int) -> list[s.Syntax]:
    """The statements in `tree`, which was parsed from `offset` on. It does not recurse."""
    built: dict[int, tuple[Any, int]] = {}
    for branch in tree.iter_subtrees():
        if branch is tree:
            continue
        span = Span(source, offset + branch.meta.start_pos, offset + branch.meta.end_pos)
        children, depth = [], 0
        for child in branch.children:
            if isinstance(child, Tree):
                node, below = built.pop(id(child))
                children.append(node)
                depth = max(depth, below + 1)
            elif child is not None:
                start = offset + (child.start_pos or 0)
                children.append(s.Name(Span(source, start, start + len(child)), str(child)))
            else:
                children.append(None)
        if depth > limits.DEPTH:
            message = f"this value is more than {limits.DEPTH} operations deep"
            raise error("E904", message, span, "put the figures in a data file and use `sum`")
        built[id(branch)] = _FORMS[branch.data](span, *children), depth
    return [built[id(child)][0] for child in tree.children]


def _quantity(span: Span, digits: s.Name, suffix: s.Name | None = None) -> s.Quantity:
    text = digits.text.rstrip("+")
    if not float(text) < 1e300 or len(text) > 100 or re.search(r"[eE][+-]?\d{4}", text):
        raise error("E103", "this number is out of range", span, "check its digits")
    return s.Quantity(span, Decimal(text), suffix.text if suffix else "")


def _term(span: Span, first: s.Syntax, label: s.Syntax | None = None) -> s.Term:
    return s.Term(span, first, label) if isinstance(first, s.Name) else s.Term(span, None, first)


def _selector(span: Span, *parts: s.Term | s.Where) -> s.Selector:
    terms = tuple(part for part in parts if isinstance(part, s.Term))
    return s.Selector(span, terms, parts[-1] if isinstance(parts[-1], s.Where) else None)


def _phase(span: Span, name: s.Name, first: s.Syntax | None, *clauses: s.Argument) -> s.Phase:
    leading = (s.Argument(first.span, None, first),) if first else ()
    return s.Phase(span, name, leading + clauses)


def _schedule(span: Span, keyword: s.Name, name: s.Name, *lines: s.Syntax) -> s.Block:
    properties = tuple(line for line in lines if isinstance(line, s.Property))
    plans = tuple(line for line in lines if isinstance(line, s.Plan))
    return s.Block(span, keyword, name, None, properties, plans)


_FORMS: dict[str, Callable[..., Any]] = {
    "name": lambda span, token: token,
    "text": lambda span, token: s.Text(span, re.sub(r'\\(["\\])', r"\1", token.text[1:-1])),
    "quantity": _quantity,
    "number": _quantity,
    "open": lambda span, token: s.Open(span, _quantity(span, token)),
    "range": lambda span, first, last, step=None: s.Range(span, first, last, step),
    "group": s.Group,
    "series": lambda span, *items: s.Series(span, items),
    "bracketed": s.Bracketed,
    "unary": lambda span, sign, operand: s.Unary(span, sign.text, operand),
    "binary": lambda span, left, sign, right: s.Binary(span, left, sign.text, right),
    "equation": lambda span, left, sign, right: s.Equation(span, left, right),
    "condition": lambda span, left, sign, right: s.Condition(span, left, sign.text, right),
    "where": s.Where,
    "member": s.Member,
    "term": _term,
    "selector": _selector,
    "selection": s.Selection,
    "filter": s.Filter,
    "argument": s.Argument,
    "arguments": lambda span, *arguments: arguments,
    "call": s.Call,
    "piped": lambda span, value, name, arguments: s.Call(span, name, arguments or (), value),
    "case": s.Case,
    "cases": lambda span, *cases: s.Cases(span, cases),
    "clause": s.Argument,
    "phase": _phase,
    "plan": lambda span, selector, *phases: s.Plan(span, selector, phases),
    "path": lambda span, *names: names,
    "property": s.Property,
    "version": lambda span, digits: s.Version(span, _quantity(digits.span, digits)),
    "include": s.Include,
    "let": s.Let,
    "expect": s.Expect,
    "block": lambda span, word, name, kind, *lines: s.Block(span, word, name or word, kind, lines),
    "schedule": _schedule,
    "combination": lambda span, keyword, name, *parts: s.Combination(span, keyword, name, parts),
}
