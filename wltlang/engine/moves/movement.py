"""The transitions along one axis, read on a table's cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from wltlang.arrays import (
    OTHERWISE,
    Axis,
    Cell,
    Input,
    Labelled,
    Labels,
    Origin,
    cell_at,
    describe_cell,
    shape_of,
)
from wltlang.diagnostics import Span, closest, error, suggestion, warning
from wltlang.engine.alignment import supplied
from wltlang.engine.cutting import passed_on
from wltlang.engine.evaluator import Engine, Need
from wltlang.engine.moves.transitions import ends_of, staying
from wltlang.engine.workforce.risks import read
from wltlang.methods import Ints
from wltlang.methods import moves as matrices
from wltlang.methods.moves import Moves
from wltlang.model.population import Population
from wltlang.model.transition import Transition
from wltlang.numerals import is_wide, is_within

_MOVE = "(move)"  # an axis of the moves that are stated
_ROUNDING = 1e-6  # published probabilities may have single precision
_EXACT_ROOT, _USABLE_ROOT = 1e-6, 0.02  # how far a yearly matrix may miss that of its step


def movements_of(population: Population, engine: Engine, need: Need) -> list["Movement"]:
    """One for each axis that people move along, in alphabetical order."""
    found = []
    for along in sorted({transition.along for transition in population.transitions}):
        own = tuple(t for t in population.transitions if t.along == along)
        found.append(Movement(along, own, tuple(engine.value(t, need) for t in own), engine))
    return found


@dataclass(frozen=True)
class Movement:
    """Transitions along the same axis add up."""

    along: str
    transitions: tuple[Transition, ...]
    values: tuple[Labelled, ...]
    engine: Engine

    @property
    def are_rates(self) -> bool:
        return self.transitions[0].rate is not None

    @property
    def step(self) -> int:
        return self.transitions[0].step

    @property
    def span(self) -> Span | None:
        return self.transitions[0].where.span

    @property
    def inputs(self) -> list[Labelled]:
        """Values that have the other axes which the moves vary by, and no figures."""
        axes = (value.without("from", "to", self.along) for value in self.values)
        return [Labelled(own, np.zeros(())) for own in axes]

    def labels(self, end: str) -> tuple[str, ...]:
        """Those named as a `from`, or as a `to`."""
        axes = (value.axes[value.names.index(end)] for value in self.values)
        named = (str(label) for axis in axes for label in axis.labels if label != OTHERWISE)
        return tuple(dict.fromkeys(named))

    def reached(self) -> set[str]:
        """The labels that a move from another label may lead to. `labels` has every `from` too."""
        found = set()
        for value in self.values:
            is_made = (value.values != 0) & ~staying(value)
            others = tuple(i for i, name in enumerate(value.names) if name != "to")
            found |= {*compress(ends_of(value, None)[1].labels, is_made.any(axis=others))}
        return found

    def states(self, known: Sequence[str] = ()) -> Labels:
        """The labels that people can be in: those `known` otherwise, and every `from`."""
        named = [label for label in known if label != OTHERWISE]
        origins, destinations = self.labels("from"), self.labels("to")
        has_rest = any(OTHERWISE in ends_of(value, None)[0].labels for value in self.values)
        every = (*named, *origins, *destinations)
        ranges = [x for x in every if x not in named and is_wide(x) and _holds_another(x, every)]
        for label in (label for label in destinations if label in ranges):
            message = f"`to {label}` is several labels of {self.along}, and a move leads to one"
            raise error("E744", message, self.span, "give each `to` a rule of its own")
        origins = tuple(label for label in origins if label not in ranges)
        for label in () if has_rest else named:
            if label not in (*origins, *destinations) and not any(
                is_within(label, x) for x in ranges
            ):
                name = self.transitions[0].where.name
                message = f"`{name}` has no moves from or to {self.along} `{label}`"
                raise error("E744", message, self.span, suggestion(label, origins))
        return Labels(self.along, tuple(dict.fromkeys((*named, *origins))))

    def exits(self, states: Labels) -> tuple[str, ...]:
        """The ways out: labels that are a `to`, and no state."""
        return tuple(label for label in self.labels("to") if label not in states.labels)

    def yearly(self, states: Labels, axes: Sequence[Axis], needed_at: Span | None) -> Moves:
        """The probabilities for one year, which broadcast over `axes`."""
        moves = self.stated(states, axes, needed_at)
        if self.are_rates:
            return Moves.of_matrix(matrices.exponential(moves.off_diagonal()), moves.exits)
        if self.step == 1:
            return moves
        yearly, miss = matrices.root(moves.matrix(), self.step)
        if (worst := miss.max(initial=0.0)) > _EXACT_ROOT:
            ends = (Labels("from", states.labels), Labels("to", (*states.labels, *moves.exits)))
            cell = describe_cell(cell_at((*axes, *ends), miss == worst))
            message = f"no yearly moves give these over {self.step} years: {cell} is missed"
            fix = f"a `multistate` table needs none if its population's `ages` step by {self.step}"
            span = self.transitions[0].where.of("step")
            if worst > _USABLE_ROOT:
                raise error("E745", f"{message} by {worst:.2g}", span, fix)
            self.engine.warn(warning("W745", f"{message} by {worst:.2g}", span, fix))
        return Moves.of_matrix(yearly, moves.exits)

    def stated(self, states: Labels, axes: Sequence[Axis], needed_at: Span | None) -> Moves:
        """The rates, or the probabilities for one step, as the transitions give them."""
        exits = self.exits(states)
        self._warn_of_slips(states, exits)
        ends = (*states.labels, *exits)
        parts = [_by_move(value, states, ends) for value in self.values]
        pairs = np.array(sorted({pair for own, _ in parts for pair in own.tolist()}), np.intp)
        figures = [
            supplied(value, (value.axes[value.names.index(_MOVE)], *axes), needed_at)
            for _, value in parts
        ]
        total = figures[0]
        if len(parts) > 1:
            total = np.zeros((len(pairs), *np.broadcast_shapes(*(f.shape[1:] for f in figures))))
            for (own, _), figure in zip(parts, figures, strict=True):
                total[np.searchsorted(pairs, own)] += figure
        self.engine.reserve(2 * total.size)
        moves = Moves(len(states), exits, *np.divmod(pairs, len(ends)), total)
        if not self.are_rates:
            self._check_rows(moves, ends, axes)
        return moves

    def origin(self, cell: Cell, leaves: str, reaches: str) -> Origin:
        """Of a year's probability of one move, in a table's cell."""
        move = {**cell, "from": leaves, "to": reaches, self.along: leaves}
        inputs = tuple(one for value in self.values if _is_stated(one := read(value, move)))
        formula = " + ".join(f"{{{i}}}" for i in range(len(inputs))) or "0"
        if self.are_rates:
            formula = f"the matrix exponential of the rates, of which this move's is {formula}"
        elif self.step > 1:
            formula = f"one year of the {self.step}-year matrix, in which this move has {formula}"
        return Origin("computed", formula, inputs)

    def _warn_of_slips(self, states: Labels, exits: Sequence[str]) -> None:
        for label in exits if self.engine.is_traced else ():
            if meant := meant_by(label, states):
                message = f"`{label}` is only ever a `to`, so those who move there leave for good"
                fix = f"did you mean `{meant}`? If it is a state, give it as a `from` too"
                self.engine.warn(warning("W744", message, self.span, fix))

    def _check_rows(self, moves: Moves, ends: Sequence[str], axes: Sequence[Axis]) -> None:
        leaving = moves.leaving()
        if not (is_over := leaving > 1 + _ROUNDING).any():
            return
        state, *at = np.unravel_index(np.argmax(is_over), is_over.shape)
        cell = cell_at((Labels("from", tuple(ends)), *axes), is_over)
        own = np.flatnonzero(moves.origin == state)
        figures = sorted(
            ((moves.probability[(k, *at)], ends[moves.destination[k]]) for k in own), reverse=True
        )
        parts = ", ".join(f"{figure:.6g} to {label}" for figure, label in figures[:8] if figure)
        total = leaving[(state, *at)]
        message = f"the moves for {describe_cell(cell)} sum to {total:.6g}, which is more than 1"
        fix = f"they are {parts}; lower them, or if they are per person-year give them as `rate`"
        raise error("E746", message, self.span, fix)


def meant_by(way_out: str, states: Labels) -> str | None:
    """The state that a way out may be a slip for."""
    return closest(way_out, states.labels, cutoff=0.8)


def _holds_another(group: str, labels: Sequence[str]) -> bool:
    return any(label != group and is_within(label, group) for label in labels)


def _is_stated(one: Input) -> bool:
    return not np.isnan(one.value.at(one.cell))


def _by_move(value: Labelled, states: Labels, ends: Sequence[str]) -> tuple[Ints, Labelled]:
    """The moves that a value may make, each as from × len(ends) + to, and it along those alone."""
    origins, destinations = ends_of(value, None)
    rows = origins.locate(states)
    columns = destinations.locate(Labels("to", tuple(ends)))
    own = value.axis(states.name)  # a value that varies by state is read in the state left
    rest = value.without("from", "to", states.name)
    figures = value.onto((origins, destinations, states, *rest))
    is_made = (figures != 0).any(axis=tuple(range(2, figures.ndim)))[np.ix_(rows, columns)]
    is_made &= (rows >= 0)[:, None] & (columns >= 0) & ~np.eye(*is_made.shape, dtype=np.bool_)
    origin, destination = np.nonzero(is_made)
    moves = Labels(_MOVE, tuple(map(str, range(len(origin)))))
    shape_of((moves, *rest))

    def trace(cell: Cell) -> Origin:
        k = int(cell[_MOVE])
        kept = {name: label for name, label in cell.items() if name != _MOVE}
        kept |= {states.name: ends[origin[k]]} if own else {}
        return passed_on(value, {**kept, "from": ends[origin[k]], "to": ends[destination[k]]})

    chosen = figures[rows[origin], columns[destination], origin if own else 0]
    by_move = value.but(axes=(moves, *rest), values=chosen, trace=trace)
    return origin * len(ends) + destination, by_move
