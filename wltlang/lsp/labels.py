"""The labels that an axis has anywhere in a spec, or in its data."""

import re
from collections.abc import Callable, Iterator

from wltlang.arrays import Labels
from wltlang.compiler import Compiled
from wltlang.data.request import Dataset
from wltlang.model.data import Data
from wltlang.model.graph import BASE

_ENDS = ("from", "to")
_TEXT_OR_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*")|#.*')
_LABEL = r'[^\W\d]\w*|"[^"\n]+"'
# The rules of `cases`, and selections. They are found in the text, which may not parse just now.
_SELECTOR = re.compile(r"(?m)(?:^|\{)([^\n{=:]+):|\[([^\[\]\n]*)\]")
_TERM = re.compile(rf"\s*(?:(\w+)\s+)?({_LABEL})\s*")


def labels_of(axis: str, compiled: Compiled, read: Callable[[Data], Dataset | None]) -> list[str]:
    """`from`, `to` and `state` share the labels of whatever people move along."""
    texts = [_TEXT_OR_COMMENT.sub(r"\1", one.source.text) for one in compiled.spec.documents]
    along = {name for text in texts for name in re.findall(r"(?m)^\s*along\s*=\s*(\w+)", text)}
    moving = {*_ENDS, "state", *along}
    axes = moving if axis in (*_ENDS, "state") else {axis}
    if along == {axis}:
        axes |= {*_ENDS}
    found = [label for text in texts for name, label in _terms(text) if name in axes]
    for block in compiled.model.graphs[BASE].blocks.values():
        dataset = read(block.node) if isinstance(block.node, Data) else None
        for column in dataset.columns.values() if dataset else ():
            own = (one for one in column.axes if isinstance(one, Labels) and one.name in axes)
            found += [label for one in own for label in one.labels]
    return list(dict.fromkeys(found))


def _terms(text: str) -> Iterator[tuple[str, str]]:
    """Each axis with a label. A word alone is a further label of the axis before it."""
    for rule, selection in _SELECTOR.findall(text):
        axis = ""
        for part in (rule or selection).split(","):
            term = _TERM.fullmatch(part)
            axis = (term.group(1) or axis) if term else ""
            if term and axis and term.group(2) not in ("male", "female", *_ENDS, "state"):
                yield axis, term.group(2).strip('"')
