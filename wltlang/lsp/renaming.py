"""Renames a block, a value or a scenario, in every spec that sees it."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from wltlang.compiler import Compiled
from wltlang.compiler.spec import Definition, Scenario
from wltlang.diagnostics import Span
from wltlang.grammar import syntax as s
from wltlang.lsp.navigation import uses_of
from wltlang.lsp.project import Project, path_of
from wltlang.lsp.uses import block_type

Edits = dict[Path, list[tuple[Span, str]]]


class Refused(Exception):
    """The rename would break a spec. The text says how."""


def specs_that_see(definition: Definition | Scenario, project: Project) -> list[Compiled]:
    home = path_of(definition.span.source)
    return [project.compiled(home), *project.includers(home)]


def rename(definition: Definition | Scenario, new: str, project: Project) -> Edits:
    if not re.fullmatch(r"[^\W\d]\w*", new):
        raise Refused("A name has letters, digits and `_`, and does not start with a digit.")
    specs = [project.completed(one) for one in specs_that_see(definition, project)]
    old = definition.name
    for document in (document for one in specs for document in one.spec.documents):
        if document.errors and re.search(rf"\b{old.text}\b", document.source.text):
            place = document.errors[0].span
            raise Refused(f"Mend the syntax error at {place} first: it may hide a use of the name.")
    edits: Edits = {}
    home = path_of(old.span.source)
    for use in uses_of(old.span, [one.spec for one in specs]):
        if (path_of(use.span.source), use.span.start) != (home, old.span.start):
            text = use.span.text.replace(old.text, new)  # a scenario may stand in quotes
            edits.setdefault(path_of(use.span.source), []).append((use.span, text))
    edits.setdefault(home, []).append((old.span, _header(definition, new)))
    _refuse_new_errors(specs, edits, project)
    return edits


def _header(definition: Definition | Scenario, new: str) -> str:
    """A block may lack a name, and a decrement's kind defaults to its name, so must be stated."""
    if not isinstance(definition, s.Block):
        return new
    cls, old = block_type(definition), definition.name.text
    keyword = f"{old} " if definition.name is definition.keyword else ""
    implied = cls and "kind" in cls.derived and not definition.kind and new != old
    return f"{keyword}{new}: {old}" if implied else f"{keyword}{new}"


def _refuse_new_errors(specs: list[Compiled], edits: Edits, project: Project) -> None:
    trial = Project(buffers=dict(project.buffers))
    for path, changes in edits.items():
        source = changes[0][0].source
        text = source.text
        for span, new in sorted(changes, key=lambda change: -change[0].start):
            text = text[: span.start] + new + text[span.end :]
        trial.buffers[path] = replace(source, text=text)
    for before in specs:
        after = trial.compiled(path_of(before.spec.documents[0].source))
        added = Counter(e.code for e in after.errors) - Counter(e.code for e in before.errors)
        # A clash of names is the cause of whatever else breaks.
        for found in sorted(after.errors, key=lambda found: found.code != "E203"):
            if found.code in added:
                raise Refused(f"After this rename, {found.message} ({found.span}).")
