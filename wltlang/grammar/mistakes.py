"""What to say when the parser stops."""

import re
import unicodedata

from lark import UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from wltlang.diagnostics import Diagnostic, Source, Span

_CURLY_QUOTE = re.compile("[“”„‟‘’‚«»″]")
_CLOSED_TEXT = re.compile(r'"(?:[^"\\]|\\.)*"')
_LOOKALIKES = {
    "–": "-",
    "—": "-",
    "−": "-",
    "×": "*",
    "÷": "/",
    "…": "..",
    "≥": ">=",
    "≤": "<=",
    "≠": "!=",
    "％": "%",
}
_FOREIGN = {
    "'": 'put text in double quotes: "…"',
    ";": "write one property a line, with no semicolon",
    "$": "write the number alone; a column is `block.column`",
    "<": "write `=` to set a property, and a range (`15..19`) to select ages",
    ">": "write `|>` for a pipe, and `85+` for an age and over",
    "|": "write `|>` for a pipe",
}
_EXPECTED = {
    "EQUAL": "`=`",
    "COLON": "`:`",
    "LBRACE": "`{`",
    "RSQB": "`]`",
    "RPAR": "`)`",
    "NAME": "a name",
    "NUMBER": "a number",
    "TEXT": "text in quotes",
    "PLUS": "an operator",
    "COMMA": "`,`",
    "_NL": "the end of the line",
}
_HABITS = (
    (r"\bwhere\b.*[<>=].*,[^:]*:", "", "`where` comes last in a rule; join conditions with `and`"),
    (r"\bwhere\b[^:]*[<>]=?[^:<>]*[<>]", "", "compare two values at a time, joined with `and`"),
    (r"\[[^\]]*\bwhere\b", "", "a condition belongs in a rule: `cases { where …: … }`"),
    (r"\bwhere\b[^:]*:", "", "compare with `<`, `<=`, `==`, `!=`, `>=` or `>`"),
    (r"^[^=:]*(<|[^|]>)[^:]*:", "", "begin a condition with `where`, as in `where age >= 60: …`"),
    (r"^\s*\w+\s*:", "EQUAL", "write `=` between a property and its value"),
    (r"=\s*[\w./\\-]+\.(csv|txt|tsv|xlsx?)\b", "", "put the file's name in double quotes"),
    (r"[=:(]\s*if\b", "", "write the alternatives as rules in `cases { … }`"),
    (r"\[[^\]]*\w\s*=", "RSQB", "a selection has no `=`: write `[male, age 60]`"),
    (r"\[[^\]]*[^\W\d][-'’./]", "RSQB", "put a label with signs or spaces in double quotes"),
    (r"\w\s*:.*,.*\w\s*:", "", "write one rule a line"),
    (r"=.*,\s*\w+\s*=", "", "write one property a line"),
    (r"(\.\.|ages?\b\W*)\d+\s+\+\s*$", "", "write an open age with no space, as in `85+`"),
    (r"_ages\s*=\s*[^\W\d]\w*\+\s*$", "", "from a named age on, write `pension_age..100+`"),
    (r"\d \d{3}\b", "", "group digits with `_`, as in `100_000`"),
    (r"\d\s+to\s+\d", "", "write a range with two dots, as in `50..75`"),
    (r"^\s*//", "", "start a comment with `#`"),
)


def diagnose(problem: UnexpectedInput, source: Source, at: int) -> Diagnostic:
    """The parser's complaint about the text at offset `at`, in the user's terms."""
    if isinstance(problem, UnexpectedCharacters):
        return _stray_character(source, at)
    assert isinstance(problem, UnexpectedToken)
    ended = problem.token.type in ("_NL", "$END")
    if ended:
        at = len(source.text[:at].rstrip())
    span = Span(source, at, at + (1 if ended else len(problem.token)))
    accepted = problem.accepts or problem.expected
    words = [word for terminal, word in _EXPECTED.items() if terminal in accepted]
    if {"NUMBER", "LPAR"} <= set(accepted):
        words = ["a value"]
    wanted = " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
    line = _CLOSED_TEXT.sub('""', source.line(span.line))
    habits = (
        fix
        for pattern, needs, fix in _HABITS
        if (not needs or needs in accepted) and re.search(pattern, line[:500])
    )
    message = "the line ends too soon" if ended else f"`{problem.token[:40]}` cannot stand here"
    fix = _FOREIGN.get(problem.token[:1], f"expected {wanted}")
    return Diagnostic("E100", message, span, next(habits, fix))


def _stray_character(source: Source, at: int) -> Diagnostic:
    character = source.text[at]
    if character == '"':
        line = source.text[at:].partition("\n")[0]
        if not (curly := _CURLY_QUOTE.search(line)):
            span = Span(source, at, at + len(line))
            return Diagnostic("E102", "this text is never closed", span, 'end it with `"`')
        at, character = at + curly.start(), curly.group()
    span = Span(source, at, at + 1)
    if _CURLY_QUOTE.match(character):
        fix = 'use straight quotes (") instead of curly quotes, which word processors put in'
        return Diagnostic("E101", f"{character} is a curly quote", span, fix)
    name = unicodedata.name(character, f"U+{ord(character):04X}").lower()
    fix = _FOREIGN.get(character, "remove it, or put it in quotes")
    if character in _LOOKALIKES:
        fix = f"type `{_LOOKALIKES[character]}` instead"
    return Diagnostic("E100", f"`{character}` ({name}) cannot stand here", span, fix)
