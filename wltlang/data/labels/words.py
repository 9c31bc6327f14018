"""Cells as plain words, and headings as names."""

import re
import unicodedata
from functools import lru_cache

from wltlang.data.labels.vocabulary import meaning, translated, unaccented
from wltlang.patterns import pattern_of

_JOINERS = "\u200c\u200d"  # part of the spelling in Persian and in the scripts of India
_PLAINER: dict[int, int | None] = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad\x1a"))
_PLAINER |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−〜~"), "-")
_ENTITY = pattern_of(r"&(#\d+|#x[\da-f]+|[a-z]+\d*);", re.I)
_FOOTNOTE = pattern_of(r"( ?(\[[a-z\d]\]|\[note \d+\]|\(\d\)|[*⁰¹²³⁴⁵⁶⁷⁸⁹†‡])){1,8}$", re.I)
_SYMBOL = pattern_of(r"(?<![^\W_])(\d*[A-Za-z]) ?\( ?[xX] ?(?:\s*,[^)]*)?\)")
_TOTAL = pattern_of(r"(grand |sub-?)?totals?\b(?! fertility).*|.*: ?total|all categories(: .*)?")
_CAMEL = pattern_of(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{3})")

_AXES = {
    "sex": r"sex( code| name)?",
    "age": r"((exact|attained|single|group|(five|ten|5|10) year) )*ages?"
    r"( ?(x|n|group|grp|bands?|class|range|cat|category|groups|start|from|name|last birthday"
    r"|years|yrs))*|x",
    "year": r"(reference |ref |time |fiscal )?(year|date|time)( s| name| year)?",
    "born": r"born|cohort",
}
_AXIS_PATTERNS = {name: re.compile(pattern) for name, pattern in _AXES.items()}
_AXIS_WORDS = {"sex": "sex", "age": "age", "born": "born"}
_AXIS_WORDS |= dict.fromkeys(("year", "date", "time", "month", "quarter"), "year")


def clean(text: str) -> str:
    """A cell without the spaces and marks that spreadsheets and web pages add and nobody sees."""
    if "&" in text and _ENTITY.search(text):
        import html

        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text.translate(_PLAINER))
        # They shape only the letters of scripts from Arabic on. Anywhere else they are strays.
        if not any("\u0600" <= sign < "\u2000" or sign > "\uffff" for sign in text):
            text = text.translate(dict.fromkeys(map(ord, _JOINERS)))
        text = text.strip().strip("\u200c")
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    if text.startswith("'"):
        return text[1:].removesuffix("'")
    return text


@lru_cache(maxsize=4096)
def unmarked(text: str) -> str:
    """A cell without footnote marks, and with one kind of dash."""
    text = clean(text)
    return (_FOOTNOTE.sub("", text) if len(text) < 200 else text).translate(_DASHES)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A cell as it is compared: lower case, with no accents or footnote marks."""
    return unaccented(unmarked(text)).casefold()


def symbol(heading: str) -> str | None:
    """`qx` from `q(x)`, `Q(x, x+1)` or `Sterbewahrscheinlichkeit [q(x)]`, keeping its case."""
    match = _SYMBOL.search(heading)
    return f"{match[1]}x" if match else None


def identifier(heading: str) -> str:
    """A heading as a name that a spec can write, keeping its case."""
    name = "_".join(re.findall(r"[^\W_]+", unaccented(_FOOTNOTE.sub("", heading[:200]))))
    return f"_{name}" if name[:1].isdigit() else name


def name_of(heading: str) -> str:
    return identifier(heading).lower()


@lru_cache(maxsize=4096)
def heading_words(heading: str) -> tuple[str, ...]:
    """In English as far as they are known: `sex`, `code` from `CodiceSesso` or `SEX_ID`."""
    text = _CAMEL.sub(" ", re.sub(r"^\d\d?\. ", "", unmarked(heading[:200])))
    return tuple(re.findall(r"[^\W_]+", translated("heading", text)))


@lru_cache(maxsize=4096)
def axis_named(heading: str) -> str | None:
    """Which of `sex`, `age`, `year` and `born` a heading names."""
    if len(heading) > 60 or is_short_age(heading):
        return None
    # A corner such as `Age \ Year` names the rows first.
    bare = re.sub(r"[\\/].*|(?<=.)\(.*\)|( \d\d?)+$", "", unmarked(heading))
    for text in (bare, bare.lower()):
        words = " ".join(heading_words(text))
        for name, known in _AXIS_PATTERNS.items():
            if known.fullmatch(words):
                return name
    return None


def axes_mentioned(heading: str) -> set[str]:
    """Those that a longer heading speaks of, as `Age of mother at birth` does."""
    words = (re.sub(r"\d+$", "", word) for word in heading_words(heading))
    found = {_AXIS_WORDS[word] for word in words if word in _AXIS_WORDS}
    return set() if "age" in found and is_short_age(heading) else found


def has_short_span(text: str) -> bool:
    """`0-5 months`, `in days`: its numbers are no years."""
    words = re.findall(r"[^\W_]+", translated("span", text[:200]))
    return "short" in words and "short" not in plain(text) and "years" not in words


def is_short_age(heading: str) -> bool:
    """`Age (months)`, but not `Age of those employed for 12 months`."""
    words = heading_words(re.sub(r"[\\/].*", "", heading))
    is_brief = len(words) < 5 and not re.search(r"\d", heading)
    return "age" in words and is_brief and has_short_span(re.sub(r"[\\/].*", "", heading))


def is_ratio(text: str) -> bool:
    """Whether a heading or a label speaks of a rate, a share or a mean: nothing in thousands."""
    words = heading_words(text)
    return "ratio" in words or "%" in text or "per" in words[1:-1]


def is_credit(text: str) -> bool:
    """`Source: …` or `Notes: …`, which speak of the table and are no part of it."""
    word, colon, _ = text[:40].partition(":")
    return bool(colon) and heading_words(word) in (("source",), ("note",))


def is_only_total(label: str) -> bool:
    """`Total`, and not `Total males`."""
    return meaning("label", unmarked(label)) == "total" or plain(label) == "grand total"


def is_total(label: str) -> bool:
    text = unmarked(label)
    if len(text) == 1 and text.isascii():
        return False  # SDMX writes `_T`, and a bare `T` may be anything
    bare = re.sub(r"\s*[(\[]\D*[)\]]$", "", text) if not text.isascii() else text
    return meaning("label", bare) == "total" or bool(_TOTAL.fullmatch(plain(label)))
