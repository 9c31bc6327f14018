"""Cuts a text into statements, and blanks what the grammar need not see.

Comments, and line breaks that only continue a line, become spaces, so offsets stay as they are.
Each statement is then parsed alone: one bad block hides no error in another.
"""

import re
from dataclasses import dataclass, field

from wltlang import limits
from wltlang.diagnostics import Diagnostic, Source, Span, error

_TEXT = r'"(?:[^"\\\n]|\\.)*"?'  # unclosed, it runs to the end of its line
_TEXT_OR_BLANK = re.compile(rf"{_TEXT}|(#[^\n]*)|([^\S \t\n]|[\u200b\ufeff])")
_TEXT_OR_MARK = re.compile(rf"{_TEXT}|[()\[\]{{}}]|\n\s*")
_CONTINUES = re.compile(r"\|>|[-+*/^{]|(?:then|within)[ \t]+[^=\s]")
_UNFINISHED = re.compile(r"(?:[-,*/^=:]|\|>|[^0-9]\+|\sthen)$")
_STARTS_STATEMENT = re.compile(
    r"\w+[ \t]+\w+[ \t]*(?::[ \t]*(?!cases\b)\w+[ \t]*)?\{"
    r'|(?:let|scenario)[ \t]+\w+[ \t]*=|expect[ \t]+\w|include[ \t]+"'
)
_STARTS_PROPERTY = re.compile(r"[\w.]+[ \t]*=(?!=)")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass
class Statement:
    start: int
    text: str
    errors: list[Diagnostic]


@dataclass
class _Cutter:
    source: Source
    text: str
    statements: list[Statement] = field(default_factory=list)
    opened: list[int] = field(default_factory=list)
    errors: list[Diagnostic] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    start: int = 0
    copied: int = 0

    def cut(self) -> list[Statement]:
        for match in _TEXT_OR_MARK.finditer(self.text):
            mark = match.group()[0]
            if mark == "\n":
                self._line_break(match.start(), match.end())
            elif mark in _CLOSERS:
                self._open(match.start())
            elif mark != '"':
                self._close(mark)
        self.lines.append(self.text[self.copied :])
        self._finish(len(self.text))
        return self.statements

    def _open(self, at: int) -> None:
        self.opened.append(at)
        if len(self.opened) > limits.NESTING:
            message = f"brackets are nested more than {limits.NESTING} deep"
            raise error("E903", message, self._span(at), "name the inner parts with `let`")

    def _close(self, mark: str) -> None:
        if mark not in (_CLOSERS[self.text[opener]] for opener in self.opened):
            return  # the parser reports it
        while _CLOSERS[self.text[opener := self.opened.pop()]] != mark:
            self._never_closed(opener)

    def _line_break(self, at: int, resumes: int) -> None:
        line = self.text[self.copied : at]
        continues = self._continues(line, resumes)
        self.lines += [line, " " * (resumes - at) if continues else self.text[at:resumes]]
        self.copied = resumes
        if _STARTS_STATEMENT.match(self.text, resumes) or not (continues or self.opened):
            self._finish(resumes)

    def _continues(self, line: str, resumes: int) -> bool:
        if self.opened and self.text[self.opened[-1]] != "{":
            return True
        if _STARTS_PROPERTY.match(self.text, resumes) or self.text.startswith("}", resumes):
            return False
        unfinished = _UNFINISHED.search(line.rstrip()[-6:])
        return bool(unfinished or _CONTINUES.match(self.text, resumes))

    def _finish(self, end: int) -> None:
        if self.opened and not self.errors:
            self._never_closed(self.opened[-1])
        if (text := "".join(self.lines)).strip():
            self.statements.append(Statement(self.start, text, self.errors))
        self.opened, self.errors, self.lines, self.start = [], [], [], end

    def _never_closed(self, at: int) -> None:
        opener = self.text[at]
        message, fix = f"this `{opener}` is never closed", f"add the `{_CLOSERS[opener]}`"
        self.errors.append(Diagnostic("E102", message, self._span(at), fix))

    def _span(self, at: int) -> Span:
        return Span(self.source, at, at + 1)


def scan(source: Source) -> tuple[list[Statement], list[Span]]:
    """The statements of a text, and its comments."""
    comments = []

    def blank(match: re.Match[str]) -> str:
        if match.group(1):
            comments.append(Span(source, *match.span()))
        return " " * len(match.group()) if match.lastindex else match.group()

    return _Cutter(source, _TEXT_OR_BLANK.sub(blank, source.text)).cut(), comments
