"""Blocks and `let`s: the statements that give something a name."""

from collections.abc import Callable, Sequence
from functools import partial

from wltlang import units
from wltlang.compiler.annotations import Option
from wltlang.compiler.calls import methods
from wltlang.compiler.expressions import value_of
from wltlang.compiler.forms import build, call, make, read
from wltlang.compiler.scenarios import NOTES, refuse_repeats, unknown
from wltlang.compiler.scope import Meaning, Scope
from wltlang.compiler.selectors import rule_selectors
from wltlang.compiler.spec import Definition
from wltlang.diagnostics import error, listing, suggestion
from wltlang.grammar import syntax as s
from wltlang.model.catalogue import block_types, by_word
from wltlang.model.discovery import import_handlers
from wltlang.model.futures.schedule import Move, Phase, Rule, Schedule
from wltlang.model.graph import BASE, Block
from wltlang.model.hiring import Hiring
from wltlang.model.node import Node, Place
from wltlang.model.series import Future, Series
from wltlang.model.table import Table
from wltlang.units import UnitError

Builder = Callable[[list[s.Property], Place, Scope], Node]
_BUILDERS: dict[type[Node], Builder] = {}


def builds(cls: type[Node]) -> Callable[[Builder], Builder]:
    """Registers how a block is compiled, where its lines cannot be read one at a time."""
    return lambda builder: _BUILDERS.setdefault(cls, builder)


def define(definition: Definition, scope: Scope) -> Meaning:
    return _let(definition, scope) if isinstance(definition, s.Let) else _block(definition, scope)


def _let(let: s.Let, scope: Scope) -> Meaning:
    syntax = s.unbracketed(let.value)
    node: Node
    if isinstance(syntax, s.Text | s.Range | s.Open | s.Series | s.Filter | s.Equation):
        return syntax
    if isinstance(syntax, s.Name) and scope.defines(syntax.text):
        meaning = scope.resolve(syntax)
        if not isinstance(meaning, Block):
            return meaning
        node = meaning.node
    elif _is_future(syntax):
        node = read(syntax, [Option(Future)], scope)
    elif isinstance(syntax, s.Call) and syntax.name.text in by_word(Hiring):
        node = read(syntax, [Option(Hiring)], scope)
    else:
        node = value_of(syntax, scope)
    return Block(keyword="let", name=let.name.text, node=node)


def _is_future(syntax: s.Syntax) -> bool:
    name = syntax.name if isinstance(syntax, s.Call) else syntax
    return isinstance(name, s.Name) and issubclass(methods().get(name.text, Node), Future)


def _block(block: s.Block, scope: Scope) -> Block:
    cls = _type_of(block)
    words = (*NOTES, "title") if issubclass(cls, Table) else NOTES
    about = [line for line in block.properties if ".".join(line.words) in words]
    marks = [line for line in block.properties if issubclass(cls, Table) and marks_helper(line)]
    lines = [line for line in block.properties if all(line is not x for x in (*about, *marks))]
    helper, notes, _, node = scope.each(
        [
            partial(_is_helper, marks, scope),
            partial(notes_of, about, scope),
            partial(_check_scenarios, lines if issubclass(cls, Table) else [], scope),
            partial(_node, cls, block, lines, scope),
        ]
    )
    return Block(
        keyword=block.keyword.text, name=block.name.text, node=node, helper=helper, **notes
    )


def marks_helper(line: s.Property) -> bool:
    """With any other value, `helper` is a name like another, which a column may have."""
    is_flag = isinstance(line.value, s.Name) and line.value.text in ("true", "false")
    return line.words == ("helper",) and is_flag


def _is_helper(marks: Sequence[s.Property], scope: Scope) -> bool:
    refuse_repeats(marks)
    return any(read(line.value, [Option(bool)], scope) for line in marks)


def notes_of(lines: Sequence[s.Property], scope: Scope) -> dict[str, str]:
    refuse_repeats(lines)
    return {line.words[0]: read(line.value, [Option(str)], scope) for line in lines}


def _type_of(block: s.Block) -> type[Node]:
    keyword, kind = block.keyword, block.kind
    if keyword.text not in block_types():
        fix = suggestion(keyword.text, [*block_types(), "scenario"])
        raise error("E202", f"there is no block called `{keyword.text}`", keyword.span, fix)
    kinds = block_types()[keyword.text]
    if "" in kinds:
        if kind and "kind" not in kinds[""].derived:
            raise error("E202", f"`{keyword.text}` has no kinds", kind.span, "remove the kind")
        return kinds[""]
    if kind is None:
        fix = f"write `{keyword.text} {block.name.text}: kind`, with one of {listing(kinds)}"
        raise error("E202", f"this {keyword.text} does not say its kind", block.name.span, fix)
    if kind.text not in kinds:
        message = f"there is no kind of {keyword.text} called `{kind.text}`"
        raise error("E202", message, kind.span, suggestion(kind.text, kinds))
    return kinds[kind.text]


def _node(cls: type[Node], block: s.Block, lines: list[s.Property], scope: Scope) -> Node:
    place = Place(block.name.span, block.name.text)
    import_handlers("wltlang.compiler", cls)
    if cls in _BUILDERS:
        return _BUILDERS[cls](lines, place, scope)
    if cls is Schedule:
        return build(cls, lines, place, scope, rules=_rules(block, scope))
    derived = {"kind": (block.kind or block.name).text} if "kind" in cls.derived else {}
    node = build(cls, lines, place, scope, **derived)
    if isinstance(node, Series) and node.future:
        _check_future(node, node.future)
    return node


def _rules(block: s.Block, scope: Scope) -> tuple[Rule, ...]:
    if not block.plans:
        fix = "add one, as in `otherwise: hold`"
        raise error("E214", f"`{block.name.text}` has no rules", block.name.span, fix)
    scope.in_schedule = True
    selectors, *phases = scope.each(
        [
            partial(rule_selectors, [plan.selector for plan in block.plans], scope),
            *(partial(_phases, plan, scope) for plan in block.plans),
        ]
    )
    rules: list[Rule] = scope.each(
        partial(make, Rule, Place(plan.span), selector=selector, phases=each)
        for plan, selector, each in zip(block.plans, selectors, phases, strict=True)
    )
    return tuple(sorted(rules, key=lambda rule: rule.selector.key))


def _phases(plan: s.Plan, scope: Scope) -> tuple[Phase, ...]:
    return tuple(scope.each(partial(call, phase, Phase, scope, "phase") for phase in plan.phases))


def _check_future(series: Series, future: Future) -> None:
    span = series.where.of("future")
    if series.unit not in future.suits:
        suited = " or ".join(unit.with_article for unit in future.suits)
        message = f"`{future.word}` is for {suited}, and this is {series.unit.with_article}"
        raise error("E302", message, span, "use `hold`, `grow` or a schedule")
    for rule in future.rules if isinstance(future, Schedule) else ():
        for phase in rule.phases:
            try:
                if isinstance(phase, Move):
                    units.require(phase.to.unit, series.unit)
            except UnitError as problem:
                place, related = phase.where.of("to"), [(span, "the schedule is used here")]
                raise error("E301", problem.message, place, problem.fix, related=related) from None


def _check_scenarios(lines: Sequence[s.Property], scope: Scope) -> None:
    spec = scope.shared.spec
    known = [BASE, *spec.scenarios]
    for line in lines:
        for item in s.items_of(scope.expanded(line.value)) if line.words == ("scenarios",) else ():
            if isinstance(item, s.Name | s.Text) and item.text not in known:
                raise unknown(spec, s.Name(item.span, item.text), "scenario", known)
