"""What one version of a spec states, by name."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wltlang.compiler import Compiled
from wltlang.compiler.scenarios import shape
from wltlang.compiler.spec import Definition, Scenario, located
from wltlang.diagnostics import Span
from wltlang.grammar import syntax as s
from wltlang.grammar.root import may_read
from wltlang.model.data import File
from wltlang.model.graph import Model
from wltlang.model.node import Node
from wltlang.review.versions import named_files


@dataclass(frozen=True)
class Facts:
    definitions: Mapping[str, Definition]
    scenarios: Mapping[str, Scenario]
    expects: tuple[s.Expect, ...]
    files: Mapping[Span, str]  # the digest of each file, by the place that names it

    @classmethod
    def of(cls, compiled: Compiled) -> "Facts":
        definitions, spec = compiled.base.shared.definitions, compiled.spec
        files = {
            node.where.span: node.digest
            for node in nodes_of(compiled.model)
            if isinstance(node, File) and node.where.span
        }
        # A block with an error has no node, yet its file may be what changed.
        written = (*definitions.values(), *spec.scenarios.values()) if compiled.errors else ()
        for text in named_files(written):
            if (
                text.span not in files
                and may_read(path := located(text))
                and os.access(path, os.R_OK)
                and path.is_file()
            ):
                with path.open("rb") as file:
                    files[text.span] = hashlib.file_digest(file, "sha256").hexdigest()
        return cls(definitions, spec.scenarios, tuple(spec.expects), files)

    def shape(self, syntax: object) -> object:
        """A file is known by its content, wherever it lies."""
        return shape(syntax, self.files)


def nodes_of(model: Model) -> Iterator[Node]:
    seen: set[int] = set()
    for graph in model.graphs.values():
        for block in graph.blocks.values():
            yield from block.node.walk(seen)


def kind_of(statement: Definition | Scenario) -> str:
    """What must be the same for two statements to be compared line by line."""
    if isinstance(statement, s.Let):
        return "let"
    if isinstance(statement, s.Combination):
        return "scenario ="
    keyword = statement.keyword.text
    kind = statement.kind or (statement.name if keyword == "decrement" else None)
    return f"{keyword}: {kind.text}" if kind else keyword


def lines_of(statement: Definition | Scenario) -> tuple[s.Syntax, ...]:
    if isinstance(statement, s.Block):
        return (*statement.properties, *statement.plans)
    return (statement.value,) if isinstance(statement, s.Let) else statement.parts


def written(syntax: s.Syntax) -> str:
    """On one line, without comments."""
    lines: list[str] = []
    for line in syntax.span.text.split("\n"):
        quoted = escaped = False
        for position, letter in enumerate(line):
            if letter == "#" and not quoted:
                line = line[:position]
                break
            quoted ^= letter == '"' and not escaped
            escaped = letter == "\\" and not escaped
        if line := line.strip():
            goes_on = not lines or lines[-1][-1] in "{([,=+-*/^>" or line[0] in "})]|"
            lines.append(line if not lines else (" " if goes_on else "; ") + line)
    return "".join(lines)
