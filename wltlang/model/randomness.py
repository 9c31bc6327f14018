"""Which nodes differ from one simulated path to the next."""

from wltlang.model.node import Node
from wltlang.model.series import Future
from wltlang.model.values import Select


def paths_of(node: Node, known: dict[str, frozenset[int]]) -> frozenset[int]:
    """The numbers of paths of the futures that make a node random; none where it is certain.

    A node whose class sets `summarises` is certain whatever it rests on: it is evaluated once,
    and any random value that it asks for comes as percentiles.
    """
    if node.key not in known:
        if isinstance(node, Future) and (paths := node.simulated()):
            known[node.key] = frozenset([paths])
        elif getattr(node, "summarises", False) or selects_percentile(node):
            known[node.key] = frozenset()
        else:
            known[node.key] = frozenset().union(*(paths_of(c, known) for c in node.children))
    return known[node.key]


def selects_percentile(node: Node) -> bool:
    return isinstance(node, Select) and node.selector.term("percentile") is not None
