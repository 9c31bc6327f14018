"""Which nodes differ from one simulated path to the next."""

from typing import TypeVar

from wltlang.model.node import Node
from wltlang.model.series import Future
from wltlang.model.values import Select

N = TypeVar("N", bound=Node)


def paths_of(node: Node, known: dict[str, frozenset[int]]) -> frozenset[int]:
    """The numbers of paths of the draws that make a node random; none where it is certain.

    A node whose class sets `summarises` is certain whatever it rests on: it is evaluated once,
    and any random value that it asks for comes as percentiles.
    """
    if node.key not in known:
        if isinstance(node, Future) and (paths := node.simulated()):
            known[node.key] = frozenset([paths])
        elif getattr(node, "summarises", False) or selects_percentile(node):
            known[node.key] = frozenset()
        else:
            own = frozenset(filter(None, [node.simulated()]))
            known[node.key] = own.union(*(paths_of(child, known) for child in node.children))
    return known[node.key]


def selects_percentile(node: Node) -> bool:
    return isinstance(node, Select) and node.selector.term("percentile") is not None


def with_paths(node: N, paths: int, in_summaries: bool = True) -> N:
    """With each of its projections cut to its first paths, or only those that make it random."""

    def replacement(part: Node) -> Node | None:
        if not isinstance(part, Future) or (part.simulated() or 0) <= paths:
            return part if getattr(part, "summarises", False) and not in_summaries else None
        # A future and its parts change at once, as shocks must have the paths of what they shock.
        changes: dict[str, object] = {"paths": paths}
        for name, given in part.content().items():
            if isinstance(given, Node):
                changes[name] = with_paths(given, paths, in_summaries)
            elif isinstance(given, tuple) and all(isinstance(one, Node) for one in given):
                changes[name] = tuple(with_paths(one, paths, in_summaries) for one in given)
        return part.but(**changes)

    found: N = node.rewritten(replacement)
    return found
