"""Changes to a spec that must change no figure and lose no warning.

To add one, write a function from a `Spec` to a `Spec` under `@change`. It is then tried on every
generated and every documented spec. One that does not apply returns the spec as it is.
"""

import csv
import io
import os
import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from tests.metamorphic.running import Spec, differences, outcome_of
from wltlang.diagnostics import Source
from wltlang.grammar import parse
from wltlang.grammar import syntax as s
from wltlang.grammar.walking import parts_of, walk

DEEP = int(os.environ.get("METAMORPHIC_EXAMPLES", "0"))  # specs from each generator
PER_PERSON = {"probability", "rate", "share", "amount", "participation", "earnings", "disability"}
TOTALS = {"deaths", "exposure", "count", "entrants"}
LINEAR_STEPS = {
    "interpolate",
    "split_ages",
    "centre_ages",
    "kernel_smooth",
    "shift",
    "extend_years",
}
AXES = {"sex", "age", "year", "region"}
# An index needs the same years for every label. One more year is no survey round for `entry_exit`.
_NEEDS_COMMON_YEARS = re.compile(r"mortality_index|: entry_exit")
_MODELS = "lee_carter|cbd|apc|m6|m7|plat|renshaw_haberman|li_lee"
_SHOCKS_BY_SERIES = re.compile(rf"({_MODELS}|autoregressive) ?[({{][^)}}]*paths")


@dataclass(frozen=True)
class Change:
    name: str
    apply: Callable[[Spec], Spec]
    added: tuple[str, str] | None = None  # a new axis, and its label for the old rows

    def faults(self, spec, before):
        """How the outcome of the changed spec differs from `before`, in words."""
        changed = self.apply(spec)
        if changed == spec:
            return []
        # Such a model draws shocks for each series in turn, so one more series moves the draws.
        redrawn = self.added and _SHOCKS_BY_SERIES.search("".join(spec.named(".wlt").values()))
        found = differences(before, outcome_of(changed), self.added, same_draws=not redrawn)
        return [f"{self.name}: {fault}" for fault in found]


CHANGES = []


def change(**facts):
    return lambda apply: CHANGES.append(Change(apply.__name__, apply, **facts)) or apply


@lru_cache
def parsed(name, text):
    return parse(Source(name, text))


def statements(spec):
    for name, text in spec.named(".wlt").items():
        yield from parsed(name, text).statements


def blocks(spec, *keywords):
    return [
        one for one in statements(spec) if isinstance(one, s.Block) and one.keyword.text in keywords
    ]


def wrapped(spec, wrappings):
    """Puts text around syntax, which may be nested. A wrapping is (syntax, "before{}after")."""
    insertions = {}
    for syntax, template in wrappings:
        span, (before, after) = syntax.span, template.split("{}")
        size = span.end - span.start
        own = insertions.setdefault(span.source.name, [])
        own += [(span.start, 1, -size, before), (span.end, 0, size, after)]
    files = {}
    for name, own in insertions.items():
        files[name] = spec.files[name]
        for offset, *_, text in sorted(own, reverse=True):
            files[name] = files[name][:offset] + text + files[name][offset:]
    return spec.but(files)


def inputs(spec, properties):
    """The values that a series or a population is given, in the base or in a scenario."""
    for block in blocks(spec, "decrement", "assumption", "population", "scenario"):
        for line in block.properties:
            is_own = len(line.words) == (2 if block.keyword.text == "scenario" else 1)
            is_value = not re.match(r"hold$|top_up\(", line.value.span.text)
            if is_own and is_value and line.words[-1] in properties:
                yield line.value


def columns(spec):
    """Each place where a value is read from a file."""
    sources = {block.name.text for block in blocks(spec, "data")}

    def within(syntax):
        owner = syntax.owner if isinstance(syntax, s.Member) else syntax
        if isinstance(owner, s.Name):
            yield from [syntax] * (owner.text in sources)
        elif not isinstance(syntax, s.Selector):
            for part in parts_of(syntax):
                if part is not getattr(syntax, "name", None):
                    yield from within(part)

    for statement in statements(spec):
        lines = statement.properties if isinstance(statement, s.Block) else [statement]
        for line in lines:
            yield from within(line.value) if isinstance(line, s.Property | s.Let) else ()


def tidy_files(spec):
    """The CSV files with a row of headings, each as its rows."""
    for name, text in spec.named(".csv").items():
        rows = list(csv.reader(io.StringIO(text)))
        if "age" in rows[0] and len({len(row) for row in rows}) == 1:
            yield name, rows


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


@change()
def times_one(spec):
    return wrapped(spec, [(value, "({}) * 1") for value in inputs(spec, PER_PERSON | TOTALS)])


@change()
def times_one_before_any_step(spec):
    if "spread_unknown_ages" in "".join(spec.named(".wlt").values()):
        return spec  # that step is refused anywhere but straight after its column
    return wrapped(spec, [(column, "({} * 1)") for column in columns(spec)])


def inputs_by_age(spec):
    """A total fertility rate is an `amount` that may have no ages."""
    has_tfr = "fertility_rates" in "".join(spec.named(".wlt").values())
    return inputs(spec, PER_PERSON - {"amount"} if has_tfr else PER_PERSON)


@change()
def plus_zero_times_age(spec):
    return wrapped(spec, [(value, "({}) + 0 * age") for value in inputs_by_age(spec)])


@change()
def times_cases_that_cut_a_group(spec):
    template = "({}) * cases {\nage 62..67: 100%\notherwise: 100%\n}"
    return wrapped(spec, [(value, template) for value in inputs_by_age(spec)])


@change()
def constant_moved_past_a_step(spec):
    def is_linear(call):
        words = {argument.span.text for argument in call.arguments}
        is_held = call.name.text == "extend_ages" and "hold" in words
        return call.piped and (is_held or call.name.text in LINEAR_STEPS)

    found = (part for statement in statements(spec) for part in walk(statement))
    calls = [call for call in found if isinstance(call, s.Call) and is_linear(call)]
    halved = [(call.piped, "(({}) * 0.5)") for call in calls]
    # The doubling of one step comes before the halving for the next.
    return wrapped(spec, [*((call, "(({}) * 2)") for call in calls), *halved])


@change()
def columns_renamed(spec):
    """To names that say nothing of what the figures are."""
    read = [column for column in columns(spec) if isinstance(column, s.Member)]
    headings = {heading for _, rows in tidy_files(spec) for heading in rows[0]}
    names = sorted({column.name.text for column in read} & headings - AXES)
    new = {name: f"figure_{chr(ord('a') + i)}" for i, name in enumerate(names)}
    files = {
        name: as_csv([[new.get(heading, heading) for heading in rows[0]], *rows[1:]])
        for name, rows in tidy_files(spec)
    }
    written = {
        c.span.text: f"{c.owner.text}.{new[c.name.text]}" for c in read if c.name.text in new
    }
    for name, text in spec.named(".wlt").items():
        files[name] = re.sub(r"\b\w+\.\w+", lambda found: written.get(found[0], found[0]), text)
    return spec.but(files)


@change()
def rows_reordered(spec):
    files = {}
    for name, (headings, *rows) in tidy_files(spec):
        files[name] = as_csv([headings, *random.Random(name).sample(rows, len(rows))])
    return spec.but(files)


def kept_apart(spec, axis):
    """A projection sums over an axis unless told to keep it, and `solve` must be told of it.

    Each label needs a hiring target of its own.
    """
    parts = (part for statement in statements(spec) for part in walk(statement))
    hiring = (one for one in parts if isinstance(one, s.Call) and one.name.text == "top_up")
    targets = (a.value for one in hiring for a in one.arguments if a.name and a.name.text == "to")
    wrappings = [(one, "({}) * cases {\n" + f"{axis} home, away: 1" + "\n}") for one in targets]
    for block in blocks(spec, "table", "solve"):
        word = "for_each" if block.keyword.text == "solve" else "by"
        if word == "for_each" or block.kind.text in ("workforce", "cohort_component"):
            if lines := [line.value for line in block.properties if line.words == (word,)]:
                wrappings.append((lines[0], f"{axis}, {{}}"))
            else:
                wrappings.append((block.properties[0], f"{word} = {axis}\n{{}}"))
    return wrapped(spec, wrappings)


@change(added=("country", "home"))
def another_country_in_cases(spec):
    values = list(inputs(spec, PER_PERSON | TOTALS))
    wrappings = [
        (value, f"cases {{\ncountry away: ({value.span.text}) * 0.9\ncountry home: {{}}\n}}")
        for value in values
    ]
    return kept_apart(wrapped(spec, wrappings), "country") if values else spec


def with_another_country(spec, rows_away):
    files = {}
    for name, (headings, *rows) in tidy_files(spec):
        away = [["away", *row] for row in rows_away(headings, rows)]
        files[name] = as_csv([["country", *headings], *away, *(["home", *row] for row in rows)])
    return kept_apart(with_axis_listed(spec.but(files), files), "country") if files else spec


def with_axis_listed(spec, files):
    """A block that lists its axes, or whose rows are members, reads no other column as one."""
    wrappings = []
    for block in blocks(spec, "data"):
        lines = {line.words[0]: line for line in block.properties}
        if "file" not in lines or lines["file"].value.span.text.strip('"') not in files:
            continue
        if "axes" in lines:
            wrappings.append((lines["axes"].value, "country, {}"))
        elif "each_row" in lines:
            wrappings.append((lines["each_row"], "axes = country\n{}"))
    return wrapped(spec, wrappings)


def other_figures(headings, rows):
    def other(heading, cell):
        is_figure = heading not in AXES and re.fullmatch(r"\d+\.\d+", cell) and float(cell) != 1
        return f"{float(cell) * 0.9:.10f}" if is_figure else cell

    return [[other(*pair) for pair in zip(headings, row, strict=True)] for row in rows]


@change(added=("country", "home"))
def another_country_in_the_files(spec):
    return with_another_country(spec, other_figures)


@change(added=("country", "home"))
def another_country_that_ends_later(spec):
    def one_more_year(headings, rows):
        rows = other_figures(headings, rows)
        if "year" not in headings:
            return rows
        i = headings.index("year")
        last = max(row[i] for row in rows)
        step = int(last[-4:]) - int(last[:4]) + 1
        later = re.sub(r"\d{4}", lambda year: str(int(year[0]) + step), last)
        return rows + [[*row[:i], later, *row[i + 1 :]] for row in rows if row[i] == last]

    if _NEEDS_COMMON_YEARS.search("".join(spec.named(".wlt").values())):
        return spec
    return with_another_country(spec, one_more_year)


def all_at_once(spec):
    """One run in place of ten. A spec gets only one new axis, from its files if it can."""
    for one in CHANGES:
        spec = spec if one.added else one.apply(spec)
    for add in (another_country_that_ends_later, another_country_in_the_files):
        if (changed := add(spec)) != spec:
            return changed
    return another_country_in_cases(spec)


def faults_of(spec):
    """Each change is tried alone in a deep run, or else to find which of them is at fault."""
    before = outcome_of(spec)
    assert before.error is None, before.error
    together = Change("all at once", all_at_once, ("country", "home")).faults(spec, before)
    if not together and not DEEP:
        return []
    return [fault for one in CHANGES for fault in one.faults(spec, before)] or together
