"""Where the header ends and the data begin."""

from collections import Counter
from functools import cached_property
from itertools import islice, pairwise

from wltlang.data.cells.grid import HEAD_ROWS, Grid, Row, cell, filled
from wltlang.data.labels.ages import age_of, group_behind_date, is_no_group, is_open_class
from wltlang.data.labels.periods import month_of, period_of
from wltlang.data.labels.sexes import sex_of, sex_word
from wltlang.data.labels.words import axis_named, clean, heading_words, is_credit, plain
from wltlang.data.request import Request
from wltlang.data.suggestions import cells_line, quoted
from wltlang.data.table.profile import Profile
from wltlang.data.units.numbers import is_missing, is_number
from wltlang.data.units.scales import Scale, scale_of, stated_unit
from wltlang.diagnostics import error
from wltlang.frozen import frozen
from wltlang.patterns import pattern_of

_SAMPLE_ROWS = 60
_NEARLY_A_NUMBER = pattern_of(r"\([\d.,]+\)|\d+[.,]\d+ ?(-|[A-Za-z]{1,5})")  # to be refused as one


@frozen
class Layout:
    header: list[Row]  # from the top; the upper ones may still prove titles
    titles: list[str]  # above them
    top: int  # among the first rows, that at which the header starts
    start: int  # and the first below it
    data: list[Row]  # the first rows of data

    @cached_property
    def sample(self) -> list[Row]:
        return self.data[:: 1 + len(self.data) // _SAMPLE_ROWS]

    @cached_property
    def width(self) -> int:
        """That of the header, and of the figures under it. Further out is the margin."""
        widest = max(map(len, self.header))
        return max(len(self.header[-1]), *(min(len(row), widest) for row in self.sample))


def fits(axis: str, text: str) -> bool:
    """Whether a cell could be a label of `sex`, `age`, `year`, `born` or `month`."""
    if axis == "sex":
        return sex_of(text) is not None
    if axis == "age":
        is_age = age_of(text) or is_no_group(text) or is_open_class(text)
        return bool(is_age) or group_behind_date(text) is not None
    return month_of(text) is not None if axis == "month" else period_of(text) is not None


def layout_of(grid: Grid, profile: Profile, request: Request) -> Layout:
    rows = grid.head
    if request.header:
        return _under(grid, _stated_rows(grid, request), request)
    if profile.header is not None and not request.headings:
        return _under(grid, [profile.header], request)
    first = _first_data(rows)
    if first is None:
        if request.has_members and (busy := [i for i, row in enumerate(rows) if filled(row) > 1]):
            return _under(grid, busy[:1], request)  # a list may have no number at all
        if not any(rows):
            state = "is empty" if len(rows) < HEAD_ROWS else f"starts with {HEAD_ROWS} empty rows"
            fix = "check `cells`" if request.cells else "download or save it again"
            raise error("E510", f"`{grid.name}` {state}", fix=fix)
        span = grid.head_span(next(i for i, row in enumerate(rows) if row))
        raise error(
            "E510", f"`{grid.name}` has no rows of data", span, where_to_look(grid, request)
        )
    data = [row for row in rows[first:] if has_figure(row)]
    if request.headings:
        return Layout([list(request.headings)], _joined(rows[:first]), first, first, data)
    spread = data[:: 1 + len(data) // _SAMPLE_ROWS]
    numeric = [j for j in range(max(map(len, spread))) if is_numeric(spread, j)]
    last = next((i for i in reversed(range(first)) if _heads(rows, i, numeric)), None)
    if last is None:
        fix = f"name its columns: add `header = {_likely_headings(spread, numeric)}`"
        raise error("E510", f"`{grid.name}` has no row of headings", grid.head_span(first), fix)
    top = profile.labelled_levels
    header = [last]
    for i in reversed(range(last) if grid.separator != " " else ()):
        title = len(rows[i]) == 1 and not axis_named(rows[i][0])
        if i == top or (title and top is None):
            break
        if rows[i] and not title:
            header.insert(0, i)
    if last + 1 < first and _names_the_rows(rows[last + 1], rows[last], numeric):
        header.append(last + 1)
    is_numbering = len(data) > 5 and numbers_the_columns(rows[first]) and not _runs_on(data)
    start = first + 1 if is_numbering else header[-1] + 1
    data = _with_steps(rows[start:], data[start > first :])
    stack = _without_attributes([rows[i] for i in header], bool(period_of(data[0][0])))
    if width := _labels_in_header(stack, numeric):
        labels, years = stack[-1][:width], stack[-1][width:]
        data = [
            [cell(row, j) or label for j, label in enumerate(labels)] + row[width:]
            for row in data
            if row[width:] != years
        ]
        start, stack[-1] = header[-1], [""] * width + years
    return Layout(stack, _joined(rows[: header[0]]), header[0], start, data)


def _labels_in_header(header: list[Row], numeric: list[int]) -> int:
    """How many cells of `Men | 2020 | 2021 | 2022` label the rows under it, and head no column."""
    row = header[-1]
    width = next((j for j, text in enumerate(row) if period_of(text)), 0)
    if not width or sum(bool(period_of(text)) for text in row[width : width + 3]) < 3:
        return 0
    is_corner = width == 1 and sex_word(row[0]) in ("male", "female")
    above = (
        [text if row[j] else "" for j, text in enumerate(header[-2][:width])] if header[1:] else []
    )
    is_under_headings = _has_own_labels(row, above, numeric)
    return width if is_corner or is_under_headings else 0


def numbers_the_columns(row: Row) -> bool:
    """`A | 1 | 2 | 3`, as printed tables have under their header."""
    texts = [text.strip("()") for text in row if text]
    letters = sum(len(text) == 1 and text.isalpha() for text in texts[:2])
    counts = ([str(n) for n in range(first, first + len(texts) - letters)] for first in (0, 1))
    return len(texts) > 5 and texts[letters:] in counts


def _runs_on(data: list[Row]) -> bool:
    """Whether the first row is the first of `A`, `B`, `C` or of `1`, `2`, `3`, and so is data."""
    labels = "".join(row[0] for row in data[:3])
    return labels.lower() in ("abc", "123")


def _names_the_rows(row: Row, above: Row, numeric: list[int]) -> bool:
    """`Country` under `Time | 2020 | 2021`, as Eurostat's and the OECD's workbooks have it."""
    if cell(row, 0).endswith(("(Labels)", "(Codes)")):
        return True
    axis = next((axis for text in above if (axis := axis_named(text))), None)
    across = [text for text in above if text and not axis_named(text)]
    is_across = axis and across and all(fits(axis, text) for text in across)
    return bool(row and is_across and len(row) <= max(numeric, default=0) and not sex_of(row[-1]))


def _with_steps(rows: list[Row], data: list[Row]) -> list[Row]:
    """The data, with the labels that stand above them on lines of their own, further left."""
    indent = min(next(j for j, text in enumerate(row) if text) for row in data)
    steps, found = [""] * indent, []
    for row in rows if indent else ():
        if has_figure(row) and not any(row[:indent]):
            found.append([*steps, *row[indent:]])
        elif 0 < len(row) <= indent:
            steps[len(row) - 1] = row[-1]
    return found or data


def _joined(rows: list[Row]) -> list[str]:
    return [" ".join(filter(None, row)) for row in rows if row]


def _stated_rows(grid: Grid, request: Request) -> list[int]:
    found = [i for i, line in enumerate(grid.head_lines) if line in request.header and grid.head[i]]
    if not found:
        message = f"`{grid.name}` has nothing in row {request.header[0]}"
        fix = "count rows as the file does; for a table further down, give its `cells` as well"
        raise error("E515", message, fix=fix)
    return found


def _under(grid: Grid, header: list[int], request: Request) -> Layout:
    rows, start = grid.head, header[-1] + 1
    busy = [row for row in rows[start:] if filled(row) > 1]
    if not busy:
        fix = "check `header`" if request.header else "download it again, with some rows selected"
        raise error("E510", f"`{grid.name}` has no rows of data", grid.head_span(header[-1]), fix)
    data = [row for row in busy if has_figure(row)] if request.header else []
    stack = [rows[i] for i in header]
    return Layout(stack, _joined(rows[: header[0]]), header[0], start, data or busy)


def where_to_look(grid: Grid, request: Request) -> str:
    """The fix for a grid in whose first rows there is no table."""
    above = None
    for position, (line, row) in enumerate(islice(grid.rows(), 100_000)):
        if position >= HEAD_ROWS and has_figure([clean(text) for text in row]):
            return f"its figures start further down: {cells_line(request, [f'{above or line}:'])}"
        above = line if filled(row) > 1 else above
    if others := [name for name in grid.sheets if name != grid.sheet]:
        return f"choose another sheet, as in `sheet = {quoted(others[0])}`"
    return "a table has a row of headings, then rows with labels and at least one number"


def _likely_headings(sample: list[Row], numeric: list[int]) -> str:
    names: list[str] = []
    width = max(map(len, sample))
    for j in range(width):
        texts = [cell(row, j) for row in sample]
        axes = (
            a for a in ("sex", "year", "age") if a not in names and all(fits(a, t) for t in texts)
        )
        other = f"{'value' if j in numeric else 'group'}_{j + 1}"
        names.append(next(axes, other) if j < width - 1 else other)
    return ", ".join(map(quoted, names))


def _without_attributes(header: list[Row], is_dated: bool) -> list[Row]:
    """Under a row that names each series, such as `Frequency` and `Series ID` describe them."""
    top, *others = header
    is_whole = len(top) > 2 and (is_dated or not top[0]) and len(set(top)) == len(top)
    if len(others) < 3 or not is_whole or not all(row[0] for row in others):
        return header
    top = top if axis_named(top[0]) else ["", *top[1:]]
    if any(axis_named(row[0]) for row in others):
        return header
    units = (row[1:] for row in others if heading_words(row[0]) == ("unit",))
    return [top, *(["", *map(_unless_plain, row)] for row in units)]


def _unless_plain(unit: str) -> str:
    """`Index, 2012=100` scales nothing, and would hide that its row is one of units."""
    return "" if not scale_of(unit) and stated_unit(unit) == Scale() else unit


def is_numeric(sample: list[Row], column: int) -> bool:
    kinds = Counter(
        is_number(text) or bool(_NEARLY_A_NUMBER.fullmatch(text))
        for row in sample
        if not is_missing(text := cell(row, column))
    )
    return kinds[True] >= max(1, kinds[False])


def has_figure(row: Row) -> bool:
    return filled(row) > 1 and any(is_number(t) or _NEARLY_A_NUMBER.fullmatch(t) for t in row)


def _first_data(rows: list[Row]) -> int | None:
    """The first row of numbers that is no header, nor one of the details above a header."""
    busy = [row for row in rows if filled(row) > 1]
    for position, row in enumerate(busy):
        if not has_figure(row) or _is_header(row, busy[position - 1] if position else []):
            continue
        if _describes_series(row, busy[position + 1 : position + 30]):
            continue
        headed = any(map(_names_an_axis, busy[:position]))
        below = busy[position : position + 12]
        if not any(
            _is_header(later, before)
            and (filled(later) > filled(row) or (_names_an_axis(later) and not headed))
            and has_figure(after)
            for (before, later), after in zip(pairwise(below), below[2:], strict=False)
        ):
            return next(i for i, other in enumerate(rows) if other is row)
    return None


def _describes_series(row: Row, below: list[Row]) -> bool:
    """`No. Obs | 54 | 54`, above a last row of headings and then rows that are dated."""
    dated = next((i for i, other in enumerate(below) if period_of(other[0])), 0)
    if not dated or period_of(row[0]) or not row[0]:
        return False
    last = below[dated - 1]
    return len(last) == len(row) and not any(is_number(t) or is_missing(t) for t in last)


def _names_an_axis(row: Row) -> bool:
    return any(axis_named(text) for text in row[:40] if not is_missing(text))


def _is_header(row: Row, above: Row) -> bool:
    """Whether a row holds headings, although some may be numbers: years or ages across the top."""
    if not any(map(is_number, row)):
        are_across = len(row) > 2 and not age_of(row[0]) and all(fits("age", t) for t in row[1:])
        return are_across or not any(age_of(text) for text in row[:2]) or _names_an_axis(row)
    across = row[next(j for j, text in enumerate(row) if is_number(text)) :]
    labels = [text for text in across if text and not is_no_group(text)]
    years = all(fits("year", text) or not is_number(text) for text in labels)
    ages = [band.first for text in labels if (band := age_of(text))]
    if _names_an_axis(row) or plain(row[0]) == "x":
        return years or all(age_of(text) for text in labels if is_number(text))
    if filled(above) >= filled(row) and (above[0] or _names_an_axis(above)):
        return False  # every cell has its heading already
    if years and len(across) < len(row):
        labels = labels[:-1] if len(labels) > 5 else labels  # a link or a note may end a long row
        return all(fits("year", text) for text in labels) and (len(labels) > 1 or not above)
    rising = len(ages) == len(labels) > 2 and all(0 < b - a <= 10 for a, b in pairwise(ages))
    return rising and len(across) < len(row) and not _names_an_axis(above)


def _is_twin(row: Row, other: Row) -> bool:
    is_alike = len(other) == len(row) and filled(other) == 1 and other != row
    return is_alike and not is_number(other[-1]) and not is_missing(other[-1])


def _has_own_labels(row: Row, above: Row, numeric: list[int]) -> bool:
    """Whether a row has a sex under `Sex` and an age under `Age`, as rows of data do."""
    named = [
        (axis, cell(row, j))
        for j, text in enumerate(above)
        if (axis := axis_named(text)) and (axis != "sex" or j not in numeric)
    ]
    return bool(named) and all(fits(*pair) for pair in named) and not _names_an_axis(row)


def _heads(rows: list[Row], index: int, numeric: list[int]) -> bool:
    """Whether a row above the first numbers is the header's last, and not data with no figure."""
    row = rows[index]
    earlier = [other for other in rows[:index] if filled(other) > 1]
    above = earlier[-1] if earlier else []
    if earlier and filled(row) == 1 and any(_is_twin(row, later) for later in rows[index + 2 :]):
        return False  # the first of several lines that head sections, centred over the figures
    if earlier and is_credit(row[0] if row else ""):
        return False
    if len(row) < 2 or not _is_header(row, above):
        return len(row) > 1 and not earlier and not any(map(is_number, row))
    if _has_own_labels(row, above, numeric):
        return len(row) > len(above) + 1 and bool(_labels_in_header([above, row], numeric))
    texts = [cell(row, j) for j in numeric]
    return any(not is_missing(text) for text in texts) or (not earlier and any(texts))
