"""Which sets of changes must be tried, to split an effect among the changes."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, islice

from wltlang.frozen import frozen

Coalition = frozenset[int]  # the changes that are made, by number
Stands = Callable[[Coalition], bool]  # whether the spec is sound with just these made

EXACT = 8  # changes; beyond this, orders are sampled
FEW = 5  # changes, whose 32 sets are as many as 15 need when each is made first and last
SAMPLES = 32  # orders, half of them the reverse of the others
_SEARCHED = 500  # sets tried in search of the fewest changes that mend a spec


@frozen
class Design:
    """`groups` are the changes that count as one. By default, every order counts."""

    groups: tuple[Coalition, ...]
    orders: tuple[tuple[int, ...], ...] = ()
    first_and_last: bool = False  # whether each group is only made before the rest, and after

    @property
    def is_sampled(self) -> bool:
        return len(self.orders) > 1

    @property
    def is_estimated(self) -> bool:
        return self.is_sampled or self.first_and_last

    def made(self, chosen: Iterable[int]) -> Coalition:
        """The changes in some of the groups."""
        return _union(self.groups[i] for i in chosen)

    def coalitions(self) -> Iterator[Coalition]:
        count = len(self.groups)
        sizes = (0, 1, count - 1, count) if self.first_and_last else range(count + 1)
        for size in () if self.orders else sizes:
            yield from map(_union, combinations(self.groups, size))
        for order in self.orders:
            yield from (self.made(order[:size]) for size in range(len(order) + 1))


def design_for(count: int, stands: Stands, samples: int | None = SAMPLES) -> Design:
    """Joins the changes that cannot stand apart, until every set that is needed is sound.

    The spec is taken to be sound with none of them made, and with all. With no `samples`, more
    than a few changes are each made first and last, and in no random order.
    """
    groups = [frozenset([i]) for i in range(count)]

    def sound(made: Coalition) -> bool:
        return len(made) in (0, count) or stands(made)

    while True:
        if samples is None:
            design = Design(tuple(groups), first_and_last=len(groups) > FEW)
        else:
            design = Design(tuple(groups), _orders(len(groups), samples))
        broken = next((made for made in (*groups, *design.coalitions()) if not sound(made)), None)
        if broken is None:
            return design
        core = [group for group in groups if group <= broken]
        for group in list(core):
            if not sound(_union(core) - group):
                core.remove(group)
        rest = [group for group in groups if group not in core]
        joined = _union(core) | _mending(_union(core), rest, sound)
        groups = sorted([joined, *(group for group in rest if not group <= joined)], key=min)


def design_in_order(count: int, stands: Stands) -> Design:
    """The changes one after another. One that cannot stand yet counts as one with the next."""
    groups, waiting = [], frozenset[int]()
    for i in range(count):
        waiting |= {i}
        if i + 1 == count or stands(frozenset(range(i + 1))):
            groups.append(waiting)
            waiting = frozenset()
    return Design(tuple(groups), (tuple(range(len(groups))),))


def _mending(broken: Coalition, rest: Sequence[Coalition], sound: Stands) -> Coalition:
    """The fewest further changes with which a spec is sound again."""
    candidates = (c for size in range(1, len(rest) + 1) for c in combinations(rest, size))
    for added in map(_union, islice(candidates, _SEARCHED)):
        if sound(broken | added):
            return added
    added = _union(rest)
    for group in rest:
        if sound(broken | (added - group)):
            added -= group
    return added


def _orders(count: int, samples: int) -> tuple[tuple[int, ...], ...]:
    # Where sampling would try as many sets as there are, the exact answer costs no more.
    if count <= EXACT or 2**count <= samples * count:
        return ()
    # Only `random()` is promised to give the same numbers in every version of Python.
    draw = random.Random(count).random
    drawn = [tuple(sorted(range(count), key=lambda _: draw())) for _ in range(samples // 2)]
    return tuple(order for one in drawn for order in (one, one[::-1]))


def _union(groups: Iterable[Coalition]) -> Coalition:
    return frozenset[int]().union(*groups)
