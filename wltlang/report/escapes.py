"""Users' text stays text: what each format would read as markup or as a command is escaped."""

import re
import unicodedata

from wltlang.diagnostics import printable

_BREAKS = re.compile(r"[\t\n\r\x0b\x0c\x85\u2028\u2029]")
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$#!]|(?<![^\W_])_|_(?![^\W_])")
_OPENS_A_BLOCK = re.compile(r"^(\d+(?=[.)](?:\s|$))|(?=[-+=](?:[-+=\s]|$)))")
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
    escaped = _MARKDOWN.sub(r"\\\g<0>", plain(text).strip())
    return _OPENS_A_BLOCK.sub(r"\g<0>\\", escaped)


def latex(text: str) -> str:
    composed = unicodedata.normalize("NFC", plain(text))
    return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(c, c) for c in composed))


def beyond_ascii(text: str) -> list[tuple[str, str]]:
    """Each such character with its code, for pdfLaTeX to be told of those that it cannot set."""
    return [(c, f"{ord(c):04X}") for c in sorted(set(text)) if not c.isascii()]
