"""The meaning of each name in one scenario."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from wltlang import limits
from wltlang.compiler.scenarios import Reported, changed, changes_of, cycle, unknown
from wltlang.compiler.spec import Definition, Spec
from wltlang.diagnostics import Diagnostic, Span, WltError, error
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE, Block
from wltlang.model.node import Node

# A `let` of text, a range or a list stays syntax, to be read as each of its uses requires.
Meaning = Block | s.Syntax
_SCENARIO = "(scenario)"


@dataclass
class Compilation:
    """What the scopes of one spec share."""

    spec: Spec
    definitions: Mapping[str, Definition]  # of the base, after `--set`
    define: Callable[[Definition, Scope], Meaning]
    errors: list[Diagnostic] = field(default_factory=list)
    fragments: list[Node] = field(default_factory=list)  # sound parts of blocks with errors
    changes: dict[str, list[s.Property]] = field(default_factory=dict)
    scopes: dict[str, Scope] = field(default_factory=dict)
    trail: list[tuple[str, str]] = field(default_factory=list)  # (scenario, name) being defined
    references: set[Span] = field(default_factory=set)  # where a name stands for a definition
    nesting: int = 0

    def apart(self) -> Compilation:
        """For trying out changes: its errors are its own, and what is compiled stays so."""
        return replace(self, errors=[], fragments=[], scopes=dict(self.scopes))

    def scope(self, scenario: s.Name) -> Scope:
        if scenario.text not in self.scopes:
            changes = changes_of(self.spec, scenario, self.changes)
            self.scopes[scenario.text] = Scope(self, scenario.text, changes)
        return self.scopes[scenario.text]

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Puts an error on record and goes on, so that one pass finds them all."""
        try:
            yield
        except WltError as problem:
            self.errors += problem.diagnostics
        except Reported:
            pass

    @contextmanager
    def deeper(self, span: Span) -> Iterator[None]:
        if self.nesting >= limits.DEPTH:
            raise too_deep(span)
        self.nesting += 1
        try:
            yield
        finally:
            self.nesting -= 1


class Scope:
    def __init__(self, shared: Compilation, scenario: str, changes: Sequence[s.Property]) -> None:
        self.shared, self.scenario, self.changes = shared, scenario, changes
        self.edited = changed(shared.spec, shared.definitions, changes)
        self.in_schedule = False  # where `last` and `observed` have a meaning
        self._meanings: dict[str, Meaning | None] = {}
        self._rests_on: dict[str, set[str]] = {}
        self._open: list[str] = []

    def under(self, changes: Sequence[s.Property], shared: Compilation | None = None) -> Scope:
        """The same scope, with these changes in place of its own."""
        other = copy.copy(self)
        Scope.__init__(other, shared or self.shared, self.scenario, changes)
        return other

    def defines(self, name: str) -> bool:
        return name in self.shared.definitions

    def resolve(self, name: s.Name, also: Iterable[str] = ()) -> Meaning:
        """What a name means. `also` are other words that could have been meant."""
        if not self.defines(name.text):
            choices = [*self.shared.definitions, *also]
            raise unknown(self.shared.spec, name, "block or value named", choices)
        self.shared.references.add(name.span)
        if name.text not in self._meanings and not self._inherit(name.text):
            self._define(name)
        if self._open:
            self._rests_on[self._open[-1]] |= self._rests_on[name.text]
        if (meaning := self._meanings[name.text]) is None:
            raise Reported
        return meaning

    def tie_to_scenario(self) -> None:
        """What is being defined differs by scenario, whatever blocks a scenario touches."""
        if self._open:
            self._rests_on[self._open[-1]].add(_SCENARIO)

    def expanded(self, syntax: s.Syntax) -> s.Syntax:
        """The syntax that a `let` stands for, where it stays syntax."""
        syntax = s.unbracketed(syntax)
        if isinstance(syntax, s.Name) and isinstance(
            self.shared.definitions.get(syntax.text), s.Let
        ):
            meaning = self.resolve(syntax)
            return syntax if isinstance(meaning, Block) else meaning
        return syntax

    def each(self, tasks: Iterable[Callable[[], Any]]) -> list[Any]:
        """The result of every task. All are tried, even after one fails."""
        results: list[Any] = []
        failed = False
        for task in tasks:
            count = len(results)
            with self.shared.recording():
                results.append(task())
            failed |= len(results) == count
        if failed:
            self.shared.fragments += [result for result in results if isinstance(result, Node)]
            raise Reported
        return results

    def _inherit(self, name: str) -> bool:
        """What a scenario does not touch is the base's own node, compiled once."""
        base = self.shared.scopes[BASE]
        if name not in base._meanings or not base._rests_on[name].isdisjoint(
            [*self.edited, _SCENARIO]
        ):
            return False
        self._meanings[name], self._rests_on[name] = base._meanings[name], base._rests_on[name]
        return True

    def _define(self, name: s.Name) -> None:
        trail, here = self.shared.trail, (self.scenario, name.text)
        if here in trail:
            raise cycle([step for _, step in (*trail[trail.index(here) :], here)], name.span)
        definition = self.edited.get(name.text) or self.shared.definitions[name.text]
        meaning, was_in_schedule = None, self.in_schedule
        self._rests_on[name.text], self.in_schedule = {name.text}, False
        self._open.append(name.text)
        trail.append(here)
        with self.shared.recording(), self.shared.deeper(name.span):
            meaning = self.shared.define(definition, self)
        trail.pop()
        self._open.pop()
        self._meanings[name.text], self.in_schedule = meaning, was_in_schedule


def too_deep(span: Span) -> WltError:
    message = f"this value is more than {limits.DEPTH} operations deep"
    return error("E904", message, span, "put the figures in a data file and use `sum`")
