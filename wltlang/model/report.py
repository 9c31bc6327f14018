"""The `report` and `layout` blocks: how results are shown. They change no figure."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wltlang.model.node import Invalid, Node
from wltlang.model.ranges import Selector, Word
from wltlang.model.values import Value

MEASURE = "measure"  # a table's measures, arranged as if they were one more axis
CHANGE = "change"  # the axis of a comparison that says what a contribution is due to
SOURCE = "source"  # the axis that says which random input some uncertainty is due to
TEMPLATE_ENDINGS = {"html": ".html.j2", "latex": ".tex.j2", "markdown": ".md.j2", "text": ".txt.j2"}


class Named(Node):
    """A block by its name alone, so that a report stays the same when the block changes.

    The marks on a field of this type are the keywords of the blocks that it may name.
    """

    name: str


class Decimals(Node):
    """The decimals of one measure; with no name, of all the others."""

    measure: str | None = None
    places: int = Field(ge=0, le=15)


class Template(Node):
    """A template's file, relative to the spec that names it."""

    file: str


class Arrangement(Node):
    title: str | None = None
    """The heading, in place of the table's or the spec's own."""
    select: Selector | None = None
    """The cells shown, as in `[scenario base, born 1926, 1956]`; all by default."""
    measures: tuple[Word, ...] | None = None
    """The measures shown, in this order; all by default."""
    rows: tuple[Word, ...] | None = None
    """The axes that run down, outermost first. `measure` counts as an axis."""
    columns: tuple[Word, ...] | None = None
    """The axes that run across, outermost first, as in `sex, age`."""
    decimals: tuple[Decimals, ...] = ()
    """A number for every measure, or `cases` with lines such as `measure q: 4`."""

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        axes = [*(self.rows or ()), *(self.columns or ())]
        for names, field in ((axes, "columns"), (list(self.measures or ()), "measures")):
            for name in names:
                if names.count(name) > 1:
                    where = "rows" if (self.rows or ()).count(name) > 1 else field
                    raise Invalid(f"`{name}` is listed twice", "list it once", where)
        return self


class Layout(Arrangement):
    """One way to show a table, for a report to list. What it leaves unsaid is the report's."""

    keyword = "layout"

    table: Annotated[Named, "table", "solve"]
    """The table shown."""


class Report(Arrangement):
    """What is shown, and how. Its arrangement holds for each table that has the axes named."""

    keyword = "report"

    tables: tuple[Annotated[Named, "table", "solve", "layout"], ...] | None = None
    """The tables and layouts shown, in this order; every table by default."""
    charts: (
        tuple[Annotated[Named, "table", "solve", "decrement", "assumption"], ...]
        | Literal["none"]
        | None
    ) = None
    """The tables, decrements and assumptions that are drawn; by default, all that are shown."""
    headlines: tuple[Value, ...] | Literal["none"] | None = None
    """The figures that open the page, each one cell; by default, some from each table."""
    template: tuple[Template, ...] = ()
    """Jinja templates of your own, ending in `.html.j2`, `.tex.j2`, `.md.j2` or `.txt.j2`."""

    @model_validator(mode="after")
    def _each_table_once(self) -> Self:
        names = [named.name for named in self.tables or ()]
        for name in names:
            if names.count(name) > 1:
                raise Invalid(f"`{name}` is listed twice", "list it once", "tables")
        for ending in TEMPLATE_ENDINGS.values():
            if sum(template.file.endswith(ending) for template in self.template) > 1:
                raise Invalid(f"two templates end in `{ending}`", "keep one", "template")
        return self
