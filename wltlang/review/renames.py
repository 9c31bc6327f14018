"""Finds what was renamed, and restates the old version in the new names."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from wltlang.compiler import Compiled, compile_spec
from wltlang.compiler.mentions import fields_of
from wltlang.compiler.spec import Definition, Scenario
from wltlang.diagnostics import Span
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE
from wltlang.review.facts import Facts, kind_of, lines_of

T = TypeVar("T")

_ALIKE = 0.5  # the share of its lines that a block keeps, if it is renamed and edited at once
_NAME_BLOCKS = ("tables", "table", "charts", "order", "vary")  # without resolving them
_NAME_SCENARIOS = ("scenarios", "baseline")


@dataclass
class Renames:
    """New names by old."""

    definitions: dict[str, str] = field(default_factory=dict)
    scenarios: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.definitions) + len(self.scenarios)


def renamed(old: Compiled, new: Compiled) -> tuple[Compiled, Renames]:
    """The old version in the new names. Its spans still show what was written."""
    before, after, renames = Facts.of(old), Facts.of(new), Renames()
    restated = before
    while True:  # one rename makes the blocks that use it alike
        count = len(renames)
        for group in ("definitions", "scenarios"):
            getattr(renames, group).update(_pairs(restated, after, group, old, new))
        if len(renames) == count:
            break
        restated = _Restater(renames, before, old.base.shared.references).facts()
    if not renames:
        return old, renames
    spec = replace(
        old.spec,
        definitions=dict(restated.definitions),
        scenarios=dict(restated.scenarios),
        expects=list(restated.expects),
    )
    compiled = compile_spec(spec)
    if compiled.errors and not old.errors:  # a new name has another meaning there
        return old, Renames()
    return compiled, renames


def _pairs(before: Facts, after: Facts, group: str, old: Compiled, new: Compiled) -> dict[str, str]:
    olds, news = getattr(before, group), getattr(after, group)
    gone = [name for name in olds if name not in news and name not in new.spec.unreadable]
    come = [name for name in news if name not in olds and name not in old.spec.unreadable]
    scores = []
    for a in gone:
        for b in come:
            if kind_of(olds[a]).split(":")[0] == kind_of(news[b]).split(":")[0]:
                keys = _key(old, group, a), _key(new, group, b)
                lines = {before.shape(line) for line in lines_of(olds[a])}
                others = {after.shape(line) for line in lines_of(news[b])}
                kept = len(lines & others) / max(len(lines), len(others), 1)
                scores.append((-(kept + (keys[0] is not None and keys[0] == keys[1])), a, b))
    pairs: dict[str, str] = {}
    for score, a, b in sorted(scores):
        if -score >= _ALIKE and a not in pairs and b not in pairs.values():
            pairs[a] = b
    return pairs


def _key(compiled: Compiled, group: str, name: str) -> str | None:
    blocks = compiled.model.graphs[BASE].blocks
    return blocks[name].node.key if group == "definitions" and name in blocks else None


class _Restater:
    def __init__(self, renames: Renames, facts: Facts, references: Collection[Span]) -> None:
        self.renames, self.old, self.references = renames, facts, references

    def facts(self) -> Facts:
        definitions = [self._definition(one) for one in self.old.definitions.values()]
        scenarios = [self._scenario(one) for one in self.old.scenarios.values()]
        return Facts(
            {one.name.text: one for one in definitions},
            {one.name.text: one for one in scenarios},
            self._within(self.old.expects),
            self.old.files,
        )

    def _definition(self, old: Definition) -> Definition:
        new = replace(self._within(old), name=_as(old.name, self.renames.definitions))
        if isinstance(new, s.Block) and new.keyword.text == "decrement":
            return replace(new, kind=new.kind or old.name)  # its kind was its name
        if isinstance(new, s.Block) and kind_of(new) == "table: sensitivity":
            return replace(new, properties=tuple(map(self._aimed, new.properties)))
        return new

    def _scenario(self, old: Scenario) -> Scenario:
        name = _as(old.name, self.renames.scenarios)
        if isinstance(old, s.Combination):
            parts = tuple(_as(part, self.renames.scenarios) for part in old.parts)
            return replace(old, name=name, parts=parts)
        lines = tuple(self._aimed(self._within(line)) for line in old.properties)
        return replace(old, name=name, properties=lines)

    def _aimed(self, change: s.Property) -> s.Property:
        target, *rest = change.path
        return replace(change, path=(_as(target, self.renames.definitions), *rest))

    def _within(self, syntax: T) -> T:
        return _rewritten(syntax, self._restated)

    def _restated(self, node: s.Syntax) -> s.Syntax | None:
        blocks, scenarios = self.renames.definitions, self.renames.scenarios
        match node:
            case s.Name() if node.span in self.references:
                return _as(node, blocks)
            case s.Term(_, s.Name(_, "scenario"), label):
                return replace(node, label=_every_name(label, scenarios))
            case s.Property(_, _, value) if node.words[-1] in _NAME_SCENARIOS:
                return replace(node, value=_every_name(self._within(value), scenarios))
            case s.Property(_, _, value) if node.words[-1] in _NAME_BLOCKS:
                return replace(node, value=_every_name(value, blocks))
            case s.Property(_, _, value) if node.words[-1] == "measures":
                return replace(node, value=_every_name(self._within(value), self._decrements()))
            case s.Member(_, s.Name() as owner, s.Name() as name) if self._is(owner.text, "table"):
                return replace(node, owner=_as(owner, blocks), name=_as(name, self._decrements()))
        return None

    def _is(self, name: str, keyword: str) -> bool:
        found = self.old.definitions.get(name)
        return isinstance(found, s.Block) and found.keyword.text == keyword

    def _decrements(self) -> dict[str, str]:
        """A workforce table has a measure named after each."""
        return {a: b for a, b in self.renames.definitions.items() if self._is(a, "decrement")}


def _as(name: s.Name, names: Mapping[str, str]) -> s.Name:
    return replace(name, text=names.get(name.text, name.text))


def _every_name(syntax: T, names: Mapping[str, str]) -> T:
    def restated(node: s.Syntax) -> s.Syntax | None:
        if isinstance(node, s.Member):
            return replace(node, owner=_every_name(node.owner, names))
        return _as(node, names) if isinstance(node, s.Name) else None

    return _rewritten(syntax, restated)


def _rewritten(syntax: T, replacement: Callable[[s.Syntax], s.Syntax | None]) -> T:
    found: Any = syntax
    if isinstance(syntax, tuple):
        found = tuple(_rewritten(item, replacement) for item in syntax)
    elif isinstance(syntax, s.Syntax) and (found := replacement(syntax)) is None:
        parts: dict[str, Any]
        parts = {name: _rewritten(part, replacement) for name, part in fields_of(syntax).items()}
        found = replace(syntax, **parts)
    result: T = found
    return result
