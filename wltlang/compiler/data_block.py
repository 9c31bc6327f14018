"""The lines of a `data` block that say how to read a table: `labels`, `cells`, `header`, `unit`."""

from functools import partial
from typing import Any

from wltlang.compiler.annotations import Option
from wltlang.compiler.blocks import builds
from wltlang.compiler.forms import build, mismatch, read
from wltlang.compiler.scenarios import refuse_repeats
from wltlang.compiler.scope import Scope
from wltlang.grammar import syntax as s
from wltlang.model.data import Data
from wltlang.model.node import Node, Place
from wltlang.patterns import pattern_of

_RANGE_OF_CELLS = pattern_of(r"[$A-Za-z]*\d*:[$A-Za-z]*\d*")


@builds(Data)
def _data(lines: list[s.Property], place: Place, scope: Scope) -> Node:
    own = [line for line in lines if len(line.words) == 1 and line.words[0] in _READERS]
    refuse_repeats(own)
    others = [line for line in lines if line not in own]
    tasks = [partial(_line, line, scope) for line in own]
    node, *settings = scope.each([partial(build, Data, others, place, scope), *tasks])
    renames = [pair for setting in settings for pair in setting.pop("renames", ())]
    spans = {**node.where.properties, **{line.words[0]: line.value.span for line in own}}
    fields = {name: value for setting in settings for name, value in setting.items()}
    where = Place(place.span, place.name, spans)
    found: Node = node.but(where=where, renames=(*node.renames, *renames), **fields)
    return found


def _line(line: s.Property, scope: Scope) -> dict[str, Any]:
    name = line.words[0]
    items = [scope.expanded(item) for item in s.items_of(scope.expanded(line.value))]
    # Like any other name, these rename a column when they are given just its heading.
    if name != "unit" and len(items) == 1 and isinstance(items[0], s.Text):
        is_range = name == "cells" and _RANGE_OF_CELLS.fullmatch(items[0].text)
        if not is_range:
            return {"renames": [(name, items[0].text)]}
    return {Data.properties()[name]: _READERS[name](items, line.value, scope)}


def _word(syntax: s.Syntax) -> str:
    return syntax.text if isinstance(syntax, s.Text) else syntax.span.text.replace(" ", "")


def _labels(items: list[s.Syntax], whole: s.Syntax, scope: Scope) -> tuple[tuple[str, ...], ...]:
    found = []
    for item in items:
        left = item.left if isinstance(item, s.Equation) else None
        terms = left.selector.terms if isinstance(left, s.Filter) else ()
        if not (isinstance(item, s.Equation) and terms and terms[0].word and terms[0].label):
            fix = 'write a column, its label and the meaning: `[sex 1] == male, [age "Baby"] == 0`'
            raise mismatch(item, "a label and its meaning", fix)
        column = terms[0].word.text
        for term in terms:
            column = term.word.text if term.word and term.label else column
            label = term.label or term.word
            assert label
            found.append((column, _word(label), _word(item.right)))
    return tuple(found)


def _cells(items: list[s.Syntax], whole: s.Syntax, scope: Scope) -> tuple[str, ...]:
    return tuple(read(item, [Option(str)], scope) for item in items)


def _header(items: list[s.Syntax], whole: s.Syntax, scope: Scope) -> tuple[Any, ...]:
    kind = tuple[str, ...] if isinstance(items[0], s.Text) else tuple[int, ...]
    return tuple(read(whole, [Option(kind)], scope))


def _unit(items: list[s.Syntax], whole: s.Syntax, scope: Scope) -> tuple[tuple[str, str], ...]:
    found = []
    for item in items:
        column, unit = (
            (_word(item.left), item.right) if isinstance(item, s.Equation) else ("", item)
        )
        if not isinstance(unit, s.Text | s.Name):
            fix = 'write it in words, as `"thousands"`, or for one column, as `qx == "per 1,000"`'
            raise mismatch(item, "a unit", fix)
        found.append((column, unit.text))
    return tuple(found)


_READERS = {"labels": _labels, "cells": _cells, "header": _header, "unit": _unit}
