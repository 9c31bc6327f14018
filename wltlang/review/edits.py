"""Where two versions are written differently, down to one rule or one argument.

Each difference is an `Edit`, which can be made or left unmade whatever becomes of the others.
"""

from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from wltlang.compiler.blocks import marks_helper
from wltlang.compiler.calls import methods, named_arguments
from wltlang.compiler.spec import Definition, Scenario
from wltlang.diagnostics import WltError
from wltlang.grammar import syntax as s
from wltlang.review.facts import Facts, kind_of, written
from wltlang.review.versions import WORDING

Statement = Definition | Scenario
Line = TypeVar("Line", s.Plan, s.Case)


@dataclass(frozen=True)
class Owner:
    name: str
    is_scenario: bool = False

    def __str__(self) -> str:
        return f"scenario {self.name}" if self.is_scenario else self.name


@dataclass(frozen=True, eq=False)
class Edit:
    owner: Owner
    label: str
    old: s.Syntax | None
    new: s.Syntax | None


Blend = Callable[[Container[Edit]], Any]  # the syntax with some edits made; None if it is absent


class Edits:
    """`blends` has each statement that both versions have, and `words` their sources and notes."""

    def __init__(self, old: Facts, new: Facts) -> None:
        self.old, self.new = old, new
        self.found: list[Edit] = []
        self.words: list[Edit] = []
        self.blends: dict[Owner, Blend] = {}
        groups: Sequence[tuple[Mapping[str, Statement], Mapping[str, Statement]]] = (
            (old.definitions, new.definitions),
            (old.scenarios, new.scenarios),
        )
        for is_scenario, (before, after) in enumerate(groups):
            for name in (name for name in after if name in before):
                self._owner = Owner(name, bool(is_scenario))
                self.blends[self._owner] = self._statement(before[name], after[name])

    def _is_same(self, old: object, new: object) -> bool:
        return self.old.shape(old) == self.new.shape(new)

    def _whole(self, label: str, old: s.Syntax | None, new: s.Syntax | None) -> Blend:
        if self._is_same(old, new):
            return lambda made: new
        taken = sum(edit.label.split(" (")[0] == label for edit in self.found)
        edit = Edit(self._owner, f"{label} ({taken + 1})" if taken else label, old, new)
        self.found.append(edit)
        return lambda made: new if edit in made else old

    def _statement(self, old: Statement, new: Statement) -> Blend:
        name = str(self._owner)
        if kind_of(old) != kind_of(new) or isinstance(new, s.Combination):
            return self._whole(name, old, new)
        if isinstance(old, s.Let) and isinstance(new, s.Let):
            value = self._value(name, old.value, new.value)
            return lambda made: replace(new, value=value(made))
        assert isinstance(old, s.Block) and isinstance(new, s.Block)
        prefix = f"{name}: " if self._owner.is_scenario else f"{name}."
        before, after = ({".".join(p.words): p for p in b.properties} for b in (old, new))
        for path in [p for p in before | after if self._is_wording(p, before.get(p), after.get(p))]:
            if not self._is_same(was := before.pop(path, None), now := after.pop(path, None)):
                self.words.append(Edit(self._owner, prefix + path, was, now))
        lines = self._properties(before, after, lambda path: prefix + path)
        plans = self._rules(name, old.plans, new.plans)
        return lambda made: replace(new, properties=lines(made), plans=plans(made))

    def _is_wording(self, path: str, *versions: s.Property | None) -> bool:
        if all(marks_helper(line) for line in versions if line):
            return True
        *target, last = path.split(".")
        is_let = not target and path in self.new.definitions and self._owner.is_scenario
        return last in WORDING and not is_let

    def _properties(
        self,
        before: Mapping[str, s.Property],
        after: Mapping[str, s.Property],
        label: Callable[[str], str],
    ) -> Blend:
        def blend(path: str) -> Blend:
            if path not in before or path not in after:
                return self._whole(label(path), before.get(path), after.get(path))
            value = self._value(label(path), before[path].value, after[path].value)
            return lambda made: replace(after[path], value=value(made))

        return _together([blend(path) for path in {**after, **before}])

    def _value(self, label: str, old: s.Syntax, new: s.Syntax) -> Blend:
        a, b = s.unbracketed(old), s.unbracketed(new)
        if isinstance(a, s.Cases) and isinstance(b, s.Cases):
            cases = self._rules(label, a.cases, b.cases)
            return lambda made: s.Cases(b.span, cases(made))
        if isinstance(a, s.Call) and isinstance(b, s.Call) and a.name.text == b.name.text:
            before, after = _arguments(a), _arguments(b)
            if before is not None and after is not None:
                return self._call(label, b, before, after)
        return self._whole(label, old, new)

    def _call(
        self, label: str, call: s.Call, before: dict[str, s.Property], after: dict[str, s.Property]
    ) -> Blend:
        def name(path: str) -> str:
            if "of" not in after:
                return f"{label}.{path}"
            return label if path == "of" else f"{label}: {call.name.text}({path})"

        lines = self._properties(before, after, name)
        return lambda made: s.Call(
            call.span, call.name, tuple(s.Argument(p.span, p.path[0], p.value) for p in lines(made))
        )

    def _rules(self, label: str, old: Sequence[Line], new: Sequence[Line]) -> Blend:
        """Rules are known by their cells; failing that, by what they say of them."""
        partners: dict[int, Line] = {}
        left = dict(enumerate(old))
        for identity in (_cells, _outcome):
            by_identity = {identity(rule, self.old): i for i, rule in reversed(left.items())}
            for position, rule in enumerate(new):
                if position not in partners and identity(rule, self.new) in by_identity:
                    partners[position] = left.pop(by_identity.pop(identity(rule, self.new)))
        pairs = [(partners.get(position), rule) for position, rule in enumerate(new)]
        blends = [self._rule(label, a, b) for a, b in pairs]
        blends += [self._whole(f"{label}: {written(a.selector)}", a, None) for a in left.values()]
        return _together(blends)

    def _rule(self, label: str, old: Line | None, new: Line) -> Blend:
        if old and all(part(old, self.old) == part(new, self.new) for part in (_cells, _outcome)):
            return lambda made: new
        return self._whole(f"{label}: {written(new.selector)}", old, new)


def _arguments(call: s.Call) -> dict[str, s.Property] | None:
    """By name, however they were passed. None if that is an error, which the compiler reports."""
    try:
        lines = named_arguments(methods()[call.name.text], call)
    except (KeyError, WltError):
        return None
    # An argument's place is its name, and it is shown whole.
    return {p.words[0]: replace(p, span=_reaching(p)) for p in lines}


def _reaching(line: s.Property) -> Any:
    is_together = line.span.source is line.value.span.source
    return line.span.to(line.value.span) if is_together else line.value.span


def _cells(rule: Any, facts: Facts) -> Hashable:
    """The terms in any order, each with the labels that follow it."""
    terms, axis = set(), "sex"
    for term in rule.selector.terms:
        if term.word and term.label:
            axis = term.word.text
        is_sex = not term.label and term.word.text in ("male", "female", "total")
        terms.add(("sex" if is_sex else axis, facts.shape(term.label or term.word)))
    return frozenset(terms)


def _outcome(rule: Any, facts: Facts) -> Hashable:
    return facts.shape(rule.phases if isinstance(rule, s.Plan) else rule.value)


def _together(blends: Iterable[Blend]) -> Blend:
    return lambda made: tuple(line for blend in blends if (line := blend(made)) is not None)
