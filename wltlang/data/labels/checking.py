"""Reads the labels of `sex`, `age`, `year` and `born`, and refuses those that are none."""

import re
from dataclasses import dataclass, field, replace

from wltlang.bands import OPEN, SEXES, Band
from wltlang.data.axes.stacking import Rows
from wltlang.data.frame import Key
from wltlang.data.labels.ages import (
    age_groups,
    age_of,
    group_behind_date,
    is_no_group,
    is_unknown_age,
)
from wltlang.data.labels.periods import MONTHS, Period, centred, periods
from wltlang.data.labels.sexes import sex_of
from wltlang.data.labels.words import is_total, plain
from wltlang.data.request import Request
from wltlang.diagnostics import Diagnostic, WltError, closest, error, listing, warning

Bandings = dict[str, dict[str, Band]]  # by axis, what each label stands for
_NO_SEX = ("unk", "unknown", "_u", "_z", "nrp", "not stated", "sex_o", "other", "diverse")


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)


def read_bands(rows: Rows, request: Request, remarks: Remarks) -> tuple[Rows, Bandings]:
    """What the ages and years stand for, judged on the whole file. Months get their own key."""
    bandings: Bandings = {}
    if age := rows.keys.get("age"):
        bandings["age"] = _ages(age, request, remarks)
    iso = all(piece.frame.iso_months for piece in rows.pieces)
    for name in ("year", "born"):
        if not (key := rows.keys.get(name)):
            continue
        found = periods({*key.cells.texts, *key.seen}, iso)
        middles = centred(period.years for period in found.values())
        if middles:
            first = min(middles)
            message = f"the periods in {rows.files} overlap, so each is read as its middle year"
            fix = f"`{first}` is year {middles[first]}"
            remarks.warnings.append(warning("W503", message, fix=fix))
        bandings[name] = {label: middles.get(p.years, p.years) for label, p in found.items()}
        for part in sorted({period.part for period in found.values()} - {"", *rows.keys}):
            rows = rows.with_key(_part_key(key, part, found))
    return rows, bandings


def _part_key(year: Key, part: str, found: dict[str, Period]) -> Key:
    def number(label: str) -> str:
        return str(found[label].number) if label in found and found[label].part == part else ""

    return Key(part, "", year.cells.mapped(number), "dimension")


def _ages(key: Key, request: Request, remarks: Remarks) -> dict[str, Band]:
    heading = "age start" if "age_start" in request.renames else key.heading
    groups = age_groups({*key.cells.texts, *key.seen}, heading)
    widened = [label for label, band in groups.items() if band != age_of(label)]
    if widened:
        label = max(widened, key=lambda label: (groups[label].is_finite, groups[label]))
        remarks.notes.append(
            f"each age group ends where the next starts: `{label}` is {groups[label]}"
        )
    youngest, oldest = request.ages or Band(0, OPEN)
    for label, (first, last) in groups.items():
        if first == -OPEN:
            first = youngest if youngest <= last else 0
        if first == request.open_age and first == max(groups.values()).first:
            last = OPEN
        groups[label] = Band(first, oldest if last == OPEN and first <= oldest else last)
    return groups


def checked(rows: Rows, bandings: Bandings, remarks: Remarks) -> Rows:
    """The rows that have a sex, an age and a year, with the sexes under their usual names."""
    for name in ("sex", "age", "year", "born"):
        if not (key := rows.keys.get(name)):
            continue
        known = bandings[name].get if name != "sex" else sex_of
        strays = [label for label in key.cells.texts if not known(label)]
        for label in strays:
            if not is_no_label(name, label) or len(strays) == len(key.cells.texts):
                raise unknown_label(rows, name, label)
        if name == "age":  # these are set apart later, once their other labels are known
            strays = [label for label in strays if not is_unknown_age(label)]
        if strays:
            remarks.notes.append(f"left out, as no {name} group: {listing(strays)}")
            rows = rows.keeping(name, (set(key.cells.texts) - set(strays)).__contains__)
    if sex := rows.keys.get("sex"):
        rows = rows.with_key(replace(sex, cells=sex.cells.mapped(lambda text: sex_of(text) or "")))
    for part in ("month", "quarter"):
        if (key := rows.keys.get(part)) and "" in key.cells.texts and len(key.cells.texts) > 1:
            message = f"{rows.files} mixes figures by {part} with figures for other periods"
            fix = "keep one kind, as in `rows = [freq A]`"
            raise error("E523", message, rows.place_of(part, ""), fix)
    return rows


def is_no_label(name: str, label: str) -> bool:
    if name == "sex":
        return plain(label) in _NO_SEX
    return is_no_group(label) if name == "age" else is_total(label)


def blank(rows: Rows, name: str) -> WltError:
    fix = "fill in the cell, or delete the row"
    return error("E526", f"this row has no {name}", rows.place_of(name, ""), fix)


def unknown_label(rows: Rows, name: str, label: str) -> WltError:
    if not label:
        return blank(rows, name)
    span, shown = rows.place_of(name, label), label[:60]
    if name == "sex":
        fix = "write `male`, `female` or `total`"
        if match := closest(label, SEXES):
            fix = f"did you mean `{match}`?"
        elif label.isdecimal():
            fix = f"publishers number the sexes differently: {fix}"
        return error("E520", f"`{shown}` is not a sex", span, fix)
    if name == "age" and (group := group_behind_date(label)) is not None:
        meant = f"the age group `{group}`" if group else "an age group"
        message = f"`{shown}` is a date: a spreadsheet has probably made it out of {meant}"
        fix = (
            "take the file as it was downloaded, or format the column as text and retype the group"
        )
        return error("E522", message, span, fix)
    if name == "age":
        fix = "write an age in whole years, as `50`, `50-54`, `85+` or `<20`"
        if is_no_group(label):
            fix = 'to read figures for all ages together, rename the column: `group = "age"`'
        return error("E521", f"`{shown}` is not an age or an age group", span, fix)
    fix = "write `2020`, `2015-2019`, `2021-06` or `2021-Q2`"
    if re.split(r"[- ]", plain(label))[0] in MONTHS or re.fullmatch(r"[34]\d{4}", label):
        fix = f"a spreadsheet may have made a date of it and dropped the century: {fix}"
    return error("E523", f"`{shown}` is not a year or a period", span, fix)
