"""What each word of a spec stands for. `linear` may be a phase, a choice, or the user's name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args, get_origin

from wltlang.bands import BANDED_AXES
from wltlang.compiler import Spec
from wltlang.compiler.annotations import Option, options, options_of
from wltlang.compiler.calls import methods, named_arguments
from wltlang.diagnostics import Span, WltError
from wltlang.grammar import syntax as s
from wltlang.grammar.walking import parts_of, walk
from wltlang.lsp.manual import notes_of
from wltlang.model.catalogue import block_types, by_word
from wltlang.model.futures.schedule import Phase
from wltlang.model.node import Node
from wltlang.model.solve import Varied
from wltlang.model.tables.comparison import Comparison, Sensitivity

Role = Literal["name", "scenario", "keyword", "type", "property", "member", "file"]
SCENARIO_FIELDS = ("scenarios", "scenario", "baseline")  # their words name scenarios


@dataclass(frozen=True)
class Use:
    span: Span
    text: str
    role: Role
    cls: type[Node] | None = None  # the type named, or the one that has the property
    owner: str = ""  # the block that has a member


def type_of(keyword: str, kind: str) -> type[Node] | None:
    kinds = block_types().get(keyword, {})
    return kinds.get("") or kinds.get(kind)


def block_type(block: s.Block) -> type[Node] | None:
    return type_of(block.keyword.text, block.kind.text if block.kind else "")


def choices_for(cls: type[Node] | None, name: str) -> tuple[Option, ...]:
    """What a property takes; for a list, what its items do."""
    if cls is None or name not in cls.properties():
        return ()
    return tuple(
        item
        for option in options_of(cls, cls.properties()[name])
        for item in (
            options(get_args(option.type)[0]) if get_origin(option.type) is tuple else (option,)
        )
    )


def type_at(spec: Spec, path: Sequence[str]) -> type[Node] | None:
    """The type whose properties follow a path such as `salary.future`."""
    definition, cls = spec.definitions.get(path[0]), None
    lines: Sequence[s.Property] = ()
    if isinstance(definition, s.Block):
        cls, lines = block_type(definition), definition.properties
    elif definition:
        cls, lines = _called(definition.value)
    for word in path[1:]:
        cls, lines = _called(next((line.value for line in lines if line.words == (word,)), None))
    return cls


def _called(value: s.Syntax | None) -> tuple[type[Node] | None, list[s.Property]]:
    call = s.unbracketed(value) if value else None
    if not isinstance(call, s.Call) or call.name.text not in methods():
        return None, []
    return methods()[call.name.text], _arguments(methods()[call.name.text], call) or []


def _arguments(cls: type[Node] | None, call: s.Call | s.Phase) -> list[s.Property] | None:
    try:
        return named_arguments(cls, call) if cls else None
    except WltError:
        return None


def uses_in(statement: s.Syntax, spec: Spec) -> Iterator[Use]:
    return _Reader(spec).statement(statement)


def _use(word: s.Name | s.Text, role: Role, cls: type[Node] | None = None, owner: str = "") -> Use:
    return Use(word.span, word.text, role, cls, owner)


class _Reader:
    def __init__(self, spec: Spec, block: str = "") -> None:
        self.spec, self.block = spec, block

    def statement(self, line: s.Syntax) -> Iterator[Use]:
        span = line.span
        match line:
            case s.Combination(_, keyword, name, parts):
                yield _use(keyword, "keyword")
                yield from (_use(part, "scenario") for part in (name, *parts))
            case s.Block(_, s.Name(_, "scenario") as keyword, name, _, changes):
                yield _use(keyword, "keyword")
                yield _use(name, "scenario")
                for change in changes:
                    yield from self._change(change)
            case s.Block():
                yield from self._block(line)
            case s.Property(_, path):
                yield _use(path[0], "keyword")
            case s.Version() | s.Include() | s.Let() | s.Expect():
                word = "wlt" if isinstance(line, s.Version) else type(line).__name__.lower()
                yield Use(Span(span.source, span.start, span.start + len(word)), word, "keyword")
                for part in parts_of(line):
                    yield from self._value(part, field="file" * isinstance(line, s.Include))

    def _block(self, block: s.Block) -> Iterator[Use]:
        cls, self.block = block_type(block), block.name.text
        yield _use(block.keyword, "type", cls)
        if block.name is not block.keyword:
            yield _use(block.name, "name")
        if block.kind:
            yield _use(block.kind, "type", cls)
        for line in block.properties:
            if cls is Sensitivity and line.words[0] not in (*cls.properties(), *notes_of(cls)):
                yield from self._change(line)
            else:
                yield _use(line.path[0], "property", cls)
                yield from self._value(line.value, cls, line.words[0])
        for plan in block.plans:
            yield from self._value(plan)

    def _change(self, change: s.Property) -> Iterator[Use]:
        if change.words in (("source",), ("note",)):
            yield _use(change.path[0], "property", Node)
            return
        path = list(self._path(change.path))
        yield from path
        yield from _Reader(self.spec, change.words[0])._value(
            change.value, path[-1].cls, change.words[-1]
        )

    def _path(self, path: Sequence[s.Name]) -> Iterator[Use]:
        yield from (_use(name, "name") for name in path[:1])
        for position, name in enumerate(path[1:], 1):
            yield _use(name, "property", type_at(self.spec, [x.text for x in path[:position]]))

    def _value(
        self, value: s.Syntax, cls: type[Node] | None = None, field: str = ""
    ) -> Iterator[Use]:
        match value:
            case s.Name() | s.Text():
                yield from self._word(value, cls, field)
            case s.Series() | s.Bracketed() | s.Cases() | s.Case():
                for part in parts_of(value):
                    yield from self._value(part, cls, field)
            case s.Member() if any(option.is_a(Varied) for option in choices_for(cls, field)):
                yield from self._path([x for x in walk(value) if isinstance(x, s.Name)])
            case s.Member(_, owner, name):
                yield from self._value(owner)
                inner = s.unbracketed(owner)
                yield _use(name, "member", owner=inner.text if isinstance(inner, s.Name) else "")
            case s.Selector():
                yield from self._selector(value)
            case s.Call() | s.Phase():
                yield from self._call(value)
            case s.Argument():
                yield from self._value(value.value)
            case _:
                for part in parts_of(value):
                    yield from self._value(part)

    def _word(self, word: s.Name | s.Text, cls: type[Node] | None, field: str) -> Iterator[Use]:
        choices, definition = choices_for(cls, field), self.spec.definitions.get(word.text)
        is_name = isinstance(word, s.Name)
        # A `let` that stays syntax is put in its name's place before anything else is tried.
        stands_in = isinstance(definition, s.Let) and isinstance(
            s.unbracketed(definition.value), s.Text | s.Range | s.Open | s.Series | s.Filter
        )
        if is_name and stands_in:
            yield _use(word, "name")
        elif any(word.text in option.words or option.type is bool for option in choices):
            yield Use(word.span, field, "property", cls)
        elif any("word" in option.marks for option in choices):
            if field in SCENARIO_FIELDS:
                yield _use(word, "scenario")
            elif cls is Comparison and field == "order":
                yield _use(word, "name")
            elif field == "measures":
                yield _use(word, "member", owner=self.block)
        elif not is_name:
            yield from [_use(word, "file")] if field in ("file", "template") else []
        elif definition is None and word.text in methods():
            yield _use(word, "type", methods()[word.text])
        else:
            yield _use(word, "name")

    def _call(self, call: s.Call | s.Phase) -> Iterator[Use]:
        cls = (methods() if isinstance(call, s.Call) else by_word(Phase)).get(call.name.text)
        yield _use(call.name, "type", cls)
        yield from (_use(one.name, "property", cls) for one in call.arguments if one.name)
        if (lines := _arguments(cls, call)) is not None:
            for line in lines:
                yield from self._value(line.value, cls, line.words[0])
        else:
            for part in parts_of(call):
                yield from self._value(part) if part is not call.name else ()

    def _selector(self, selector: s.Selector) -> Iterator[Use]:
        axis = ""
        for term in selector.terms:
            axis = term.word.text if term.word and term.label else axis
            label = term.label or term.word
            if axis == "scenario" and isinstance(label, s.Name | s.Text):
                yield _use(label, "scenario")
            elif label and (axis in BANDED_AXES or isinstance(label, s.Range)):
                yield from self._value(label)
        if selector.where:
            yield from self._value(selector.where.condition)
