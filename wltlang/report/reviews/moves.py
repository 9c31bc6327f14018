"""Which of the figures that moved a review shows, and how it words them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wltlang.arrays import Floats, describe_cell
from wltlang.model.graph import BASE
from wltlang.model.report import MEASURE, Report
from wltlang.model.table import Measure, Symbol, Table
from wltlang.model.values import Select
from wltlang.report.figures import Style, as_quoted, is_in_years, ordinal, style_of
from wltlang.report.tables.contents import places_of, report_of, settings_of
from wltlang.report.tables.differences import LEVELS, source_of
from wltlang.review.changes import Change
from wltlang.review.diff import Review
from wltlang.review.effects import Effect, moved
from wltlang.review.key_figures import final_tables
from wltlang.units import Unit

# Where a table has these, they stand for its other columns, whose sizes follow the radix.
_RANKS = {"ewf": 0, "e": 0, "ewl": 1, "enf": 2, "enl": 2, "count": 3, "income": 4, "difference": 5}
_OWN_RANKS = {
    "present_value": {"value": 0},
    "cash_flows": {"value": 0},
    "cohort_component": {"count": 3, "labour_force": 3, "income": 4},
}
_MOST_LEADING = 6
_MOST_PARTS = 5  # of a move, in a row
_HEADLINE, _EXPECT, _FINAL_TABLE, _OTHER_TABLE = range(4)


@dataclass(frozen=True)
class Figure:
    """One cell of an effect, at the median where there are percentiles."""

    effect: Effect
    at: tuple[int, ...]  # the measure, and then each axis
    size: float

    @property
    def measure(self) -> str:
        return self.effect.split.frame.measures[self.at[0]]

    @property
    def cell(self) -> dict[str, int | str]:
        axes = zip(self.effect.split.frame.axes, self.at[1:], strict=True)
        labels = {axis.name: axis.label(i) for axis, i in axes}
        if labels.get("percentile") == "50":
            del labels["percentile"]
        return labels if self.effect.figure else {"scenario": self.effect.scenario} | labels

    @property
    def where(self) -> str:
        """A key figure names its own cell, but perhaps not a percentile other than the median."""
        cell = self.cell
        if self.effect.figure:
            cell = {"percentile": cell["percentile"]} if "percentile" in cell else {}
        return f" for {describe_cell(cell)}" if cell else ""

    def interval(self) -> list[tuple[int, ...]]:
        """The cells of the lowest and the highest percentile, where there are several."""
        if (found := _percentiles(self.effect)) is None or len(found[1]) == 1:
            return []
        position, levels = found
        ends = (int(levels.argmin()), int(levels.argmax()))
        return [(*self.at[: position + 1], i, *self.at[position + 2 :]) for i in ends]


class TableView(NamedTuple):
    name: str
    summary: str
    rows: list[list[str]]
    others: str


class Moves:
    """Headlines come first, then `expect` lines, the tables that no other reads, and the rest."""

    def __init__(self, review: Review, top: int) -> None:
        self.review, self.top = review, top
        self.numbers = {change: number for number, change in enumerate(review.changes, 1)}
        self.final = final_tables(review.new.compiled.model)
        self.report: Report = settings_of(report_of(review.new.compiled, needed=False))
        self.by_table: dict[str, list[Effect]] = {}
        for effect in review.effects:
            self.by_table.setdefault(effect.table, []).append(effect)
        self.effects = [e for e in (*review.key_figures, *review.effects) if e.split.old.size]

    def leading(self) -> list[str]:
        """The key figures that moved, and the leading figure of each table that no other reads."""
        found: dict[str, list[Figure]] = {}
        candidates = [one for e in self.effects for one in _leading(e, e.split.new - e.split.old)]
        for figure in sorted(candidates, key=self._precedence):
            key_figure = figure.effect.figure
            if self._tier(figure.effect) != _OTHER_TABLE or not found:
                name = key_figure.name if key_figure else figure.effect.table
                found.setdefault(name, []).append(figure)
        distinct: dict[tuple[str, str, str], Figure] = {}  # a headline may be its table's figure
        for figure in (one for own in found.values() for one in _with_outlier(own)):
            distinct.setdefault(self._texts(figure), figure)
        # A move that is lost in rounding gives way, and `expect` lines leave room for the tables.
        figures = sorted(distinct.values(), key=lambda one: not _shows(one.size, self._style(one)))
        expects = [one for one in figures if self._tier(one.effect) == _EXPECT]
        left_out = expects[max(_MOST_LEADING // 2, _MOST_LEADING - len(figures) + len(expects)) :]
        kept = [one for one in figures if all(one is not other for other in left_out)]
        kept = figures if len(figures) == _MOST_LEADING + 1 else kept[:_MOST_LEADING]
        more = len(figures) - len(kept)
        return [*map(self._sentence, kept), *([f"and {more} more"] if more else [])]

    def effect_of(self, change: Change) -> str:
        """The change's part in the figure that comes first, of those that it moves."""
        found = [
            (figure, number)
            for effect in self.effects
            for number, group in enumerate(effect.groups)
            if change in group
            for figure in _leading(effect, effect.split.parts[number])
        ]
        if not found:
            return "none on the results shown"
        found.sort(key=lambda one: self._precedence(one[0]))
        # A part that is lost in rounding gives way to one that a reader of `run` would see.
        visible = (one for one in found if _shows(one[0].size, self._style(one[0])))
        figure, number = next(visible, found[0])
        group, part = figure.effect.groups[number], figure.effect.split.parts[number]
        size = float(part[figure.at])
        style = _showing(size, self._style(figure))
        words = f"{'up' if size > 0 else 'down'} {_step(abs(size), style).lstrip('+')}"
        words = words + _error(figure, number, style) if size else "unmoved"
        ends = [_step(float(part[at]), style) for at in figure.interval()]
        if len(set(ends)) > 1:
            words += f" ({' and '.join(ends)} at the ends of its interval)"
        others = ", ".join(f"[{self.numbers[other]}]" for other in group if other is not change)
        return f"{self._name(figure)} {words}{figure.where}" + (
            f", with {others}" if others else ""
        )

    def tables(self) -> list[TableView]:
        views = [self._table(name, effects) for name, effects in self.by_table.items()]
        return sorted(views, key=lambda view: (not view.rows, view.name not in self.final))

    def about_intervals(self) -> list[str]:
        axes = (_percentiles(effect) for effect in self.effects if moved(effect.split).any())
        found = [levels for _, levels in filter(None, axes)]
        ends = {(levels.min(), levels.max()) for levels in found if len(levels) > 1}
        ranges = [f"{ordinal(f'{low:g}')} to {ordinal(f'{high:g}')}" for low, high in sorted(ends)]
        between = f"the {' or '.join(ranges)} percentiles in brackets"
        unless = "" if all(50 in levels for levels in found) else " unless a percentile is named"
        return [f"Simulated figures are medians{unless}, with {between}."] if ranges else []

    def _tier(self, effect: Effect) -> int:
        if effect.figure:
            return _HEADLINE if effect.figure.role == "headline" else _EXPECT
        return _FINAL_TABLE if effect.table in self.final else _OTHER_TABLE

    def _precedence(self, figure: Figure) -> tuple[float, ...]:
        effect, tier = figure.effect, self._tier(figure.effect)
        if tier == _HEADLINE:
            return (tier,)  # as the report orders them
        table, measure = _column(figure)
        is_own = table is None or table.formula_of(measure) is not None
        rank = 0 if is_own or effect.figure else _ranks(table).get(measure, len(_RANKS))
        level = np.nan_to_num(np.abs(effect.split.old[figure.at[0]])).max() or math.inf
        share = float(f"{figure.size / level:.2g}")  # near ties go to the earlier scenario
        return tier, rank, _first_age(figure), effect.scenario != BASE, -share

    def _name(self, figure: Figure) -> str:
        """A formula goes by the name of its column."""
        if figure.effect.figure:
            return figure.effect.figure.name
        table, measure = _column(figure)
        name = f"{figure.effect.table}.{measure}"
        if table is None or table.formula_of(measure) is not None:
            return name
        return f"{table.offered()[measure].meaning} ({name})"

    def _style(self, figure: Figure) -> Style:
        """As `run` writes the figure's column."""
        table, measure = _column(figure)
        effect, values = figure.effect, []
        if table is None:
            unit = effect.subject.unit  # type: ignore[union-attr]
            levels = np.concatenate([effect.split.old.ravel(), effect.split.new.ravel()])
            return style_of(Symbol("", unit, None), levels, places_of("", self.report))
        for own in self.by_table.get(table.where.name, ()):
            if measure in (measures := own.split.frame.measures):
                values.append(own.split.new[measures.index(measure)].ravel())
        places, symbol = places_of(measure, self.report), as_quoted(table, measure)
        inner = table.compared()
        if inner and MEASURE in figure.cell and symbol.unit is Unit.UNKNOWN:  # rows differ in kind
            inner, name = source_of(inner, str(figure.cell[MEASURE]))
            style = style_of(as_quoted(inner, name), _levels_beside(figure), places)
            return replace(style, suffix=" pp") if style.suffix and measure not in LEVELS else style
        return style_of(symbol, np.concatenate(values or [effect.split.new.ravel()]), places)

    def _sentence(self, figure: Figure) -> str:
        old, new, step = self._texts(figure)
        return f"{self._name(figure)}{figure.where}: {old} → {new}, {step}".removesuffix(", ")

    def _texts(self, figure: Figure) -> tuple[str, str, str]:
        """The old figure and the new, each with its interval, and the move."""
        split, style = figure.effect.split, self._style(figure)

        def level(values: Floats) -> str:
            middle = style(float(values[figure.at])) or "empty"
            ends = [style(float(values[at])) for at in figure.interval()]
            return f"{middle} ({' to '.join(ends)})" if len(set(ends)) > 1 and all(ends) else middle

        move = float(split.new[figure.at] - split.old[figure.at])
        return level(split.old), level(split.new), _step(move, style)

    def _table(self, name: str, effects: Sequence[Effect]) -> TableView:
        distinct: dict[object, Figure] = {}  # what several scenarios share is shown for the first
        for effect in effects:
            for figure in _largest(effect, self.top):
                ends = (end[figure.at] for end in (effect.split.old, effect.split.new))
                distinct.setdefault((figure.at, *ends), figure)
        by_measure: dict[str, list[Figure]] = {}
        for figure in sorted(distinct.values(), key=lambda one: one.at[0]):
            by_measure.setdefault(figure.measure, []).append(figure)
        table = effects[0].subject
        is_chosen = isinstance(table, Table) and (table.measures or table.word == "measures")
        ranks = _ranks(table)
        leading = [m for m in by_measure if m in ranks and not is_chosen] or list(by_measure)
        rows = [
            self._row(figure)
            for measure in sorted(leading, key=lambda m: 0 if is_chosen else ranks.get(m, 0))
            for figure in sorted(by_measure[measure], key=lambda one: -one.size)[: self.top]
        ]
        count = sum(int(moved(effect.split).sum()) for effect in effects)
        total = sum(int((~np.isnan(e.split.old) | ~np.isnan(e.split.new)).sum()) for e in effects)
        words = [f"{count:,} of {counted(total, 'figure')} moved" if count else "no figure moved"]
        for noun, number in (
            ("added", sum(effect.cells_added for effect in effects)),
            ("removed", sum(effect.cells_removed for effect in effects)),
        ):
            if number:
                words.append(f"{number:,} {noun}")
        others = ", ".join(measure for measure in by_measure if measure not in leading)
        return TableView(name, ", ".join(words), rows, others)

    def _row(self, figure: Figure) -> list[str]:
        split, parts = figure.effect.split, []
        sizes = [float(part[figure.at]) for part in split.parts]
        move = float(split.new[figure.at] - split.old[figure.at])
        style = _showing(max([move, *sizes], key=abs), self._style(figure))
        for i in np.argsort(-np.abs(sizes), kind="stable"):
            if _shows(sizes[i], style):
                group = "+".join(str(self.numbers.get(c, c.label)) for c in figure.effect.groups[i])
                parts.append(f"[{group}] {_step(sizes[i], style)}{_error(figure, int(i), style)}")
        if len(parts) > _MOST_PARTS + 1:
            parts[_MOST_PARTS:] = [f"and {len(parts) - _MOST_PARTS} smaller"]
        return [figure.measure, describe_cell(figure.cell), *self._texts(figure), ", ".join(parts)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _with_outlier(figures: Sequence[Figure]) -> list[Figure]:
    """The first, and the same measure in another scenario if it moved twice as far there."""
    first = figures[0]
    most = max((one for one in figures if one.measure == first.measure), key=lambda one: one.size)
    return [first, most] if most.size >= 2 * first.size else [first]


def _column(figure: Figure) -> tuple[Table | None, str]:
    """The table and measure of a figure; no table for a key figure that is a formula."""
    subject = figure.effect.subject
    if isinstance(subject, Table):
        return subject, figure.measure
    while isinstance(subject, Select):
        subject = subject.of
    return (subject.table, subject.name) if isinstance(subject, Measure) else (None, "")


def _levels_beside(figure: Figure) -> Floats:
    """In a table of differences, the figures that a cell is about. Failing those, itself."""
    split = figure.effect.split
    rows = [i for i, measure in enumerate(split.frame.measures) if measure in LEVELS]
    return np.array([split.new[i, *figure.at[1:]] for i in rows or figure.at[:1]])


def _percentiles(effect: Effect) -> tuple[int, Floats] | None:
    """The place of the percentile axis, and its levels."""
    for position, axis in enumerate(effect.split.frame.axes):
        if axis.name == "percentile" and len(axis):
            return position, np.array(axis.labels, dtype=float)
    return None


def _at_median(effect: Effect, sizes: Floats) -> Floats:
    """Zero at other percentiles. Where only an interval moves, it ranks below any median."""
    if (found := _percentiles(effect)) is None:
        return sizes
    position, levels = found
    middle = (slice(None),) * (position + 1) + (int(np.abs(levels - 50).argmin()),)
    kept = np.zeros_like(sizes)
    kept[middle] = np.maximum(sizes[middle], 1e-9 * sizes.max(axis=position + 1))
    return kept


def _ranks(table: object) -> dict[str, int]:
    return _OWN_RANKS.get(table.word, _RANKS) if isinstance(table, Table) else _RANKS


def _leading(effect: Effect, move: Floats) -> Iterator[Figure]:
    """Each measure's largest move; for an expectancy, at the first age where it has one."""
    sizes = np.nan_to_num(np.abs(move))
    sizes[sizes <= 1e-12 * np.maximum(1, np.nan_to_num(np.abs(effect.split.old)))] = 0
    names = [axis.name for axis in effect.split.frame.axes]
    for position, own in enumerate(_at_median(effect, sizes)):
        if own.any():
            if names[-1:] == ["age"] and _is_expectancy(effect, position):
                first = own.reshape(-1, own.shape[-1]).any(axis=0).argmax()
                own = np.where(np.arange(own.shape[-1]) == first, own, 0)
            yield _figure(effect, position, int(own.argmax()), float(own.max()))


def _is_expectancy(effect: Effect, position: int) -> bool:
    table, measure = effect.subject, effect.split.frame.measures[position]
    return isinstance(table, Table) and is_in_years(*source_of(table, measure))


def _first_age(figure: Figure) -> int:
    has_age = [axis.name for axis in figure.effect.split.frame.axes][-1:] == ["age"]
    return figure.at[-1] if has_age and _is_expectancy(figure.effect, figure.at[0]) else 0


def _largest(effect: Effect, top: int) -> Iterator[Figure]:
    split = effect.split
    sizes = np.where(moved(split), np.nan_to_num(np.abs(split.new - split.old), nan=np.inf), 0)
    for measure, own in enumerate(_at_median(effect, sizes) if sizes.size else ()):
        for flat in np.argsort(-own.ravel(), kind="stable")[:top]:
            if own.flat[flat]:
                yield _figure(effect, measure, int(flat), float(own.flat[flat]))


def _figure(effect: Effect, measure: int, flat: int, size: float) -> Figure:
    index = np.unravel_index(flat, effect.split.old.shape[1:])
    return Figure(effect, (measure, *map(int, index)), size)


def _shows(move: float, style: Style) -> bool:
    return any(digit in style(move) for digit in "123456789")


def _showing(move: float, style: Style) -> Style:
    """The column's style, with more decimals only if the move would show as zero."""
    if not abs(move) > 1e-12 or _shows(move, style):
        return style
    shown = abs(move) * (100 if style.suffix else 1)
    return Style(max(0, 1 - math.floor(math.log10(shown))), style.suffix)


def _step(move: float, style: Style) -> str:
    text = replace(_showing(move, style), suffix=style.suffix and " pp")(move)
    return f"+{text}" if text and move >= 0 else text


def _error(figure: Figure, part: int, style: Style) -> str:
    errors = figure.effect.split.errors
    size = 0.0 if errors is None else float(errors[part][figure.at])
    return f" ± {_step(size, style).lstrip('+')}" if _shows(size, style) else ""
