"""An array with labelled axes, which can say where each of its cells comes from."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wltlang import limits
from wltlang.arrays.axes import Axis, Bands, Cell, Ints, storage_order
from wltlang.arrays.facts import Facts
from wltlang.diagnostics import Span, error
from wltlang.frozen import frozen
from wltlang.units import Kind, Unit

Floats = NDArray[np.float64]


class Input(NamedTuple):
    value: "Labelled"
    cell: Cell


@frozen
class Origin:
    """How one cell came about. Messages about gaps and `explain` both follow these."""

    how: Literal["observed", "stated", "computed", "interpolated", "extended", "projected"]
    formula: str = ""  # `{0}`, `{1}`… stand for the inputs
    inputs: tuple[Input, ...] = ()
    span: Span | None = None  # a data row or a rule, where that is closer than the value's own span
    gap: str = ""  # why the cell is empty, should it be although no input is
    fix: str = ""


def _stated(cell: Cell) -> Origin:
    return Origin("stated")


@dataclass(frozen=True, eq=False)
class Labelled:
    """NaN marks a cell that nothing supplies: harmless until a table needs it."""

    axes: tuple[Axis, ...]  # given in any order, kept in storage order
    values: Floats = field(repr=False)  # shared between scenarios, so never written to
    unit: Unit = Unit.UNKNOWN
    as_of: int | None = None  # the year that a value without a year axis belongs to
    trace: Callable[[Cell], Origin] = _stated  # also called for cells that are off the axes
    name: str = ""  # as the spec writes it
    span: Span | None = None
    facts: Facts = Facts()  # noqa: RUF009

    def __post_init__(self) -> None:
        values = np.asarray(self.values, dtype=np.float64)
        shape = tuple(len(axis) for axis in self.axes)
        if values.shape != shape:
            values = np.broadcast_to(values, shape)
        order = sorted(range(len(shape)), key=lambda i: storage_order(self.axes[i].name))
        object.__setattr__(self, "axes", tuple(self.axes[i] for i in order))
        object.__setattr__(self, "values", values.transpose(order))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes)

    @property
    def kind(self) -> Kind:
        if self.unit.adds_up:
            return Kind.TOTAL
        if self.facts.kind is Kind.UNKNOWN and self.unit in (Unit.SHARE, Unit.RATE):
            return Kind.HOLDS
        return self.facts.kind

    def knowing(self, **facts: Any) -> "Labelled":
        return replace(self, facts=replace(self.facts, **facts))

    def axis(self, name: str) -> Axis | None:
        return next((axis for axis in self.axes if axis.name == name), None)

    def bands(self, name: str) -> Bands | None:
        axis = self.axis(name)
        return axis if isinstance(axis, Bands) else None

    def without(self, *names: str) -> tuple[Axis, ...]:
        return tuple(axis for axis in self.axes if axis.name not in names)

    def but(self, **changes: Any) -> "Labelled":
        return replace(self, **changes)

    def at(self, cell: Cell) -> float:
        """One cell, or NaN if it is off the axes. Labels on axes that it lacks are ignored."""
        index = tuple(axis.index(cell[axis.name]) for axis in self.axes)
        return math.nan if -1 in index else float(self.values[index])

    def along(self, name: str) -> Floats:
        """The values with one axis moved last, as kernels take them."""
        return np.moveaxis(self.values, self.names.index(name), -1)

    def onto(self, axes: Sequence[Axis]) -> Floats:
        """The values at the labels of `axes`, which name at least this value's own axes.

        An axis that the value lacks has length 1 in the result, and so broadcasts. A group's
        value holds for every band inside it; other labels that the value lacks give NaN.
        """
        targets = {axis.name: axis for axis in axes}
        values = self.values
        for position, axis in enumerate(self.axes):
            if axis != targets[axis.name]:
                values = take(values, axis.locate(targets[axis.name]), position)
        own = self.names
        values = values.transpose([own.index(name) for name in targets if name in own])
        return np.expand_dims(values, [i for i, name in enumerate(targets) if name not in own])


def take(values: Floats, index: Ints, position: int) -> Floats:
    """`np.take` in which -1 gives NaN, and a plain run costs no copy."""
    if index.ndim == 1 and len(index) and index[0] >= 0 and (np.diff(index) == 1).all():
        return values[(slice(None),) * position + (slice(index[0], index[-1] + 1),)]
    shape = (*values.shape[:position], *index.shape, *values.shape[position + 1 :])
    _check_size(shape)
    if not values.shape[position]:
        return np.full(shape, np.nan)
    taken = np.asarray(np.take(values, index, axis=position))
    taken[(slice(None),) * position + (index < 0,)] = np.nan
    return taken


def shape_of(axes: Iterable[Axis]) -> tuple[int, ...]:
    """The shape of an array that is about to be built, if that is within the limit."""
    shape = tuple(len(axis) for axis in axes)
    _check_size(shape)
    return shape


def _check_size(shape: tuple[int, ...]) -> None:
    if (cells := math.prod(shape)) > limits.CELLS:
        sizes = " × ".join(f"{size:,}" for size in shape)
        message = f"this needs {cells:,} cells ({sizes}), and the limit is {limits.CELLS:,}"
        raise error("E901", message, fix="select fewer years, ages or groups")


def cell_at(axes: Sequence[Axis], mask: NDArray[np.bool_]) -> dict[str, int | str]:
    """The first cell where `mask`, which broadcasts over `axes`, is true."""
    index = np.unravel_index(int(np.argmax(mask)), np.shape(mask))
    padded = (0,) * (len(axes) - len(index)) + tuple(int(i) for i in index)
    return {axis.name: axis.label(i) for axis, i in zip(axes, padded, strict=True)}
