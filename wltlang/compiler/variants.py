"""Comparisons and sweeps: one table compiled again under each set of changes that is needed."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial
from itertools import product

from wltlang import limits
from wltlang.bands import BANDED_AXES
from wltlang.compiler.annotations import Option
from wltlang.compiler.blocks import builds
from wltlang.compiler.expressions import value_of
from wltlang.compiler.forms import brief, build, check_range, form, make, mismatch, read
from wltlang.compiler.mentions import reach, walk, words_in
from wltlang.compiler.scenarios import Reported, refuse_repeats, shape, touch, unknown
from wltlang.compiler.scope import Scope
from wltlang.compiler.selectors import selector_of
from wltlang.diagnostics import WltError, error, suggestion
from wltlang.grammar import syntax as s
from wltlang.model.coalitions import Coalition, design_for, design_in_order
from wltlang.model.graph import Block
from wltlang.model.node import Place
from wltlang.model.ranges import Selector
from wltlang.model.report import MEASURE
from wltlang.model.table import Table
from wltlang.model.tables.comparison import (
    Comparison,
    Figures,
    Sensitivity,
    Side,
    Variant,
)
from wltlang.model.tables.measures import Measures

_AXES = (*BANDED_AXES, "sex", "scenario", "percentile", MEASURE)


@form(Figures)
def _figures(syntax: s.Syntax, option: Option, scope: Scope) -> Figures:
    place = Place(syntax.span)
    if isinstance(syntax, s.Name):
        meaning = scope.resolve(syntax)
        if isinstance(meaning, Block) and isinstance(meaning.node, Table):
            return Figures(table=meaning.node, where=place)
    items = s.items_of(syntax)
    values = scope.each(partial(value_of, item, scope) for item in items)
    names = [_column_name(item) for item in items]
    if len(set(names)) < len(names):
        names = [item.span.one_line for item in items]
    columns = tuple(dict(zip(names, values, strict=True)).items())
    return Figures(table=make(Measures, Place(syntax.span, "of"), columns=columns), where=place)


def _column_name(syntax: s.Syntax) -> str:
    """The measure that a value reads, if it reads just one."""
    while isinstance(syntax := s.unbracketed(syntax), s.Selection):
        syntax = syntax.of
    read_names = {node.name.text for node in walk(syntax) if isinstance(node, s.Member)}
    return read_names.pop() if len(read_names) == 1 else syntax.span.one_line


@form(Side)
def _side(syntax: s.Syntax, option: Option, scope: Scope) -> Side:
    name, selector = syntax, Selector(terms=())
    if isinstance(syntax, s.Selection):
        name, selector = s.unbracketed(syntax.of), selector_of(syntax.selector, scope)
    if chosen := selector.term("scenario"):
        if not chosen.single:
            raise error("E217", "a selection takes one scenario", syntax.span, "name just one")
        scope = scope.shared.scope(s.Name(chosen.where.span or syntax.span, chosen.names[0]))
        selector = selector.but(terms=tuple(t for t in selector.terms if t is not chosen))
    for axis, example in (("age", "ages = 50, 65"), ("percentile", "percentiles = 50")):
        if term := selector.term(axis):
            message = f"a side of a decomposition selects no {axis}"
            raise error("E820", message, term.where.span, f"add a line such as `{example}`")
    meaning = scope.resolve(name) if isinstance(name, s.Name) else None
    if not isinstance(meaning, Block) or not Side.takes(meaning.node):
        fix = "name a `life`, `working_life` or `multistate` table, as in `period[year 1976]`"
        fix += ", and no measure"
        raise mismatch(syntax, "a life table", fix)
    return Side(table=meaning.node, selector=selector, where=Place(syntax.span))


def _table_of(lines: Sequence[s.Property], scope: Scope) -> Table:
    given = {line.words: line.value for line in lines}
    table: Table = read(given["of",], [Option(Figures)], scope).table
    if ("percentiles",) in given:
        numbers = read(given["percentiles",], [Option(tuple[float, ...])], scope)
        return table.but(percentiles=numbers)
    return table


@builds(Comparison)
def _comparison(lines: list[s.Property], place: Place, scope: Scope) -> Comparison:
    scope.tie_to_scenario()
    node, shared = build(Comparison, lines, place, scope), scope.shared
    baseline = shared.scope(s.Name(node.where.of("baseline") or lines[0].span, node.baseline))
    for name in node.order or ():
        if not scope.defines(name):
            written = s.Name(node.where.of("order") or lines[0].span, name)
            raise unknown(shared.spec, written, "block or value named", shared.definitions)
    before, after = ({".".join(c.words): c for c in one.changes} for one in (baseline, scope))
    differing = sorted(
        path
        for path in before | after
        if shape(before.get(path)) != shape(after.get(path))
        or _folder(before[path]) != _folder(after[path])
    )
    read_names = _rests_on(lines, [*before.values(), *after.values()], scope)
    active = [path for path in differing if path.split(".")[0] in read_names]
    changes = _by_block(active, node.order) if node.order else [[path] for path in active]
    ends = {frozenset(range(len(changes))): _table_of(lines, scope)}
    ends[frozenset()] = _table_of(lines, baseline) if changes else ends[frozenset()]

    @cache
    def table_of(made: Coalition) -> Table | None:
        if made in ends:
            return ends[made]
        paths = {path for i in made for path in changes[i]}
        mixed = [c for path, c in before.items() if path not in paths]
        mixed += [c for path, c in after.items() if path in paths]
        with suppress(WltError, Reported):
            refuse_repeats(mixed)
            return _table_of(lines, scope.under(mixed, shared.apart()))
        return None

    design = design_in_order if node.order else design_for
    first = design(len(changes), lambda made: table_of(made) is not None)
    # The engine asks the same questions of these groups, and must find each answer here.
    asked: dict[Coalition, Table | None] = {}
    final = design(len(first.groups), partial(_ask, asked, lambda g: table_of(first.made(g))))
    asked |= {made: table_of(first.made(made)) for made in final.coalitions()}
    return node.but(
        changes=tuple(" + ".join(p for i in sorted(g) for p in changes[i]) for g in first.groups),
        idle=tuple(path for path in differing if path not in active),
        variants=tuple(Variant(made=tuple(sorted(m)), table=t) for m, t in asked.items() if t),
        is_sampled=final.is_sampled,
    )


def _ask(
    asked: dict[Coalition, Table | None], find: Callable[[Coalition], Table | None], made: Coalition
) -> bool:
    asked[made] = find(made)
    return asked[made] is not None


def _folder(change: s.Property) -> object:
    """The same words name another file where they stand in another folder."""
    return change.span.source.folder if '"' in change.span.text else None


def _rests_on(lines: Sequence[s.Property], changes: Sequence[s.Property], scope: Scope) -> set[str]:
    def onward(name: str) -> set[str]:
        own = tuple(change.value for change in changes if change.words[0] == name)
        return words_in((scope.shared.definitions.get(name), own))

    return reach(words_in(tuple(line.value for line in lines if line.words == ("of",))), onward)


def _by_block(paths: Sequence[str], order: Sequence[str]) -> list[list[str]]:
    listed = [
        [path for path in paths if path.split(".")[0] == name] for name in dict.fromkeys(order)
    ]
    rest = [path for path in paths if path.split(".")[0] not in order]
    return [group for group in (*listed, rest) if group]


@builds(Sensitivity)
def _sensitivity(lines: list[s.Property], place: Place, scope: Scope) -> Sensitivity:
    scope.tie_to_scenario()
    known = Sensitivity.properties()
    swept = [
        line
        for line in lines
        if line.words[1:] or (line.words[0] not in known and scope.defines(line.words[0]))
    ]
    own = [line for line in lines if line not in swept]
    node = build(Sensitivity, own, place, scope)
    if not 1 <= len(swept) <= 2:
        span = swept[2].span if swept else place.span
        fix = "list the values of one or two properties, as in `salary.future.rate = 0%, 1%, 2%`"
        raise error("E821", f"`{place.name}` varies {len(swept) or 'no'} properties", span, fix)
    refuse_repeats(swept)
    swept.sort(key=lambda line: line.words)
    settings = [_settings(line, scope) for line in swept]
    if (count := math.prod(map(len, settings))) > limits.SCENARIOS:
        message = f"this makes {count:,} variants, and the limit is {limits.SCENARIOS:,}"
        raise error("E908", message, swept[-1].span, "take fewer values")
    variants = [Variant(made=(), table=_table_of(own, scope))]
    # What a scenario says of a swept property gives way, unless it says more than that.
    kept = [
        change
        for change in scope.changes
        if not any(touch(change, line) and len(change.words) >= len(line.words) for line in swept)
    ]
    if node.scenarios and scope.scenario not in node.scenarios:
        return node.but(variants=tuple(variants))  # the sweep may have no meaning there
    for chosen in product(*(enumerate(each.values()) for each in settings)):
        made = tuple(position for position, _ in chosen)
        changes = [*kept, *(change for _, change in chosen)]
        variants.append(Variant(made=made, table=_table_of(own, scope.under(changes))))
    sweeps = tuple((_axis(line), tuple(each)) for line, each in zip(swept, settings, strict=True))
    _refuse_idle(swept, own, scope)
    return node.but(sweeps=sweeps, variants=tuple(variants))


def _refuse_idle(swept: Sequence[s.Property], own: Sequence[s.Property], scope: Scope) -> None:
    """A sweep of something that no scenario's figures rest on is a slip, not a finding."""
    scenarios = scope.shared.spec.scenarios.values()
    lines = [line for one in scenarios if isinstance(one, s.Block) for line in one.properties]
    read_names = _rests_on(own, [*lines, *scope.changes, *swept], scope)
    for line in swept:
        if line.words[0] not in read_names:
            message = f"the figures in `of` do not rest on `{line.words[0]}`"
            fix = suggestion(line.words[0], sorted(filter(scope.defines, read_names)))
            raise error("E821", message, line.path[0].span, fix)


def _axis(line: s.Property) -> str:
    name = "_".join(line.words)
    return f"{name}_" if name in (*_AXES, *Sensitivity.symbols) else name


def _settings(line: s.Property, scope: Scope) -> dict[str, s.Property]:
    """Each value as a change, by its label. A range in brackets is one value."""
    written = line.value
    if isinstance(written, s.Name) and isinstance(scope.expanded(written), s.Range | s.Series):
        written = scope.expanded(written)
    found: dict[str, s.Property] = {}
    for item in written.items if isinstance(written, s.Series) else (written,):
        for value in _steps(item) if isinstance(item, s.Range) else (item,):
            if (label := _label(value)) in found:
                raise error("E821", f"`{brief(item)}` repeats a value", item.span, "list each once")
            found[label] = s.Property(line.span, line.path, value)
    return found


def _quantity(syntax: s.Syntax) -> s.Quantity | None:
    match s.unbracketed(syntax):
        case s.Unary(span, sign, s.Quantity(_, digits, suffix)):
            return s.Quantity(span, -digits if sign == "-" else digits, suffix)
        case s.Quantity() as quantity:
            return quantity
    return None


def _size(quantity: s.Quantity) -> Decimal:
    return quantity.digits / (100 if quantity.suffix else 1)


def _steps(syntax: s.Range) -> list[s.Syntax]:
    first, last = _quantity(syntax.first), _quantity(syntax.last)
    step = _quantity(syntax.step) if syntax.step else None
    if not first or not last or not step:
        fix = f"write `0%..3% step 1%`; if it is one value, bracket it: `({brief(syntax)})`"
        raise error("E821", "a range of values needs numbers and a step", syntax.span, fix)
    start, end, size = map(_size, (first, last, step))
    check_range(syntax, float(start), float(end), float(size))
    if (count := int((end - start) / size) + 1) > limits.SCENARIOS:
        message = f"the limit for a sweep is {limits.SCENARIOS:,} variants"
        raise error("E908", message, syntax.span, "lengthen the step")
    suffix = first.suffix or last.suffix
    scale = 100 if suffix else 1
    return [s.Quantity(syntax.span, (start + i * size) * scale, suffix) for i in range(count)]


def _label(value: s.Syntax) -> str:
    """A number is written as a selection would find it: 2.4% is 0.024."""
    if quantity := _quantity(value):
        return f"{float(_size(quantity)) + 0.0:.15g}"
    value = s.unbracketed(value)
    return value.text if isinstance(value, s.Text) else value.span.one_line
