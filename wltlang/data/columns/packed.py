"""Labels that are packed into headings: `q_male`, `pop_2020`, `Population ; Male ; 0-4`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import takewhile

from wltlang.data.labels.ages import age_of, age_within, are_ages
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.sexes import sex_of, sex_word
from wltlang.data.labels.words import axes_mentioned, is_only_total, name_of, unmarked
from wltlang.data.units.scales import Scale
from wltlang.patterns import pattern_of

_WORD = pattern_of(r"\d{4}[-_/]\d{4}|[A-Z]?[a-z]+|[^\W\d_]+|\d+")
_FOREIGN_WORD = pattern_of(r"\d{4}[-_/]\d{4}|[^\W\d_]+|\d+")
SEPARATOR = pattern_of(r" ?(?:;|!!|\|) ?|: ")
_MANY_COLUMNS = 30
_TRIMMED = " _.-,;:|!"


@dataclass
class ValueColumn:
    index: int
    words: list[str] = field(default_factory=list)  # what is left of its headings, from the top
    labels: dict[str, str] = field(default_factory=dict)
    scale: Scale | None = None
    title_scale: Scale | None = None
    unit_beside: str = ""  # the unit to its left, where its own cell in the row of units is empty
    heading: str = ""
    name: str = ""


Found = list[tuple[ValueColumn, str, str]]  # with the rest of its heading, and the label


def unpack(columns: list[ValueColumn], taken: set[str]) -> None:
    for axis in ("sex", "year", "age"):
        lacking = [column for column in columns if axis not in column.labels and column.words]
        if axis in taken or (
            len(lacking) < len(columns) and any(axis in c.labels for c in columns)
        ):
            continue
        found = _ages(lacking) if axis == "age" else _sexes_or_years(lacking, axis)
        for column, rest, label in found:
            column.words, column.labels[axis] = [rest] if name_of(rest) else [], label
            if axis == "age" and "sex" not in {*taken, *column.labels} and sex_word(rest):
                column.words, column.labels["sex"] = [], rest


def _without(text: str, start: int, end: int) -> str:
    return f"{text[:start]} {text[end:]}".strip(_TRIMMED)


def _siblings(found: Found) -> Iterable[Found]:
    by_name: dict[str, Found] = {}
    for one in found:
        by_name.setdefault(name_of(one[1]), []).append(one)
    return by_name.values()


def _sexes_or_years(columns: list[ValueColumn], axis: str) -> Found:
    """`q_male` beside `q_female`, `PopMale` beside `PopTotal`, `pop_2020` beside `pop_2021`."""
    found: Found = []
    for column in columns:
        text = re.sub(r"(?i)both[ _]sexes", "both", unmarked(" ".join(column.words)))
        parts = re.finditer(r"[^;|!_]+", text) if axis == "year" else ()
        hits = [part for part in parts if period_of(part[0].strip()) and not part[0].isdecimal()]
        if axis == "sex" and SEPARATOR.search(text):
            parts = re.finditer(r"[^;|!: ][^;|!:]*?(?= ?(?:[;|!:]|$))", text)
            hits = [part for part in parts if sex_word(part[0])]
        words = (_WORD if text.isascii() else _FOREIGN_WORD).finditer(text)
        hits = hits or [w for w in words if (_sex_part(w[0]) if axis == "sex" else period_of(w[0]))]
        # In `total_pop_male` and `m_female`, the fullest word is the sex.
        full = [
            w for w in hits if not (w[0].isascii() and len(w[0]) == 1) and sex_of(w[0]) != "total"
        ]
        hits = full or hits[-1:]
        if len(hits) == 1 and len(text) > 1:
            found.append((column, _without(text, *hits[0].span()), hits[0][0].strip()))
    codes = _stems_of_codes(columns) if axis == "year" else set()
    found = [one for one in found if name_of(one[1]) not in codes]
    kept: Found = []
    for alike in _siblings(found):
        labels = {sex_of(label) if axis == "sex" else label for _, _, label in alike}
        if {"male", "female"} <= labels if axis == "sex" else len(labels) > 1:
            kept += alike
    if axis == "year" and len(found) == len(columns) >= _MANY_COLUMNS:
        return found  # although there is but one
    # Where headings list their parts, a part that is a sex is one even with no sibling.
    listed = [one for one in found if one[1] and one[2] in SEPARATOR.split(" ".join(one[0].words))]
    return kept + [one for one in listed if one not in kept and sex_word(one[2])]


def _stems_of_codes(columns: list[ValueColumn]) -> set[str]:
    """Beside `pop_0509`, the `2024` of `pop_2024` is no year."""
    texts = (unmarked(" ".join(column.words)) for column in columns)
    codes = ((text, re.search(r"(?<!\d)0\d{3}(?!\d)", text)) for text in texts)
    return {name_of(_without(text, *code.span())) for text, code in codes if code}


def _sex_part(word: str) -> bool:
    return bool(sex_word(word)) or word.lower() in ("m", "f", "t") or word in ("남", "여")


def _ages(columns: list[ValueColumn]) -> Found:
    texts = [unmarked(" ".join(column.words)) for column in columns]
    # The `31` of `31 Dec` in every heading is no age.
    from_end = zip(*(reversed(text.split(" ")) for text in texts), strict=False)
    ending = " ".join(words[0] for words in takewhile(lambda words: len(set(words)) == 1, from_end))
    cut = len(ending) if re.search(r"\d", ending) else 0
    found: Found = []
    for column, text in zip(columns, texts, strict=True):
        if span := age_within(text[: len(text) - cut]):
            found.append((column, _without(text, *span), text[span[0] : span[1]]))
    kept: Found = []
    for alike in _siblings(found):
        column, rest, _ = alike[0]
        labels = {label for _, _, label in alike}
        groups = sum(not label.isdecimal() and not _is_single(label) for label in labels)
        heading = " ".join(column.words)
        # A few columns such as `pop_0_14` and `pop_15_64`, or `q1` to `q20`, are measures.
        is_plain = SEPARATOR.search(heading) or (not name_of(rest) and "sex" in column.labels)
        is_long = groups >= 6 or len(labels) >= (6 if "age" in axes_mentioned(heading) else 30)
        if (is_plain and len(labels) > 1 and (groups or are_ages(labels))) or (
            is_long and are_ages(labels)
        ):
            kept += alike
    names = {name_of(rest): rest for _, rest, _ in kept}
    done = {column.index for column, _, _ in kept}
    for column, text in zip(columns, texts, strict=True):
        rest = " ".join(word for word in text.split() if not is_only_total(word))
        if column.index not in done and name_of(rest) in names and name_of(rest):
            kept.append((column, names[name_of(rest)], "Total"))
    return kept


def _is_single(label: str) -> bool:
    return bool((band := age_of(label)) and band.width == 1)
