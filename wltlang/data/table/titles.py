"""What the lines around a table say of all its figures: a unit, a sex, a year."""

import re
from collections.abc import Mapping

from wltlang.data.columns.packed import ValueColumn
from wltlang.data.frame import Coded
from wltlang.data.labels.periods import (
    period_in_title,
    period_of,
    year_ending_a_title,
    year_in_name,
)
from wltlang.data.labels.sexes import sex_in_title, sex_of
from wltlang.data.labels.words import clean, is_ratio, plain, symbol
from wltlang.data.units.numbers import reading
from wltlang.data.units.scales import (
    PERCENT,
    Scale,
    scale_in_title,
    scale_of,
    speaks_of_percentages,
    split_scale,
)
from wltlang.units import Unit, of_column


def implied_labels(titles: list[str], sheet: str) -> dict[str, str]:
    """The sex and the period that the titles, or else the sheet's name, give the whole table."""
    text = " ; ".join(title[:199] for title in titles)
    sex = sex_in_title(text) or (sex_of(sheet) if len(sheet) > 1 else None)
    alone = {title for title in titles if (period := period_of(title)) and not period.part}
    own = sheet if period_of(sheet) else alone.pop() if len(alone) == 1 else None
    year = period_in_title(text) or own or year_in_name(sheet) or year_ending_a_title(titles)
    whole, part = period_of(year or ""), period_of(own or "")
    if whole and part and whole.years.holds(part.years):
        year = own  # the title is that of a workbook with a sheet for each year
    return {axis: label for axis, label in (("sex", sex), ("year", year)) if label}


def speaks_of_exact_ages(titles: list[str]) -> bool:
    return any(re.search(r"expectancy.*\bat exact age", plain(title)) for title in titles)


def scale_from_titles(
    columns: list[ValueColumn], titles: list[str], cells: Mapping[int, Coded]
) -> list[str]:
    """Give the columns the unit of the titles. Returns the titles whose unit was given to none.

    A legend gives the unit of its symbol. Among several measures, `thousands` is the unit of
    those that are no ratios, and a line that says only `per cent` of those that are no counts.
    """
    alone = len({column.name for column in columns}) == 1
    unused = []
    for title in titles:
        legend = symbol(title)
        if legend and (own := [c for c in columns if symbol(c.heading) == legend]):
            for column in own:
                column.scale = column.scale or split_scale(title)[1]
            continue
        scale = scale_in_title(title)
        free = [c for c in columns if c.title_scale is None or not c.title_scale.power]
        if not scale and speaks_of_percentages(title) and not _has_shares(columns):
            unused.append(title)
        if not scale or not free or all(c.scale and c.scale.power for c in free):
            continue
        takers = free if alone else [c for c in free if _suits(c, scale, title)]
        if scale.power < 0 and not alone:
            takers = _without_counts(takers, cells)
        for column in takers:
            column.title_scale = scale
        for column in free if scale.power > 0 and not alone else ():
            if re.search(r"\bper ?cent", plain(" ".join(column.words))):
                column.title_scale = PERCENT
        if not takers and scale.power and not legend:
            unused.append(title)
    return unused


def _has_shares(columns: list[ValueColumn]) -> bool:
    return any(PERCENT in (column.scale, column.title_scale) for column in columns)


def _without_counts(columns: list[ValueColumn], cells: Mapping[int, Coded]) -> list[ValueColumn]:
    """Whole numbers beside figures with decimals are the counts from which a rate is made."""

    def has_decimals(text: str) -> bool:
        figure = reading(clean(text))
        return bool(figure and all(one is None or one % 1 for one in (figure.point, figure.comma)))

    rates = {c.name for c in columns if any(map(has_decimals, cells[c.index].texts))}
    rates |= {c.name for c in columns if rates and is_ratio(" ".join(c.words))}
    is_long = all(len(cells[column.index].codes) > 4 for column in columns)
    return [c for c in columns if c.name in rates] if rates and is_long else columns


def _suits(column: ValueColumn, scale: Scale, title: str) -> bool:
    named = of_column(column.name)
    if scale.power > 0:
        is_symbol = re.fullmatch(r"n?[a-zA-Z]x?", column.name)
        is_size = named.adds_up or (named is Unit.UNKNOWN and not is_symbol)
        return is_size and not is_ratio(" ".join(column.words))
    is_unit_alone = scale_of(title) or re.match(r"\W*unit", plain(title))
    return bool(scale.power and is_unit_alone and not named.adds_up)
