"""Reads the labels of `sex`, `age`, `year` and `born`, and refuses those that are none."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from wltlang.bands import OPEN, SEXES, Band
from wltlang.data.axes.stacking import Rows
from wltlang.data.frame import Coded, Key, group_numbers
from wltlang.data.labels.ages import (
    EXACT_AGES,
    age_groups,
    age_of,
    ages_within,
    group_behind_date,
    is_all_ages,
    is_no_group,
    is_open_class,
    is_summary,
    is_unknown_age,
)
from wltlang.data.labels.meanings import SKIPPED
from wltlang.data.labels.periods import PARTS, Period, centred, month_of, period_of, periods
from wltlang.data.labels.sexes import is_no_sex, sex_of, sexes_of
from wltlang.data.labels.vocabulary import translated
from wltlang.data.labels.words import heading_words, is_total, name_of, plain
from wltlang.data.request import SKIP, Request
from wltlang.data.suggestions import labels_line, quoted, rows_line
from wltlang.data.units.numbers import is_missing
from wltlang.diagnostics import Diagnostic, WltError, closest, error, listing, warning
from wltlang.units import of_column

Bandings = dict[str, dict[str, Band]]  # by axis, what each label stands for
_MOST_GROUPS = 26  # 0, 1-4, 5-9… 120+
_ISO_5218 = {"0": "total", "1": "male", "2": "female", "3": "total", "9": "total"}


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # those notes that tell of figures not kept
    warnings: list[Diagnostic] = field(default_factory=list)

    def leave_out(self, *notes: str) -> None:
        self.notes += notes
        self.left_out += notes


def read_bands(rows: Rows, request: Request, remarks: Remarks) -> tuple[Rows, Bandings]:
    """What the ages and years stand for, judged on the whole file. Months get their own key."""
    for name in [name for name, key in rows.keys.items() if SKIPPED in key.cells.texts]:
        rows = rows.take(rows.keys[name].cells.where(SKIPPED.__ne__))
    if sex := rows.keys.get("sex"):
        meant = {a: b for a, b in sexes_of({*sex.cells.texts, *sex.seen}).items() if sex_of(a) != b}
        rows = rows.with_key(replace(sex, cells=sex.cells.mapped(lambda t: meant.get(t, t))))
    bandings: Bandings = {}
    if "age" in rows.keys:
        age = rows.keys["age"]
        if not any(map(age_of, age.cells.texts)) and (inner := ages_within(age.cells.texts)):
            rows = rows.with_key(replace(age, cells=age.cells.mapped(lambda t: inner.get(t, t))))
        rows = _with_open_classes(rows, remarks)
        bandings["age"] = _ages(rows, request, remarks)
    iso = all(piece.frame.iso_months for piece in rows.pieces)
    for name in ("year", "born"):
        if name == "born" and {"age", "year", "born"} <= set(rows.keys):
            rows = _with_oldest_cohorts(rows, bandings)
        if not (key := rows.keys.get(name)):
            continue
        found = periods({*key.cells.texts, *key.seen}, iso, key.heading)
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


def _with_open_classes(rows: Rows, remarks: Remarks) -> Rows:
    """`Y_OPEN` starts after the last age that has a figure in its own country and year."""
    key = rows.keys["age"]
    if not (is_open := key.cells.where(is_open_class)).any():
        return rows
    bands = [age_of(text) for text in key.cells.texts]
    ends = np.array([band.last if band and not band.is_open else -1 for band in bands])
    others = (k.cells for k in rows.keys.values() if k is not key and k.role != "note")
    groups, valued = group_numbers(others, len(rows)), rows.valued()
    last = np.full(groups.max() + 1, -1)
    np.maximum.at(last, groups[valued], ends[key.cells.codes[valued]])
    starts = last[groups] + 1
    texts = [*key.cells.texts, *(f"{age}+" for age in range(starts.max() + 1))]
    codes = np.where(is_open, len(key.cells.texts) + starts, key.cells.codes).astype(np.int32)
    rows = rows.with_key(replace(key, cells=Coded(texts, codes).mapped(str)))
    remarks.notes.append("the open age class starts after the last age that has a figure")
    return rows.take(np.flatnonzero(~is_open | valued))


def _with_oldest_cohorts(rows: Rows, bandings: Bandings) -> Rows:
    """In Lexis triangles the open age has no one year of birth: it stands at its latest."""
    born, age, year = (rows.keys[name].cells for name in ("born", "age", "year"))
    texts, codes = list(born.texts), born.codes.copy()
    for row in np.flatnonzero(born.where(is_missing)).tolist():
        ages, years = age_of(age[row]), bandings["year"].get(year[row])
        if ages and years and ages.is_open:
            codes[row] = len(texts)
            texts.append(str(years.first - ages.first))
    cells = Coded(texts, codes).take(np.arange(len(rows))).mapped(str)
    return rows.with_key(replace(rows.keys["born"], cells=cells))


def _ages(rows: Rows, request: Request, remarks: Remarks) -> dict[str, Band]:
    key = rows.keys["age"]
    heading = EXACT_AGES if all(piece.frame.exact_ages for piece in rows.pieces) else key.heading
    heading = "age start" if "age_start" in request.renames else heading
    groups = age_groups({*key.cells.texts, *key.seen}, heading)
    _check_for_codes(rows, groups, request, remarks)
    _check_for_ages_reached(rows, request, remarks)
    widened = [text for text, band in groups.items() if band != age_of(text) and band.first >= 0]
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


def _check_for_ages_reached(rows: Rows, request: Request, remarks: Remarks) -> None:
    """A rate by year of birth runs from about half a year before its age to half a year after."""
    heading = rows.keys["age"].heading
    is_settled = "age" in request.renames or all(of_column(name).adds_up for name in rows.values)
    if is_settled or "in_the_year" not in translated("span", heading[:200]):
        return
    message = f"`{heading}` in {rows.files} is half a year ahead of the exact age"
    fix = (
        "a life table from such rates has expectancies nearly 0.5 too high: average the rates at "
        f"each age and the next, and add `age = {quoted(heading)}` to say that you know"
    )
    remarks.warnings.append(warning("W517", message, rows.pieces[0].frame.header, fix))


def _check_for_codes(
    rows: Rows, groups: dict[str, Band], request: Request, remarks: Remarks
) -> None:
    """Under `Age group` or `AGE_5`, the numbers 1, 2, 3… are more likely codes than ages."""
    heading = rows.keys["age"].heading
    words = [word for word in heading_words(heading) if word not in ("age", "x")]
    if "age" in request.renames or not any(word == "group" or len(word) == 1 for word in words):
        return
    if not all(map(str.isdecimal, groups)) or len(groups) < 3:
        return
    labels = sorted(groups, key=int)
    if labels[0] not in ("0", "1", "00", "01") or not labels[2].endswith(("2", "3")):
        return
    if len(labels) <= _MOST_GROUPS:
        message = f"the numbers under `{heading}` in {rows.files} are read as ages"
        starts = dict(zip(labels, range(0, 5 * len(labels), 5), strict=True))
        meant = {text: f"{age}-{age + 4}" for text, age in starts.items()}
        meant[labels[-1]] = f"{starts[labels[-1]]}+"
        line = labels_line(request, [("age", text, group) for text, group in meant.items()])
        fix = f"if they are ages, add `age = {quoted(heading)}`; if five-year groups, {line}"
        place = rows.pieces[0].frame.header
        remarks.warnings.append(warning("W515", f"{message}, but may be codes", place, fix))


def checked(rows: Rows, bandings: Bandings, request: Request, remarks: Remarks) -> Rows:
    """The rows that have a sex, an age and a year, with the sexes under their usual names."""
    for name in ("sex", "age", "year", "born"):
        if not (key := rows.keys.get(name)):
            continue
        strays = _strays(rows, name, bandings)
        if (
            name == "age"
            and strays
            and key.cells.texts == strays[:1]
            and is_all_ages(key.cells.texts[0])
        ):
            remarks.notes.append(f"the figures are for all ages together: `{strays[0]}`")
            rows = replace(rows, keys={n: k for n, k in rows.keys.items() if k is not key})
            continue
        for label in strays:
            if not is_no_label(name, label) or len(strays) == len(key.cells.texts):
                raise unknown_label(rows, name, label, bandings, request)
        if name == "age":  # these are set apart later, once their other labels are known
            strays = [label for label in strays if not is_unknown_age(label)]
        if strays:
            remarks.leave_out(f"left out, as no {name} group: {listing(strays)}")
            rows = rows.keeping(name, (set(key.cells.texts) - set(strays)).__contains__)
    if sex := rows.keys.get("sex"):
        rows = rows.with_key(replace(sex, cells=sex.cells.mapped(lambda text: sex_of(text) or "")))
    return _of_one_frequency(rows, request, remarks)


def _strays(rows: Rows, name: str, bandings: Bandings) -> list[str]:
    known = bandings[name].get if name != "sex" else sex_of
    return [label for label in rows.keys[name].cells.texts if not known(label)]


def _of_one_frequency(rows: Rows, request: Request, remarks: Remarks) -> Rows:
    """Of figures by year, quarter and month in one column, those for the shortest periods."""
    parts = [part for part in PARTS if part in rows.keys and not rows.keys[part].heading]
    for part in sorted(parts, key=PARTS.__getitem__, reverse=True):
        is_part = rows.keys[part].cells.where(bool)
        if is_part.all() or not is_part.any():
            continue
        valued = rows.valued()
        if (valued & is_part).any() and (valued & ~is_part).any():
            message = (
                f"{rows.files} has figures by {part}, so those for longer periods are left out"
            )
            line = rows_line(request, **dict.fromkeys(parts, ("",)))
            place = rows.place(int(np.argmax(valued & ~is_part)))
            remarks.warnings.append(warning("W512", message, place, f"for whole years, {line}"))
        rows = rows.take(is_part if (valued & is_part).any() else ~is_part)
    return rows


def is_no_label(name: str, label: str) -> bool:
    if name == "sex":
        return is_no_sex(label)
    return (
        is_no_group(label) or is_summary(label)
        if name == "age"
        else is_total(label) or is_unknown_age(label)
    )


def blank(rows: Rows, name: str, request: Request) -> WltError:
    line = labels_line(request, [(name, "", SKIP)])
    fix = f"give the label that an empty cell stands for; to leave out such rows, {line}"
    span, top = rows.place_of(name, ""), rows.pieces[0].frame.header
    is_first = rows.keys[name].cells[0] == ""
    if span and top and is_first and _counts_upwards(span.text):
        fix = f"if it is the header's last row, add `header = {top.line}..{span.line}`"
    return error("E526", f"this row has no {name}", span, fix)


def _counts_upwards(line: str) -> bool:
    numbers = [int(digits) for digits in re.findall(r"\d{1,5}", line)]
    return sum(b == a + 1 for a, b in pairwise(numbers)) >= 4


def _guess(name: str, label: str, labels: list[str]) -> str:
    """What a label that is not understood most likely means."""
    if name == "sex":
        numbers = {text for text in labels if text.isdecimal()}
        if label in numbers:
            is_binary = numbers == {"0", "1"}
            return ("male", "female")[int(label)] if is_binary else _ISO_5218.get(label, SKIP)
        return (closest(label, SEXES) if len(label) > 2 else None) or SKIP
    digits = label.translate(str.maketrans("OolI", "0011"))
    if name != "age" and re.fullmatch(r"[34]\d{4}", label):  # a spreadsheet's count of days
        return str(np.datetime64("1899-12-30") + int(label))
    if name != "age":
        year = re.search(r"(1[6-9]|2[01])\d\d", digits)
        return year[0] if year and not any(map(period_of, set(labels) & {year[0]})) else SKIP
    if group := group_behind_date(label):
        return group
    if label == "999":
        return "total"
    # Between its neighbours in the file, there may be just room for it.
    at, bands = labels.index(label), [age_of(text) for text in labels]
    before = bands[at - 1] if at else None
    after = bands[at + 1] if at + 1 < len(bands) else None
    if after and after.first > (before.last + 1 if before else 0) and (before or after.first < 20):
        return str(Band(before.last + 1 if before else 0, after.first - 1))
    return digits if digits.isdecimal() and age_of(digits) and digits not in labels else SKIP


def _has_labels(rows: Rows, name: str, bandings: Bandings) -> bool:
    return len(_strays(rows, name, bandings)) < len(rows.keys[name].cells.texts)


def _with_no_meanings(key: Key, label: str, request: Request) -> str:
    """The fix for a column of which no label is understood."""
    example = {"sex": "female", "age": "50-54"}.get(key.name, "2020")
    item = f"[{key.name} {quoted(label)}] == {example}"
    fix = f"give each label its meaning in `labels`, in the form `{item}`"
    if key.name in request.renames:
        return f"{fix}; or to read the column as names, remove the line that calls it `{key.name}`"
    if not key.heading:
        return fix
    own = name_of(key.heading)
    own = own if own not in ("sex", "age", "year", "born") else f"{key.name}_label"
    return f"{fix}; or to read the column as names, add `{own} = {quoted(key.heading)}`"


def unknown_label(
    rows: Rows, name: str, label: str, bandings: Bandings, request: Request
) -> WltError:
    """The fix gives a meaning to each label of the file that lacks one."""
    if not label:
        return blank(rows, name, request)
    key, span, shown = rows.keys[name], rows.place_of(name, label), label[:60]
    guesses = [
        (axis, text, _guess(axis, text, rows.keys[axis].cells.texts))
        for axis in ("sex", "age", "year", "born")
        if axis in rows.keys
        for text in _strays(rows, axis, bandings)[:200]
        if not is_no_label(axis, text)
    ]
    # To skip every label of a column would leave nothing. Such a column gets a message of its own.
    unread = {
        axis
        for axis, _, _ in guesses
        if not _has_labels(rows, axis, bandings)
        and all(to == SKIP for other, _, to in guesses if other == axis)
    }
    line = labels_line(request, [guess for guess in guesses if guess[0] not in unread])
    fix = f"say what it means, after checking: {line}"
    if name in unread or not guesses:
        fix = _with_no_meanings(key, label, request)
    if name == "sex":
        cause = ": publishers number the sexes differently" if label.isdecimal() else ""
        return error("E520", f"`{shown}` is not a sex{cause}", span, fix)
    if name == "age" and (group := group_behind_date(label)) is not None:
        meant = f"the age group `{group}`" if group else "an age group"
        message = f"`{shown}` is a date: a spreadsheet has probably made it out of {meant}"
        return error("E522", message, span, fix)
    if name == "age":
        return error("E521", f"`{shown}` is not an age or an age group", span, fix)
    message = f"`{shown}` is not a year or a period"
    if month_of(re.split(r"[- ]", plain(label))[0]) or re.fullmatch(r"[34]\d{4}", label):
        message += ": a spreadsheet may have made a date of it and dropped the century"
    return error("E523", message, span, fix)
