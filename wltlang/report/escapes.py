"""Users' text stays text: what each format would read as markup or as a command is escaped."""

import re
import unicodedata

from wltlang.diagnostics import printable
from wltlang.patterns import pattern_of

_BREAKS = pattern_of(r"[\t\n\r\x0b\x0c\x85\u2028\u2029]")
_MARKDOWN = pattern_of(r"[\\`*\[\]<>|&~$#!]|(?<![^\W_])_|_(?![^\W_])")
_OPENS_A_BLOCK = pattern_of(r"^(\d+(?=[.)](?:\s|$))|(?=[-+=](?:[-+=\s]|$)))")
_ADDRESS = pattern_of(r"\bhttps?://\w[^\s<>\"`\\]*")
_MENTION = pattern_of(r"(?<![A-Za-z0-9])@(?=\w)")
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi"
_MORE_GREEK = "pi rho varsigma sigma tau upsilon phi chi psi omega"
_MATHEMATICS = {
    **dict(zip("αβγδεζηθικλμνξπρςστυφχψω", f"{_GREEK} {_MORE_GREEK}".split(), strict=True)),
    **{"Δ": "Delta", "Σ": "Sigma", "Ω": "Omega", "Π": "Pi", "Φ": "Phi", "Λ": "Lambda"},
    **{"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty", "→": "rightarrow"},
}
_LATEX = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]*"},  # after `\\` these would be read as its options
    **{c: f"\\ensuremath{{\\{name}}}" for c, name in _MATHEMATICS.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "{''}",
    "`": r"\textasciigrave{}",
    "−": "$-$",
    "\u202f": r"\,",
}


def plain(text: str) -> str:
    """On one line, with no character that steers a terminal or breaks XML."""
    if text.isprintable():
        return text
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(_BREAKS.sub(" ", text)))


def markdown(text: str) -> str:
    return _OPENS_A_BLOCK.sub(r"\g<0>\\", markdown_within(plain(text).strip()))


def markdown_within(text: str) -> str:
    """Part of a line. A web address becomes a link that shows itself, as escapes would break it."""
    text, pieces, start = plain(text), [], 0
    for found in _ADDRESS.finditer(text):
        address = _without_closing_punctuation(found[0])
        pieces += [_markdown_words(text[start : found.start()]), f"<{address.replace('|', '%7C')}>"]
        start = found.start() + len(address)
    return "".join(pieces) + _markdown_words(text[start:])


def _markdown_words(text: str) -> str:
    # A forge looks for `@name` after it has undone any backslash, so a zero-width space parts them.
    return _MENTION.sub("@&#8203;", _MARKDOWN.sub(r"\\\g<0>", text))


def _without_closing_punctuation(address: str) -> str:
    unopened = {")": address.count(")") - address.count("(")}
    unopened["]"] = address.count("]") - address.count("[")
    end = len(address)
    while (last := address[end - 1]) in ".,;:!?'" or unopened.get(last, 0) > 0:
        unopened[last] = unopened.get(last, 0) - 1
        end -= 1
    return address[:end]


def latex(text: str) -> str:
    composed = unicodedata.normalize("NFC", plain(text))
    return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(c, c) for c in composed))


def beyond_ascii(text: str) -> list[tuple[str, str]]:
    """Each such character with its code, for pdfLaTeX to be told of those that it cannot set."""
    return [(c, f"{ord(c):04X}") for c in sorted(set(text)) if not c.isascii()]
