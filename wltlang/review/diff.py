"""A review of two versions of a spec: what changed, and what that did."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from wltlang.compiler import Compiled
from wltlang.diagnostics import Diagnostic, WltError
from wltlang.engine.evaluator import Compute, Engine
from wltlang.engine.results import Results, Verdict
from wltlang.engine.run import check_choice, run
from wltlang.engine.simulation.simulator import Simulator
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE
from wltlang.review.changes import Change, Fact, changes_between
from wltlang.review.edits import Edits
from wltlang.review.effects import Attribution, Effect, Method, moved
from wltlang.review.facts import Facts
from wltlang.review.partial_specs import PartialSpecs
from wltlang.review.renames import renamed
from wltlang.review.thresholds import Judgement, Threshold, judge
from wltlang.review.versions import Version


@dataclass(frozen=True)
class Request:
    scenarios: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()
    thresholds: tuple[Threshold, ...] = ()
    method: Method = field(default_factory=Method)
    compute: Compute = field(default_factory=Compute)
    progress: Callable[[str, int, int], None] | None = None  # told a table, versions done, and all


@dataclass(frozen=True)
class Review:
    """Where a version is missing or has errors, there are changes but no effects."""

    old: Version
    new: Version
    changes: Sequence[Change]
    method: Method
    errors: Sequence[Diagnostic] = ()
    broken: Sequence[Version] = ()
    warnings: Sequence[Diagnostic] = ()
    results: tuple[Results, Results] | None = None
    effects: Sequence[Effect] = ()  # of the tables
    key_figures: Sequence[Effect] = ()
    judgements: Sequence[Judgement] = ()

    @property
    def differs(self) -> bool:
        has_moved = any(moved(effect.split).any() for effect in self.effects)
        return bool(self.changes) or has_moved or self.old.exists != self.new.exists

    @property
    def failing(self) -> list[Verdict]:
        """The `expect` lines that the new version does not meet."""
        return [v for v in self.results[1].verdicts if not v.holds] if self.results else []


def review(old: Version, new: Version, request: Request) -> Review:
    before, renames = renamed(old.compiled, new.compiled)
    engine = Simulator(new.compiled.model, request.compute)
    edits = Edits(Facts.of(before), Facts.of(new.compiled))
    partial_specs = PartialSpecs(edits)
    sides = ((new, new.compiled), (old, before))  # new first: what both share is traced to it
    if not new.compiled.errors and new.exists:
        check_choice(new.compiled.model, request.scenarios, request.tables)
    with engine.rehearsal():
        found = [_rehearsed(compiled, request, engine) for _, compiled in sides]
        changes = changes_between(edits, partial_specs, renames, engine, _unread(old, new))
        changes += _title(old, new)
        if not all(side.compiled.spec.whole for side in (old, new)):  # what seems new may not be
            changes = [change for change in changes if change.kind in ("changed", "renamed")]
        attribution = Attribution(engine, partial_specs, changes, request.method)
        if isinstance(found[0], Results) and isinstance(found[1], Results):
            attribution.add_tables(found[1], found[0], request.tables)
            attribution.add_key_figures(before, new.compiled, request.scenarios, request.tables)
            attribution.plan(request.progress)
    failed = [
        (v, one) for (v, _), one in zip(sides, found, strict=True) if isinstance(one, WltError)
    ]
    warnings = [v.own(one) for v, _ in sides for one in v.warnings]
    warnings += map(new.own, found[0].warnings if isinstance(found[0], Results) else ())
    outcome = Review(old, new, changes, request.method, warnings=warnings)
    if failed:
        # An error in a block that both versions share is the new one's.
        owners = {one: v for v, problem in reversed(failed) for one in problem.diagnostics}
        errors = [version.own(one) for one, version in owners.items()]
        broken = [version for version, _ in reversed(failed)]
        return replace(outcome, errors=errors, broken=broken)
    if not old.exists or not new.exists:
        return replace(outcome, judgements=[Judgement(one) for one in request.thresholds])
    effects = list(attribution.effects())
    assert isinstance(found[0], Results) and isinstance(found[1], Results)
    graphs = new.compiled.model.graphs
    shown = (graphs[one].tables[name] for name, t in found[0].tables.items() for one in t.scenarios)
    engine.simulate_together(shown)
    engine.model = new.compiled.model
    results = found[1], run(engine, request.scenarios, request.tables)
    judgements = [
        judge(t, before, new.compiled, request.scenarios, engine) for t in request.thresholds
    ]
    return replace(
        outcome,
        results=results,
        effects=[one for one in effects if not one.figure],
        key_figures=[one for one in effects if one.figure],
        judgements=judgements,
    )


def _rehearsed(compiled: Compiled, request: Request, engine: Engine) -> Results | WltError:
    """One engine serves both versions, and so computes what they share once."""
    model = engine.model = compiled.model
    known = model.graphs[BASE].tables
    scenarios = [name for name in request.scenarios if name in model.graphs]
    tables = [name for name in request.tables if name in known]
    try:
        return run(engine, scenarios, tables, compiled.errors, compiled.fragments)
    except WltError as problem:
        return problem


def _unread(old: Version, new: Version) -> set[str]:
    return old.compiled.spec.unreadable | new.compiled.spec.unreadable


def _title(old: Version, new: Version) -> list[Change]:
    def title(version: Version) -> Fact | None:
        statements = (line for d in version.compiled.spec.documents[:1] for line in d.statements)
        lines = [line for line in statements if isinstance(line, s.Property)]
        return Fact(f'"{version.compiled.spec.title}"', lines[0].span) if lines else None

    a, b = title(old), title(new)
    if (a and a.text) == (b and b.text):
        return []
    return [Change.between("title", a, b)]
