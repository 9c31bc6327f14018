"""The usual spellings of sex."""

import re
from collections.abc import Iterable
from functools import lru_cache

from wltlang.bands import SEXES
from wltlang.data.labels.vocabulary import meaning, translated
from wltlang.data.labels.words import unmarked
from wltlang.data.units.scales import without_unit
from wltlang.patterns import pattern_of

_NO_SEX = pattern_of(r"isle of man\b|\bman[- ](years?|months?|days?|hours?|power|made)\b", re.I)
_NOT_ALONE = pattern_of(
    r"\b(excluding|excl\.|including|incl\.|except|other than|both sexes and|non)[- ]"
    r"(pregnant )?((fe)?males?|(wo)?men)\b|(males?|men),? and both sexes",
    re.I,
)


def sex_word(word: str) -> str | None:
    """The sex that one whole word names. A letter is no word."""
    return meaning("sex", unmarked(word)) or None


def _bare(label: str) -> str:
    return re.sub(r"(?<=[^\W\d_]|\+)( \d\d?\)?)+$", "", without_unit(unmarked(label)))


@lru_cache(maxsize=4096)
def sex_of(label: str) -> str | None:
    """`male`, `female` or `total`, from `M`, `Men+`, `Sexe féminin`, `Both sexes`, `_T`…"""
    if len(label) > 60:
        return None
    # A code may stand before the name, as in `1 Males`.
    text = re.sub(r"^(\d|[A-Z])( ?[-:.] | )(?=[^\W\d_]{3})", "", _bare(label))
    words = re.findall(r"[^\W_]+", translated("sex", text))
    if "(" in text and translated("sex", text.partition("(")[0]) in ("male female", "female male"):
        return "total"  # whatever the brackets add
    if (code := meaning("sex code", " ".join(words))) in SEXES:
        return code
    sexes = set(words)
    if not sexes or not sexes <= set(SEXES):
        return None
    sexes.discard("total")
    return sexes.pop() if len(sexes) == 1 else "total"


def sexes_of(labels: Iterable[str]) -> dict[str, str]:
    """The sexes of a whole column, in which the other labels settle what one leaves open."""
    texts = list(labels)
    found = {label: sex for label in texts if (sex := sex_of(label))}
    if {"h", "m"} <= {label.lower() for label in found} and "female" not in found.values():
        found |= {label: "female" for label in found if label.lower() == "m"}  # hombres, mujeres
    if set(found.values()) == {"male", "female"}:
        found |= {t: "total" for t in texts if meaning("sex code", _bare(t)) == "everyone"}
    return found


def is_no_sex(label: str) -> bool:
    """`Unknown`, `Other`: at home in a column of sexes, but none of the three."""
    text = unmarked(label)
    return meaning("sex code", text) == "other" or meaning("label", text) == "unknown"


def sex_in_title(title: str) -> str | None:
    """The sex that a title speaks of, if it speaks of one only."""
    text = _NO_SEX.sub(" ", unmarked(title))
    if _NOT_ALONE.search(text):
        return None
    sexes = {"male", "female"}.intersection(re.findall(r"\w+", translated("sex", text)))
    return sexes.pop() if len(sexes) == 1 else None
