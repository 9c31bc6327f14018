"""`rows = [...]`: which rows of a file a block keeps."""

import re
from collections.abc import Callable, Mapping

import numpy as np

from wltlang.bands import BANDED_AXES, Band, describe, merged
from wltlang.data.axes.stacking import Rows
from wltlang.data.frame import Key, Mask, group_numbers
from wltlang.data.labels.ages import age_of
from wltlang.data.labels.checking import Bandings, is_no_label, unknown_label
from wltlang.data.labels.periods import month_of, period_of
from wltlang.data.labels.sexes import sex_of
from wltlang.data.labels.words import name_of, plain
from wltlang.data.request import Request, Wanted
from wltlang.diagnostics import WltError, error, suggestion


def _same_label(name: str, wanted: Wanted) -> Callable[[str], bool]:
    known: dict[str, Callable[[str], object]] = {"sex": sex_of, "age": age_of, "year": period_of}
    known |= {"born": period_of, "month": part_number, "quarter": part_number}
    canonical = known.get(name, plain)
    texts = [one for one in wanted if isinstance(one, str)]
    if canonical is part_number and any(map(period_of, texts)):
        canonical = period_of  # `2020Q1` is not every first quarter
    spellings, meanings = set(map(plain, texts)), set(map(canonical, texts)) - {None}
    return lambda label: plain(label) in spellings or canonical(label) in meanings


def _band(name: str, label: str | Band) -> Band | None:
    if isinstance(label, Band):
        return label
    period = period_of(label)
    return age_of(label) if name == "age" else period and period.years


def part_number(label: str) -> str:
    """`6` from `06` or `June`, and `3` from `Q3`."""
    period = period_of(label)
    number = month_of(label) or (period.number if period else 0)
    return str(number or re.sub(r"^q?0*(?=\d+$)", "", plain(label)))


def may_match(name: str, wanted: Wanted, iso_months: bool) -> Callable[[str], bool]:
    """A test for use while reading. It passes any label that `narrow` may keep, or must refuse."""
    same = _same_label(name, wanted)
    bands = [band for one in wanted if (band := _band(name, one))]

    def test(label: str) -> bool:
        if not label or same(label):
            return True
        if name == "sex":
            return sex_of(label) is None or len(label) == 1  # `M` is female beside `H`
        if name not in BANDED_AXES:
            return False
        band = _band(name, label)
        if not band:
            return True
        # Its neighbours may yet make `55` into 55-59, and `2005-09` into five years.
        unsure = band.width == 1 if name == "age" else not iso_months and label[4:5] == "-"
        reach = Band(band.first, band.last + 10 * unsure)
        return any(reach.overlap(one) for one in bands)

    return test


def key_named(rows: Rows, name: str) -> Key | None:
    by_heading = (key for key in rows.keys.values() if name_of(key.heading) == name.lower())
    return rows.keys.get(name) or rows.keys.get(name.lower()) or next(by_heading, None)


def check_names(groups: list[Rows], request: Request) -> None:
    values = {name_of(name) for rows in groups for name in rows.values}
    options = {"rows": request.rows, "axes": request.axes, "labels": request.labels}
    for option, names in {**options, "unit": filter(None, request.units)}.items():
        for name in names:
            is_key = option != "unit" and any(key_named(rows, name) for rows in groups)
            if not is_key and (option in ("rows", "axes") or name_of(name) not in values):
                known = [key for rows in groups for key in (*rows.keys, *rows.values)]
                message = f"`{option}` names `{name}`, and {groups[0].files} has no such column"
                fix = suggestion(name, known)
                if option == "labels" and name in ("sex", "age", "year"):
                    example = '`header = "year", "female 15-19", "female 20-24"`'
                    fix = f"to say what coded headings mean, give each anew, as in {example}"
                raise error("E513", message, fix=fix)


def narrow(rows: Rows, request: Request, bandings: Bandings) -> Rows:
    named = ((key_named(rows, name), wanted) for name, wanted in request.rows.items())
    asked = [(key, _as_codes(key, wanted)) for key, wanted in named if key]
    # A label that the file lacks is named first; only then, labels that never meet in a row.
    for key, wanted in asked:
        _check_labels(rows, key, wanted, bandings.get(key.name, {}))
    passing = {
        key.name: key.cells.where(_test(key.name, wanted, bandings.get(key.name, {})))
        for key, wanted in asked
    }
    for key, wanted in asked:
        if key.name in ("sex", *BANDED_AXES):
            _check_unread(rows, key, wanted, passing, bandings, request)
    if passing:
        rows = rows.take(np.all(list(passing.values()), axis=0))
    if not len(rows):
        message = f"no row of {rows.files} has all that `rows` asks for"
        raise error("E531", message, fix="ask for less; `wltlang data FILE` shows what it holds")
    return rows


def _as_codes(key: Key, wanted: Wanted) -> Wanted:
    """A code may be asked for by its name."""
    own = set(map(plain, key.cells.texts)) if key.names else ()
    codes = {plain(name): code for code, name in key.names.items() if plain(name) not in own}
    return tuple(codes.get(plain(one), one) if isinstance(one, str) else one for one in wanted)


def _check_unread(
    rows: Rows,
    key: Key,
    wanted: Wanted,
    passing: Mapping[str, Mask],
    bandings: Bandings,
    request: Request,
) -> None:
    """Refuse a label that is not understood, unless all that was asked for is there without it."""
    bands = bandings.get(key.name, {})
    known = sex_of if key.name == "sex" else bands.get
    unread = key.cells.where(lambda text: not known(text) and not is_no_label(key.name, text))
    others = [mask for name, mask in passing.items() if name != key.name]
    unread &= ~passing[key.name] & np.all(others, axis=0)
    if not unread.any():
        return
    kept = np.all(list(passing.values()), axis=0)
    labels = key.cells.take(kept).texts
    beside = [k.cells for k in rows.keys.values() if k is not key and k.role != "note"]
    groups = group_numbers(beside, len(rows))
    counts = np.bincount(groups[kept], minlength=groups.max() + 1)
    doubtful = unread & (counts[groups] < len(labels))
    covered = merged(bands[label] for label in labels if label in bands)
    for asked in (one for one in wanted if isinstance(one, Band)):
        if not any(run.holds(asked) for run in covered):
            doubtful |= unread & key.cells.where(lambda text: re.search(r"\d|^$", text))
    if doubtful.any():
        row = int(np.argmax(doubtful))
        raise unknown_label(rows.take(doubtful), key.name, key.cells[row], bandings, request)


def _test(name: str, wanted: Wanted, bands: Mapping[str, Band]) -> Callable[[str], bool]:
    """Age groups must lie inside a range. A single age, and any year, need only lie in a group."""
    same = _same_label(name, wanted)
    ranges = [one for one in wanted if isinstance(one, Band)]

    def test(label: str) -> bool:
        band = bands.get(label)
        if same(label) or (band and str(band) in wanted):
            return True
        return bool(
            band
            and any(
                r.holds(band) if name == "age" and r.width > 1 else r.overlap(band) for r in ranges
            )
        )

    return test


def _check_labels(rows: Rows, key: Key, wanted: Wanted, bands: Mapping[str, Band]) -> None:
    if not len(rows) and not key.seen:
        return
    labels = [*key.cells.texts, *key.seen]
    for one in [wanted] if key.name in BANDED_AXES else [(one,) for one in wanted]:
        if not any(map(_test(key.name, one, bands), labels)):
            raise _no_label(rows, key, one[0], labels, bands)


def _no_label(
    rows: Rows, key: Key, wanted: str | Band, labels: list[str], bands: Mapping[str, Band]
) -> WltError:
    fix = suggestion(str(wanted), filter(None, labels))
    if bands:
        fix = f"it covers {describe(bands.values())}"
        if key.name == "age":
            fix += "; a range keeps the groups that lie wholly inside it"
    return error("E531", f"{rows.files} has no row with {key.name} `{wanted}`", fix=fix)
