"""Markdown pages, cut into sections and laid out for a terminal."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

_FENCE = re.compile(r"^(```.*?^```)$", re.MULTILINE | re.DOTALL)
_HEADING = re.compile(r"(#+) (.*)")
_LINK = re.compile(r"!?\[([^\]]*)\]\(([^)\s]*)\)")


@dataclass(frozen=True)
class Section:
    level: int
    heading: str
    body: str  # up to the next heading of any level

    @property
    def text(self) -> str:
        return f"{'#' * self.level} {self.heading}\n\n{self.body}"

    def tables(self) -> list[list[list[str]]]:
        return [_rows(part) for part in _parts(self.body) if part.startswith("|")]

    def examples(self) -> list[str]:
        return [part for part in _parts(self.body) if part.startswith("```")]


def sections_of(page: str) -> list[Section]:
    found: list[tuple[int, str, list[str]]] = []
    for part in _parts(page):
        if heading := _HEADING.fullmatch(part):
            found.append((len(heading[1]), heading[2], []))
        elif found:
            found[-1][2].append(part)
    return [Section(level, heading, "\n\n".join(parts)) for level, heading, parts in found]


def plain(markdown: str, width: int) -> str:
    return "\n\n".join(_plain(part, width) for part in _parts(markdown))


def _parts(markdown: str) -> Iterator[str]:
    """Headings, paragraphs, lists, tables and fenced code."""
    markdown = re.sub(r"^<!--.*-->\n", "", markdown)
    for number, piece in enumerate(_FENCE.split(markdown)):
        is_code = number % 2 == 1
        parts = [piece] if is_code else (part.strip("\n") for part in piece.split("\n\n"))
        yield from filter(None, parts)


def _rows(table: str) -> list[list[str]]:
    """With the header, and without the rule under it."""
    header, _, *lines = table.splitlines()
    rows = (re.split(r"(?<!\\)\|", line)[1:-1] for line in (header, *lines))
    return [[cell.strip().replace("\\|", "|") for cell in row] for row in rows]


def _plain(part: str, width: int) -> str:
    if part.startswith("```"):
        opening, *lines, _ = part.splitlines()
        name = opening.partition(" ")[2]
        return f"{name}:\n" * bool(name) + textwrap.indent("\n".join(lines), "    ")
    if heading := _HEADING.fullmatch(part):
        title = heading[2].replace("`", "")
        return f"{title}\n{('=' if len(heading[1]) == 1 else '-') * len(title)}"
    if part.startswith("|"):
        return _table(_rows(part), width)
    items = re.split(r"\n(?=- |\d+\. )", part)
    is_list = re.match(r"- |\d+\. ", part)
    return "\n".join(_filled(item, width, "", "  " if is_list else "") for item in items)


def _table(rows: list[list[str]], width: int) -> str:
    """In columns if it fits, and otherwise with a paragraph for each row."""
    rows = [[_unlinked(cell) for cell in row] for row in rows]
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if sum(sizes) + 2 * len(sizes) <= width:
        return "\n".join(f"  {'  '.join(map(str.ljust, row, sizes))}".rstrip() for row in rows)
    header, lines = rows[0], []
    for first, *others in rows[1:]:
        lines.append(_filled(first, width, "  ", "  "))
        for name, cell in zip(header[1:], others, strict=True):
            named = cell if len(others) == 1 or name == "meaning" else f"{name}: {cell}"
            lines += [_filled(named, width, " " * 6, " " * 6)] * bool(cell)
    return "\n".join(lines)


def _filled(text: str, width: int, first: str, others: str) -> str:
    words = " ".join(_unlinked(text).split())
    return textwrap.fill(
        words, width, initial_indent=first, subsequent_indent=others, break_on_hyphens=False
    )


def _unlinked(text: str) -> str:
    """A link to a page keeps the page's name, which `wltlang help` takes."""

    def words(link: re.Match[str]) -> str:
        page = link[2].partition("#")[0].removeprefix("../")
        return f"{link[1]} ({page})" if page.endswith(".md") or "://" in page else link[1]

    return _LINK.sub(words, text).replace("**", "")
