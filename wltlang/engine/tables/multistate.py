"""The multistate life table."""

import math
from collections.abc import Sequence
from functools import cache, partial
from itertools import filterfalse

import numpy as np

from wltlang.arrays import Bands, Facts, Floats, Labelled, Labels, shape_of
from wltlang.diagnostics import Diagnostic, error, warning
from wltlang.engine.alignment import members
from wltlang.engine.evaluator import Engine, Tabulation, evaluates
from wltlang.engine.moves.chain import Chain, chain_of, is_death
from wltlang.engine.moves.movement import meant_by
from wltlang.engine.tables.multistate_formulas import TOTAL, Formulas
from wltlang.engine.tables.rows import refuse_clash, shown_rows
from wltlang.engine.workforce.clocks import USUAL_CLOCKS
from wltlang.methods.life_table import ratio
from wltlang.methods.multistate import MultistateTable
from wltlang.model.tables.multistate import Multistate

TOTALS = Facts(totals=frozenset(["from", "state"]))
_MANY_SURVIVORS = 0.2


@evaluates(Multistate)
def _multistate(table: Multistate, engine: Engine) -> Tabulation:
    chain = chain_for(table, engine)
    markov, outer = markov_of(table, chain), chain.axes[:-1]
    states, origins = state_axes(chain.states, chain.start is not None)
    shown = rows_shown(table, chain.grid.rows)
    # The years at every age are kept, and percentiles keep a distribution as long again.
    cells = math.prod(shape_of((states, *outer, origins, chain.grid.intervals)))
    engine.reserve(cells * (2 if table.levels().keys().isdisjoint(table.shown()) else 12))

    def columns(names: Sequence[str], rows: Bands) -> dict[str, Labelled]:
        found = measures_of(table, markov, names, chain.grid.intervals, rows)
        return {
            name: Labelled(
                (states, *outer, origins, rows),
                found[name],
                table.offered()[name].unit,
                trace=partial(formulas.origin, name, rows),
                name=f"{table.where.name}.{name}",
                span=table.where.span,
                facts=TOTALS,
            )
            for name in names
        }

    @cache
    def at_every_age(name: str) -> Labelled:
        return columns([name], chain.grid.intervals)[name]

    formulas = Formulas(table, chain, markov, at_every_age)
    if engine.is_traced:
        _warn_of_cutting_off(table, chain, markov, engine)
    return Tabulation(columns(table.shown(), shown))


def chain_for(table: Multistate, engine: Engine) -> Chain:
    chain = chain_of(table, table.followed(), engine, in_steps=True)
    refuse_clash(chain.axes, ("from", "state"))
    if TOTAL in chain.states.labels:
        message = f"a state is called `{TOTAL}`, which is this table's name for all of them"
        fix = "leave its rows out if they sum the others, or else rename it"
        raise error("E749", message, chain.movement.span, fix)
    for label in filter(is_death, chain.states.labels):
        message = f"`{label}` is a state like any other here, so its years count in `state total`"
        fix = "a way out is only ever a `to`: leave it out of `from`, of `start` and of decrements"
        engine.warn(warning("W755", message, chain.movement.span, fix))
    for label in filterfalse(is_death, chain.parts.moves.exits):
        if meant_by(label, chain.states):  # which has its own warning
            continue
        message = f"those who move to `{label}` leave for good, and their years count in no state"
        fix = f"if it is a state, add a rule such as `from {label}: 0%`, or give it a `start`"
        engine.warn(Diagnostic("W726", message, chain.movement.span, fix, severity="note"))
    for name in (axis.name for axis in chain.axes):
        fix = f"for people who all start at age {table.population.ages.first}, write its rules"
        fix += f" with `age - {table.population.ages.first}`; or use a `workforce` table"
        if name in table.population.advances:
            message = f"`{name}` advances, and a multistate table follows only age and the state"
            raise error("E753", message, table.population.where.of("advances"), fix)
        if name in USUAL_CLOCKS:
            message = f"people keep their `{name}` as they age: it is a fixed group, like a region"
            engine.warn(warning("W704", message, table.where.span, fix))
    return chain


def state_axes(states: Labels, has_start: bool) -> tuple[Labels, Labels]:
    """`state` and `from`."""
    with_total = (*states.labels, TOTAL)
    return Labels("state", with_total), Labels("from", with_total if has_start else states.labels)


def rows_shown(table: Multistate, rows: Bands) -> Bands:
    return rows.take(shown_rows(table.ages, rows, table.where.of("ages")))


def markov_of(table: Multistate, chain: Chain) -> MultistateTable:
    intervals = chain.grid.intervals
    n = intervals.widths.copy()
    if chain.grid.is_open and len(n) > 1:
        n[-1] = n[-2]  # a step of the open group is as long as the others
    share, a = 0.5 if table.timing is None else table.timing, None
    if chain.lived and table.timing is None:
        years = sum(q * chain.lived.get(cause, 0.5) for cause, q in chain.exits.items())
        a = np.nan_to_num(ratio(np.asarray(years), np.asarray(sum(chain.exits.values()))), nan=0.5)
    if table.until is not None:
        n[-1] = 0.0
        a = None if a is None else a * (n > 0)[:, None]
    outer = np.broadcast_shapes(
        chain.P.shape[:-3], () if chain.start is None else chain.start.shape[:-1]
    )
    P = np.broadcast_to(chain.P, (*outer, *chain.P.shape[-3:]))
    ages = intervals.firsts.astype(np.float64)
    return MultistateTable(ages, n, P, chain.grid.is_open, share, a, chain.start)


def measures_of(
    table: Multistate, markov: MultistateTable, names: Sequence[str], intervals: Bands, rows: Bands
) -> dict[str, Floats]:
    spans = [members(intervals, row) for row in rows.labels]
    starts, radix = [span.start for span in spans], table.population.radix
    levels = {name: level / 100 for name, level in table.levels().items() if name in names}
    found: dict[str, Floats] = {}
    if levels:
        found |= zip(levels, markov.percentiles([*levels.values()], starts), strict=True)
    for name in (name for name in names if name not in levels):
        column = getattr(markov, name)(spans if name in ("L", "q") else starts)
        found[name] = radix * column if name in ("l", "L") else column
    return found


def _warn_of_cutting_off(
    table: Multistate, chain: Chain, markov: MultistateTable, engine: Engine
) -> None:
    if chain.grid.is_open or table.until is not None:
        return
    last = len(chain.grid.intervals) - 1
    if (alive := markov.l([last])[-1].max()) > _MANY_SURVIVORS:
        age = chain.grid.intervals.label(last)
        message = f"up to {alive:.0%} reach age {age}, where all are taken to die or leave"
        fix = f"follow them further, or count only the years before it with `until = {age}`"
        engine.warn(warning("W749", message, table.population.where.of("ages"), fix))
