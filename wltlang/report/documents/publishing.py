"""`run --out`: the page, its charts, the workbook and a CSV file for each table."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from wltlang.diagnostics import Source
from wltlang.engine.results import Results
from wltlang.model.data import File
from wltlang.model.graph import Block, Model
from wltlang.report import rendering
from wltlang.report.charts import figures_of
from wltlang.report.charts.chart import Figure
from wltlang.report.charts.drawing import drawn, inline
from wltlang.report.documents.assumptions import assumptions_of
from wltlang.report.documents.folder import replacing
from wltlang.report.documents.names import Names
from wltlang.report.documents.workbook import workbook
from wltlang.report.tables import tidy
from wltlang.report.tables.cells import check_size
from wltlang.report.tables.contents import contents_of, settings_of
from wltlang.version import __version__

PAGE_CELLS = 20_000  # of one table; a browser slows beyond it, and the CSV file has them all
_LONGEST_NAME = 60  # in characters, each up to four bytes


class Picture(NamedTuple):
    file: str
    svg: Markup


class Plate(NamedTuple):
    """A figure of one or more charts, about one table or one series."""

    about: str
    title: str
    note: str
    pictures: tuple[Picture, ...]


class Input(NamedTuple):
    name: str
    digest: str


class Listing(NamedTuple):
    name: str
    text: str


def publish(
    results: Results,
    folder: Path,
    report: Block | None = None,
    *,
    every_table: bool = False,
    command: str = "",
    sources: Sequence[Source] = (),
    extra: Mapping[str, str] | None = None,
) -> Path:
    """Writes all or nothing, and gives the page's path.

    `command` and `sources` tell the reader how to reproduce it. `extra` are more files, by name.
    """
    for table in results.shown.values():
        check_size(table)
    contents, settings = contents_of(results, report, every_table), settings_of(report)
    data = _data_files(results.model)
    context = rendering.context_of(results, report, contents, in_full=True, most_cells=PAGE_CELLS)
    files, names = dict(extra or {}), Names(_LONGEST_NAME)
    plates = list(_plates(figures_of(results, settings, contents), files))
    written = results.shown | {shown.table.name: shown.table for shown in contents}
    csv_files = {name: f"{names.claim(name)}.csv" for name in written}
    context |= {
        "figures": plates,
        "warnings": [
            f"{one.message} ({rendering.place_of(one.span)})".removesuffix(" ()")
            for one in results.warnings
            if one.severity == "warning"
        ],
        "csv_files": csv_files,
        "command": command,
        "version": __version__,
        "data_files": list(dict.fromkeys(Input(file.path.name, file.digest) for file in data)),
        "specs": [Listing(Path(source.name).name, source.text) for source in sources],
    }
    files["report.html"] = rendering.filled("html", report, context)
    inputs = {file.path for file in data} | {s.folder / Path(s.name).name for s in sources}
    with replacing(folder, inputs) as new:
        (new / "charts").mkdir()
        for name, text in files.items():
            (new / name).write_text(text, "utf-8", newline="\n")
        for name, table in written.items():
            with (new / csv_files[name]).open("w", encoding="utf-8", newline="") as file:
                tidy.write_csv(table, file)
        book = workbook(results, contents, assumptions_of(results), scratch=new.parent)
        (new / "tables.xlsx").write_bytes(book)
    return folder / "report.html"


def _plates(figures: Sequence[Figure], files: dict[str, str]) -> Iterator[Plate]:
    """Draws each chart once, for the page and for its own file, which is added to `files`."""
    names = Names(_LONGEST_NAME)
    for figure in figures:
        pictures = []
        for chart, svg in zip(figure.charts, drawn(figure), strict=True):
            file = (
                f"charts/{names.claim(f'{figure.about} {figure.name} {chart.title}'.lower())}.svg"
            )
            files[file] = svg
            label = f"{figure.title}: {chart.title}".removesuffix(": ")
            pictures.append(Picture(file, inline(svg, f"c{len(files)}", label)))
        yield Plate(figure.about, figure.title, figure.note, tuple(pictures))


def _data_files(model: Model) -> list[File]:
    seen: set[int] = set()
    blocks = (block for graph in model.graphs.values() for block in graph.blocks.values())
    return [node for block in blocks for node in block.node.walk(seen) if isinstance(node, File)]
