"""Reads a property by the type of its field, and builds a node from its properties.

Nothing here knows a method or a property by name. A module adds a form with `@form(Type)`.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, get_args, get_origin

from pydantic import ValidationError

from wltlang import limits
from wltlang.compiler.annotations import Option, options, options_of
from wltlang.compiler.calls import methods, named_arguments
from wltlang.compiler.scope import Scope, too_deep
from wltlang.compiler.spec import set_twice
from wltlang.diagnostics import Diagnostic, Span, WltError, closest, error, listing, suggestion
from wltlang.grammar import syntax as s
from wltlang.model.catalogue import by_word
from wltlang.model.discovery import import_handlers
from wltlang.model.graph import Block
from wltlang.model.hiring import Hiring
from wltlang.model.node import Invalid, Node, Place
from wltlang.model.values import Value
from wltlang.units import UnitError

N = TypeVar("N", bound=Node)
Form = Callable[[s.Syntax, Option, Scope], Any]
_FORMS: dict[Any, Form] = {}


def form(*types: Any) -> Callable[[Form], Form]:
    """Registers how a field of these types, or of their subclasses, is read."""

    def register(reader: Form) -> Form:
        _FORMS.update(dict.fromkeys(types, reader))
        return reader

    return register


def read(syntax: s.Syntax, choices: Sequence[Option], scope: Scope) -> Any:
    syntax = scope.expanded(syntax)
    words = [word for option in choices for word in option.words]
    others = [option for option in choices if not option.words]
    if isinstance(syntax, s.Name | s.Text) and syntax.text in words:
        return syntax.text
    is_word = isinstance(syntax, s.Name) and not scope.defines(syntax.text)
    if not others or (is_word and closest(syntax.span.text, words)):
        message = f"`{brief(syntax)}` is not a choice here"
        raise error("E213", message, syntax.span, suggestion(syntax.span.text, words))
    option = next((one for one in others[1:] if _is_of(syntax, one, scope)), others[0])
    family = get_origin(option.type) or option.type
    import_handlers("wltlang.compiler", family)
    reader = _FORMS.get(option.type) or next(_FORMS[c] for c in family.__mro__ if c in _FORMS)
    return reader(syntax, option, scope)


def _is_of(syntax: s.Syntax, option: Option, scope: Scope) -> bool:
    """Whether it calls a method of that family, or names one."""
    if isinstance(syntax, s.Call):
        return option.is_a(Node) and syntax.name.text in by_word(option.type)
    if not isinstance(syntax, s.Name) or not scope.defines(syntax.text):
        return False
    meaning = scope.resolve(syntax)
    return (
        option.is_a(Node) and isinstance(meaning, Block) and isinstance(meaning.node, option.type)
    )


def brief(syntax: s.Syntax) -> str:
    text = syntax.span.one_line
    return text if len(text) <= 40 else f"{text[:39]}…"


def mismatch(syntax: s.Syntax, wanted: str, fix: str) -> WltError:
    return error("E207", f"expected {wanted}, not `{brief(syntax)}`", syntax.span, fix)


def build(
    cls: type[N], lines: Sequence[s.Property], place: Place, scope: Scope, **derived: Any
) -> N:
    """A node from the lines of a block, or from the arguments of a call."""
    names = [".".join(line.words) for line in lines]
    tasks = [partial(_read_line, cls, lines, names, i, scope) for i in range(len(lines))]
    *values, _ = scope.each([*tasks, partial(_check_presence, cls, names, lines, place)])
    known = cls.properties()
    content = {known[n]: value for n, value in zip(names, values, strict=True) if n in known}
    if cls.open_field:
        pairs = zip(names, values, strict=True)
        content[cls.open_field] = tuple((name, value) for name, value in pairs if name not in known)
    spans = {known.get(n, n): line.value.span for n, line in zip(names, lines, strict=True)}
    try:
        return make(cls, Place(place.span, place.name, spans), **content, **derived)
    except WltError:
        scope.shared.fragments += [value for value in values if isinstance(value, Node)]
        raise


def make(cls: type[N], place: Place, **content: Any) -> N:
    """Constructs a node, and turns whatever it objects to into an error at the right place."""
    try:
        node = cls(where=place, **content)
        if isinstance(node, Value):
            _ = node.unit
    except ValidationError as problem:
        raise _invalid(problem, place) from None
    except UnitError as problem:
        raise error("E301", problem.message, place.span, problem.fix) from None
    if node.depth > limits.DEPTH and place.span:
        raise too_deep(place.span)
    return node


def _invalid(problem: ValidationError, place: Place) -> WltError:
    records: dict[str, Diagnostic] = {}
    for detail in problem.errors():
        cause, field = detail.get("ctx", {}).get("error"), str(next(iter(detail["loc"]), ""))
        if isinstance(cause, Invalid):
            found = error(cause.code, cause.message, place.of(cause.field or field), cause.fix)
        else:
            rule = detail["msg"].replace("Input should", "it must").replace("Value error, ", "")
            found = error("E208", f"`{field.rstrip('_')}` is out of range", place.of(field), rule)
        records[field] = records.get(field, found.diagnostics[0])
    return WltError(*records.values())


def _read_line(
    cls: type[Node], lines: Sequence[s.Property], names: list[str], position: int, scope: Scope
) -> Any:
    line, name, known = lines[position], names[position], cls.properties()
    if (first := names.index(name)) < position:
        raise set_twice(name, line.path[0].span, lines[first].path[0].span)
    if name in known:
        return read(line.value, options_of(cls, known[name]), scope)
    if cls.open_field and len(line.path) == 1 and not _misspells(name, _lacking(cls, names)):
        pair = get_args(cls.model_fields[cls.open_field].annotation)[0]
        try:
            return read(line.value, options(get_args(pair)[1]), scope)
        except WltError as problem:
            if problem.diagnostics[0].code != "E207":
                raise
    choices = [*known, "source", "note"] if cls.keyword else known
    message = f"`{cls.word or cls.keyword}` has no property `{name}`"
    raise error("E201", message, line.path[0].span, suggestion(name, choices))


def _lacking(cls: type[Node], names: list[str]) -> list[str]:
    fields: Mapping[str, str] = cls.properties()
    return [n for n, f in fields.items() if cls.model_fields[f].is_required() and n not in names]


def _misspells(name: str, wanted: Sequence[str]) -> bool:
    return closest(name, wanted) is not None


def _check_presence(
    cls: type[Node], names: list[str], lines: Sequence[s.Property], place: Place
) -> None:
    """What is required is there. A misspelt property has its own error, and counts as given."""
    known = cls.properties()
    given = {name if name in known else closest(name, known) for name in names}
    owner = f"`{place.name or cls.word}`"
    if lacking := [name for name in _lacking(cls, names) if name not in given]:
        words = [word for option in options_of(cls, known[lacking[0]]) for word in option.words]
        fix = " or ".join(f"`{lacking[0]} = {word}`" for word in words or ["…"])
        if not cls.keyword and lacking[0] in ("to", "by", "in"):
            fix = f"`{lacking[0]} …`"
        raise error("E214", f"{owner} needs {listing(lacking)}", place.span, f"add {fix}")
    chosen = [group for group in cls.one_of if not set(group).isdisjoint(names)]
    ways = " or ".join(" with ".join(f"`{name}`" for name in group) for group in cls.one_of)
    if len(chosen) > 1:
        first, second = (_span_of(group, names, lines) for group in chosen[:2])
        message = f"{owner} is stated in two ways"
        raise error("E215", message, second, f"keep one of {ways}", related=[(first, "and here")])
    if cls.one_of and not any(given.issuperset(group) for group in cls.one_of):
        raise error("E214", f"{owner} needs {ways}", place.span, "add the missing property")


def _span_of(group: tuple[str, ...], names: list[str], lines: Sequence[s.Property]) -> Span:
    return next(line.span for name, line in zip(names, lines, strict=True) if name in group)


def call(syntax: s.Call | s.Phase, family: type[N], scope: Scope, noun: str) -> N:
    """A method called in place."""
    members, name = by_word(family), syntax.name
    if name.text not in members:
        message = f"there is no {noun} `{name.text}`"
        if name.text in methods():
            message = f"`{name.text}` is not a {noun}"
        fix = suggestion(name.text, members)
        if name.text in by_word(Hiring):
            fix = "it can only be the whole of a population's `entrants`"
        raise error("E200", message, name.span, fix)
    cls = members[name.text]
    span = syntax.span
    if isinstance(syntax, s.Call) and syntax.piped and name.span.source is span.source:
        span = name.span.to(span)
    with scope.shared.deeper(span):
        return build(cls, named_arguments(cls, syntax), Place(span), scope)


@form(Node)
def _reference(syntax: s.Syntax, option: Option, scope: Scope) -> Node:
    """The name of a block, or a method called in place."""
    family: type[Node] = option.type
    noun, words = family.__name__.lower(), by_word(family)
    if isinstance(syntax, s.Name) and syntax.text in words and not scope.defines(syntax.text):
        syntax = s.Call(syntax.span, syntax, ())
    if isinstance(syntax, s.Call):
        return call(syntax, family, scope, noun)
    if not isinstance(syntax, s.Name):
        raise mismatch(
            syntax, f"the name of a {noun}", f"define the {noun} as a block, and name it"
        )
    meaning = scope.resolve(syntax, also=words)
    if not isinstance(meaning, Block) or not isinstance(meaning.node, family):
        found = f"`{meaning.keyword}`" if isinstance(meaning, Block) else "`let`"
        message = f"`{syntax.text}` is defined by {found}, and is not a {noun}"
        raise error("E207", message, syntax.span, f"name a {noun} here")
    return meaning.node


@form(tuple)
def _list(syntax: s.Syntax, option: Option, scope: Scope) -> tuple[Any, ...]:
    choices = options(get_args(option.type)[0])
    items = [scope.expanded(item) for item in s.items_of(syntax)]
    found = scope.each(
        partial(read_steps, item, choices, scope)
        if isinstance(item, s.Range) and choices[0].type in (int, float)
        else partial(_one, item, choices, scope)
        for item in items
    )
    return tuple(value for values in found for value in values)


def _one(syntax: s.Syntax, choices: Sequence[Option], scope: Scope) -> list[Any]:
    return [read(syntax, choices, scope)]


def read_steps(syntax: s.Range, choices: Sequence[Option], scope: Scope) -> list[Any]:
    """The numbers in a range."""
    first, last = read(syntax.first, choices, scope), read(syntax.last, choices, scope)
    step = read(syntax.step, choices, scope) if syntax.step else 1
    check_range(syntax, first, last, step)
    if (last - first) / step >= limits.LIST_ITEMS:
        message = f"the limit for a list is {limits.LIST_ITEMS:,} numbers"
        raise error("E906", message, syntax.span, "shorten the range, or lengthen its step")
    return [round(first + i * step, 12) for i in range(int((last - first) / step + 1e-9) + 1)]


def check_range(syntax: s.Syntax, first: float, last: float, step: float = 1) -> None:
    if last < first:
        raise error("E216", "this range runs backwards", syntax.span, "put the lower end first")
    if step <= 0:
        raise error("E216", "a step must be above zero", syntax.span, "give a positive step")
