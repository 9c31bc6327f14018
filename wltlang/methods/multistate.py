"""The multistate life table: a Markov chain in age, with the years lived as its rewards.

Sources: Schoen (1988), Modeling Multigroup Populations; Caswell and Zarulli (2018) for the moments
of the years in a state; Schneider, Myrskylä and van Raalte (2023) for the timing of moves.

Every measure has the shape (state, ..., from, row). The last state is all of them together, and
where there is a starting mix the last `from` is that mix, as it has become by the row's age.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from wltlang.methods import Floats, recursion
from wltlang.methods.life_table import ratio
from wltlang.methods.recursion import Reward

_NOBODY_LEFT = 1e-17
_LONGEST_OPEN_GROUP = 8192
_ROUNDING = 1e-14
_TIE = 1e-12  # a cumulated probability must pass a percentile by more than rounding


@dataclass(frozen=True)
class MultistateTable:
    ages: Floats  # at which the intervals start
    n: Floats  # their widths. A last one of 0 is where counting stops, though nobody leaves
    P: Floats  # (..., interval, from, to) among the living, with every axis of a and start
    is_open: bool  # whether the last P acts again and again
    share: float = 0.5  # of an interval, that goes to the state in which it starts
    a: Floats | None = None  # (..., interval, from): years lived by leavers, if not that share
    start: Floats | None = None  # (..., state)

    def l(self, rows: Sequence[int]) -> Floats:  # noqa: E743
        """For one person who was in `from` at the first age."""
        return self._by_state(self._occupancy(rows))

    def prevalence(self, rows: Sequence[int]) -> Floats:
        l = self.l(rows)
        return ratio(l, l[-1:])

    def L(self, spans: Sequence[range]) -> Floats:
        """In each span of intervals. One that has the last interval has all that follow it."""
        spans = [range(s.start, self._steps) if s.stop == len(self.n) else s for s in spans]
        l = self._occupancy(range(spans[-1].stop + 1))

        def lived(x: int) -> Floats:
            return l[..., x] * self.at_start(x) + l[..., x + 1] * self.at_end(x)

        return self._by_state(np.stack([sum(map(lived, span)) for span in spans], axis=-1))

    def q(self, spans: Sequence[range]) -> Floats:
        """Among those whom `l` counts at the start of each span."""
        l = self._occupancy([span.start for span in spans])
        gone = np.ones((*self.P.shape[:-3], self._states, len(spans)))
        for column, span in enumerate(spans):
            if span.stop < len(self.n):
                alive = np.ones((self._states, 1))
                for x in reversed(span):
                    alive = self._P(x) @ alive
                gone[..., column] = 1 - alive[..., 0]
            elif self.n[-1] == 0:
                gone[..., column] = np.nan
        return ratio(self._by_state(l * gone), self._by_state(l))

    def e(self, rows: Sequence[int]) -> Floats:
        return self._with_mix(self._years[..., rows], rows)

    def sd(self, rows: Sequence[int]) -> Floats:
        """From the mean square of the years, which is the same recursion with other rewards."""
        inside, V = self._inside, self._years

        def squares(x: int) -> Reward:
            c, d = self.share * self._n(x), self.at_end(x)
            # (c + later)² = c² + 2 c later + later², where the mean of later is V - c
            own = (V[..., x] - c / 2) * (2 * c * inside)
            if self.a is not None:
                own = own + inside * self._leaving(x) * (self._a(x) - c) ** 2
            return Reward(own, (V[..., min(x + 1, self._steps - 1)] + d / 2) * (2 * d * inside))

        mean_square = self._with_mix(self._backward(squares, rows), rows)
        return np.asarray(np.sqrt(np.maximum(mean_square - self.e(rows) ** 2, 0.0)))

    def risk(self, rows: Sequence[int]) -> Floats:
        """Of being in the state at the start of this or any later interval."""
        ever = self._backward(lambda x: Reward(self._inside), rows, until_entry=True)
        return np.minimum(self._with_mix(ever, rows), 1.0)

    def first_entry(self, rows: Sequence[int]) -> Floats:
        """Among those who are ever in the state. For those in it now, it is their age."""

        def entry(x: int) -> Reward:
            return Reward(self._inside * self._age(x), self._inside * -self.at_end(x))

        ages = self._backward(entry, rows, until_entry=True)
        return ratio(self._with_mix(ages, rows), self.risk(rows))

    def last_exit(self, rows: Sequence[int]) -> Floats:
        """Among those who leave the state, by a move or by death, before counting stops."""
        inside, last = self._inside, self._steps - 1
        stays = np.diagonal(self.P, axis1=-2, axis2=-1)

        def leaving_later(x: int) -> Reward:
            never = stays[..., x:last, :].prod(axis=-2) if self.n[-1] == 0 else 0.0
            return Reward(inside * (1 - never))

        again = self._backward(leaving_later, range(self._steps), until_entry=True)

        @cache
        def for_good(x: int) -> Floats:
            if x == last:
                return inside * (self._n(x) > 0)
            done = (1 - inside) * np.maximum(1 - again[..., x + 1], 0.0)
            moving = (self._P(x) @ done[..., None])[..., 0]
            return np.asarray(inside * (self._leaving(x) + moving))

        def aged(x: int) -> Reward:
            c = self.share * self._n(x)
            late = 0.0 if self.a is None else inside * self._leaving(x) * (self._a(x) - c)
            return Reward(for_good(x) * (self._age(x) + c) + late)

        leavers = self._backward(lambda x: Reward(for_good(x)), rows)
        ages = self._backward(aged, rows)
        return ratio(self._with_mix(ages, rows), self._with_mix(leavers, rows))

    def percentiles(self, levels: Sequence[float], rows: Sequence[int]) -> Floats:
        """On a new first axis: the least years whose cumulated probability is above each level."""
        found = {}
        for x, years, chances in self.distributions(rows):
            cumulated = np.cumsum(chances, axis=-1)
            below = np.stack([(cumulated <= level + _TIE).sum(axis=-1) for level in levels])
            is_known = cumulated[..., -1] > 0.5
            found[x] = np.where(is_known, years[np.minimum(below, len(years) - 1)], np.nan)
        return np.stack([found[x] for x in rows], axis=-1)

    def distributions(self, rows: Sequence[int]) -> Iterator[tuple[int, Floats, Floats]]:
        """For each row: ascending years in the state, and on a last axis the chance of each.

        The years are `share` of a step for being in the state now, a step for each later interval
        that starts in it, and the rest of a step for being in it where counting stops.
        """
        step, stops = self.n[0], self.n[-1] == 0
        inside = self._inside[..., None] == 1
        # By state, ..., from, whether in it where counting stops, and later intervals in it.
        chances = np.zeros((len(inside), *self.P.shape[:-3], self._states, 1 + stops, 1))
        chances[..., 0, 0] = 1.0
        mixes = self._mix(rows) if self.start is not None else None
        for x in reversed(range(min(rows), self._steps)):
            if x + 1 < self._steps:
                grown = np.zeros((*chances.shape[:-1], chances.shape[-1] + 1))
                if stops and x + 2 == self._steps:
                    grown[..., 0] = np.where(inside, [0.0, 1.0], [1.0, 0.0])
                else:
                    grown[..., :-1] = np.where(inside[..., None], 0.0, chances)
                    grown[..., 1:] += np.where(inside[..., None], chances, 0.0)
                flat = self._P(x) @ grown.reshape(*grown.shape[:-2], -1)
                chances = flat.reshape(grown.shape)
                chances[..., 0, 0] += self._leaving(x)
            if x in rows:
                later = (
                    np.arange(chances.shape[-1]) + (1 - self.share) * np.arange(1 + stops)[:, None]
                )
                years = np.append(step * later, step * later + self.share * self._n(x))
                flat = chances.reshape(*chances.shape[:-2], -1)
                both = np.concatenate([flat * ~inside, flat * inside], axis=-1)
                if mixes is not None:
                    mixed = (both * mixes[..., rows.index(x), None]).sum(axis=-2, keepdims=True)
                    both = np.concatenate([both, mixed], axis=-2)
                order = np.argsort(years, kind="stable")
                yield x, years[order], both[..., order]

    @property
    def _states(self) -> int:
        return int(self.P.shape[-1])

    @cached_property
    def _steps(self) -> int:
        """The intervals, with an open group followed until nobody is left."""
        steps, alive = len(self.n), np.ones((self._states, 1))
        while self.is_open and steps < _LONGEST_OPEN_GROUP:
            alive = self.P[..., -1, :, :] @ alive
            if alive.max() < _NOBODY_LEFT:
                break
            steps += 1
        return steps

    @cached_property
    def _inside(self) -> Floats:
        """1 where `from` is in the state."""
        states = np.vstack([np.eye(self._states), np.ones(self._states)])
        return states.reshape(len(states), *[1] * (self.P.ndim - 3), self._states)

    def _interval(self, x: int) -> int:
        return min(x, len(self.n) - 1)

    def _P(self, x: int) -> Floats:
        return self.P[..., self._interval(x), :, :]

    def _n(self, x: int) -> float:
        return float(self.n[self._interval(x)])

    def _a(self, x: int) -> Floats:
        assert self.a is not None
        return self.a[..., self._interval(x), :]

    def _age(self, x: int) -> float:
        return float(self.ages[self._interval(x)] + (x - self._interval(x)) * self.n[-1])

    def _leaving(self, x: int) -> Floats:
        leaving = 1 - self._P(x).sum(axis=-1)
        return np.where(leaving > _ROUNDING, leaving, 0.0)

    def at_start(self, x: int) -> Floats | float:
        """The years of an interval that go to the state in which it starts."""
        c = self.share * self._n(x)
        return c if self.a is None else c + self._leaving(x) * (self._a(x) - c)

    def at_end(self, x: int) -> float:
        return (1 - self.share) * self._n(x)

    def _backward(
        self, reward: Callable[[int], Reward], rows: Sequence[int], until_entry: bool = False
    ) -> Floats:
        """`recursion.backward` in arrays that are made once, as here their shapes never change."""
        place = {x: k for k, x in enumerate(rows)}
        shape = (len(place) + 2, len(self._inside), self._states, *self.P.shape[:-3])
        arrays = np.moveaxis(np.zeros(shape), 2, -1)  # in memory, the paths are innermost
        V, ahead, outside = arrays[-2], arrays[-1], 1 - self._inside
        for x in reversed(range(min(rows), self._steps)):
            at_start, at_end = reward(x)
            np.einsum("...ij,s...j->s...i", self._P(x), np.add(V, at_end, out=ahead), out=V)
            if until_entry:
                V *= outside
            V += at_start
            if x in place:
                arrays[place[x]] = V
        return np.moveaxis(arrays[:-2], 0, -1)

    @cached_property
    def _years(self) -> Floats:
        def lived(x: int) -> Reward:
            return Reward(self._inside * self.at_start(x), self._inside * self.at_end(x))

        return self._backward(lived, range(self._steps))

    def _occupancy(self, rows: Sequence[int]) -> Floats:
        """By the state at the first age, ..., the state now, and the row."""
        l = recursion.forward(self._P, self._inside[:-1], rows, states=True)
        l = np.broadcast_to(l, (self._states, *self.P.shape[:-3], *l.shape[-2:]))
        if self.start is None:
            return l
        mixed = sum(l[i] * self.start[..., i, None, None] for i in range(self._states))
        return np.concatenate([l, np.asarray(mixed)[None]])

    @staticmethod
    def _by_state(column: Floats) -> Floats:
        with_total = np.concatenate([column, column.sum(axis=-2, keepdims=True)], axis=-2)
        return np.swapaxes(with_total, 0, -2)

    def _mix(self, rows: Sequence[int]) -> Floats:
        assert self.start is not None
        if (key := tuple(rows)) not in self._mixes:
            l = recursion.forward(self._P, self.start, rows, states=True)
            self._mixes[key] = ratio(l, l.sum(axis=-2, keepdims=True))
        return self._mixes[key]

    def _with_mix(self, V: Floats, rows: Sequence[int]) -> Floats:
        if self.start is None:
            return V
        mixed = (V * self._mix(rows)).sum(axis=-2, keepdims=True)
        return np.concatenate([V, mixed], axis=-2)

    @cached_property
    def _mixes(self) -> dict[tuple[int, ...], Floats]:
        return {}
