"""The files that a `data` block names, and the rows that it keeps."""

import hashlib
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from wltlang import limits
from wltlang.bands import BANDED_AXES
from wltlang.compiler.annotations import Option
from wltlang.compiler.forms import form, mismatch
from wltlang.compiler.scope import Scope
from wltlang.compiler.selectors import rule_selectors, selector_of
from wltlang.compiler.spec import located
from wltlang.diagnostics import error
from wltlang.frozen import frozen
from wltlang.grammar import syntax as s
from wltlang.grammar.files import file_size
from wltlang.model.data import File, RowSelector
from wltlang.model.node import Place
from wltlang.model.ranges import Selector, Term
from wltlang.model.values import ConditionalSelector


@frozen
class Supplied(s.Syntax):
    """A table that the caller hands over in place of a block's file."""

    name: str
    content: bytes


@form(tuple[File, ...])
def _files(syntax: s.Syntax, option: Option, scope: Scope) -> tuple[File, ...]:
    parts: list[tuple[tuple[tuple[str, str], ...], s.Syntax]] = [((), syntax)]
    if isinstance(syntax, s.Cases) and syntax.cases:
        selectors = rule_selectors([case.selector for case in syntax.cases], scope)
        parts = [
            (_labels(sel), case.value) for sel, case in zip(selectors, syntax.cases, strict=True)
        ]
    return tuple(
        scope.each(
            partial(_file, scope.expanded(item), labels)
            for labels, value in parts
            for item in s.items_of(scope.expanded(value))
        )
    )


def _labels(selector: Selector) -> tuple[tuple[str, str], ...]:
    is_several = any(len(term.names + term.bands) > 1 for term in selector.terms)
    if not selector.terms or is_several or isinstance(selector, ConditionalSelector):
        fix = 'give each file one label, as in `male: "men.csv"`'
        raise error("E207", "this does not label a file", selector.where.span, fix)
    return tuple((term.axis, str((term.names + term.bands)[0])) for term in selector.terms)


def _file(syntax: s.Syntax, labels: tuple[tuple[str, str], ...]) -> File:
    if isinstance(syntax, Supplied):
        digest, place = hashlib.sha256(syntax.content).hexdigest(), Place(syntax.span)
        path = Path(syntax.name)
        return File(digest=digest, labels=labels, path=path, supplied=syntax.content, where=place)
    if not isinstance(syntax, s.Text):
        raise mismatch(syntax, "the name of a file", "put it in double quotes")
    if "://" in syntax.text:
        fix = "download the file, keep it beside the spec, and name it here"
        raise error("E110", "a spec reads no network address", syntax.span, fix)
    path = located(syntax)
    if (size := file_size(path, syntax.span)) > limits.DATA_BYTES:
        message = f"{path} has {size:,} bytes, and the limit is {limits.DATA_BYTES:,}"
        raise error("E902", message, syntax.span, "download a smaller selection")
    status = path.stat()
    digest = _digest(path.resolve(), size, status.st_mtime_ns, status.st_ctime_ns)
    return File(digest=digest, labels=labels, path=path, where=Place(syntax.span))


@lru_cache(maxsize=256)
def _digest(path: Path, *stamps: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@form(RowSelector)
def _rows(syntax: s.Syntax, option: Option, scope: Scope) -> RowSelector:
    """A file may hold `15-64` beside `15-19`, so here a group is not the range of its ages."""
    if not isinstance(syntax, s.Filter):
        raise mismatch(syntax, "a selection", "put it in square brackets, as in `[basis period]`")
    exact: dict[str, list[str]] = {}
    others: list[s.Term] = []
    axis = unsaid = None
    for term in syntax.selector.terms:
        if term.word and term.label:
            axis = unsaid = term.word
        if axis and axis.text in BANDED_AXES and isinstance(term.label, s.Text | s.Group):
            text = term.label.text if isinstance(term.label, s.Text) else term.label.span.text
            exact.setdefault(axis.text, []).append(text)
        else:
            others.append(replace(term, word=term.word or unsaid))
            unsaid = None
    rest = selector_of(replace(syntax.selector, terms=tuple(others)), scope)
    terms = {term.axis: term for term in rest.terms}
    for name, labels in exact.items():
        bands = terms[name].bands if name in terms else ()
        terms[name] = Term(axis=name, names=tuple(labels), bands=bands, where=Place(syntax.span))
    return RowSelector(terms=tuple(terms[name] for name in sorted(terms)), where=rest.where)
