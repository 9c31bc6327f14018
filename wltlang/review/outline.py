"""The model as a diagram: its named blocks, and which rests on which."""

from collections.abc import Iterator
from dataclasses import dataclass

from wltlang.compiler import Compiled
from wltlang.compiler.mentions import walk
from wltlang.diagnostics import printable
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE
from wltlang.review.facts import kind_of

_SHAPES = {  # in Mermaid, and in DOT
    "data": (("[(", ")]"), "cylinder"),
    "table": (("[[", "]]"), "box3d"),
    "solve": (("[[", "]]"), "box3d"),
    "scenario": (("{{", "}}"), "hexagon"),
    "let": (("([", "])"), "ellipse"),
}
_PLAIN = ("[", "]"), "box"
_NAMING = ("tables", "table", "charts", "vary")  # properties that name a block, not its value


@dataclass(frozen=True)
class Box:
    keyword: str
    name: str
    kind: str  # `table: life`


@dataclass(frozen=True)
class Outline:
    title: str
    boxes: list[Box]
    arrows: list[tuple[Box, Box, str]]  # from what is used to its user, with the property


def outline_of(compiled: Compiled, scenario: str | None = None) -> Outline:
    """The blocks as one scenario has them; with none, the base and how each scenario changes it."""
    shared = compiled.base.shared
    definitions = {**shared.definitions, **shared.scopes[scenario or BASE].edited}
    boxes = {n: Box(kind_of(d).split(":")[0], n, kind_of(d)) for n, d in definitions.items()}

    def used(syntax: object, by_name: bool = False) -> Iterator[Box]:
        for node in walk(syntax):
            is_name = isinstance(node, s.Name) and (by_name or node.span in shared.references)
            if is_name and isinstance(node, s.Name) and node.text in boxes:
                yield boxes[node.text]

    arrows = []
    for name, definition in definitions.items():
        lines = definition.properties if isinstance(definition, s.Block) else ()
        for line in lines:
            sources = used(line.value, line.words[0] in _NAMING)
            arrows += [(source, boxes[name], ".".join(line.words)) for source in sources]
        rest = definition.plans if isinstance(definition, s.Block) else definition.value
        arrows += [(source, boxes[name], "") for source in used(rest)]
    scenarios = {} if scenario else compiled.spec.scenarios
    others = {name: Box("scenario", name, "scenario") for name in scenarios}
    for name, one in scenarios.items():
        if isinstance(one, s.Combination):
            arrows += [(others[p.text], others[name], "") for p in one.parts if p.text in others]
        for line in one.properties if isinstance(one, s.Block) else ():
            if line.words[0] in boxes:
                arrows += [(source, others[name], "") for source in used(line.value)]
                arrows.append((others[name], boxes[line.words[0]], ".".join(line.words[1:])))
    everything = [*boxes.values(), *others.values()]
    return Outline(compiled.spec.title, everything, list(dict.fromkeys(arrows)))


def _is_change(source: Box, target: Box) -> bool:
    return "scenario" in (source.keyword, target.keyword)


def as_mermaid(outline: Outline) -> str:
    # Numbered, since a name such as `end` or `graph` is a word of Mermaid's own.
    ids = {box: f"n{number}" for number, box in enumerate(outline.boxes, 1)}
    lines = ["flowchart LR"]
    for box in outline.boxes:
        (opening, closing), _ = _SHAPES.get(box.keyword, _PLAIN)
        lines.append(f'  {ids[box]}{opening}"{box.name}<br/>{box.kind}"{closing}')
    for source, target, label in outline.arrows:
        arrow = ("-.->" if _is_change(source, target) else "-->") + (
            f'|"{label}"|' if label else ""
        )
        lines.append(f"  {ids[source]} {arrow} {ids[target]}")
    return "\n".join(lines) + "\n"


def as_dot(outline: Outline) -> str:
    def name(box: Box) -> str:
        return f'"scenario {box.name}"' if box.keyword == "scenario" else f'"{box.name}"'

    title = printable(outline.title).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    lines = ["digraph model {", "  rankdir=LR;", f'  label="{title}";']
    for box in outline.boxes:
        _, shape = _SHAPES.get(box.keyword, _PLAIN)
        lines.append(f'  {name(box)} [shape={shape}, label="{box.name}\\n{box.kind}"];')
    for source, target, label in outline.arrows:
        style = ", style=dashed" if _is_change(source, target) else ""
        lines.append(f'  {name(source)} -> {name(target)} [label="{label}"{style}];')
    return "\n".join([*lines, "}"]) + "\n"
