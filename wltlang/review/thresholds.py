"""`--fail-over 'cohort.ewf > 0.25'`: how far a result may move."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from wltlang.arrays import Floats, cell_at
from wltlang.compiler import Compiled
from wltlang.compiler.mentions import walk
from wltlang.diagnostics import WltError, error
from wltlang.engine.attribution import tabulated
from wltlang.engine.evaluator import Engine
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE
from wltlang.model.table import Measure
from wltlang.model.values import Value
from wltlang.review.figures import compile_figure, parse_figure
from wltlang.review.like_with_like import cells_outside, frame_for


@dataclass(frozen=True)
class Threshold:
    text: str
    figure: s.Syntax
    limit: float
    is_relative: bool
    is_inclusive: bool

    @classmethod
    def parse(cls, text: str) -> "Threshold":
        figure, _, rest = text.rpartition(">")
        with suppress(WltError):
            limit = parse_figure(rest.removeprefix("="), "--fail-over")
            if isinstance(limit, s.Quantity) and figure.strip() and not figure.endswith("|"):
                size = float(limit.digits / (100 if limit.suffix else 1))
                syntax = parse_figure(figure, "--fail-over")
                return cls(text, syntax, size, limit.suffix == "%", rest.startswith("="))
        fix = "write a result and the most that it may move, as in `'cohort.ewf > 0.25'`"
        raise error("E803", f"`{text}` is not a threshold", fix=fix)


@dataclass(frozen=True)
class Judgement:
    """The cell that moved most; none where the two versions have no such cell in common."""

    threshold: Threshold
    is_crossed: bool = False
    cell: dict[str, int | str] | None = None
    old: float = np.nan
    new: float = np.nan
    gone: int = 0  # figures of the old version that the new one lacks, and so cannot judge


def judge(
    threshold: Threshold, old: Compiled, new: Compiled, scenarios: tuple[str, ...], engine: Engine
) -> Judgement:
    compile_figure(threshold.figure, new)  # a slip in its name must not pass for a small move
    worst, size, gone = Judgement(threshold), -1.0, 0
    terms = (node for node in walk(threshold.figure) if isinstance(node, s.Term) and node.label)
    is_chosen = any(term.word and term.word.text == "scenario" for term in terms)
    for scenario in (BASE,) if is_chosen else scenarios or tuple(new.model.graphs):
        after = compile_figure(threshold.figure, new, scenario)
        is_shown = is_chosen or _shows(after, scenario)
        found = tabulated(after, engine) if is_shown else None
        with suppress(WltError):  # the old version has no such figure
            earlier = compile_figure(threshold.figure, old, scenario)
            if found is None:
                gone += engine.value(earlier).values.size if _shows(earlier, scenario) else 0
                continue
            before, frame = tabulated(earlier, engine), frame_for(earlier, after, engine)
            gone += cells_outside(frame, before)
            if frame.is_empty:
                continue
            a, b = frame.values(before)[0], frame.values(found)[0]
            moves = _moves(a, b, threshold.is_relative)
            if moves.max() > size:
                size, is_worst = float(moves.max()), moves == moves.max()
                cell = ({} if is_chosen else {"scenario": scenario}) | cell_at(frame.axes, is_worst)
                crossed = size > threshold.limit or (
                    threshold.is_inclusive and size == threshold.limit
                )
                worst = Judgement(threshold, crossed, cell, a[is_worst][0], b[is_worst][0])
    return replace(worst, gone=gone)


def _shows(figure: Value, scenario: str) -> bool:
    tables = [node.table for node in figure.walk() if isinstance(node, Measure)]
    return not tables or scenario in (tables[-1].scenarios or [scenario])


def _moves(old: Floats, new: Floats, is_relative: bool) -> Floats:
    """A cell that gains or loses its meaning has moved further than any limit."""
    with np.errstate(all="ignore"):
        moves = np.abs(new - old) / (np.abs(old) if is_relative else 1)
    is_same = np.isclose(new, old, rtol=1e-12, atol=1e-12, equal_nan=True)
    return np.where(is_same, 0.0, np.nan_to_num(moves, nan=np.inf, posinf=np.inf))
