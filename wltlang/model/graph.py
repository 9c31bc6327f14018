"""A compiled spec: one graph of named nodes for each scenario."""

from collections.abc import Mapping

from pydantic import BaseModel, ConfigDict

from wltlang.model.node import Node
from wltlang.model.table import Table
from wltlang.model.values import Value

BASE = "base"


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Block(_Frozen):
    """A named node, with the words about it that change no result."""

    keyword: str  # `let` for a named value
    name: str
    node: Node
    title: str = ""
    source: str = ""
    note: str = ""
    helper: bool = False  # a table that is computed, and shown only where it is named


class Graph(_Frozen):
    scenario: str
    blocks: Mapping[str, Block]
    changes: tuple[str, ...] = ()  # as written
    source: str = ""
    note: str = ""

    @property
    def tables(self) -> dict[str, Table]:
        nodes = (
            (name, block.node) for name, block in self.blocks.items() if block.keyword != "let"
        )
        return {name: node for name, node in nodes if isinstance(node, Table)}


class Expect(Node):
    """A figure that must come out."""

    value: Value
    target: Value
    within: float
    relative: bool
    scenarios: tuple[str, ...]  # those that it reads
    may_be_hidden: bool = False  # `--set` changed a table that it reads, and perhaps its rows


class Model(_Frozen):
    title: str
    graphs: Mapping[str, Graph]  # `base` first
    expects: tuple[Expect, ...]
