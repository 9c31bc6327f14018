"""Gathers the statements of a spec and of the files it includes, by name."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from wltlang import limits
from wltlang.diagnostics import Diagnostic, Source, Span, WltError, error, suggestion
from wltlang.grammar import VERSION, parse, read_source, source_of
from wltlang.grammar import syntax as s
from wltlang.grammar.parser import begins_as_spec
from wltlang.model.graph import BASE

Definition = s.Block | s.Let
Scenario = s.Block | s.Combination
Reader = Callable[[Path, Span], Source]
Parser = Callable[[Source], s.Document]


@dataclass
class Spec:
    documents: list[s.Document] = field(default_factory=list)  # the main file first
    title: str = ""
    definitions: dict[str, Definition] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)  # their names are a set apart
    expects: list[s.Expect] = field(default_factory=list)
    errors: list[Diagnostic] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)  # names whose definition has an error
    whole: bool = True  # false if a file was not read, when an unknown name may well be in it


def gather(source: Source, read: Reader = read_source, parser: Parser = parse) -> Spec:
    """Never raises: what is wrong is in `errors`. `read` fetches included files."""
    path = (source.folder / Path(source.name).name).resolve()
    gatherer = _Gatherer(read, parser, path, source.name)
    gatherer.add(source)
    return gatherer.spec


def located(text: s.Text) -> Path:
    """The file that a spec names. A backslash is a separator, so a spec from Windows runs."""
    path = text.span.source.folder / text.text.replace("\\", "/")
    tidy = Path(os.path.normpath(path))
    try:
        return tidy if tidy.resolve() == path.resolve() else path
    except (OSError, ValueError, RuntimeError):
        return path  # reading it will say what is wrong


def parse_change(text: str) -> s.Property:
    """One `--set`. Its paths are relative to the working folder."""
    document = parse(source_of(text, "--set", Path()))
    if document.errors:
        raise WltError(*document.errors)
    match document.statements:
        case (s.Property() as change,):
            return change
    span = Span(document.source, 0, len(document.source.text))
    raise error("E100", "this is not a change", span, "write `--set 'block.property = value'`")


class _Gatherer:
    def __init__(self, read: Reader, parser: Parser, path: Path, name: str) -> None:
        self.spec = Spec()
        self.read, self.parse = read, parser
        self.trail = {path: name}  # the includes that lead to the file being read
        self.seen = {path}

    def add(self, source: Source) -> None:
        document = self.parse(source)
        self.spec.documents.append(document)
        self.spec.errors += document.errors
        if document.errors and not document.statements:
            self.spec.whole = False
            return
        first = document.statements[0] if document.statements else None
        if not isinstance(first, s.Version | s.Unreadable):
            span = first.span if first else Span(source, 0, 0)
            message = "the spec does not start with its language version"
            self.spec.errors.append(Diagnostic("E105", message, span, f"add `wlt {VERSION}` above"))
        titles: dict[str, Span] = {}
        for statement in document.statements:
            try:
                self._take(statement, statement is first, titles)
            except WltError as problem:
                self.spec.errors += problem.diagnostics

    def _take(self, statement: s.Syntax, is_first: bool, titles: dict[str, Span]) -> None:
        match statement:
            case s.Version(span, number) if not is_first or number.digits != VERSION:
                fix = f"write `wlt {VERSION}` once, as the first line"
                raise error("E105", "this is not a valid version line", span, fix)
            case s.Include():
                self._include(statement)
            case s.Property():
                self._title(statement, titles)
            case s.Expect():
                self.spec.expects.append(statement)
            case s.Unreadable(_, keyword, name):
                self.spec.unreadable |= {keyword, name}
                self.spec.whole &= keyword != "include"
            case s.Block(_, s.Name(_, "scenario")) | s.Combination(_, s.Name(_, "scenario")):
                _claim(statement.name, self.spec.scenarios.get(statement.name.text), (BASE,))
                self.spec.scenarios[statement.name.text] = statement
            case s.Combination(_, keyword, name):
                self.spec.unreadable.add(name.text)
                fix = "write `let name = …` for a value, or `scenario name = a + b`"
                raise error("E202", f"`{keyword.text}` takes no `=`", keyword.span, fix)
            case s.Block() | s.Let():
                first = self.spec.definitions.get(statement.name.text)
                _claim(statement.name, first, ("age", "year", "hold"))
                self.spec.definitions[statement.name.text] = statement

    def _title(self, line: s.Property, titles: dict[str, Span]) -> None:
        if line.words != ("title",):
            name = ".".join(line.words)
            fix = suggestion(name, ["title"])
            if not fix.startswith("did"):
                fix = "put it inside a block, or name a value with `let`"
            raise error("E201", f"`{name}` is not a property of the spec", line.path[0].span, fix)
        if "title" in titles:
            raise set_twice("title", line.span, titles["title"])
        titles["title"] = line.span
        if not isinstance(line.value, s.Text):
            raise error("E207", "a title is text", line.value.span, "put it in double quotes")
        if len(self.trail) == 1:
            self.spec.title = line.value.text

    def _included(self, path: Path, named_at: Span) -> Source:
        """No error may quote a file that is no spec, or `include` would show any file's lines."""
        try:
            if begins_as_spec(source := self.read(path, named_at)):
                return source
        except WltError as problem:
            place = problem.diagnostics[0].span
            if place is None or place == named_at or begins_as_spec(place.source):
                raise
        message = f"{path} does not start with a language version, as a spec does"
        raise error("E105", message, named_at, f"if it is a spec, add `wlt {VERSION}` at its top")

    def _include(self, include: s.Include) -> None:
        path, span = located(include.file), include.file.span
        try:
            source = self._included(path, span)
        except WltError:
            self.spec.whole = False
            raise
        real = path.resolve()
        if real in self.trail:
            loop = " → ".join([*self.trail.values(), source.name])
            raise error("E106", f"files include each other in a loop: {loop}", span, "remove one")
        if real in self.seen:
            return
        if len(self.seen) > limits.INCLUDED_FILES:
            self.spec.whole = False
            message = f"the limit is {limits.INCLUDED_FILES} included files"
            raise error("E905", message, span, "join some of them")
        self.seen.add(real)
        self.trail[real] = source.name
        self.add(source)
        del self.trail[real]


def _claim(name: s.Name, first: Definition | Scenario | None, reserved: tuple[str, ...]) -> None:
    if name.text in reserved:
        message = f"`{name.text}` already has a meaning in the language"
        raise error("E203", message, name.span, "choose another name")
    if first:
        raise error(
            "E203",
            f"`{name.text}` is defined twice",
            name.span,
            "rename one, or make the second a `scenario`",
            label="and again here",
            related=[(first.name.span, "first defined here")],
        )


def set_twice(name: str, again: Span, first: Span) -> WltError:
    related = [(first, "first set here")]
    message = f"`{name}` is set twice"
    return error("E205", message, again, "keep one", label="and again here", related=related)
