"""Lines that label the rows under them: `Males`, `2022/24`, `Ontario`, one within another."""

from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import replace

import numpy as np

from wltlang.data.frame import Coded, Key, Mask
from wltlang.data.labels.ages import age_of
from wltlang.data.labels.periods import period_of
from wltlang.data.labels.sexes import sex_in_title, sex_of
from wltlang.data.labels.words import is_only_total

Heads = dict[int, str]  # by row
TOTAL = "Total"  # the label of rows that stand in a section, above any of its parts


def spread(heads: Heads, rows: int) -> Coded:
    """For each row, the text of the last section that starts at or above it."""
    starts = sorted(heads)
    section = np.searchsorted(starts, np.arange(rows), side="right")
    return Coded.of(["", *(heads[start] for start in starts)]).take(section)


def section_keys(
    heads: Heads, data: Mask, taken: Container[str], implied: Mapping[str, str], are_plain: bool
) -> tuple[list[Key], list[Key]]:
    """The keys that surely label the rows, and those that do if the rows need them.

    `are_plain` where the lines stand among ages or years, so that any text there is a heading.
    """
    if not heads:
        return [], []
    first = int(np.argmax(data))
    levels = _levels(heads, data, taken)
    sure: list[Key] = []
    possible: list[Key] = []
    for axis, own in levels.items():
        is_sure = min(own) < first and (axis in ("sex", "year") or (axis == "group" and are_plain))
        labels = dict(own)
        if is_nameless := axis == "sex" or axis.startswith("group"):
            repeats = len(set(own.values())) < len(own)
            outer = (row for other in levels.values() if len(other) < len(own) for row in other)
            labels = _with_totals(own, list(outer) if repeats else [], data)
        if min(labels) > first:
            if not (is_nameless or axis in implied):
                continue
            labels[-1] = implied.get(axis, TOTAL)
        key = Key(axis, "", spread(labels, len(data)), heads_sections=True)
        keys = [key] if "sex" in taken or "sex" in levels else _apart_from_sex(key)
        (sure if is_sure else possible).extend(keys)
    return sure, possible


def _apart_from_sex(key: Key) -> list[Key]:
    """`Male residents` beside `Female residents` and `Total residents` are sexes."""
    if not {"male", "female"} <= set(map(sex_in_title, key.cells.texts)):
        return [key]

    def rest(text: str) -> str:
        words = [word for word in text.split() if not sex_of(word.strip(",:;()")) or len(word) < 3]
        return " ".join(words).strip(" ,:;-") or TOTAL

    sexes = key.cells.mapped(lambda text: sex_in_title(text) or "total")
    return [replace(key, name="sex", cells=sexes), replace(key, cells=key.cells.mapped(rest))]


def _with_totals(own: Heads, outer: list[int], data: Mask) -> Heads:
    """An outer section ends the inner one, unless that was only just opened."""
    above = np.cumsum(data)
    opened = {int(above[row]) for row in own}
    return {row: TOTAL for row in outer if int(above[row]) not in opened} | own


def _levels(heads: Heads, data: Mask, taken: Container[str]) -> dict[str, Heads]:
    kinds = {row: _kind(text) for row, text in heads.items()}
    totals = [row for row, text in heads.items() if is_only_total(text)]
    groups = Counter(heads[row] for row, kind in kinds.items() if kind == "group")
    males = sum(sex_of(text) == "male" for text in heads.values())
    # `Total` is of the sexes if it comes as often as they do.
    if groups and ("sex" in taken or len(totals) != males):
        kinds |= dict.fromkeys(totals, "group")
    levels: dict[str, Heads] = {}
    above = np.cumsum(data)
    depths: Counter[int] = Counter()  # of the lines that stand together, from the lowest
    for row in sorted(heads, reverse=True):
        axis = kinds[row]
        if axis == "group":
            depths[int(above[row])] += 1
            depth = depths[int(above[row])] + ("group" in taken)
            axis = "group" if depth == 1 else f"group_{depth}"
        if axis not in taken:
            levels.setdefault(axis, {})[row] = heads[row]
    return dict(sorted(levels.items(), key=lambda level: min(level[1])))


def _kind(text: str) -> str:
    if sex_of(text):
        return "sex"
    if period_of(text):
        return "year"
    return "age" if age_of(text) and not text.isdecimal() else "group"
