"""Scenarios are changes to the text of the spec, and they combine."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from wltlang.compiler.calls import methods, named_arguments
from wltlang.compiler.mentions import fields_of
from wltlang.compiler.spec import Definition, Spec, set_twice
from wltlang.diagnostics import Diagnostic, Span, WltError, error, suggestion
from wltlang.grammar import syntax as s
from wltlang.model.catalogue import block_types
from wltlang.model.graph import BASE
from wltlang.model.node import Node

NOTES = ("source", "note")


class Reported(Exception):
    """Something that this rests on has an error, which is already on record."""


def unknown(spec: Spec, name: s.Name, what: str, choices: Iterable[str]) -> Exception:
    if name.text in spec.unreadable or not spec.whole:
        return Reported()
    fix = suggestion(name.text, choices, f"define `{name.text}`")
    return error("E200", f"there is no {what} `{name.text}`", name.span, fix)


def changes_of(
    spec: Spec, name: s.Name, known: dict[str, list[s.Property]], trail: tuple[str, ...] = ()
) -> list[s.Property]:
    """All that a scenario sets. `known` keeps the answers, as combinations share their parts."""
    if name.text == BASE:
        return []
    if name.text in known:
        return known[name.text]
    if name.text not in spec.scenarios:
        raise unknown(spec, name, "scenario", [BASE, *spec.scenarios])
    if name.text in trail:
        raise cycle([*trail[trail.index(name.text) :], name.text], name.span)
    scenario = spec.scenarios[name.text]
    if isinstance(scenario, s.Block):
        if scenario.kind:
            raise error("E202", "a scenario has no kind", scenario.kind.span, "remove it")
        refuse_repeats(scenario.properties)
        changes = [line for line in scenario.properties if ".".join(line.words) not in NOTES]
    else:
        changes = []
        for part in scenario.parts:
            added = changes_of(spec, part, known, (*trail, name.text))
            changes += [line for line in added if _is_new(line, changes, scenario)]
    known[name.text] = changes
    return changes


def cycle(path: Sequence[str], span: Span) -> WltError:
    message = f"`{path[0]}` depends on itself: {' → '.join(path)}"
    return error("E206", message, span, "break the circle by stating one of them directly")


def refuse_repeats(changes: Sequence[s.Property]) -> None:
    for position, change in enumerate(changes):
        for earlier in changes[:position]:
            if touch(change, earlier):
                raise set_twice(".".join(change.words), change.span, earlier.span)


def touch(a: s.Property, b: s.Property) -> bool:
    return all(x == y for x, y in zip(a.words, b.words, strict=False))


def _is_new(change: s.Property, earlier: list[s.Property], scenario: s.Combination) -> bool:
    for other in earlier:
        if touch(change, other):
            if change.words == other.words and shape(change.value) == shape(other.value):
                return False
            raise error(
                "E209",
                f"the parts of `{scenario.name.text}` clash: both set `{'.'.join(change.words)}`",
                scenario.span,
                "write this scenario as a block that says which value holds",
                related=[(other.span, "set here"), (change.span, "and here")],
            )
    return True


def shape(syntax: object, files: Mapping[Span, str] | None = None) -> object:
    """What was written, without its layout. `files` has what stands for the name of each file."""
    if isinstance(syntax, s.Bracketed):
        return shape(syntax.inner, files)
    if files and isinstance(syntax, s.Text) and syntax.span in files:
        return "File", files[syntax.span]
    if isinstance(syntax, s.Quantity):
        return syntax.digits / (100 if syntax.suffix else 1)
    if isinstance(syntax, s.Syntax):
        parts = (shape(part, files) for part in fields_of(syntax).values())
        return type(syntax).__name__, *parts
    return tuple(shape(item, files) for item in syntax) if isinstance(syntax, tuple) else syntax


def changed(
    spec: Spec, definitions: Mapping[str, Definition], changes: Sequence[s.Property]
) -> dict[str, Definition]:
    """The definitions that the changes touch, as they then read."""
    edited: dict[str, Definition] = {}
    errors: list[Diagnostic] = []
    for change in changes:
        name, *path = change.path
        try:
            if name.text not in definitions:
                raise unknown(spec, name, "block or value named", definitions)
            target = edited.get(name.text, definitions[name.text])
            if isinstance(target, s.Let):
                edited[name.text] = replace(target, value=_within(target.value, path, change))
            else:
                edited[name.text] = _with_property(target, path, change, changes)
        except WltError as problem:
            errors += problem.diagnostics
    if errors:
        raise WltError(*errors)
    return edited


def _with_property(
    block: s.Block, path: list[s.Name], change: s.Property, changes: Sequence[s.Property]
) -> s.Block:
    if not path:
        fix = f"change one of its properties, as in `{block.name.text}.property = …`"
        raise error("E210", "a whole block cannot be replaced", change.path[0].span, fix)
    name, *deeper = path
    old = next((line for line in block.properties if line.words == (name.text,)), None)
    if deeper and old is None:
        message = f"`{block.name.text}` does not set `{name.text}`"
        raise error("E210", message, name.span, f"set `{name.text}` as a whole")
    new = s.Property(
        change.span, (name,), _within(old.value, deeper, change) if old else change.value
    )
    kinds = block_types().get(block.keyword.text, {})
    rivals = _rivals(kinds.get("") or kinds.get(block.kind.text if block.kind else ""), name.text)
    # A rival that another change sets is kept, so that the clash is reported.
    rivals -= {c.words[1] for c in changes if c.words[0] == block.name.text and c.words[1:]}
    kept = [
        new if line is old else line for line in block.properties if line.words[0] not in rivals
    ]
    return replace(block, properties=tuple(kept if old else [*kept, new]))


def _rivals(cls: type[Node] | None, name: str) -> set[str]:
    """Setting `rate` takes the place of `probability`, and `born` that of `years`."""
    for rivals in cls.rivals if cls else ():
        if name in rivals:
            return set(rivals) - {name}
    sets = cls.one_of if cls else ()
    if not any(name in names for names in sets):
        return set()
    return {rival for names in sets if name not in names for rival in names}


def _within(value: s.Syntax, path: list[s.Name], change: s.Property) -> s.Syntax:
    """`value` with the change made to an argument of the method that it calls."""
    if not path:
        return change.value
    name, *deeper = path
    call = s.unbracketed(value)
    if not isinstance(call, s.Call):
        fix = "only an argument of a method called in place can be changed this way"
        if isinstance(call, s.Name):
            fix = f"if `{call.text}` is a block, write `{call.text}.{name.text} = …`"
        raise error("E210", f"`{value.span.text}` has no `{name.text}`", name.span, fix)
    cls = methods().get(call.name.text)
    if cls is None:
        raise Reported
    given = named_arguments(cls, call)
    old = next((line.value for line in given if line.words == (name.text,)), None)
    if deeper and old is None:
        raise error("E210", f"`{name.text}` is not set here", name.span, "set it as a whole")
    dropped = {name.text, *_rivals(cls, name.text)}
    kept = [s.Argument(g.span, g.path[0], g.value) for g in given if g.words[0] not in dropped]
    new = s.Argument(change.span, name, _within(old, deeper, change) if old else change.value)
    return s.Call(call.span, call.name, (*kept, new))
