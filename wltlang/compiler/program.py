"""Compiles every scenario of a spec."""

import sys
from collections.abc import Container, Sequence

from wltlang import limits
from wltlang.compiler.blocks import define, notes_of
from wltlang.compiler.expects import expect_of
from wltlang.compiler.scenarios import NOTES, changed, refuse_repeats
from wltlang.compiler.scope import Compilation, Scope
from wltlang.compiler.spec import Spec
from wltlang.diagnostics import Diagnostic, error
from wltlang.frozen import frozen
from wltlang.grammar import syntax as s
from wltlang.model.graph import BASE, Block, Graph, Model
from wltlang.model.node import Node

_FRAMES_PER_LEVEL = 25


@frozen
class Compiled:
    """Where there are errors, the model holds what is sound, so that its data get checked too."""

    spec: Spec
    model: Model
    errors: tuple[Diagnostic, ...]
    fragments: tuple[Node, ...]
    base: Scope  # compiles further text, such as a figure named on the command line


def compile_spec(
    spec: Spec, changes: Sequence[s.Property] = (), skipped: Container[str] = ()
) -> Compiled:
    """Never raises. `changes` edit the base, as `--set` does, and scenarios build on that.

    The scenarios `skipped` get no graph, so that an editor can answer at once.
    """
    # Compiling and evaluating both recurse, and the depth limit must be met before Python's.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), limits.DEPTH * _FRAMES_PER_LEVEL))
    shared = Compilation(spec, spec.definitions, define, list(spec.errors))
    with shared.recording():
        refuse_repeats(changes)
        shared.definitions = spec.definitions | changed(spec, spec.definitions, changes)
    base = shared.scopes[BASE] = Scope(shared, BASE, ())
    graphs = {BASE: graph_of(base)}
    with shared.recording():
        for name, scenario in _within_limit(spec).items():
            if name not in skipped:
                with shared.recording():
                    graphs[name] = graph_of(shared.scope(scenario.name))
    expects = []
    edited = {change.words[0] for change in changes}.intersection(graphs[BASE].tables)
    for line in spec.expects:
        with shared.recording():
            expect = expect_of(line, base)
            if edited and any(node.where.name in edited for node in expect.walk()):
                expect = expect.but(may_be_hidden=True)
            expects.append(expect)
    model = Model(title=spec.title, graphs=graphs, expects=tuple(expects))
    errors = tuple(dict.fromkeys(shared.errors))
    return Compiled(spec, model, errors, tuple(shared.fragments), base)


def _within_limit(spec: Spec) -> dict[str, s.Block | s.Combination]:
    if len(spec.scenarios) > limits.SCENARIOS:
        span = list(spec.scenarios.values())[limits.SCENARIOS].name.span
        message = f"the limit is {limits.SCENARIOS:,} scenarios"
        raise error("E908", message, span, "put the variants on an axis, with `cases` or a file")
    return spec.scenarios


def graph_of(scope: Scope) -> Graph:
    shared = scope.shared
    blocks, notes = {}, {}
    for name, definition in shared.definitions.items():
        with shared.recording():
            if isinstance(meaning := scope.resolve(definition.name), Block):
                blocks[name] = meaning
    if isinstance(scenario := shared.spec.scenarios.get(scope.scenario), s.Block):
        with shared.recording():
            about = [line for line in scenario.properties if ".".join(line.words) in NOTES]
            notes = notes_of(about, scope)
    written = tuple(change.span.text for change in scope.changes)
    return Graph(scenario=scope.scenario, blocks=blocks, changes=written, **notes)
