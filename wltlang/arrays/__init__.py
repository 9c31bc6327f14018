"""Labelled arrays: the values that pass from files to the engine, and between its nodes."""

from wltlang.arrays.axes import (
    CENTRAL,
    OTHERWISE,
    PATH,
    Axis,
    Bands,
    Cell,
    Labels,
    describe_cell,
    disjoint,
    in_numeric_order,
    joined,
    pieces,
    united,
    whole,
)
from wltlang.arrays.facts import Copied, Doubt, Facts
from wltlang.arrays.labelled import Floats, Input, Labelled, Origin, cell_at, shape_of, take

__all__ = [
    "CENTRAL",
    "OTHERWISE",
    "PATH",
    "Axis",
    "Bands",
    "Cell",
    "Copied",
    "Doubt",
    "Facts",
    "Floats",
    "Input",
    "Labelled",
    "Labels",
    "Origin",
    "cell_at",
    "describe_cell",
    "disjoint",
    "in_numeric_order",
    "joined",
    "pieces",
    "shape_of",
    "take",
    "united",
    "whole",
]
