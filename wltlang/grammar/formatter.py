"""The one layout of a spec. It needs only the syntax, so no other file is read."""

import sys
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from itertools import pairwise

from wltlang import limits
from wltlang.bands import BANDED_AXES
from wltlang.diagnostics import Source, Span, WltError, error
from wltlang.grammar import syntax as s
from wltlang.grammar.lines import Fold, Gap, Part, Word, set_lines
from wltlang.grammar.parser import parse

WIDTH = 120
PIPE_WIDTH = 80  # a step reads well on its own line, so it moves there sooner
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_FRAMES_PER_LEVEL = 10


def formatted(source: Source) -> str:
    """Raises the syntax errors. The result has the same syntax tree, and so the same graph."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), limits.DEPTH * _FRAMES_PER_LEVEL))
    document = parse(source)
    if document.errors:
        raise WltError(*document.errors)
    text = set_lines(list(_Layout(document).whole()), document.comments, source.text)
    if text != source.text and _content(parse(replace(source, text=text))) != _content(document):
        message = "formatting would change what this spec says, so it is left as it is"
        fix = "this is a fault in wltlang; please report it, with the spec"
        raise error("E872", message, Span(source, 0, 0), fix)
    return text


def _content(document: s.Document) -> object:
    comments = [comment.text.rstrip() for comment in document.comments]
    return _bare(document.statements), comments, document.errors


def _bare(syntax: object) -> object:
    """Without spans. Numbers are compared as text, since `13.0` claims more than `13`."""
    if isinstance(syntax, s.Syntax):
        return type(syntax), [_bare(getattr(syntax, part.name)) for part in fields(syntax)[1:]]
    return [_bare(item) for item in syntax] if isinstance(syntax, tuple) else repr(syntax)


def _opening(text: str, syntax: s.Syntax) -> Word:
    return Word(text, syntax.span.start, syntax.span.start + 1)


def _closing(text: str, syntax: s.Syntax) -> Word:
    return Word(text, syntax.span.end - 1, syntax.span.end)


def _word(syntax: s.Syntax, text: str = "") -> Word:
    return Word(text or syntax.span.text, syntax.span.start, syntax.span.end)


class _Layout:
    def __init__(self, document: s.Document) -> None:
        self.statements = document.statements
        self.comments = [comment.start for comment in document.comments]

    def whole(self) -> Iterator[Part]:
        for position, statement in enumerate(self.statements):
            pair = self.statements[max(0, position - 1) : position + 1]
            yield Gap(depth=0, before_fact=True, apart=any(isinstance(x, s.Block) for x in pair))
            yield from self._statement(statement)

    def _statement(self, line: s.Syntax) -> list[Part]:
        match line:
            case s.Version(_, number):
                return [_opening("wlt ", line), _word(number)]
            case s.Include(_, file):
                return [_opening("include ", line), _word(file)]
            case s.Let(_, name, value):
                return [_opening("let ", line), _word(name), " = ", *self._whole_value(value)]
            case s.Expect(_, value, target, within):
                margin = [" within ", *self._value(within)] if within else []
                sides = [*self._value(value), " = ", *self._value(target)]
                return [_opening("expect ", line), *sides, *margin]
            case s.Property(_, path, value):
                return [*self._joined(path, "."), " = ", *self._whole_value(value)]
            case s.Combination(_, keyword, name, added):
                return [_word(keyword), " ", _word(name), " = ", *self._joined(added, " + ")]
            case s.Block(_, keyword, name, kind, properties, plans):
                head = self._joined([keyword] if name is keyword else [keyword, name], " ")
                head += [": ", _word(kind)] if kind else []
                facts = sorted((*properties, *plans), key=lambda fact: fact.span.start)
                return [*head, *self._braced(facts, line, (kind or name).span.end)]
            case s.Case(_, selector, value):
                return [*self._selector(selector), ": ", *self._whole_value(value)]
        assert isinstance(line, s.Plan)
        parts = self._phase(line.phases[0])
        for earlier, phase in pairwise(line.phases):
            parts += [self._gap(earlier, phase), "then ", *self._phase(phase)]
        return [*self._selector(line.selector), ": ", Fold(parts, WIDTH)]

    def _braced(self, facts: Sequence[s.Syntax], owner: s.Syntax, start: int) -> list[Part]:
        if not facts and not self._has_comment(start, owner.span.end):
            return [" {", _closing("}", owner)]
        parts: list[Part] = [" {"]
        for fact in facts:
            parts += [Gap(before_fact=True), *self._statement(fact)]
        return [Fold([*parts, Gap(depth=0, before_fact=True), _closing("}", owner)], 0)]

    def _phase(self, phase: s.Phase) -> list[Part]:
        parts: list[Part] = [_word(phase.name)]
        for clause in phase.arguments:
            parts += [" ", _word(clause.name)] if clause.name else []
            parts += [" ", *self._value(clause.value)]
        return parts

    def _whole_value(self, value: s.Syntax) -> list[Part]:
        """Where a pipe is all that a line says, each of several steps is a fact of its own."""
        if isinstance(value, s.Call) and value.piped:
            is_chain = isinstance(value.piped, s.Call) and value.piped.piped
            return [self._pipe(value, 0 if is_chain else PIPE_WIDTH)]
        return self._value(value)

    def _value(self, value: s.Syntax) -> list[Part]:
        match value:
            case s.Quantity(span, _, suffix) if suffix:
                digits = span.text.removesuffix(suffix).split()[0].partition("#")[0]
                return [_word(value, digits.rstrip("\u200b\ufeff") + suffix.replace("pp", " pp"))]
            case s.Range(_, first, last, step):
                stride = [" step ", *self._value(step)] if step else []
                return [*self._joined((first, last), ".."), *stride]
            case s.Group(_, first, last):
                return self._joined((first, last), "-")
            case s.Series(_, items):
                return [self._list(items)]
            case s.Bracketed(_, inner):
                return [_opening("(", value), *self._value(inner), _closing(")", value)]
            case s.Unary(_, sign, operand):
                return [_opening(sign, value), *self._value(operand)]
            case s.Binary():
                return [self._arithmetic(value)]
            case s.Equation(_, s.Filter() as label, s.Binary(operator="-") as group):
                # What a label means, as in `[age "Teens"] == 13-19`, is a group and no subtraction.
                return [*self._value(label), " == ", *self._joined((group.left, group.right), "-")]
            case s.Equation(_, left, right):
                return self._joined((left, right), " == ")
            case s.Condition(_, left, operator, right):
                return self._joined((left, right), f" {operator} ")
            case s.Member(_, owner, name):
                return self._joined((owner, name), ".")
            case s.Selection(_, of, selector):
                return [*self._value(of), "[", *self._selector(selector), _closing("]", value)]
            case s.Filter(_, selector):
                return [_opening("[", value), *self._selector(selector), _closing("]", value)]
            case s.Call():
                return [self._pipe(value, WIDTH) if value.piped else self._call(value)]
            case s.Cases(span, cases):
                return [_opening("cases", value), *self._braced(cases, value, span.start)]
        return [_word(value)]

    def _joined(self, values: Sequence[s.Syntax], mark: str) -> list[Part]:
        parts: list[Part] = []
        for value in values:
            parts += [mark, *self._value(value)]
        return parts[1:]

    def _selector(self, selector: s.Selector) -> list[Part]:
        parts: list[Part] = []
        axis = ""
        for term in selector.terms:
            word, label = term.word, term.label
            axis = word.text if word and label else axis
            # On an axis of the user's, `1 - 4` is a label as written.
            if isinstance(label, s.Group) and axis not in BANDED_AXES:
                label = label if "\n" in label.span.text else s.Name(label.span, "")
            parts += [", ", *self._joined([part for part in (word, label) if part], " ")]
        if where := selector.where:
            parts += [", ", _opening("where ", where), *self._value(where.condition)]
        return parts[1:]

    def _list(self, items: Sequence[s.Syntax]) -> Fold:
        fills = not any(isinstance(item, s.Text | s.Equation) for item in items)
        parts = self._value(items[0])
        for earlier, item in pairwise(items):
            parts += [",", replace(self._gap(earlier, item), fills=fills), *self._value(item)]
        return Fold(parts, WIDTH)

    def _arithmetic(self, last: s.Binary) -> Fold:
        chain, level = [last], _PRECEDENCE[last.operator]
        while isinstance(left := chain[-1].left, s.Binary) and _PRECEDENCE[left.operator] == level:
            chain.append(left)
        parts = self._value(chain[-1].left)
        for link in reversed(chain):
            gap = self._gap(link.left, link.right)
            parts += [gap, f"{link.operator} ", *self._value(link.right)]
        return Fold(parts, WIDTH)

    def _pipe(self, last: s.Call, limit: int) -> Fold:
        value: s.Syntax = last
        parts: list[Part] = []
        while isinstance(value, s.Call) and value.piped:
            parts[:0] = [self._gap(value.piped, value.name), "|> ", self._call(value)]
            value = value.piped
        return Fold([*self._value(value), *parts], limit)

    def _call(self, call: s.Call) -> Fold:
        parts: list[Part] = [_word(call.name)]
        if not call.arguments:
            brackets = [_closing("()", call)] if call.span.end > call.name.span.end else []
            return Fold([*parts, *brackets], WIDTH)
        earlier: s.Syntax = call.name
        in_list = False
        for argument in call.arguments:
            gap = self._gap(earlier, argument)
            if earlier is call.name:
                parts += ["(", replace(gap, flat="")]
            elif in_list and not argument.name:  # a further item of the argument before it
                parts += [",", replace(gap, fills=True, depth=2)]
            else:
                parts += [",", gap]
            parts += self._joined([p for p in (argument.name, argument.value) if p], " = ")
            earlier, in_list = argument, in_list or bool(argument.name)
        commented = self._has_comment(earlier.span.end, call.span.end)
        return Fold([*parts, Gap("", ",", 0, commented), _closing(")", call)], WIDTH)

    def _gap(self, earlier: s.Syntax, later: s.Syntax) -> Gap:
        return Gap(commented=self._has_comment(earlier.span.end, later.span.start))

    def _has_comment(self, start: int, end: int) -> bool:
        return bisect_left(self.comments, start) < bisect_left(self.comments, end)
