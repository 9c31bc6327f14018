"""A run's tables, as DataFrames."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from wltlang.compiler import Compiled
from wltlang.diagnostics import Diagnostic, WltError, error, suggestion
from wltlang.engine import results as engine
from wltlang.grammar.root import Root, confined
from wltlang.model.graph import BASE

if TYPE_CHECKING:
    from pandas import DataFrame


class Call(NamedTuple):
    """A run as the command line would repeat it."""

    changes: tuple[str, ...]
    scenarios: tuple[str, ...]
    tables: tuple[str, ...]


class UnknownTable(WltError, KeyError):
    """A KeyError too, as a mapping promises."""


class Results(Mapping[str, "DataFrame"]):
    """Each table by its name, with the rows and columns of `--format csv`."""

    def __init__(
        self, found: engine.Results, compiled: Compiled, call: Call | None, root: Root | None = None
    ) -> None:
        self._found, self._compiled, self._call, self._root = found, compiled, call, root

    def __getitem__(self, name: str) -> DataFrame:
        import pandas as pd

        if name not in self:
            fix = suggestion(str(name), self, "add a `table` block to the spec")
            raise UnknownTable(Diagnostic("E200", f"these results have no table `{name}`", fix=fix))
        table = self._found.tables[name]
        try:
            columns = table.columns().items()
            # From a list, pandas tells the whole numbers of an axis from its text.
            return pd.DataFrame({key: c.tolist() if c.dtype == object else c for key, c in columns})
        except MemoryError:
            message = f"table `{name}` has {table.cells:,} cells, too many for the memory"
            fix = f"write it as a stream with `wltlang run SPEC --table {name} --format csv`"
            raise error("E909", message, table.table.where.span, fix) from None

    def __contains__(self, name: object) -> bool:
        return name in self._found.tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._found.tables)

    def __len__(self) -> int:
        return len(self._found.tables)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Results):
            return NotImplemented
        return self.keys() == other.keys() and all(self[n].equals(other[n]) for n in self)

    @property
    def holds(self) -> bool:
        """Whether every `expect` of the scenarios that were run came out."""
        return self._found.holds

    @property
    def expects(self) -> DataFrame:
        """A row for each `expect`."""
        import pandas as pd

        rows = [
            (_claim(one), one.found, one.target, one.margin, one.holds)
            for one in self._found.verdicts
        ]
        return pd.DataFrame(rows, columns=["expect", "found", "target", "margin", "holds"])

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._found.warnings

    def write(self, folder: str | os.PathLike[str], report: str | None = None) -> Path:
        """Writes the report, the workbook and the CSV files, and gives the path of the page.

        `report` names the `report` block, where there are several. A record is written only where
        `wltlang run --verify` could repeat the run: for a spec in a file, with no frames.
        """
        from wltlang.report.documents.publishing import publish
        from wltlang.report.tables.contents import report_of
        from wltlang.review.record import record_text

        block = report_of(self._compiled, report)
        sources = [document.source for document in self._compiled.spec.documents]
        narrowed = set(self) != set(self._found.model.graphs[BASE].tables)
        target = Path(folder).expanduser()
        extra = {}
        if self._call:
            extra["record.json"] = record_text(self._compiled, self._found, target, *self._call)
        with confined(self._root):
            return publish(
                self._found, target, block, sources=sources, every_table=narrowed, extra=extra
            )

    def __repr__(self) -> str:
        held = [verdict.holds for verdict in self._found.verdicts]
        return f"<Results: tables {tuple(self)}, {sum(held)} of {len(held)} expects hold>"

    def __str__(self) -> str:
        from wltlang.report.rendering import render

        return render(self._found, "text")

    def _repr_html_(self) -> str:
        from wltlang.report.rendering import html_results

        return html_results(self._found)


def _claim(verdict: engine.Verdict) -> str:
    span = verdict.expect.where.span
    return span.one_line.removeprefix("expect ") if span else ""
