"""Parses a text statement by statement, and reports every syntax error that it can."""

import re
import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from wltlang import limits
from wltlang.cache import private_folder
from wltlang.diagnostics import Diagnostic, Source, Span, WltError
from wltlang.grammar import syntax as s
from wltlang.grammar.builder import build
from wltlang.grammar.mistakes import diagnose
from wltlang.grammar.scanner import Statement, scan

VERSION = 1

_VERSION_LINE = re.compile(r"(?:\s|#[^\n]*\n)*+wlt[ \t]+([0-9]{1,9})\b")
_HEADER = re.compile(r"\s*(\w*)[ \t]*(\w*)")


@cache
def lark_parser(strict: bool = False) -> Lark:
    grammar = Path(__file__).with_name("wlt.lark").read_text(encoding="utf-8")
    stored = False if strict else _private_cache(grammar)
    return Lark(grammar, parser="lalr", propagate_positions=True, strict=strict, cache=stored)


def _private_cache(grammar: str) -> str | bool:
    """The file for the parse tables, if they can be kept."""
    if (folder := private_folder()) is None:
        return False
    return str(folder / f"grammar-{zlib.crc32(f'{sys.version}{grammar}'.encode()):08x}")


def lark_tree(text: str) -> Tree[Token]:
    return lark_parser().parse(text)


def begins_as_spec(source: Source) -> bool:
    """Whether its first line, after any comments, is a language version."""
    return _VERSION_LINE.match(source.text) is not None


def parse(source: Source, tree_of: Callable[[str], Tree[Token]] = lark_tree) -> s.Document:
    """Never raises: a statement that cannot be read is `Unreadable`, and its errors are listed.

    An editor gives a `tree_of` that remembers, so that only the edited statement is parsed.
    """
    try:
        _refuse_newer_version(source)
        pieces, comments = scan(source)
    except WltError as refusal:
        return s.Document(source, (), (), refusal.diagnostics)
    statements: list[s.Syntax] = []
    errors: list[Diagnostic] = []
    for piece in pieces:
        parsed, found = _parse_statement(piece, source, tree_of)
        statements += [_unreadable(piece, source)] if found else parsed
        errors += found
        if len(errors) >= limits.SYNTAX_ERRORS:
            return s.Document(source, (), (), tuple(errors[: limits.SYNTAX_ERRORS]))
    return s.Document(source, tuple(statements), tuple(comments), tuple(errors))


def _refuse_newer_version(source: Source) -> None:
    """Checked first, since a newer language may have forms that are errors in this one."""
    match = _VERSION_LINE.match(source.text)
    if match and int(match.group(1)) > VERSION:
        message = (
            f"this spec is in wlt {match.group(1)}, and this wltlang reads up to wlt {VERSION}"
        )
        span = Span(source, *match.span(1))
        raise WltError(Diagnostic("E104", message, span, "upgrade wltlang to a newer version"))


def _parse_statement(
    piece: Statement, source: Source, tree_of: Callable[[str], Tree[Token]]
) -> tuple[list[s.Syntax], list[Diagnostic]]:
    text, errors = piece.text + "\n", list[Diagnostic]()
    while len(errors) < limits.SYNTAX_ERRORS:
        try:
            return build(tree_of(text), source, piece.start), errors + piece.errors
        except WltError as refusal:
            return [], [*errors, *refusal.diagnostics]
        except UnexpectedInput as problem:
            at = problem.pos_in_stream or 0
            if isinstance(problem, UnexpectedToken):
                if piece.errors:  # an unclosed bracket explains whatever follows it
                    return [], errors + piece.errors
                at = len(text) if problem.token.type == "$END" else at
            errors.append(diagnose(problem, source, piece.start + min(at, len(piece.text))))
        # Blank the bad line and go on, unless the block's shape hangs on it.
        start, end = text.rfind("\n", 0, at) + 1, text.find("\n", at)
        if end <= start or re.search("[{}]", text[start:end]):
            break
        text = text[:start] + " " * (end - start) + text[end:]
    return [], errors


def _unreadable(piece: Statement, source: Source) -> s.Unreadable:
    header = _HEADER.match(piece.text)
    assert header
    span = Span(source, piece.start, piece.start + len(piece.text.rstrip()))
    return s.Unreadable(span, *header.groups())
