"""The models in Markdown, for the editor's hover and for the reference page alike."""

import re
from typing import Any, get_args, get_origin

from wltlang import limits
from wltlang.compiler.annotations import Option, options, options_of
from wltlang.model.catalogue import descriptions, summary
from wltlang.model.data import File
from wltlang.model.node import Node
from wltlang.model.ranges import Ranges, Selector
from wltlang.model.report import Decimals, Template
from wltlang.model.series import Future, Series
from wltlang.model.solve import Varied
from wltlang.model.table import Table
from wltlang.model.tables.comparison import Figures, Side
from wltlang.model.values import Equation, Value
from wltlang.units import Unit

# The words that are the grammar's own, and so have no model.
STATEMENTS = {
    "wlt": "`wlt 1`, the version of the language, is the first line of a spec.",
    "title": 'The heading of the spec or of a table, as in `title = "…"`.',
    "include": '`include "file.wlt"` takes all of another spec but its title.',
    "let": "`let name = value` gives a value a name.",
    "scenario": "Named changes, each `block.property = value`. `scenario c = a + b` combines them.",
    "expect": "`expect value = 13.2 within 0.05` states a figure that must come out.",
}
_OF_TABLES = {
    "title": STATEMENTS["title"],
    "helper": "`helper = true`: the table is computed for others to read, and is not shown.",
}
NOTES = {
    "source": "Where the block's facts come from. Reports and reviews print it.",
    "note": "A remark that reports and reviews print.",
}
HISTORY = {
    "last": "The last observed value of the series that uses the schedule.",
    "observed": "The whole history of the series that uses the schedule.",
}
_PLAIN = {int: "a whole number", float: "a number", bool: "`true` or `false`", str: "text"}
_FAMILIES = {
    File: "a file",
    Selector: "a selection",
    Equation: "an equation",
    Future: "a future",
    Decimals: "a whole number or `cases`",
    Template: "a file",
    Figures: "a table or values",
    Side: "a table, or a selection of one",
    Varied: "a property's path",
}
_POINTS = {
    f" from 0 up to {limits.OLDEST_AGE}": "an age",
    f" from {limits.FIRST_YEAR} up to {limits.LAST_YEAR}": "a year",
}
_BOUNDS = {"gt": "above", "ge": "from", "le": "up to", "lt": "below"}


def accepted(cls: type[Node], name: str) -> str:
    """What may be written for a property."""
    return _either(options_of(cls, cls.properties()[name]))


def _either(choices: tuple[Option, ...]) -> str:
    nouns = [n for option in choices for n in [f"`{w}`" for w in option.words] or [_noun(option)]]
    return _or(nouns)


def _or(nouns: list[str]) -> str:
    *others, last = dict.fromkeys(nouns)
    return f"{', '.join(others)} or {last}" if others else last


def _noun(option: Option) -> str:
    if option.type == tuple[float, float]:
        return "a range"
    if get_origin(option.type) is tuple and ... not in get_args(option.type):
        return "a pair, `a == b`"
    if get_origin(option.type) is tuple:
        return f"{_either(options(get_args(option.type)[0]))} (one or more)"
    if option.type is int and _bounds(option.marks) in _POINTS:
        return _POINTS[_bounds(option.marks)]
    if option.type in _PLAIN:
        return "a name" if "word" in option.marks else _PLAIN[option.type] + _bounds(option.marks)
    if option.type is Value:
        return "a factor" if option.unit is Unit.NUMBER else option.unit.with_article
    if option.is_a(Ranges):
        return f"{option.type.axis}s"
    keywords = [mark for mark in option.marks if isinstance(mark, str)]
    if option.is_a(Node) and option.type.keyword and option.type is not Future:
        keywords = [option.type.keyword]
    if option.type is Series:
        keywords = ["decrement", "assumption"]
    if keywords:
        return f"the name of a {_or([f'`{keyword}`' for keyword in keywords])} block"
    known = next((noun for family, noun in _FAMILIES.items() if option.is_a(family)), None)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", option.type.__name__).lower()
    return known or (
        words if words.endswith("s") else f"{'an' if words[0] in 'aeiou' else 'a'} {words}"
    )


def _bounds(marks: Any) -> str:
    marks = [inner for mark in marks for inner in getattr(mark, "metadata", [mark])]
    found = ((word, getattr(m, b, None)) for b, word in _BOUNDS.items() for m in marks)
    return "".join(f" {word} {_written(bound)}" for word, bound in found if bound is not None)


def default(cls: type[Node], name: str) -> str:
    """The default as a spec would write it; `required`; or nothing, where the meaning tells it."""
    field = cls.model_fields[cls.properties()[name]]
    if field.is_required():
        return "required"
    written = _written(field.get_default(call_default_factory=True))
    return written and f"`{written}`"


def _written(value: Any) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            return f"{value:_.0f}" if 10_000 <= value < 1e12 else f"{value:g}"
        case tuple():
            return ", ".join(map(_written, value))
        case Node():
            return value.word or _written(getattr(value, "value", None))
    return value if isinstance(value, str) else ""


def one_of(cls: type[Node]) -> str:
    ways = (" with ".join(f"`{name}`" for name in group) for group in cls.one_of)
    return f"Give one of: {'; '.join(ways)}." if cls.one_of else ""


def about_property(cls: type[Node], name: str) -> str:
    if name not in cls.properties():
        return (NOTES | _OF_TABLES).get(name, "")
    usual = default(cls, name)
    usual = {"": "", "required": " Required."}.get(usual, f" Default: {usual}.")
    return f"{descriptions(cls)[name]}\n\nTakes {accepted(cls, name)}.{usual}"


def about_type(cls: type[Node]) -> str:
    lines = "\n".join(f"- `{name}`: {text}" for name, text in descriptions(cls).items())
    return "\n\n".join(filter(None, [summary(cls), one_of(cls), lines]))


def notes_of(cls: type[Node]) -> list[str]:
    """The properties of a block that are words about it, and no fields."""
    return [*NOTES, *_OF_TABLES] if issubclass(cls, Table) else list(NOTES)
