"""The gap between two multistate tables, by mortality, each kind of move and the starting mix."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from wltlang.arrays import Axis, Cell, Floats, Labelled, Labels, Origin, shape_of
from wltlang.diagnostics import error
from wltlang.engine.evaluator import Engine, Tabulation
from wltlang.engine.moves.chain import Chain, force_of, is_death
from wltlang.engine.selection import selected
from wltlang.engine.tables.decomposition import common_axes, figure_of, for_its_years, paired
from wltlang.engine.tables.multistate import TOTALS, chain_for, markov_of, measures_of, state_axes
from wltlang.engine.tables.rows import refuse_clash, shown_rows
from wltlang.methods import decomposition
from wltlang.methods.moves import exponential
from wltlang.methods.multistate import MultistateTable
from wltlang.model.ranges import Term
from wltlang.model.report import CHANGE, MEASURE
from wltlang.model.tables.comparison import Decomposition, Side
from wltlang.model.tables.multistate import Multistate

_MORTALITY, _START, _TIMING = "mortality", "starting mix", "timing of exits"
_OWN_AXES = ("from", "state")
_MOST_PARTS = 100

# What a chain is made from: ("move", from, to), ("exit", from, way out), ("force" or "escape",
# from, decrement), ("lived", from, "") and ("start", state, ""). Each ends in an axis of ages.
Key = tuple[str, str, str]


@dataclass(frozen=True)
class _Side:
    side: Side
    table: Multistate
    chain: Chain
    markov: MultistateTable
    cells: Labelled  # where each cell that the side selects is among the chain's outer cells

    @classmethod
    def of(cls, side: Side, engine: Engine) -> "_Side":
        table = for_its_years(side)
        assert isinstance(table, Multistate)
        chain = chain_for(table, engine)
        outer = chain.axes[:-1]
        places = np.arange(math.prod(shape_of(outer)), dtype=np.float64).reshape(shape_of(outer))
        cells = Labelled(outer, places, name=table.where.name, span=side.where.span)
        for term in (term for term in side.selector.terms if term.axis not in _OWN_AXES):
            cells = selected(cells, term, of_table=True)
        return cls(side, table, chain, markov_of(table, chain), cells)

    def inputs(self, outer: tuple[Axis, ...]) -> dict[Key, Floats]:
        own = shape_of(self.chain.axes[:-1])
        places = np.broadcast_to(self.cells.onto(outer), shape_of(outer)).astype(np.intp)
        return {
            key: np.broadcast_to(x, (*own, x.shape[-1])).reshape(-1, x.shape[-1])[places]
            for key, x in self._inputs().items()
        }

    def _inputs(self) -> dict[Key, Floats]:
        chain, (moves, years) = self.chain, self.chain.parts
        states, found = chain.states.labels, dict[Key, Floats]()
        ends = (*states, *moves.exits)
        for i, j, figures in zip(moves.origin, moves.destination, moves.probability, strict=True):
            found["move" if j < len(states) else "exit", ends[i], ends[j]] = figures

        def by_state(kind: str, cause: str, figures: Floats) -> None:
            figures = np.broadcast_to(figures, (*figures.shape[:-1], len(states)))
            found.update({(kind, x, cause): figures[..., i] for i, x in enumerate(states)})

        singles = zip(*(map(np.nan_to_num, chain.risks.single(q)) for q in years), strict=True)
        for cause, timing, q in zip(chain.risks.given, chain.risks.timings, singles, strict=True):
            if chain.movement.are_rates and timing == "constant_force":
                by_state("force", cause, force_of(q[0]))
            else:
                by_state("escape", cause, np.asarray(math.prod(1 - one for one in q)))
        if self.markov.a is not None:
            by_state("lived", "", self.markov.a)
        if chain.start is not None:
            by_state("start", "", chain.start[..., None, :])
        return found

    def part_of(self, key: Key) -> str:
        kind, state, end = key
        deaths = [d.where.name for d in self.table.population.risks() if d.kind == "death"]
        if kind in ("move", "exit"):
            return _MORTALITY if kind == "exit" and is_death(end) else f"{state} to {end}"
        if kind == "lived":
            return _MORTALITY if {*self.chain.lived} <= {*deaths} else _TIMING
        return _START if kind == "start" else _MORTALITY if end in deaths else end


def decomposed(table: Decomposition, engine: Engine) -> Tabulation:
    one, two = _Side.of(table.from_, engine), _Side.of(table.to, engine)
    _refuse_unlike(table, one, two)
    grid = two.chain.grid
    youngest, ages = grid.rows.labels[0].first, table.ages or two.table.ages
    one = replace(one, cells=paired(one.cells, two.cells, youngest))
    outer = common_axes(table, one.cells, two.cells)
    refuse_clash(outer, (CHANGE, MEASURE))
    rows = grid.rows.take(shown_rows(ages, grid.rows, table.where.of("ages")))
    states, origins = state_axes(two.chain.states, two.chain.start is not None)
    old, new = one.inputs(outer), two.inputs(outer)
    part_of = {key: side.part_of(key) for side, own in ((one, old), (two, new)) for key in own}
    for key in part_of:
        absent = {"escape": np.ones(1), "lived": two.markov.share * two.markov.n}
        for own in (old, new):
            own.setdefault(key, absent.get(key[0], np.zeros(1)))
    changes = _changes(table, part_of, engine)
    cells = math.prod(shape_of((states, *outer, origins, grid.intervals)))
    engine.reserve(4 * decomposition.AT_ONCE * cells)

    def measures(shares: Floats) -> Floats:
        """With each part's inputs a share of the way to the second table's, for several trials."""
        mixed = {}
        for key, part in part_of.items():
            share = shares[:, changes.index(part)].reshape(-1, *[1] * (len(outer) + 1))
            mixed[key] = (1 - share) * old[key] + share * new[key]
        markov = _markov(two, mixed, (len(shares), *shape_of(outer)))
        found = measures_of(two.table, markov, table.split(), grid.intervals, rows)
        return np.moveaxis(np.stack([found[name] for name in table.split()]), 2, 0)

    ends = measures(np.array([[0.0], [1.0]]).repeat(len(changes), axis=1))
    columns = {"baseline": ends[0], "value": ends[1], "difference": ends[1] - ends[0]}
    if "contribution" in table.shown():
        differing = {part for key, part in part_of.items() if (old[key] != new[key]).any()}
        moving = np.array([part in differing for part in changes.labels])
        try:
            columns["contribution"] = decomposition.along_a_line(measures, moving, *ends)
        except decomposition.NotSmooth:
            message = "a measure changes too abruptly between the two tables to be split"
            raise error("E752", message, table.where.span, "split `e`, or fewer ages") from None

    def origin(name: str, cell: Cell) -> Origin:
        both = tuple(figure_of(s.table, s.side, cell, ages, youngest, engine) for s in (one, two))
        if name in ("baseline", "value"):
            return Origin("computed", "{0}", (both[name == "value"],))
        part = f"the part that is due to {cell[CHANGE]}, of " * (name == "contribution")
        return Origin("computed", part + "{1} - {0}", both)

    axes = (changes, Labels(MEASURE, table.split()), states, *outer, origins, rows)

    def column(name: str) -> Labelled:
        label, span = f"{table.where.name}.{name}", table.where.span
        trace = partial(origin, name)
        value = Labelled(axes, columns[name], trace=trace, name=label, span=span, facts=TOTALS)
        for term in _own_terms(table):
            value = selected(value, term, of_table=True)
        return value

    return Tabulation({name: column(name) for name in table.shown()})


def _own_terms(table: Decomposition) -> list[Term]:
    """A `from` or a `state` that either side selects is the one shown."""
    found: dict[str, Term] = {}
    for term in (*table.from_.selector.terms, *table.to.selector.terms):
        if term.axis in _OWN_AXES and found.setdefault(term.axis, term).names != term.names:
            message = f"the two sides differ in their `{term.axis}`, which is no input of theirs"
            fix = "select the same on both; to compare two starts, give each side its own `start`"
            raise error("E752", message, term.where.span, fix)
    return list(found.values())


def _refuse_unlike(table: Decomposition, one: _Side, two: _Side) -> None:
    facts: dict[str, Callable[[_Side], object]] = {
        "their states": lambda side: {*side.chain.states.labels},
        "their `until`": lambda side: side.table.until,
        "their ages": lambda side: (side.chain.grid.intervals.labels, side.chain.grid.rows.labels),
        "their `timing`": lambda side: side.markov.share,
        "whether they have a `start`": lambda side: side.chain.start is None,
        "whether their moves are rates": lambda side: side.chain.movement.are_rates,
    }
    for words, fact in facts.items():
        if fact(one) != fact(two):
            message = f"`{one.table.where.name}` and `{two.table.where.name}` differ in {words}"
            raise error("E752", message, table.where.of("to"), "make the two alike in that")


def _changes(table: Decomposition, part_of: Mapping[Key, str], engine: Engine) -> Labels:
    first, last = {_MORTALITY: 0}, {_TIMING: 2, _START: 3}
    names = sorted({*part_of.values()}, key=lambda name: ((first | last).get(name, 1), name))
    if len(names) > _MOST_PARTS:
        message = f"this gap has {len(names):,} parts, and the limit is {_MOST_PARTS}"
        fix = "merge some states, or split scenarios by their changes with a `comparison` table"
        raise error("E752", message, table.where.span, fix)
    if engine.is_traced:
        return Labels(CHANGE, tuple(names))
    # The rows may not depend on the draws, though a move may happen in some paths only.
    return engine.shared(("parts", table.key), partial(_central_changes, table))


def _central_changes(table: Decomposition, engine: Engine) -> Labels:
    found = next(iter(engine.central().table(table).measures.values())).axis(CHANGE)
    assert isinstance(found, Labels)
    return found


def _markov(like: _Side, inputs: Mapping[Key, Floats], outer: tuple[int, ...]) -> MultistateTable:
    """The chain that these inputs give, as `chain_of` makes it."""
    states, intervals = like.chain.states, len(like.chain.grid.intervals)
    n, lived_through = len(states), intervals - (not like.chain.grid.is_open)
    moving, staying = (
        np.zeros((*outer, lived_through, n, n + 1)),
        np.ones((*outer, lived_through, n)),
    )
    a = np.zeros((*outer, intervals, n)) if any(key[0] == "lived" for key in inputs) else None
    start = None if like.chain.start is None else np.zeros((*outer, n))
    for (kind, state, end), figures in inputs.items():
        i = states.index(state)
        if kind == "escape":
            staying[..., i] *= figures
        elif kind == "lived" and a is not None:
            a[..., i] = figures
        elif kind == "start" and start is not None:
            start[..., i] = figures[..., 0]
        else:
            moving[..., i, states.index(end) if kind == "move" else n] += figures
    if like.chain.movement.are_rates:
        moving = exponential(moving)
    else:
        moving[..., range(n), range(n)] = 1 - moving.sum(axis=-1)
    P = np.zeros((*outer, intervals, n, n))
    P[..., :lived_through, :, :] = moving[..., :n] * staying[..., None]
    return replace(like.markov, P=P, a=a, start=start)
