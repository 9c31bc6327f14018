"""From the word under the cursor to its meaning, its definition and its other uses."""

from collections.abc import Iterator
from pathlib import Path

from wltlang.compiler import Compiled, Spec
from wltlang.compiler.spec import Definition, Scenario
from wltlang.diagnostics import Span
from wltlang.grammar import syntax as s
from wltlang.lsp import manual
from wltlang.lsp.project import path_of
from wltlang.lsp.uses import Use, type_at, uses_in
from wltlang.model.graph import BASE
from wltlang.model.node import Node
from wltlang.model.table import Symbol, Table

_SHOWN_LINES = 20


def statements_of(compiled: Compiled, path: Path) -> tuple[s.Syntax, ...]:
    return next(d.statements for d in compiled.spec.documents if path_of(d.source) == path)


def use_at(compiled: Compiled, path: Path, offset: int) -> Use | None:
    def touches(span: Span) -> bool:
        return span.start <= offset <= span.end

    lines = (line for line in statements_of(compiled, path) if touches(line.span))
    uses = (use for line in lines for use in uses_in(line, compiled.spec) if touches(use.span))
    return max(uses, key=lambda use: use.span.start, default=None)


def node_named(compiled: Compiled, name: str) -> Node | None:
    block = compiled.model.graphs[BASE].blocks.get(name)
    return block.node if block else None


def measures_of(compiled: Compiled, name: str) -> dict[str, Symbol]:
    """Where a table has an error, its kind still tells most of them."""
    if isinstance(node := node_named(compiled, name), Table):
        return dict(node.offered())
    cls = type_at(compiled.spec, [name])
    return dict(cls.symbols) if cls and issubclass(cls, Table) else {}


def definition_of(use: Use, spec: Spec) -> Definition | Scenario | None:
    if use.role == "scenario":
        return spec.scenarios.get(use.text)
    found = spec.definitions.get(use.text)
    return found if use.role == "name" or _is_decrement_column(use, spec) else None


def _is_decrement_column(use: Use, spec: Spec) -> bool:
    """Some tables have a measure for each decrement, under its name."""
    named, cls = spec.definitions.get(use.text), type_at(spec, [use.owner])
    if use.role != "member" or not cls or not issubclass(cls, Table) or cls.open_field:
        return False
    is_decrement = isinstance(named, s.Block) and named.keyword.text == "decrement"
    return is_decrement and use.text not in cls.symbols


def target_of(use: Use, spec: Spec) -> Span | None:
    """Where a name is defined; for a member, its line in its block, or else the block."""
    if definition := definition_of(use, spec):
        return definition.name.span
    owner = spec.definitions.get(use.owner)
    lines = owner.properties if isinstance(owner, s.Block) else ()
    own = (line.path[0].span for line in lines if line.words == (use.text,))
    return next(own, owner.name.span if owner else None)


def uses_of(definition: Span, specs: list[Spec]) -> Iterator[Use]:
    """The uses, in several specs that share files, of the name defined at a place."""
    seen = set()
    for spec in specs:
        lines = (line for document in spec.documents for line in document.statements)
        for use in (use for line in lines for use in uses_in(line, spec)):
            found = definition_of(use, spec) if use.text == definition.text else None
            if found and _place(found.name.span) == _place(definition):
                if _place(use.span) not in seen:
                    yield use
                seen.add(_place(use.span))


def _place(span: Span) -> tuple[Path, int]:
    return path_of(span.source), span.start


def hover_text(use: Use, compiled: Compiled) -> str:
    if definition := definition_of(use, compiled.spec):
        return excerpt(definition)
    match use.role:
        case "keyword":
            return manual.STATEMENTS.get(use.text, "")
        case "name":
            return manual.HISTORY.get(use.text, "")
        case "type" if use.cls:
            return manual.about_type(use.cls)
        case "property" if use.cls:
            return manual.about_property(use.cls, use.text)
        case "member" if symbol := measures_of(compiled, use.owner).get(use.text):
            return f"`{use.text}`: {symbol.meaning}"
    return ""


def excerpt(definition: s.Syntax) -> str:
    lines = definition.span.text.split("\n")
    shown = lines if len(lines) <= _SHOWN_LINES else [*lines[: _SHOWN_LINES - 1], "  …"]
    return "\n".join(["```wlt", *shown, "```"])
