"""Which columns hold labels and which numbers, and what each is called."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from wltlang import units
from wltlang.data.cells.grid import Row, cell
from wltlang.data.labels.ages import age_of
from wltlang.data.labels.periods import PARTS, period_of, periods
from wltlang.data.labels.sexes import sex_word, sexes_of
from wltlang.data.labels.words import (
    axes_mentioned,
    axis_named,
    heading_words,
    is_short_age,
    is_total,
    name_of,
    plain,
)
from wltlang.data.request import Request
from wltlang.data.table.layout import Layout, fits, is_numeric
from wltlang.data.table.profile import Profile, Role
from wltlang.data.units.numbers import is_missing, is_number
from wltlang.data.units.scales import Scale, multiplier, scale_of, stated_unit
from wltlang.patterns import pattern_of

SHARED_AXES = ("sex", "age", "year", "born")
PLACES = pattern_of(
    r"region|country|geo|geography|area|ref_area|province|state|location|territory|district|county"
)
_NOTES = pattern_of(
    r"(\w+_)?((foot)?notes?|comments?|remarks?|flags?|symbol)|sources?|id|index|row|unnamed_\d+"
    r"|source_year|reliability"
)
CODES = pattern_of(
    rf"month|quarter|week|age_(to|end)|duration|percentile|\w+_(code|id)|code|row_labels"
    rf"|{PLACES.pattern}"
)
_VAGUE = ("x", "cohort", "alter", "eta", "genre", "any", "an", "nem", "pol", "dob", "godina")
_SPANS = ("months", "quarters")  # of service, for instance
_GENERIC = {"group", "item", "name"}
# In `axes`, these headings are other words for sex, age and year. Any other makes an own axis.
_SYNONYMS = pattern_of(
    r"(sex|sexes?|gender|geschlecht|sexo|sesso|geslacht|genre|kon|x|yob|geburtsjahr|born"
    r"|((exact|attained|single|vollendetes)_)?(ages?|alter|edad|eta|idade|leeftijd|alder)"
    r"|alters\w+|(groupe|tranche|classe)s?_d_ages?|grupos?_de_edad|(birth_)?cohort"
    r"|((calendar|reference|ref|time|fiscal|birth)_?)?(year|period|date)|yr|time|jahr|annee|ano"
    r"|anno|jaar|periode|zeit|stichtag|age(group|grp|band|class|range|cat|start|from)s?)(_\w+)?"
)


@dataclass
class Column:
    index: int
    name: str
    heading: str
    role: Role
    scale: Callable[[str], Scale | None] | None = None
    cells: list[str] = field(default_factory=list)  # of the first rows of data
    is_fixed: bool = False  # by the format or the spec
    is_own: bool = False  # an axis under its own name, whatever its labels look like
    partner: int | None = None  # the column that has the names of its codes, or their codes

    @property
    def texts(self) -> list[str]:
        return [text for text in self.cells if text]

    @property
    def is_key(self) -> bool:
        return self.role in ("dimension", "label", "note")


def renamed(request: Request, *known_as: str) -> str | None:
    """The spec's name for a column, if it gives one."""
    for match in (str, name_of):
        for new, old in request.renames.items():
            if match(old) and match(old) in map(match, known_as):
                return new
    return None


def _heading(header: list[Row], column: int, cells: list[str]) -> str:
    """The lowest cell over a column, passing over the `x` under `Age` and any unit."""
    texts = [text for row in reversed(header) if (text := cell(row, column))]
    whole = " ".join(reversed(texts))
    if len(texts) > 1 and not any(map(axis_named, texts[1:2])) and mostly(axis_named(whole), cells):
        return whole  # one heading, broken over several rows
    under_axis = (
        len(texts) > 1
        and not axis_named(texts[0])
        and not age_of(texts[0])
        and mostly(axis_named(texts[1]), cells)
    )
    if under_axis or (len(texts) > 1 and (plain(texts[0]) == "x" or scale_of(texts[0]))):
        return texts[1]
    if len(header) > 1 and len(texts) == 1 and scale_of(texts[0]):
        return ""
    return texts[0] if texts else ""


def first_roles(layout: Layout, profile: Profile, request: Request) -> list[Column]:
    """Each column as its own heading and cells show it."""
    header, sample = layout.header, layout.sample
    columns: list[Column] = []
    for j in range(layout.width):
        texts = [text for row in sample if (text := cell(row, j))]
        heading = _heading(header, j, texts) or _merged_heading(columns, texts)
        if _names_the_columns(heading, texts, header, j):
            heading = ""
        name = profile.names.get(j) or _name(heading, texts)
        new = renamed(request, heading, name) or (
            None if heading else renamed(request, f"column {j + 1}")
        )
        is_own = not new and _is_asked_for(heading, name, request)
        name = name_of(heading) if is_own else new or name
        is_own |= bool(new) and new not in (*SHARED_AXES, "age_start")
        role = profile.roles.get(j) or _role(name, heading, texts, is_numeric(sample, j))
        is_fixed = bool(new) or j in profile.roles
        has_figures = is_numeric(sample, j) or all(map(is_missing, texts))
        if name and name == profile.as_headed and has_figures and name not in SHARED_AXES:
            role, is_fixed = "value", True
        after_values = any(column.role == "value" for column in columns)
        if name in request.axes or name_of(heading) in request.axes:
            role, is_fixed = "dimension", True
        elif role == "value" and name in request.rows and len(header) == 1:
            role, is_fixed = "label", True
        is_first = all(column.role == "skip" for column in columns)
        is_dated = not after_values and mostly("year", texts)
        if role == "value" and not heading and (is_first or is_dated):
            role = "label"
        is_merged = sum(map(bool, texts)) < len(sample) / 2 and not is_numeric(sample, j + 1)
        if (
            role == "value"
            and is_first
            and is_merged
            and not is_fixed
            and mostly("year", [cell(r, j) for r in layout.data if cell(r, j)])
        ):
            role, name = "dimension", "year"  # written once for many rows
        if role == "label" and not heading and after_values:
            role = "skip"  # flags beside their figures, and notes in the margin
        is_unit = heading_words(heading) in (("unit",), ("unit", "name"))
        scale = profile.scales.get(j) or (
            stated_unit
            if is_unit and role != "value" and j not in profile.partners.values()
            else None
        )
        if j not in profile.roles and not is_unit and _are_multipliers(name, texts):
            role, scale = "note", multiplier
        cells = [cell(row, j) for row in layout.data]
        columns.append(Column(j, name, heading, role, scale, cells, is_fixed, is_own))
    _settle_x(columns)
    _settle_times(columns, profile)
    return columns


def _is_asked_for(heading: str, name: str, request: Request) -> bool:
    """Whether a spec names a column as an axis of its own, as `axes = retirement_year` does."""
    own = name_of(heading)
    selected = (*request.rows.get(own, ()), *request.named.get(own, ()))
    if own in PARTS and any(period_of(str(label)) for label in selected):
        return True  # `[quarter "2020Q1"]`
    is_foreign = not _SYNONYMS.fullmatch(own) and not {"age", *PARTS} & set(own.split("_"))
    if own in request.named and is_foreign and {*SHARED_AXES} & {name, *axes_mentioned(heading)}:
        return True
    if (
        own in request.rows
        and is_foreign
        and {"age", "year", "born"} & {name, *axes_mentioned(heading)}
    ):
        return True
    if own not in request.axes or (name in SHARED_AXES and _SYNONYMS.fullmatch(own)):
        return False
    return own not in PARTS or "year" not in request.axes


def _settle_times(columns: list[Column], profile: Profile) -> None:
    """In a table without ages, quarters or months under `Tid` or `Periodo` stay as they are."""
    if any("age" in (column.name, *axes_mentioned(column.heading)) for column in columns):
        return
    for column in columns:
        own = name_of(column.heading)
        is_vague = heading_words(column.heading) == ("time",) and not _SYNONYMS.fullmatch(own)
        if not is_vague or column.is_fixed or column.name != "year":
            continue
        if any(period.part for period in periods(column.texts, profile.iso_months).values()):
            column.name, column.role, column.is_own = own, "label", True


def _merged_heading(earlier: list[Column], texts: list[str]) -> str:
    """`Year` over an empty column is taken over by the next, if that has the years."""
    left = earlier[-1] if earlier else None
    if not left or left.texts or not mostly(axis_named(left.heading), texts):
        return ""
    heading, left.heading, left.name, left.role = left.heading, "", "", "skip"
    return heading


def _settle_x(columns: list[Column]) -> None:
    """A life table's `x` is the age. As the only figures, or beside other ages, it is a value."""
    for x in [c for c in columns if c.heading in ("x", "X") and c.name == "age" and not c.is_fixed]:
        ages = [c.cells for c in columns if c.name == "age" and c is not x]
        is_unrelated = any(len(set(zip(a, x.cells, strict=True))) > len(set(x.cells)) for a in ages)
        if (x.index or ages) and (is_unrelated or all(c.role != "value" for c in columns)):
            x.name, x.role = "x", "value"


def _are_multipliers(name: str, texts: list[str]) -> bool:
    """`thousands` beside `units`, or powers of ten under a heading that says so."""
    if name in ("powercode", "powercode_code", "unit_mult", "unit_multiplier", "scalar_factor"):
        return True
    if not texts or not all(text.isalpha() for text in set(texts)):
        return False
    scales = [multiplier(text) for text in set(texts)]
    return all(scales) and any(scale and scale.power for scale in scales)


def _names_the_columns(heading: str, texts: list[str], header: list[Row], column: int) -> bool:
    """`Year` in the corner, over regions and before `2020` and `2021`."""
    axis = axis_named(heading)
    if not axis or any(fits(axis, text) and not is_total(text) for text in texts):
        return False
    rows = (row[column + 1 :] for row in header if cell(row, column) == heading)
    return any(mostly(axis, [text for text in row if text and not is_total(text)]) for row in rows)


def _name(heading: str, texts: list[str]) -> str:
    axis = axis_named(heading)
    is_vague = plain(heading) in _VAGUE or heading_words(heading) == ("time",)
    # In another language, a heading over words of which none fits, such as `0 a 6 dias`, is a name.
    is_foreign = not re.search(
        r"sex|gender|age|year|time|date|period|born|birth|cohort", plain(heading)
    )
    words = [text for text in texts if not is_total(text)]
    if axis and is_foreign and words and not any(fits(axis, t) or is_number(t) for t in words):
        is_vague = True
    if axis and (not is_vague or mostly(axis, texts)):
        return axis
    return name_of(heading.removesuffix("(Labels)"))


def mostly(axis: str | None, texts: list[str]) -> bool:
    return axis is not None and 2 * sum(fits(axis, text) for text in texts) > len(texts)


def _role(name: str, heading: str, texts: list[str], numeric: bool) -> Role:
    words = heading_words(heading)
    if name in (*SHARED_AXES, "age_start"):
        return "dimension"
    if is_short_age(heading) and words[0] == "age" and not any("." in text for text in texts):
        return "label"
    if name == "reliability" and numeric:
        return "value"
    if (_NOTES.fullmatch(name) or words in (("note",), ("note", "year"))) and not (
        name == "index" and not numeric
    ):
        return "note" if name != "index" or _counts_rows(texts) else "value"
    if not texts and not heading:
        return "skip"
    is_padded = len({text for text in texts if re.fullmatch(r"0\d+", text)}) > 1
    if is_padded or CODES.fullmatch(name) or (texts and set(map(plain, texts)) == {"f"}):
        return "label"
    if words in (("month",), ("quarter",), ("day",), ("place",)) and name not in _SPANS:
        return "label"
    if numeric or all(map(is_missing, texts)) or units.of_column(name) is not units.Unit.UNKNOWN:
        return "value"
    return "label"


def _counts_rows(texts: list[str]) -> bool:
    return all(map(str.isdecimal, texts)) and sorted(set(texts), key=int) == texts


def name_by_content(columns: list[Column]) -> None:
    """Find the sexes, ages and years that no heading names outright."""
    for column in columns:
        taken = {other.name for other in columns if other is not column and other.is_key}
        axis = None
        if column.is_own:
            continue
        if column.name == "age_start" and "age" not in taken:
            column.name, column.heading = "age", "age start"
        elif column.role == "label" and _numbers_names(column, columns):
            column.name, column.role = "row", "note"
        elif column.role == "label":
            axis = _by_content(column)
        elif column.role == "value" and not column.is_fixed:
            axis = _numbered_axis(column, columns)
        elif column.role == "dimension" and column.name not in SHARED_AXES and column.heading:
            axis = _by_content(column) if _has_long_name(column) else None
        if column.role == "value" and any(_repeats(column, key) for key in columns[: column.index]):
            column.role = "skip"  # the same labels again
        elif axis and axis not in taken:
            column.name, column.role = axis, "dimension"
        elif not column.name and column.is_key:
            counter = sum(c.is_key for c in columns) > 1 and all(map(str.isdecimal, column.texts))
            column.name, column.role = ("row", "note") if counter else ("group", column.role)


def _numbers_names(column: Column, columns: list[Column]) -> bool:
    """`01`, `02`… with no heading, each before a name of its own, are no ages."""
    names = next(iter(columns[column.index + 1 :]), None)
    if column.heading or not names or names.role != "label" or len(column.texts) < 3:
        return False
    pairs = {(a, b) for a, b in zip(column.cells, names.cells, strict=True) if a}
    are_names = all(b and not fits("age", b) for _, b in pairs)
    is_one_each = len(pairs) == len(dict(pairs)) == len({b for _, b in pairs})
    return column.texts[0] in ("1", "01", "001") and are_names and is_one_each


def _repeats(column: Column, key: Column) -> bool:
    is_alike = column.heading == key.heading or key.name in axes_mentioned(column.heading)
    return (
        key.is_key
        and is_alike
        and not column.is_fixed
        and column.cells == key.cells
        and len(key.cells) > 2
    )


def _has_long_name(column: Column) -> bool:
    """Whether a format's axis is headed `Age at time of death`, and not called so by the spec."""
    return column.name == name_of(column.heading) and bool(axes_mentioned(column.heading))


def _by_content(column: Column) -> str | None:
    texts, words = column.texts, heading_words(column.heading)
    if not texts:
        return None
    found = sexes_of(set(texts))
    sexes = set(found.values())
    letters = set(map(plain, texts))
    # Grades and types have such letters too.
    is_doubtful = "k" in letters or ({"h", "m"} <= letters and not {"hm", "f"} & letters)
    is_named = (len(sexes) > 1 and not is_doubtful) or sex_word(texts[0]) or "sex" in words
    if len(found) == len(set(texts)) and sexes != {"total"} and is_named:
        return "sex"
    if all(re.match(r"AGE_|Age( \(.*\))?: ", text) for text in texts):
        return "age"
    return axis_of_labels(column.heading, texts)


def axis_of_labels(heading: str, texts: list[str]) -> str | None:
    """The axis that a heading speaks of or leaves open, if the labels agree."""
    words, mentioned = set(heading_words(heading)), axes_mentioned(heading)
    if "code" in words and all(map(str.isdecimal, texts)):
        return None  # an id is never an age or a year
    has_sexes = {"male", "female"} <= set(sexes_of(set(texts)).values())
    if "sex" in mentioned and has_sexes and mostly("sex", texts):
        return "sex"
    is_open = words <= _GENERIC
    if mostly("year", texts) and not any(map(age_of, texts)):
        if "born" in mentioned or {"year", "birth"} <= words:
            return "born"
        parts = {period.part for text in texts if (period := period_of(text))}
        dates = {text: p for text in texts if (p := period_of(text)) and p.part == "date"}
        if len(set(dates.values())) < len(dates):
            return None  # several days of a month, which no year or month tells apart
        is_dated = "year" in mentioned and (len(words) < 4 or not {"", "date"} & parts)
        if is_open or "age" in mentioned or is_dated:
            return None if words & {"hire", "entry", "issue", "update", "updated"} else "year"
    if (is_open or "age" in mentioned) and mostly("age", texts) and any(map(age_of, texts)):
        return "age"
    # No span of service, nor any other count of years, runs from birth to old age.
    starts = {
        band.first for text in texts if re.search(r"[^\W\d_]", text) and (band := age_of(text))
    }
    return (
        "age"
        if len(starts) > 8 and min(starts) <= 20 and max(starts) >= 65 and mostly("age", texts)
        else None
    )


def _numbered_axis(column: Column, columns: list[Column]) -> str | None:
    """`Age at death` over whole numbers is an axis if the rows need it. `Retirement age` is not."""
    if not axes_mentioned(column.heading) or sum(c.role == "value" for c in columns) < 2:
        return None
    if any(re.search(r"\d[.,]\d*[1-9]", text) for text in column.texts):
        return None
    others = [c.cells for c in columns if c.role in ("dimension", "label")]
    rows = len(column.cells)
    apart = len(set(zip(*others, strict=True))) if others else 1
    if apart == rows or len(set(zip(column.cells, *others, strict=True))) == apart:
        return None
    axis = axis_of_labels(column.heading, column.texts)
    return axis if axis in axes_mentioned(column.heading) | {"born"} else None


def tell_apart(columns: list[Column]) -> None:
    """Give each column of labels a name of its own."""
    keys = [column for column in columns if column.is_key]
    for position, key in enumerate(keys):
        earlier = [other.name for other in keys[:position]]
        if key.name in earlier:
            own = name_of(key.heading)
            key.name = own if own and own not in earlier else f"{key.name}_{key.index + 1}"
            key.role = "label" if key.role == "dimension" else key.role
