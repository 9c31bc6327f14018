"""The axes that advance with age, such as `service`, and the cells that people reach on them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from wltlang import limits
from wltlang.arrays import OTHERWISE, PATH, Axis, Bands, Cell, Labelled, Labels, Origin, shape_of
from wltlang.diagnostics import Span, error, warning
from wltlang.engine.alignment import members, on_grid, passed_on
from wltlang.engine.evaluator import Engine
from wltlang.engine.tables.mortality import Grid
from wltlang.methods.workforce import aged
from wltlang.numerals import extent_of

USUAL_CLOCKS = {"service", "duration", "tenure", "years_of_service"}


@dataclass(frozen=True)
class Clocks:
    """The masks are on the advancing axes and age, and are 1 where somebody may be."""

    axes: tuple[Labels, ...] = ()
    at_start: Labelled | None = None  # of some year of the projection
    at_end: Labelled | None = None

    @classmethod
    def of(
        cls, names: Sequence[str], counts: Sequence[Labelled], grid: Grid, years: int
    ) -> "Clocks":
        """For so many years' flows. Each of `counts` has every one of the axes."""
        if not names:
            return cls()
        wide = [_labels(name, counts, years) for name in sorted(names)]
        axes: tuple[Axis, ...] = (*wide, grid.intervals)
        positions = range(-len(wide) - 1, -1)
        at_start = at_end = np.zeros(shape_of(axes))
        for count in counts:
            at_end = np.maximum(at_end, _occupied(count, wide, grid.intervals))
        for _ in range(years):
            at_start = at_end
            at_end = np.maximum(at_start, np.sign(aged(at_start, grid.is_open, positions)))
        masks = Labelled(axes, at_start), Labelled(axes, at_end)
        reached = (np.flatnonzero(_used(masks[1], axis.name)) for axis in wide)
        ends = (int(found.max(initial=0)) + 1 for found in reached)
        return cls(tuple(a.take(range(end)) for a, end in zip(wide, ends, strict=True)), *masks)

    def excused(self, value: Labelled, at_end: bool = False) -> Labelled:
        """A rate with 0 in the gaps that nobody reaches, such as 40 years' service at age 25."""
        reach = self.at_end if at_end else self.at_start
        own = [axis for axis in self.axes if axis.name in value.names]
        if reach is None or not own:
            return value
        shared = [*own, *(reach.axes[-1:] if "age" in value.names else ())]
        axes = (*value.without(*(axis.name for axis in shared)), *shared)
        placed = on_grid(value, axes)
        others = tuple(i for i, name in enumerate(reach.names) if name not in value.names)
        kept = tuple(axis for axis in reach.axes if axis.name in value.names)
        is_reached = Labelled(kept, reach.values.max(axis=others)).onto(placed.axes) == 1
        figures = np.where(np.isnan(placed.values) & ~is_reached, 0.0, placed.values)

        def trace(cell: Cell) -> Origin:
            if np.isnan(placed.at(cell)) and result.at(cell) == 0:
                return Origin("stated", "nobody can be here")
            return passed_on(value, cell)

        result = placed.but(values=figures, trace=trace)
        return result


def _used(value: Labelled, name: str) -> np.ndarray:
    figures = np.nan_to_num(value.along(name))
    return np.asarray(figures.any(axis=tuple(range(figures.ndim - 1))))


def _labels(name: str, counts: Sequence[Labelled], years: int) -> Labels:
    """From the lowest counted to the highest that may be reached, or to an open last group."""
    numbers, tops = {}, {}
    for count in counts:
        own = count.axes[count.names.index(name)]
        for label in (str(own.label(int(i))) for i in np.flatnonzero(_used(count, name))):
            extent = extent_of(label)
            if extent and label == f"{extent.low:.0f}+":
                tops[int(extent.low)] = count
            elif extent and label == f"{extent.low:.0f}" and abs(extent.low) < limits.LIST_ITEMS:
                numbers[int(extent.low)] = count
            else:
                where = f"every other {name}" if label == OTHERWISE else f"{name} `{label}`"
                message = f"`{count.name}` has people at {where}, which cannot go up by one"
                fix = (
                    "count them by whole years, such as 0, 1 and 2; the last may be open, as `30+`"
                )
                raise error("E724", message, count.span, fix)
    every = {**numbers, **tops}
    first, last = min(every, default=0), max(every, default=0)
    if tops and (min(tops) < last or last in numbers):
        message = f"`{every[last].name}` has people at {name} {last}, within the group {min(tops)}+"
        raise error("E724", message, every[last].span, "end every count in the same open group")
    top = (f"{last}+",) if tops else map(str, range(last, last + years + 1))
    return Labels(name, (*map(str, range(first, last)), *top))


def _occupied(count: Labelled, clocks: Sequence[Labels], ages: Bands) -> np.ndarray:
    names = [*(clock.name for clock in clocks), ages.name]
    others = tuple(i for i, name in enumerate(count.names) if name not in names)
    kept = tuple(axis for axis in count.axes if axis.name in names)
    used = Labelled(kept, np.asarray(np.nan_to_num(count.values).any(axis=others), np.float64))
    own = count.bands("age")
    figures = np.nan_to_num(used.onto((*clocks, own or ages)))
    if own is None:
        return figures
    inside = [members(own, band) for band in ages.labels]
    return np.stack([figures[..., x.start : x.stop].any(axis=-1) for x in inside], axis=-1)


def at_zero(entrants: Labelled, name: str) -> Labelled:
    """Entrants who have no such axis start it at 0."""
    if name in entrants.names:
        return entrants
    axes, trace = (*entrants.axes, Labels(name, ("0",))), partial(passed_on, entrants)
    return entrants.but(axes=axes, values=entrants.values[..., None], trace=trace)


def warn_of_fixed(
    axes: Sequence[Axis], changing: Collection[str], span: Span | None, engine: Engine
) -> None:
    """Numbers that stay with a person for life are more often a slip than meant."""
    for axis in axes:
        if not isinstance(axis, Labels) or axis.name in (*changing, PATH, "percentile"):
            continue
        labels = [label for label in axis.labels if label != OTHERWISE]
        if axis.name in USUAL_CLOCKS or (labels and all(map(extent_of, labels))):
            message = (
                f"people keep their `{axis.name}` as they age: it is a fixed group, like a region"
            )
            fix = f"if it goes up by one each year, add `advances = {axis.name}` to the population"
            engine.warn(warning("W704", message, span, fix))
