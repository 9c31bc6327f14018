"""Which cells of two versions a review sets against each other."""

import math
from dataclasses import replace

from wltlang.arrays import Axis, Labels
from wltlang.engine.attribution import Frame, Subject, tabulated
from wltlang.engine.data import dataset
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.engine.results import axes_of
from wltlang.model.data import Data
from wltlang.model.values import Select


def frame_for(old: Subject, new: Subject, engine: Engine) -> Frame:
    """A version for Germany alone has no axis of countries, and yet says nothing of Italy."""
    frame = Frame.of(tabulated(old, engine), tabulated(new, engine))
    for subject in (old, new):
        own = {axis.name for axis in axes_of(tabulated(subject, engine))} | {"percentile"}
        axes = (a if a.name in own else _narrowed(a, subject, engine) for a in frame.axes)
        frame = replace(frame, axes=tuple(axes))
    return frame


def _narrowed(axis: Axis, subject: Subject, engine: Engine) -> Axis:
    """To the label that a subject without this axis is for, if it names just one."""
    if not isinstance(axis, Labels):
        return axis
    named: set[str] = set()
    for node in subject.walk():
        if isinstance(node, Select) and (term := node.selector.term(axis.name)) and term.single:
            named.update(term.names)
        elif isinstance(node, Data) and (label := dataset(node, engine).constants.get(axis.name)):
            named.add(label)
    if len(named) != 1 or named == {"total"}:
        return axis
    return axis.take(i for i, label in enumerate(axis.labels) if label in named)


def cells_outside(frame: Frame, part: Tabulation) -> int:
    own = {axis.name for axis in axes_of(part)}
    shared = math.prod(len(axis) for axis in frame.axes if axis.name in own) * len(frame.measures)
    whole = math.prod(len(axis) for axis in axes_of(part)) * len(part.measures)
    return whole if frame.is_empty else whole - shared
