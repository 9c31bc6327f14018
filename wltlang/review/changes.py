"""The facts that differ between two versions, as a reviewer reads them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from wltlang.compiler.mentions import reach, walk, words_in
from wltlang.diagnostics import Span, WltError
from wltlang.engine.data import dataset
from wltlang.engine.evaluator import Engine
from wltlang.grammar import syntax as s
from wltlang.model.data import Data
from wltlang.model.graph import BASE
from wltlang.review.cells import Cells, cells_changed
from wltlang.review.edits import Edit, Edits, Owner, Statement
from wltlang.review.facts import Facts, kind_of, written
from wltlang.review.partial_specs import PartialSpecs
from wltlang.review.renames import Renames
from wltlang.review.versions import WORDING

Kind = Literal["changed", "added", "removed", "renamed"]

_RESULTS = ("table", "solve", "report", "layout")  # blocks that assume nothing


@dataclass(frozen=True)
class Fact:
    text: str
    span: Span


@dataclass(frozen=True, eq=False)
class Change:
    label: str
    kind: Kind
    old: Fact | None
    new: Fact | None
    source: str = ""
    has_stale_source: bool = False  # a value changed, and the source that is cited for it did not
    cells: tuple[Cells, ...] = ()
    edit: Edit | None = None  # where it may move a result

    @classmethod
    def between(cls, label: str, old: Fact | None, new: Fact | None, source: str = "") -> "Change":
        kind: Kind = "changed" if old and new else "added" if new else "removed"
        return cls(label, kind, old, new, source)


def changes_between(
    edits: Edits,
    partial_specs: PartialSpecs,
    renames: Renames,
    engine: Engine,
    unreadable: set[str],
) -> list[Change]:
    """Tells `partial_specs` which edits are idle. `unreadable` names have a syntax error."""
    real: dict[Edit, tuple[Cells, ...]] = {}
    for edit in edits.found:
        if not partial_specs.changes_nothing(edit):
            cells = _cells(edit, edits, partial_specs, engine)
            if cells is None or cells:  # a file that was only saved again is the same file
                real[edit] = tuple(cells or ())
    partial_specs.idle = frozenset(edits.found).difference(real)
    found = [_edited(edit, cells, edits) for edit, cells in real.items()]
    found += _renamed(renames, edits)
    for side, other in ((edits.new, edits.old), (edits.old, edits.new)):
        used = [edit.new if side is edits.new else edit.old for edit in real]
        for owner, statement in _only_in(side, other, used).items():
            if owner.name not in unreadable:
                fact = Fact(_heading(statement), statement.span)
                old, new = (None, fact) if side is edits.new else (fact, None)
                found.append(Change.between(str(owner), old, new, _source(statement, side)))
    found += [Change.between(edit.label, _fact(edit.old), _fact(edit.new)) for edit in edits.words]
    return found + list(_expects(edits.old, edits.new))


def _fact(syntax: s.Syntax | None) -> Fact | None:
    if isinstance(syntax, s.Property):
        return Fact(written(syntax.value), syntax.span)
    return Fact(written(syntax), syntax.span) if syntax else None


def _edited(edit: Edit, cells: tuple[Cells, ...], edits: Edits) -> Change:
    old, new = _fact(edit.old), _fact(edit.new)
    match edit.old, edit.new:
        case (s.Plan() | s.Case()) as a, (s.Plan() | s.Case()) as b if written(
            a.selector
        ) == written(b.selector):
            old, new = _outcome(a), _outcome(b)  # the label has their cells
    was, now = (_statement(facts, edit.owner) for facts in (edits.old, edits.new))
    source = _source(now, edits.new)
    is_stale = bool(source) and source == _source(was, edits.old)
    is_assumed = not kind_of(now).startswith(_RESULTS)
    change = Change.between(edit.label, old, new, source)
    return replace(change, has_stale_source=is_stale and is_assumed, cells=cells, edit=edit)


def _outcome(rule: s.Plan | s.Case) -> Fact:
    parts = rule.phases if isinstance(rule, s.Plan) else (rule.value,)
    return Fact(" then ".join(map(written, parts)), rule.span)


def _statement(facts: Facts, owner: Owner) -> Statement:
    return facts.scenarios[owner.name] if owner.is_scenario else facts.definitions[owner.name]


def _source(statement: Statement, facts: Facts) -> str:
    lines = statement.properties if isinstance(statement, s.Block) else ()
    value = next((line.value for line in lines if line.words == ("source",)), None)
    if isinstance(value, s.Name) and isinstance(let := facts.definitions.get(value.text), s.Let):
        value = let.value
    return value.text if isinstance(value, s.Text) else ""


def _heading(statement: Statement) -> str:
    """A short statement whole, and the first line of a long one."""
    text = written(statement)
    return text if len(text) <= 200 or "{" not in text else text[: text.index("{")] + "{ … }"


def _cells(
    edit: Edit, edits: Edits, partial_specs: PartialSpecs, engine: Engine
) -> list[Cells] | None:
    """None unless the edit is to what a data block reads, and both readings can be had."""
    scenario = edit.owner.name if edit.owner.is_scenario else BASE
    has_file = any(node.span in edits.new.files for node in walk(edit.new))
    blocks = [name for name, one in edits.new.definitions.items() if kind_of(one) == "data"]
    for without, made in (
        partial_specs.contexts(edit) if has_file or edit.owner.name in blocks else ()
    ):
        pairs = [
            [partial_specs.node(m, scenario, name) for m in (without, made)] for name in blocks
        ]
        read = [(a, b) for a, b in pairs if a != b]
        with suppress(WltError):
            if read and all(isinstance(node, Data) for pair in read for node in pair):
                sets = [[dataset(n, engine) for n in pair if isinstance(n, Data)] for pair in read]
                found = [cells for a, b in sets for cells in cells_changed(a, b)]
                units = ([{n: v.unit for n, v in one.columns.items()} for one in p] for p in sets)
                return found if found or all(a == b for a, b in units) else None
    return None


def _renamed(renames: Renames, edits: Edits) -> Iterator[Change]:
    for is_scenario, names in enumerate((renames.definitions, renames.scenarios)):
        for old, new in names.items():
            owner = Owner(new, bool(is_scenario))
            was, now = (_statement(facts, owner).name.span for facts in (edits.old, edits.new))
            yield Change(str(owner), "renamed", Fact(old, was), Fact(new, now))


def _only_in(side: Facts, other: Facts, used: Sequence[s.Syntax | None]) -> dict[Owner, Statement]:
    """What one version alone defines, but for names given to what the other writes in place."""
    own = {name: one for name, one in side.definitions.items() if name not in other.definitions}
    scenarios = {name: one for name, one in side.scenarios.items() if name not in other.scenarios}
    mentioned = words_in((*side.definitions.values(), *side.scenarios.values()))
    roots = [name for name, one in own.items() if name not in mentioned or _stands_alone(one)]
    start = {*roots, *words_in((*used, *scenarios.values()))}
    shown = reach(start, lambda name: words_in(own.get(name)))
    found: Mapping[Owner, Statement] = {Owner(n): one for n, one in own.items() if n in shown}
    return {**found, **{Owner(name, True): one for name, one in scenarios.items()}}


def _stands_alone(statement: Statement) -> bool:
    lines = statement.properties if isinstance(statement, s.Block) else ()
    has_words = any(line.words[0] in WORDING for line in lines)
    return has_words or kind_of(statement).startswith(_RESULTS)


def _expects(old: Facts, new: Facts) -> Iterator[Change]:
    def claim(line: s.Expect, facts: Facts) -> object:
        """Without `within`, the last decimal sets the margin, and so 13 is not 13.0."""
        last = [
            n.digits.as_tuple().exponent for n in walk(line.target) if isinstance(n, s.Quantity)
        ]
        suffixes = [n.suffix for n in walk(line.within or line.target) if isinstance(n, s.Quantity)]
        if line.within:
            return facts.shape(line), "%" in suffixes
        return facts.shape(line), *(
            int(e) - 2 * bool(x) for e, x in zip(last, suffixes, strict=True)
        )

    before, after = ({claim(line, f): line for line in f.expects} for f in (old, new))
    gone = {old.shape(line.value): line for key, line in before.items() if key not in after}
    for line in (line for key, line in after.items() if key not in before):
        yield Change.between(
            "expect", _claimed(gone.pop(new.shape(line.value), None)), _claimed(line)
        )
    yield from (Change.between("expect", _claimed(line), None) for line in gone.values())


def _claimed(line: s.Expect | None) -> Fact | None:
    return Fact(written(line).removeprefix("expect").strip(), line.span) if line else None
