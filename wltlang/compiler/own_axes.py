"""Which names are axes of the user's own, found from the syntax alone."""

from collections.abc import Iterator

from wltlang import limits
from wltlang.bands import BANDED_AXES
from wltlang.compiler.forms import make
from wltlang.compiler.mentions import walk
from wltlang.compiler.scope import Scope
from wltlang.grammar import syntax as s
from wltlang.model.graph import Block
from wltlang.model.node import Place
from wltlang.model.numeric_axis import NumericAxis

_NO_VALUES = ("table", "population", "schedule", "report")
_NOT_OWN = (*BANDED_AXES, "sex", "scenario", "percentile")


def may_be_axis(name: str, scope: Scope) -> bool:
    """A value of that name comes first. A table called `service` is none."""
    found = scope.shared.definitions.get(name)
    return found is None or (isinstance(found, s.Block) and found.keyword.text in _NO_VALUES)


def numeric_axis(name: s.Name, scope: Scope) -> NumericAxis | None:
    """The axis, if `axes` or `advances` lists the name, or a selector gives it a number.

    `duration`, the years since a valuation, is always one.
    """
    if name.text in _NOT_OWN:
        return None
    definitions = {**scope.shared.definitions, **scope.edited}
    blocks = [block for block in definitions.values() if isinstance(block, s.Block)]
    files = [block for block in blocks if name.text in _listed(block, "axes")]
    advances = any(name.text in _listed(block, "advances") for block in blocks)
    lines = (*definitions.values(), *scope.shared.spec.expects)
    numbers = set(_selected_numbers(name.text, lines))
    if not (files or advances or numbers or name.text == "duration"):
        return None
    scope.tie_to_scenario()
    meanings = [scope.resolve(block.name) for block in files if block.keyword.text == "data"]
    data = sorted((m.node for m in meanings if isinstance(m, Block)), key=lambda node: node.key)
    others = sorted(x for x in numbers if x not in range(limits.OLDEST_AGE + 1))
    labels = tuple(f"{number:.15g}" for number in others)
    return make(NumericAxis, Place(name.span), axis=name.text, data=tuple(data), labels=labels)


def listed_axes(scope: Scope) -> list[str]:
    """What a misspelt name may have meant."""
    blocks = [block for block in scope.shared.definitions.values() if isinstance(block, s.Block)]
    return [name for b in blocks for word in ("axes", "advances") for name in _listed(b, word)]


def _listed(block: s.Block, word: str) -> list[str]:
    lines = [line.value for line in block.properties if line.words == (word,)]
    return [part.text for part in walk(tuple(lines)) if isinstance(part, s.Name | s.Text)]


def _selected_numbers(axis: str, lines: tuple[s.Syntax, ...]) -> Iterator[float]:
    for selector in (part for part in walk(lines) if isinstance(part, s.Selector)):
        current = ""
        for term in selector.terms:
            current = term.word.text if term.word and term.label else current
            if current != axis:
                continue
            written = [float(x.digits) for x in walk(term.label) if isinstance(x, s.Quantity)]
            yield from written
            if isinstance(term.label, s.Range) and len(written) > 1:
                first, last, step = (*written, 1.0)[:3]
                steps = min(int((last - first) / step), limits.LIST_ITEMS) if step else 0
                yield from (round(first + i * step, 12) for i in range(steps))
