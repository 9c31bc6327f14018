"""Tables that set versions of another table side by side."""

from collections.abc import Mapping
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from wltlang.diagnostics import listing, suggestion
from wltlang.model.graph import BASE
from wltlang.model.node import Invalid, Node
from wltlang.model.ranges import Ages, Selector, Word
from wltlang.model.table import ByAge, Symbol, Table
from wltlang.model.tables.life import Life, WorkingLife
from wltlang.units import Unit

_EXPECTANCIES = ("e", "ewl", "enl", "ewf", "enf")
_BY_STATE = ("e", "risk", "first_entry", "last_exit", "prevalence", "l", "L")
_HEADCOUNTS = ("l", "d", "L", "T", "f", "n", "F")


def _symbols(**meanings: str) -> dict[str, Symbol]:
    return {name.rstrip("_"): Symbol(text, Unit.UNKNOWN, None) for name, text in meanings.items()}


_OF_STATES = _symbols(
    baseline="the figure in the first table",
    value="the figure in the second table",
    difference="value less baseline",
    contribution="the part of the difference that is due to this change",
)


class Figures(Node):
    """A table's name, or some values, as in `outlook.income[year 2019]`."""

    table: Table


class Variant(Node):
    """A table with some changes made: their numbers, or in a sweep the place of each value."""

    made: tuple[int, ...]
    table: Table


class Comparison(Table):
    """Each scenario against a baseline, with the difference split among the scenario's changes."""

    word = "comparison"
    summarises: ClassVar[bool] = True
    derived = ("changes", "idle", "variants", "is_sampled")
    symbols = _symbols(
        baseline="the figure in the baseline",
        value="the figure in this scenario",
        difference="value less baseline",
        contribution="the part of the difference that is due to this change",
        error="standard error of the contribution; zero where it is exact",
    )

    of: Figures
    """What is compared: a table, or values such as `outlook.income[year 2019]`."""
    baseline: Word = BASE
    """The scenario that the others are set against."""
    order: tuple[Word, ...] | None = None
    """Blocks whose changes are made in this order, any others last. By default, every order."""
    changes: tuple[str, ...] = ()
    idle: tuple[str, ...] = ()  # changes that the figures do not rest on
    variants: tuple[Variant, ...] = ()
    is_sampled: bool = False

    def compared(self) -> Table:
        return self.of.table

    def shown(self) -> tuple[str, ...]:
        return self.measures or tuple(m for m in self.symbols if m != "error" or self.is_sampled)


class Sensitivity(Table):
    """Figures as one or two properties vary. Any other line is one: `death.future.by = 1%, 2%`."""

    word = "sensitivity"
    summarises: ClassVar[bool] = True
    derived = ("sweeps", "variants")
    symbols = _symbols(
        value="the figure with these settings",
        difference="value less the figure as the spec stands",
    )

    of: Figures
    """What is watched: a table, or values such as `outlook.income[year 2019]`."""
    sweeps: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each axis, with its labels
    variants: tuple[Variant, ...] = ()

    def compared(self) -> Table:
        return self.of.table


class Side(Node):
    """A life table, or a part of one, as in `period[male, year 1976]`."""

    table: ByAge
    selector: Selector

    @staticmethod
    def takes(node: Node) -> bool:
        return isinstance(node, Life) or node.word == "multistate"


class Decomposition(Table):
    """The gap between two working life tables, split into mortality and participation.

    That between two multistate tables has `baseline`, `value`, `difference` and `contribution`,
    by `change`: mortality, each kind of move and the starting mix.
    """

    word = "decomposition"
    symbols = _symbols(
        from_="the figure in the first table",
        to="the figure in the second table",
        difference="to less from",
        mortality="the part of the difference that is due to mortality",
        participation="the part of the difference that is due to participation",
        held="the figure with the second table's mortality and the first's participation",
        mortality_by_age="what mortality from this age to the next shown adds to the first row",
        participation_by_age="the same for participation",
    )

    from_: Side
    """The first table, or a part of it, as in `period[year 1976]`."""
    to: Side
    """The second table, or a part of it, as in `cohort[born 1926]`."""
    of: tuple[Word, ...] | None = None
    """The measures whose gap is split; by default, the expectancies."""
    ages: Ages | None = None
    """The rows shown; by default, those of the second table."""
    order: tuple[Literal["mortality", "participation"], ...] | None = None
    """The order in which the two are changed. By default, both orders are averaged."""

    @property
    def is_of_states(self) -> bool:
        return not isinstance(self.to.table, Life)

    def offered(self) -> Mapping[str, Symbol]:
        if self.is_of_states:
            return _OF_STATES
        if isinstance(self.to.table, WorkingLife):
            return self.symbols
        return {m: s for m, s in self.symbols.items() if m != "held" and "participation" not in m}

    def compared(self) -> Table:
        return self.to.table

    def split(self) -> tuple[str, ...]:
        return self.of or tuple(m for m in _EXPECTANCIES if m in self.to.table.symbols)

    @model_validator(mode="after")
    def _alike(self) -> Self:
        a, b = self.from_.table, self.to.table
        if type(a) is not type(b) or getattr(a, "method", None) != getattr(b, "method", None):
            message = f"`{a.where.name}` and `{b.where.name}` are not built by the same method"
            raise Invalid(message, "give both the same kind and `method`", "to", "E820")
        if self.is_of_states and self.order:
            message = "the parts of a multistate table's gap change together, in no order"
            raise Invalid(message, "remove this line", "order", "E752")
        for name in self.split():
            if self.is_of_states and name in b.offered() and name not in _BY_STATE:
                fix = f"split one of {listing(_BY_STATE)}"
                raise Invalid(f"a gap in `{name}` is not split", fix, "of", "E752")
            if name not in b.symbols:
                message = f"`{b.where.name}` has no measure `{name}` to split"
                raise Invalid(message, suggestion(name, b.symbols), "of", "E211")
            if name in _HEADCOUNTS and len({dict(t)["population"].radix for t in (a, b)}) > 1:
                message = f"`{name}` depends on the radix, and the two tables differ in theirs"
                raise Invalid(message, "give both populations one `radix`", "of", "E820")
        for field, items in (("of", self.of or ()), ("order", self.order or ())):
            if len(set(items)) < len(items):
                raise Invalid(f"`{field}` lists one twice", "list each once", field)
        return self
