"""One step of an explanation in words."""

import math
import re
from collections.abc import Iterator, Sequence

from wltlang.diagnostics import Span
from wltlang.review.explain import COMMAND_LINE, Explanation, Step

LONG = 5  # inputs of one kind, of which only the first few are then shown
_SLOT = re.compile(r"(?<!\{)\{(\d+)\}")  # a doubled brace is the user's own


def number(value: float) -> str:
    if math.isnan(value):
        return "empty"
    return f"{value:z.0f}" if 1e7 <= abs(value) < 1e16 else f"{value:z.7g}"


def formula_of(step: Step, in_full: bool = True) -> str:
    """With the numbers in. The middle of a long sum or list is left out, unless `in_full`."""
    formula, slots = step.origin.formula, list(_SLOT.finditer(step.origin.formula))
    if not in_full and len(step.inputs) > LONG + 1 and len(slots) == len(step.inputs):
        formula = _shortened(formula, slots, [one.value for one in step.inputs])

    def filled(slot: re.Match[str]) -> str:
        value = step.inputs[int(slot.group(1))].value
        is_operand = formula[: slot.start()].rstrip().endswith(tuple("+-*/^"))
        is_base = formula[slot.end() :].lstrip().startswith("^")
        return f"({number(value)})" if value < 0 and (is_operand or is_base) else number(value)

    return _SLOT.sub(filled, formula).replace("{{", "{").replace("}}", "}")


def _shortened(formula: str, slots: Sequence[re.Match[str]], values: Sequence[float]) -> str:
    """Three terms and the last, from past any opening run of zeros, such as children at work."""
    first = next((i for i, slot in enumerate(slots) if values[int(slot.group(1))] != 0), 0)
    first = min(first, len(slots) - 5) if first >= 3 else 0
    passed = (
        f"{formula[: slots[0].start()]}…{formula[slots[first - 1].end() : slots[first].start()]}"
    )
    opening = passed if first else formula[: slots[0].start()]
    terms = formula[slots[first].start() : slots[first + 3].start()]
    return f"{opening}{terms}…{formula[slots[-2].end() :]}"


def place(span: Span) -> str:
    return f"{span.source.name}:{span.line}"


class StepWords:
    """A column's meaning is given the first time that it is met."""

    def __init__(self, found: Explanation, in_full: bool) -> None:
        self.found, self.in_full = found, in_full
        self.meanings = dict(found.meanings)

    def heading(self, step: Step) -> str:
        meaning = self.meanings.pop(step.name.split("[")[0], "")
        notes = [meaning] if meaning else []
        if step.origin.how != "computed":
            notes.append(step.origin.how)
        is_measure = step.own_name in self.found.meanings and not step.origin.span
        if step.span and not is_measure and step.span.source.name != COMMAND_LINE:
            notes.append(place(step.span))
        text = number(step.value)
        start = f"{step.name} = {text}" if step.name not in ("", text) else text
        return start + (f"  ({'; '.join(notes)})" if notes else "")

    def details(self, step: Step) -> Iterator[str]:
        if step.same_as and step is not self.found.root:
            yield f"= {step.same_as}"
        if step.origin.formula not in ("", "{0}"):
            yield f"= {formula_of(step, self.in_full)}"
        if step.is_row and step.span and step.span.text.strip():
            row = step.span.one_line
            yield f"row: {row if len(row) <= 100 else row[:99] + '…'}"
        if math.isnan(step.value) and step.origin.gap:
            yield step.origin.gap
