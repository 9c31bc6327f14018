"""An explanation as a tree to read, and as JSON."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from wltlang.bands import Band, merged
from wltlang.diagnostics import Span, json_text
from wltlang.report.escapes import plain
from wltlang.review.explain import COMMAND_LINE, MOST_STEPS, Explanation, Step

FORMAT, VERSION = "wltlang-explanation", 1
_SLOT = re.compile(r"(?<!\{)\{(\d+)\}")  # a doubled brace is the user's own
_LONG = 5  # inputs of one kind, of which only the first few are then shown
_FEW = 2
_MOST_RANGES = 12
_MARKS = ("observed", "interpolated", "extended", "projected", "stated")


def _number(value: float) -> str:
    if math.isnan(value):
        return "empty"
    return f"{value:z.0f}" if 1e7 <= abs(value) < 1e16 else f"{value:z.7g}"


def formula_of(step: Step, in_full: bool = True) -> str:
    """With the numbers in. The middle of a long sum or list is left out, unless `in_full`."""
    formula, slots = step.origin.formula, list(_SLOT.finditer(step.origin.formula))
    if not in_full and len(step.inputs) > _LONG + 1 and len(slots) == len(step.inputs):
        formula = f"{formula[: slots[3].start()]}…{formula[slots[-2].end() :]}"

    def filled(slot: re.Match[str]) -> str:
        value = step.inputs[int(slot.group(1))].value
        is_operand = formula[: slot.start()].rstrip().endswith(tuple("+-*/^"))
        is_base = formula[slot.end() :].lstrip().startswith("^")
        return f"({_number(value)})" if value < 0 and (is_operand or is_base) else _number(value)

    return _SLOT.sub(filled, formula).replace("{{", "{").replace("}}", "}")


def _place(span: Span) -> str:
    return f"{span.source.name}:{span.line}"


class _Tree:
    def __init__(self, found: Explanation, depth: int | None, in_full: bool) -> None:
        self.found, self.depth, self.in_full = found, depth, in_full
        self.meanings = dict(found.meanings)
        self.shown: set[Step] = set()
        self.is_cut = False

    def lines(
        self, step: Step, level: int, head: str, indent: str, inputs: Sequence[Step]
    ) -> Iterator[str]:
        if step in self.shown and step.inputs:
            yield f"{head}{step.name} = {_number(step.value)}  (as above)"
            return
        self.shown.add(step)
        is_last = self.depth is not None and level >= self.depth
        self.is_cut |= is_last and bool(inputs)
        below = [] if is_last else self._listed(inputs)
        yield head + self._heading(step)
        for detail in self._details(step):
            yield f"{indent}{'│' if below else ' '} {detail}"
        for position, item in enumerate(below, 1):
            branch, onward = ("└─ ", "   ") if position == len(below) else ("├─ ", "│  ")
            if isinstance(item, str):
                yield indent + branch + item
            else:
                yield from self.lines(item[0], level + 1, indent + branch, indent + onward, item[1])

    def _heading(self, step: Step) -> str:
        meaning = self.meanings.pop(step.name.split("[")[0], "")
        notes = [meaning] if meaning else []
        if step.origin.how != "computed":
            notes.append(step.origin.how)
        is_measure = step.own_name in self.found.meanings and not step.origin.span
        if step.span and not is_measure and step.span.source.name != COMMAND_LINE:
            notes.append(_place(step.span))
        number = _number(step.value)
        start = f"{step.name} = {number}" if step.name not in ("", number) else number
        return start + (f"  ({'; '.join(notes)})" if notes else "")

    def _details(self, step: Step) -> Iterator[str]:
        if step.same_as and step is not self.found.root:
            yield f"= {step.same_as}"
        if step.origin.formula not in ("", "{0}"):
            yield f"= {formula_of(step, self.in_full)}"
        if step.is_row and step.span and step.span.text.strip():
            row = step.span.one_line
            yield f"row: {row if len(row) <= 100 else row[:99] + '…'}"
        if math.isnan(step.value) and step.origin.gap:
            yield step.origin.gap

    def _listed(self, inputs: Sequence[Step]) -> list[tuple[Step, Sequence[Step]] | str]:
        """Each input with its own. A year that rests on the one before stands beside it."""
        listed: list[tuple[Step, Sequence[Step]] | str] = []
        kinds = Counter(step.name.split("[")[0] for step in inputs)
        seen: Counter[str] = Counter()
        for step in dict.fromkeys(inputs):
            seen[kind := step.name.split("[")[0]] += 1
            if self.in_full or kinds[kind] <= _LONG or seen[kind] <= _FEW:
                listed += self._chain(step)
            elif seen[kind] == _FEW + 1:
                listed.append(f"… {kinds[kind] - _FEW} more of {kind}; --all shows them")
        return listed

    def _chain(self, step: Step) -> list[tuple[Step, Sequence[Step]] | str]:
        links: list[tuple[Step, Sequence[Step]] | str] = []
        while self.depth is None and step not in self.shown and (earlier := _earlier(step)):
            links.append((step, [one for one in step.inputs if one is not earlier]))
            step = earlier
        if len(links) > _LONG and not self.in_full:
            links[1:] = [f"… {len(links) - 1} earlier steps like it; --all shows them"]
        return [*links, (step, step.inputs)]


def _earlier(step: Step) -> Step | None:
    """The input that is the same series, one age or year before."""
    same = [one for one in step.inputs if one.own_name == step.own_name and one is not step]
    return same[0] if len(same) == 1 and same[0].origin.formula == step.origin.formula else None


def as_text(found: Explanation, depth: int | None, in_full: bool) -> str:
    tree = _Tree(found, depth, in_full)
    lines = list(tree.lines(found.root, 0, "", "", found.root.inputs))
    if tree.is_cut:
        lines += ["", f"Stopped at --depth {depth}."]
    else:
        lines += ["", *_sources(found, in_full)]
    return "".join(f"{plain(line).rstrip()}\n" for line in lines)


def _sources(found: Explanation, in_full: bool) -> Iterator[str]:
    """Everything behind the figure, including what the tree leaves out."""
    steps = list(islice(found.root.behind(), MOST_STEPS))
    inputs = {(s.origin.how, s.same_as or s.name) for s in steps if s.origin.how != "computed"}
    counts: Counter[str] = Counter(how for how, _ in inputs)
    marks = ", ".join(f"{counts[how]:,} {how}" for how in _MARKS if counts[how])
    yield f"It rests on {'at least ' * (len(steps) == MOST_STEPS)}these figures: {marks or 'none'}."
    files: dict[tuple[str, str], set[int]] = {}
    for step in steps:
        for span in (*step.lines, *filter(None, [step.origin.span])):
            is_row = step.is_row and span is step.origin.span
            if span.source.name not in (COMMAND_LINE, "--set"):
                kind = "rows" if is_row else "lines"
                files.setdefault((kind, span.source.name), set()).add(span.line)
    for (kind, name), numbers in sorted(files.items()):
        runs = [str(run) for run in merged(Band(n, n) for n in numbers)]
        if len(runs) > _MOST_RANGES and not in_full:
            runs[_MOST_RANGES:] = [f"… ({len(numbers):,} in all)"]
        noun = kind if len(numbers) > 1 else kind[:-1]
        yield f"  {name}: {noun} {', '.join(runs)}"
    passed = {span for step in steps for span in (*step.lines, step.origin.span)}
    for fit in (fit for fit in found.fits if fit.span in passed):
        yield from (f"  {path}: what `{fit.name}` is fitted to" for path in fit.files)


def as_json(found: Explanation, depth: int | None) -> str:
    """The steps in one list, the figure first. Each gives its inputs by their place in it."""
    levels, steps = {found.root: 0}, [found.root]
    for step in steps:
        if (depth is None or levels[step] < depth) and len(steps) < MOST_STEPS:
            new = [one for one in dict.fromkeys(step.inputs) if one not in levels]
            levels |= dict.fromkeys(new, levels[step] + 1)
            steps += new
    places = {step: place for place, step in enumerate(steps)}
    content = {
        "format": FORMAT,
        "version": VERSION,
        "scenario": found.scenario,
        "steps": [
            {
                "name": step.name,
                "same_as": step.same_as or None,
                "value": None if math.isnan(step.value) else step.value,
                "how": step.origin.how,
                "formula": formula_of(step) or None,
                "file": step.span and step.span.source.name,
                "line": step.span and step.span.line,
                "inputs": [places.get(one) for one in step.inputs],
            }
            for step in steps
        ],
    }
    return json_text(content) + "\n"
