"""Units, and what arithmetic makes of them. The compiler and the engine share these rules."""

from enum import StrEnum


class Unit(StrEnum):
    UNKNOWN = "value"  # a data column that does not say: it takes the unit of its use
    NUMBER = "number"
    PERCENT = "percentage"  # the literal `5%`, which may be a level or a factor, never a step
    POINTS = "difference in points"
    SHARE = "share"
    PROBABILITY = "probability"
    RATE = "rate"
    COUNT = "count"
    EXPOSURE = "count of person-years"
    AMOUNT = "amount"

    @property
    def adds_up(self) -> bool:
        """Whether a group's value is the sum over its ages, rather than holding at each."""
        return self in (Unit.COUNT, Unit.EXPOSURE)

    @property
    def with_article(self) -> str:
        return f"an {self.value}" if self is Unit.AMOUNT else f"a {self.value}"


class Kind(StrEnum):
    """What the figure for a group of ages is."""

    UNKNOWN = "unknown"
    HOLDS = "holds at each age"  # a rate, a share, an amount per person
    YEARLY = "a probability for one year"
    OVER_GROUP = "a probability over the group"  # nqx
    SURVIVAL = "a probability of living through the group"  # npx
    TOTAL = "a total"
    AT_FIRST_AGE = "a figure at the first exact age"  # l, T and e

    @property
    def spans_group(self) -> bool:
        return self in (Kind.OVER_GROUP, Kind.SURVIVAL)

    @property
    def is_probability(self) -> bool:
        return self.spans_group or self is Kind.YEARLY

    @property
    def is_of_whole_group(self) -> bool:
        """Whether a part of the group has another figure than the group."""
        return self.spans_group or self in (Kind.TOTAL, Kind.AT_FIRST_AGE)


class UnitError(ValueError):
    def __init__(self, message: str, fix: str) -> None:
        super().__init__(message)
        self.message, self.fix = message, fix


_PLAIN = (Unit.NUMBER, Unit.PERCENT)
_FRACTIONS = (Unit.SHARE, Unit.PROBABILITY)
_SIZES = (Unit.COUNT, Unit.EXPOSURE, Unit.AMOUNT)
_COLUMNS = {
    **dict.fromkeys(("q", "qx", "nqx", "q_x", "probability"), Unit.PROBABILITY),
    **dict.fromkeys(("m", "mx", "nmx", "m_x", "death_rate"), Unit.RATE),
    **dict.fromkeys(("deaths", "population", "count"), Unit.COUNT),
    **dict.fromkeys(("exposure", "exposures"), Unit.EXPOSURE),
}
_CONVERSIONS = {
    (Unit.RATE, Unit.PROBABILITY): "give it as `rate = …`, or convert it: `m / (1 + m / 2)`",
    (Unit.PROBABILITY, Unit.RATE): "give it as `probability = …`, or convert it: `q / (1 - q / 2)`",
}


def of_column(name: str) -> Unit:
    """The unit that a column's name settles. `rate` settles none: participation is called so."""
    return _COLUMNS.get(name.lower(), Unit.UNKNOWN)


def _same_family(a: Unit, b: Unit) -> bool:
    return a is b or any(a in family and b in family for family in (_FRACTIONS, _SIZES))


def require(found: Unit, wanted: Unit) -> None:
    """Refuse a value in a place that takes another unit."""
    if Unit.UNKNOWN in (found, wanted) or found in _PLAIN or _same_family(found, wanted):
        return
    if wanted is Unit.NUMBER and found in (*_FRACTIONS, Unit.RATE):
        return
    fix = _CONVERSIONS.get((found, wanted), f"give {wanted.with_article} here")
    if found is Unit.POINTS:
        fix = "points are added to a share; write a level with `%`"
    raise UnitError(f"{found.with_article} is used as {wanted.with_article}", fix)


def common(a: Unit, b: Unit) -> Unit:
    """The unit of two values that stand side by side, in a sum or in `cases`."""
    for weak in (Unit.NUMBER, Unit.PERCENT):
        if weak in (a, b):
            return b if a is weak else a
    if Unit.POINTS in (a, b) and a not in _SIZES and b not in _SIZES:
        return b if a is Unit.POINTS else a
    if Unit.UNKNOWN in (a, b):
        return b if a is Unit.UNKNOWN else a
    if _same_family(a, b):
        return a
    fix = "convert one of them first"
    if Unit.POINTS in (a, b):
        fix = "points move a share; scale this by a factor instead, as in `* 105%`"
    raise UnitError(f"{a.with_article} and {b.with_article} do not mix", fix)


def combine(operator: str, a: Unit, b: Unit) -> Unit:
    """The unit of `a operator b`."""
    if operator in "+-":
        return common(a, b)
    if operator == "^":
        return Unit.NUMBER if a in _PLAIN and b in _PLAIN else Unit.UNKNOWN
    if b in _PLAIN:
        return b if a is Unit.NUMBER and operator == "*" else a
    if operator == "/":
        return Unit.RATE if (a, b) == (Unit.COUNT, Unit.EXPOSURE) else Unit.UNKNOWN
    if a in _PLAIN:
        return b
    if Unit.POINTS in (a, b) and Unit.UNKNOWN not in (a, b):
        raise UnitError("points are not a factor", "add them with `+`, or multiply by `105%`")
    for size, other in ((a, b), (b, a)):
        if size.adds_up and other in (*_FRACTIONS, Unit.RATE):
            return Unit.COUNT
    return Unit.UNKNOWN
