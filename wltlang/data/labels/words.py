"""Cells as plain words, and headings as names."""

import re
import unicodedata
from functools import lru_cache

_PLAINER: dict[int, int | None] = dict.fromkeys(
    map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad\x1a")
)
_PLAINER |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")
_FOOTNOTE = re.compile(r"( ?(\[[a-z\d]\]|\[note \d+\]|\(\d\)|[*¹²³⁴⁵⁶⁷⁸⁹†‡])){1,8}$", re.I)
_SYMBOL = re.compile(r"(?<![^\W_])(\d*[A-Za-z])\([xX](?:\s*,[^)]*)?\)")
_TOTAL = re.compile(r"(_t|tot|all|ensemble|insgesamt|gesamt|totale?|(grand |sub-?)?totals?\b.*)")

_AXES = {
    "sex": r"sex|sexes?|gender|geschlecht|sexo|sesso|geslacht|genre|kon|sex (code|label|name)",
    "age": r"(exact |attained |single |vollendetes )?(ages?|alter|edad|eta|idade|leeftijd|alder)"
    r"( ?(x|n|groups?|grp|bands?|class|range|interval|bracket|cat|category|start|from|label"
    r"|last birthday|revolu|(in )?(years|yrs|jahren)))*"
    r"|altersgruppen?|altersjahre?|(groupe|tranche|classe)s? d ages?|grupos? de edad|x",
    "year": r"(calendar |reference |ref |time |fiscal )?(year|period|date)( s)?|yr|time|jahr|annee"
    r"|ano|anno|jaar|periode( de reference)?|zeit|stichtag",
    "born": r"born|(birth )?cohort|birth ?year|year of birth|yob|geburtsjahr|annee de naissance",
}
_AXIS_PATTERNS = {name: re.compile(pattern) for name, pattern in _AXES.items()}


def clean(text: str) -> str:
    """A cell without the spaces and marks that spreadsheets add and nobody sees."""
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text.translate(_PLAINER))
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    if text.startswith("'"):
        return text[1:].removesuffix("'")
    return text


def _unaccented(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_DASHES))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A cell as it is compared: lower case, with no accents or footnote marks."""
    text = clean(text)
    return _unaccented(_FOOTNOTE.sub("", text) if len(text) < 200 else text).casefold()


def symbol(heading: str) -> str | None:
    """`qx` from `q(x)`, `Q(x, x+1)` or `Sterbewahrscheinlichkeit [q(x)]`, keeping its case."""
    match = _SYMBOL.search(heading)
    return f"{match[1]}x" if match else None


def identifier(heading: str) -> str:
    """A heading as a name that a spec can write, keeping its case."""
    name = "_".join(re.findall(r"[^\W_]+", _unaccented(_FOOTNOTE.sub("", heading[:200]))))
    return f"_{name}" if name[:1].isdigit() else name


def name_of(heading: str) -> str:
    return identifier(heading).lower()


@lru_cache(maxsize=4096)
def axis_named(heading: str) -> str | None:
    """Which of `sex`, `age`, `year` and `born` a heading names."""
    if len(heading) > 60:
        return None
    # A corner such as `Age \ Year` names the rows first.
    bare = re.sub(r"[\\/].*|(?<=.)\(.*\)|( \d\d?)+$", "", plain(heading))
    words = " ".join(re.findall(r"[^\W_]+", bare))
    return next((name for name, known in _AXIS_PATTERNS.items() if known.fullmatch(words)), None)


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(plain(label)))
