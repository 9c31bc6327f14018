"""Matches the arguments of a call to the properties of its method."""

from collections.abc import Mapping
from typing import get_origin

from wltlang.compiler.annotations import options_of
from wltlang.diagnostics import error, listing
from wltlang.grammar import syntax as s
from wltlang.model.catalogue import by_word
from wltlang.model.hiring import Hiring
from wltlang.model.node import Node
from wltlang.model.ranges import Ranges
from wltlang.model.series import Future
from wltlang.model.values import Value


def methods() -> Mapping[str, type[Node]]:
    """All that can be called in place."""
    return by_word(Value, Future, Hiring)


def named_arguments(cls: type[Node], call: s.Call | s.Phase) -> list[s.Property]:
    """The arguments as the lines of a block would give them.

    A list needs no brackets: the unnamed arguments after its first item belong to it.
    """
    piped = call.piped if isinstance(call, s.Call) else None
    gathered: list[tuple[s.Name, list[s.Syntax]]] = []
    free = [] if cls.needs_names else list(cls.properties())
    if piped is not None and free:
        gathered.append((s.Name(piped.span, free.pop(0)), [piped]))
    elif piped is not None:
        raise error("E212", f"`{cls.word}` takes no input", call.span, "remove the pipe")
    in_list = False
    for argument in call.arguments:
        if argument.name is None and in_list:
            gathered[-1][1].append(argument.value)
            continue
        if argument.name is not None:
            name, free = argument.name, []
        elif free:
            name = s.Name(argument.span, free.pop(0))
        else:
            fix = f"name it; `{cls.word}` takes {listing(cls.properties()) or 'no arguments'}"
            raise error("E212", "this argument has no place", argument.span, fix)
        gathered.append((name, [argument.value]))
        in_list = _takes_list(cls, name.text)
    return [s.Property(name.span, (name,), _joined(values)) for name, values in gathered]


def _joined(values: list[s.Syntax]) -> s.Syntax:
    if len(values) == 1:
        return values[0]
    return s.Series(values[0].span.to(values[-1].span), tuple(values))


def _takes_list(cls: type[Node], name: str) -> bool:
    if name not in cls.properties():
        return True  # it is reported as unknown, and its items need no error of their own
    return any(
        get_origin(option.type) is tuple or option.is_a(Ranges)
        for option in options_of(cls, cls.properties()[name])
    )
