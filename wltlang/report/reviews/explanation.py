"""An explanation as a tree to read, and as JSON."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from wltlang.bands import Band, merged
from wltlang.diagnostics import json_text
from wltlang.report.escapes import plain
from wltlang.report.reviews.main_terms import main_terms
from wltlang.report.reviews.steps import LONG, StepWords, formula_of, number, place
from wltlang.review.explain import COMMAND_LINE, MOST_STEPS, Explanation, ScenarioLine, Step

FORMAT, VERSION = "wltlang-explanation", 1
SCREEN = 40  # lines
_MOST_LISTED = 6
_FEW = 2
_MOST_RANGES = 12
_MARKS = ("observed", "interpolated", "extended", "projected", "stated")


class _Tree:
    def __init__(self, found: Explanation, depth: int | None, in_full: bool) -> None:
        self.words, self.depth, self.in_full = StepWords(found, in_full), depth, in_full
        self.shown: set[Step] = set()
        self.is_cut = False

    def lines(
        self, step: Step, level: int, head: str, indent: str, inputs: Sequence[Step]
    ) -> Iterator[str]:
        if step in self.shown and step.inputs:
            yield f"{head}{step.name} = {number(step.value)}  (as above)"
            return
        self.shown.add(step)
        is_last = self.depth is not None and level >= self.depth
        self.is_cut |= is_last and bool(inputs)
        below = [] if is_last else self._listed(inputs)
        yield head + self.words.heading(step)
        for detail in self.words.details(step):
            yield f"{indent}{'│' if below else ' '} {detail}"
        for position, item in enumerate(below, 1):
            branch, onward = ("└─ ", "   ") if position == len(below) else ("├─ ", "│  ")
            if isinstance(item, str):
                yield indent + branch + item
            else:
                yield from self.lines(item[0], level + 1, indent + branch, indent + onward, item[1])

    def _listed(self, inputs: Sequence[Step]) -> list[tuple[Step, Sequence[Step]] | str]:
        """Each input with its own. A year that rests on the one before stands beside it."""
        listed: list[tuple[Step, Sequence[Step]] | str] = []
        kinds = Counter(step.name.split("[")[0] for step in inputs)
        seen: Counter[str] = Counter()
        for step in dict.fromkeys(inputs):
            seen[kind := step.name.split("[")[0]] += 1
            if self.in_full or kinds[kind] <= LONG or seen[kind] <= _FEW:
                listed += self._chain(step)
            elif seen[kind] == _FEW + 1:
                listed.append(f"… {kinds[kind] - _FEW} more of {kind}; --all shows them")
        return listed

    def _chain(self, step: Step) -> list[tuple[Step, Sequence[Step]]]:
        links: list[tuple[Step, Sequence[Step]]] = []
        while self.depth is None and step not in self.shown and (earlier := _earlier(step)):
            links.append((step, [one for one in step.inputs if one is not earlier]))
            step = earlier
        return [*links, (step, step.inputs)]


def _earlier(step: Step) -> Step | None:
    """The input that is the same series, one age or year before."""
    same = [one for one in step.inputs if one.own_name == step.own_name and one is not step]
    return same[0] if len(same) == 1 and same[0].origin.formula == step.origin.formula else None


def as_text(found: Explanation, depth: int | None, in_full: bool) -> str:
    """With neither a `depth` nor `in_full`, it fits a screen."""
    changes = [_scenario_line(line, in_full) for line in found.changes]
    if len(changes) > _MOST_LISTED and not in_full:
        changes[_MOST_LISTED - 1 :] = [f"… and {len(changes) - _MOST_LISTED + 1} more lines"]
    if depth is None and not in_full:
        ending = list(_sources(found, in_full))
        if len(ending) > _MOST_LISTED + 1:
            ending[_MOST_LISTED:] = [f"  … and {len(ending) - _MOST_LISTED} more files"]
        lines, is_cut = main_terms(found, SCREEN - len(changes) - len(ending) - 3)
        if is_cut:
            ending.append("Smaller terms are left out; --all shows every one.")
    else:
        tree = _Tree(found, depth, in_full)
        lines = list(tree.lines(found.root, 0, "", "", found.root.inputs))
        ending = [f"Stopped at --depth {depth}."] if tree.is_cut else [*_sources(found, in_full)]
    parts = ("".join(f"{plain(x).rstrip()}\n" for x in part) for part in (changes, lines, ending))
    return "\n".join(filter(None, parts))


def _scenario_line(line: ScenarioLine, in_full: bool) -> str:
    text = line.text if in_full or len(line.text) <= 100 else f"{line.text[:99]}…"
    return f"Scenario {line.scenario} sets {text}  ({place(line.span)})"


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
