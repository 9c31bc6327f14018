"""An explanation cut to a screen: the largest terms, and of a difference the inputs that differ."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wltlang.report.reviews.steps import StepWords, formula_of, number, place
from wltlang.review.differences import Pair, compared_in
from wltlang.review.explain import Explanation, Step

Term = Step | Pair
_Form = tuple[str, str, int]

_MOST_OF_A_KIND = 2
_MOST_INPUTS = 5


@dataclass(eq=False)
class _Branch:
    term: Term
    forms_above: frozenset[_Form]
    details: list[str] = field(default_factory=list)
    below: list["_Branch | str"] = field(default_factory=list)


def main_terms(found: Explanation, most_lines: int) -> tuple[list[str], bool]:
    """The lines of the tree, and whether any step is left out.

    Each step's first input is opened before any second one, so that one line of descent always
    reaches a data row or a line of the spec, if there is room.
    """
    words, root = StepWords(found, in_full=False), _Branch(found.root, frozenset())
    order, opened, room, is_cut = itertools.count(), set[Term](), most_lines - 1, False
    waiting = [(0, next(order), root)]
    while waiting:
        rank, _, branch = heapq.heappop(waiting)
        if branch.term in opened:
            continue
        details = list(_details(branch.term, words))
        forms = branch.forms_above | {_form(branch.term)}
        if isinstance(branch.term, Pair) and _repeats(branch.term, branch.forms_above):
            terms = _start_of(branch.term, forms)
        else:
            terms = _listed(_inputs(branch.term, forms))
        if len(details) + len(terms) > room and branch is not root:
            is_cut = True
            continue
        room -= len(details) + len(terms)
        opened.add(branch.term)
        branch.details = details
        branch.below = [one if isinstance(one, str) else _Branch(one, forms) for one in terms]
        onward = [one for one in branch.below if isinstance(one, _Branch) and _leads_on(one)]
        is_cut |= len(onward) < len(terms)
        for position, one in enumerate(sorted(onward, key=lambda one: _is_leaf(one.term))):
            is_extra = position > 0 and not (isinstance(one.term, Pair) and _is_leaf(one.term))
            heapq.heappush(waiting, (rank + position * is_extra, next(order), one))
    return list(_lines(root, words, "", "")), is_cut


def _form(term: Term) -> _Form:
    """What one year's step shares with the next year's, and a total does not with its terms."""
    step = term.left if isinstance(term, Pair) else term
    return step.kind, step.origin.how, len(step.inputs)


def _is_leaf(term: Term) -> bool:
    return not (term.inputs() if isinstance(term, Pair) else term.inputs)


def _leads_on(branch: _Branch) -> bool:
    """Not so the year before, or the next age, unless something new differs where they start."""
    term, forms = branch.term, branch.forms_above
    return not _repeats(term, forms) or (isinstance(term, Pair) and bool(_start_of(term, forms)))


def _start_of(pair: Pair, forms: frozenset[_Form]) -> list[Term | str]:
    """What differs where a run of like steps starts, and is of no kind that each of them takes."""

    def earlier(step: Pair) -> Pair | None:
        same = (one for one in step.inputs() if isinstance(one, Pair) and one.kind == pair.kind)
        return next((one for one in same if _repeats(one, forms)), None)

    first, skipped = pair, 0
    while before := earlier(first):
        first, skipped = before, skipped + 1
    usual = {one.kind for one in pair.inputs()} - {pair.kind}
    new = [one for one in first.inputs() if one.kind not in usual and not _is_leaf(one)]
    return [_going_back(skipped + 1), *_by_size(new)] if new and skipped else []


def _going_back(steps: int) -> str:
    return f"… {steps} step{'s' * (steps > 1)} of the same kind, back to:"


def _repeats(term: Term, forms: frozenset[_Form]) -> bool:
    if _form(term) not in forms or not term.kind or _is_leaf(term):
        return False
    return term.is_alike if isinstance(term, Pair) else compared_in(term) is None


def _inputs(term: Term, forms: frozenset[_Form]) -> list[Term | str]:
    """Largest first. Where two sides differ only by what differed before, it goes back to that."""
    pair = term if isinstance(term, Pair) else compared_in(term)
    if pair is None:
        assert isinstance(term, Step)
        return [*_by_size([*dict.fromkeys(term.inputs)])]
    terms, skipped = _by_size(pair.inputs()), 0
    while terms and all(isinstance(one, Pair) and _repeats(one, forms) for one in terms):
        assert isinstance(terms[0], Pair)
        terms, skipped = _by_size(terms[0].inputs()), skipped + 1
    return [_going_back(skipped), *terms] if skipped else [*terms]


def _by_size(terms: Sequence[Term]) -> list[Term]:
    """Terms of one kind are weighed by their size, and kinds by how far their two sides part."""

    def size(term: Term) -> float:
        found = abs(term.gap if isinstance(term, Pair) else term.value)
        return math.inf if math.isnan(found) else found  # an empty cell is what needs explaining

    def weight(term: Term) -> float:
        if isinstance(term, Step):
            return size(term) if all(isinstance(one, Step) for one in terms) else 1.0
        return size(term) / (max(abs(term.left.value), abs(term.right.value)) or 1.0)

    largest = sorted(terms, key=size, reverse=True)
    weights = {term.kind: weight(term) for term in reversed(largest)}
    return sorted(largest, key=lambda term: -weights[term.kind])


def _listed(terms: Sequence[Term | str]) -> list[Term | str]:
    """The first few, and a line for the rest."""
    listed: list[Term | str] = []
    counts = Counter(term.kind for term in terms if not isinstance(term, str))
    seen: Counter[str] = Counter()
    left_out = []
    for term in terms:
        if isinstance(term, str):
            listed.append(term)
            continue
        seen[term.kind] += 1
        is_surplus = counts[term.kind] > _MOST_OF_A_KIND and seen[term.kind] > 1
        if is_surplus or len(listed) >= _MOST_INPUTS:
            left_out.append(term)
        else:
            listed.append(term)
    if left_out:
        kinds = {term.kind for term in left_out}
        noun = "that differ" if isinstance(left_out[0], Pair) else "terms"
        of = f" of {kinds.pop()}" if len(kinds) == 1 and "" not in kinds else ""
        listed.append(f"… {len(left_out):,} more {noun}{of if noun == 'terms' else ''}")
    return listed


def _details(term: Term, words: StepWords) -> Iterator[str]:
    if isinstance(term, Step):
        yield from words.details(term)
        if pair := compared_in(term):  # its two sides get no line of their own
            yield from _sides(pair)
    elif not term.is_alike:
        yield from _sides(term)


def _sides(pair: Pair) -> Iterator[str]:
    for side, step in (("is", pair.left), ("against", pair.right)):
        is_plain = step.origin.formula in ("", "{0}")
        how = number(step.value) if is_plain else formula_of(step, in_full=False)
        is_input = step.origin.how != "computed" or not pair.is_alike
        where = f"  ({step.origin.how}; {place(step.span)})" if step.span and is_input else ""
        yield f"{side} {how}{where}"


def _heading(term: Term, words: StepWords) -> str:
    if isinstance(term, Step):
        return words.heading(term)
    left, right = term.left, term.right
    other = "" if left.name == right.name or not right.name[:1].isalpha() else f"{right.name} = "
    own = "" if left.name in ("", number(left.value)) else f"{left.name} = "
    meaning = words.meanings.pop(left.name.split("[")[0], "")
    size = float(f"{term.gap:.0f}" if abs(term.gap) >= 1e4 else f"{term.gap:.4g}")
    gap = f"{'+' if size > 0 else ''}{number(size)}"
    notes = "; ".join(filter(None, (gap, meaning)))
    return f"{own}{number(left.value)} against {other}{number(right.value)}  ({notes})"


def _lines(branch: _Branch, words: StepWords, head: str, indent: str) -> Iterator[str]:
    yield head + _heading(branch.term, words)
    for detail in branch.details:
        yield f"{indent}{'│' if branch.below else ' '} {detail}"
    for position, item in enumerate(branch.below, 1):
        fork, onward = ("└─ ", "   ") if position == len(branch.below) else ("├─ ", "│  ")
        if isinstance(item, str):
            yield indent + fork + item
        else:
            yield from _lines(item, words, indent + fork, indent + onward)
