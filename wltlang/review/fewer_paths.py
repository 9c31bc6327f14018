"""Splitting a move on some of a simulation's paths, where each version would need all of them."""

from collections.abc import Sequence

from wltlang.methods.draws import CHUNK
from wltlang.model.node import Node

_FEWEST_CHANGES = 3  # two need only four versions, of which two are simulated in full anyway
_FEWEST_PATHS = 1_000  # to split on: fewer would drown a small part in noise
_SHARE = 10  # one path in this many
_LEAST_SAVING = 5


def paths_to_split_on(ends: Sequence[Node], changes: int) -> int | None:
    """None for all of them, as where the number of paths is itself what changed."""
    if changes < _FEWEST_CHANGES:
        return None
    old, new = ({_paths(node) for node in end.walk()} - {0} for end in ends)
    if old != new or len(new) != 1 or (paths := new.pop()) < _LEAST_SAVING * _FEWEST_PATHS:
        return None
    return max(_FEWEST_PATHS, paths // _SHARE // CHUNK * CHUNK)


def _paths(node: Node) -> int:
    return node.simulated() or 0
