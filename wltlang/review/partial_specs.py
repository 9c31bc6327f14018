"""Specs between the old version and the new: the old with some of the edits made."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

from wltlang.compiler import Spec
from wltlang.compiler.blocks import define
from wltlang.compiler.expressions import value_of
from wltlang.compiler.mentions import reach, words_in
from wltlang.compiler.scenarios import Reported
from wltlang.compiler.scope import Compilation, Meaning, Scope
from wltlang.compiler.spec import Definition
from wltlang.diagnostics import WltError
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE, Block
from wltlang.model.node import Node
from wltlang.review.edits import Edit, Edits, Owner

Made = frozenset[Edit]


class _Reached(NamedTuple):
    """What a block may rest on in one scenario."""

    names: set[str]
    edits: Made
    has_table: bool


class PartialSpecs:
    """What only one version defines is in every partial spec, and does nothing until it is used."""

    def __init__(self, edits: Edits) -> None:
        self.edits, old, new = edits, edits.old, edits.new
        self.idle: Made = frozenset()  # edits that change no graph, and are always made
        self._definitions = {**old.definitions, **new.definitions}
        self._scenarios = {**old.scenarios, **new.scenarios}
        self._by_owner: dict[Owner, Made] = {}
        for edit in edits.found:
            self._by_owner[edit.owner] = self._by_owner.get(edit.owner, frozenset()) | {edit}
        self._statements: dict[tuple[Owner, Made], Any] = {}
        self._compilations: dict[Made, Compilation] = {}
        self._meanings: dict[tuple[str, object, Made], Meaning] = {}
        self._words: dict[Owner, set[str]] = {}
        self._reached = cache(self._reach)

    def node(self, made: Iterable[Edit], scenario: str, name: str) -> Node | None:
        """None where the partial spec has an error, or the name stands for no node."""
        shared = self._compilation(self.idle.union(made))
        with suppress(WltError, Reported):
            if name in self._definitions:
                written = self._definitions[name].name
                meaning = shared.scope(s.Name(written.span, scenario)).resolve(written)
                return meaning.node if isinstance(meaning, Block) else None
        return None

    def value(self, made: Iterable[Edit], syntax: s.Syntax) -> Node | None:
        """A figure that is written outside any block. None where it has an error."""
        with suppress(WltError, Reported):
            return value_of(syntax, self._compilation(self.idle.union(made)).scopes[BASE])
        return None

    def _compilation(self, made: Made) -> Compilation:
        if made not in self._compilations:
            spec = Spec(definitions=dict(self._definitions), scenarios=dict(self._scenarios))
            for owner, own in self._by_owner.items():
                key = owner, own & made
                if key not in self._statements:
                    self._statements[key] = self.edits.blends[owner](made)
                statements = spec.scenarios if owner.is_scenario else spec.definitions
                statements[owner.name] = self._statements[key]
            known = partial(self._define, made)
            shared = self._compilations[made] = Compilation(spec, spec.definitions, known)
            shared.scopes[BASE] = Scope(shared, BASE, ())
        return self._compilations[made]

    def _define(self, made: Made, definition: Definition, scope: Scope) -> Meaning:
        """A block is compiled once for each set of the edits that it may rest on."""
        if scope is not scope.shared.scopes.get(scope.scenario):  # within a sweep or a `solve`
            return define(definition, scope)
        scope.tie_to_scenario()  # what it rests on goes unrecorded, so no scope may inherit it
        name = definition.name.text
        reached = self._reached(name, scope.scenario)
        # Scenarios that change the same lines behind a block share it, unless it asks their name.
        lines = frozenset((x.span, x.words) for x in scope.changes if x.words[0] in reached.names)
        key = name, scope.scenario if reached.has_table else lines, made & reached.edits
        if key not in self._meanings:
            self._meanings[key] = define(definition, scope)
        return self._meanings[key]

    def contexts(self, edit: Edit) -> list[tuple[Made, Made]]:
        """Without an edit and with it: first where no other is made, and then where all are."""
        every = frozenset(self.edits.found)
        return [(frozenset(), frozenset([edit])), (every - {edit}, every)]

    def changes_nothing(self, edit: Edit) -> bool:
        """Whether the graph is the same with it as without, as when a default is written out."""
        places = self._places(edit)
        for without, with_it in self.contexts(edit):
            pairs = [(self.node(without, *place), self.node(with_it, *place)) for place in places]
            if any(a != b for a, b in pairs) or not any(a for a, _ in pairs):
                return False
        return True

    def _places(self, edit: Edit) -> list[tuple[str, str]]:
        """The nodes in which an edit shows first, by scenario and name."""
        owner = edit.owner
        if owner.is_scenario:
            return [(owner.name, name) for name in self._definitions]
        if all(self.node(made, BASE, owner.name) for made in self.contexts(edit)[0]):
            return [(BASE, owner.name)]
        return [(one, name) for one in (BASE, *self._scenarios) for name in self._definitions]

    def behind(self, name: str, scenario: str) -> Made:
        """The edits that a block may rest on in a scenario."""
        return self._reached(name, scenario).edits

    def _reach(self, name: str, scenario: str) -> _Reached:
        scenarios = self._with_parts([scenario])
        while True:
            lines = [line for one in scenarios for line in self._lines(one)]

            def onward(word: str, lines: list[s.Property] = lines) -> set[str]:
                values = tuple(line.value for line in lines if line.words[0] == word)
                return self._words_of(Owner(word)) | words_in(values)

            names = reach([name], onward)
            # `x[scenario s]` and a comparison's baseline read other scenarios.
            if (more := self._with_parts(names & self._scenarios.keys())) <= scenarios:
                break
            scenarios |= more
        owners = {*(Owner(one) for one in names), *(Owner(one, True) for one in scenarios)}
        edits = frozenset(edit for edit in self.edits.found if edit.owner in owners)
        versions = (statement for one in names for statement in self._versions(Owner(one)))
        has_table = any(
            isinstance(one, s.Block) and one.keyword.text in ("table", "solve") for one in versions
        )
        return _Reached(names, edits, has_table)

    def _words_of(self, owner: Owner) -> set[str]:
        """What either version of a statement mentions. Listing a scenario is not reading it."""
        if owner not in self._words:
            self._words[owner] = set()
            for statement in self._versions(owner):
                self._words[owner] |= words_in(_without_listing(statement))
        return self._words[owner]

    def _versions(self, owner: Owner) -> list[s.Syntax]:
        sides = (self.edits.old, self.edits.new)
        found = [
            (f.scenarios if owner.is_scenario else f.definitions).get(owner.name) for f in sides
        ]
        return [statement for statement in found if statement]

    def _with_parts(self, scenarios: Iterable[str]) -> set[str]:
        def parts(name: str) -> list[str]:
            combined = (
                v for v in self._versions(Owner(name, True)) if isinstance(v, s.Combination)
            )
            return [part.text for one in combined for part in one.parts]

        return reach(scenarios, parts)

    def _lines(self, scenario: str) -> list[s.Property]:
        blocks = (v for v in self._versions(Owner(scenario, True)) if isinstance(v, s.Block))
        return [line for block in blocks for line in block.properties]


def _without_listing(statement: s.Syntax) -> object:
    if not isinstance(statement, s.Block):
        return statement
    lines = (line for line in statement.properties if line.words != ("scenarios",))
    return (*(line.value for line in lines), *statement.plans)
