"""Selectors, and the check that no two rules cover one cell."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from wltlang import limits
from wltlang.bands import BANDED_AXES, OPEN, SEXES, Band
from wltlang.compiler import literals
from wltlang.compiler.annotations import Option
from wltlang.compiler.forms import form, mismatch, read, read_steps
from wltlang.compiler.scope import Scope
from wltlang.compiler.spec import set_twice
from wltlang.diagnostics import WltError, closest, error, suggestion
from wltlang.grammar import syntax as s
from wltlang.model.node import Place
from wltlang.model.ranges import Selector, Term
from wltlang.model.values import ConditionalSelector, Value
from wltlang.numerals import is_wide

_SEX_WORDS = {"men": "male", "man": "male", "m": "male", "boys": "male", "both": "total"}
_SEX_WORDS |= {"women": "female", "woman": "female", "f": "female", "girls": "female"}


def selector_of(syntax: s.Selector, scope: Scope) -> Selector:
    labels: dict[str, tuple[s.Syntax, list[s.Syntax]]] = {}
    axis = ""
    for term in syntax.terms:
        word, label = term.word, term.label
        if word and label:
            axis = word.text
            if axis in labels:
                raise set_twice(axis, term.span, labels[axis][0].span)
        elif word and (word.text in SEXES or not _continues(axis, word, scope)):
            axis = "sex"
        elif not axis:
            fix = "name the axis first, as in `age 50..65`"
            raise error("E217", "this label has no axis", term.span, fix)
        labels.setdefault(axis, (term, []))[1].append(label or word or term)
    terms = scope.each(partial(_term, axis, *labels[axis], scope) for axis in sorted(labels))
    return Selector(terms=tuple(terms), where=Place(syntax.span))


def _continues(axis: str, word: s.Name, scope: Scope) -> bool:
    """Whether a bare word is one more label of the axis before it."""
    return scope.defines(word.text) if axis in BANDED_AXES else bool(axis)


def _term(axis: str, first: s.Syntax, labels: list[s.Syntax], scope: Scope) -> Term:
    place = Place(first.span.to(labels[-1].span))
    if axis in BANDED_AXES:
        labels = [item for label in labels for item in s.items_of(scope.expanded(label))]
    single = len(labels) == 1 and not isinstance(labels[0], s.Range | s.Open)
    if axis not in BANDED_AXES:
        names = [name for label in labels for name in _names(axis, label, scope)]
        return Term(axis=axis, names=tuple(dict.fromkeys(names)), single=single, where=place)
    bands: set[Band] = set()
    for label in labels:
        points, last = literals.stretch(label, axis, scope)
        if points.step == 1:
            bands.add(Band(points[0], last))
        else:
            bands |= {Band(x, OPEN if (x, last) == (points[-1], OPEN) else x) for x in points}
    return Term(axis=axis, bands=tuple(sorted(bands)), single=single, where=place)


def _names(axis: str, label: s.Syntax, scope: Scope) -> list[str]:
    if axis == "sex" and not (isinstance(label, s.Name | s.Text) and label.text in SEXES):
        word = label.span.text.strip('"')
        fix = suggestion(_SEX_WORDS.get(word.lower(), word), [*SEXES, "otherwise"])
        if not fix.startswith("did"):
            kinds = f"`region {word}` or `scenario {word}`"
            fix = f"write `male`, `female` or `total`, or say what it is, as in {kinds}"
        raise error("E218", f"`{word}` is not a sex", label.span, fix)
    if isinstance(label, s.Name | s.Text):
        return [label.text]
    if meant := closest(axis, BANDED_AXES, cutoff=0.66):
        raise error("E217", f"there is no axis `{axis}`", label.span, f"did you mean `{meant}`?")
    if isinstance(label, s.Range) and isinstance(label.last, s.Open):  # `0..10+`
        *inner, last = _names(axis, replace(label, last=label.last.first), scope)
        return [*inner, f"{last}+"]
    if isinstance(label, s.Range):
        return [f"{x:.15g}" for x in read_steps(label, [Option(float)], scope)]
    return [f"{float(label.digits):.15g}" if isinstance(label, s.Quantity) else label.span.text]


def rule_selectors(written: Sequence[s.Selector], scope: Scope) -> list[Selector]:
    """The selectors of `cases` or of a schedule, where `otherwise` takes the rest."""
    selectors: list[Selector] = scope.each(partial(_rule, syntax, scope) for syntax in written)
    # Where a condition holds is known only from its values, so the engine checks those rules.
    plain = [selector for selector in selectors if not isinstance(selector, ConditionalSelector)]
    scope.each(partial(_refuse_overlap, *pair) for pair in _with_rivals(plain))
    return selectors


def _with_rivals(selectors: list[Selector]) -> Iterator[tuple[Selector, list[Selector]]]:
    """Each rule, with the earlier ones that it may overlap. Trying all pairs would be quadratic."""
    # Sets of rules, as bits: those that select on an axis, and those that take a label of it.
    on_axis: dict[str, int] = defaultdict(int)
    on_label: dict[tuple[str, int | str], int] = defaultdict(int)
    for position, selector in enumerate(selectors):
        own = 1 << position
        rivals = own - 1
        for term in selector.terms:
            most = limits.OLDEST_AGE if term.axis == "age" else limits.LAST_YEAR
            points = (x for band in term.bands for x in range(band.first, min(band.last, most) + 1))
            meeting = ~on_axis[term.axis]
            labels: list[int | str] = [*term.names, *points]
            for label in labels:
                meeting |= on_label[term.axis, label]
                on_label[term.axis, label] |= own
            if any(map(is_wide, term.names)):  # `3+` may hold any other label
                meeting = ~0
            else:
                on_axis[term.axis] |= own
            rivals &= meeting
        yield selector, [selectors[i] for i in range(rivals.bit_length()) if rivals >> i & 1]


def _rule(syntax: s.Selector, scope: Scope) -> Selector:
    if syntax.span.text == "otherwise":
        return Selector(terms=(), where=Place(syntax.span))
    selector = selector_of(syntax, scope)
    if term := selector.term("scenario") or selector.term("percentile"):
        fix = "state the difference in a `scenario` block"
        raise error("E217", f"a rule cannot select a {term.axis}", term.where.span, fix)
    if syntax.where is None:
        return selector
    condition = read(syntax.where.condition, [Option(Value)], scope)
    return ConditionalSelector(terms=selector.terms, condition=condition, where=selector.where)


def _refuse_overlap(selector: Selector, earlier: Sequence[Selector]) -> None:
    for other in earlier:
        if both := other.overlap(selector):
            raise _overlap(other, selector, both)


def _overlap(first: Selector, second: Selector, both: Selector) -> WltError:
    fix = "narrow one of them; `otherwise` takes whatever no other rule covers"
    for term in second.terms:
        shared = both.term(term.axis)
        if shared and len(term.bands) == 1 == len(shared.bands):
            own, common = term.bands[0], shared.bands[0]
            if own.first == common.first and common.last < own.last:
                fix = f"start this range at {common.last + 1}"
    return error(
        "E204",
        f"two rules set the same cells: {both}",
        second.where.span,
        fix,
        label="and again here",
        related=[(first.where.span, "first set here")],
    )


@form(Selector)
def _filter(syntax: s.Syntax, option: Option, scope: Scope) -> Selector:
    if not isinstance(syntax, s.Filter):
        raise mismatch(syntax, "a selection", "put it in square brackets, as in `[basis period]`")
    return selector_of(syntax.selector, scope)
