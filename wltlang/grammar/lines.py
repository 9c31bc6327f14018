"""Sets words into lines, and puts each comment back beside the words that it was written by."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from wltlang.diagnostics import Span
from wltlang.frozen import frozen

INDENT = "  "


@frozen
class Word:
    """Text whose place in the source is known. Punctuation is a plain string."""

    text: str
    start: int
    end: int


@frozen
class Gap:
    """Where a fold may start a new line."""

    flat: str = " "  # what stands here when it does not
    ending: str = ""  # what ends the line when it does
    depth: int = 1
    commented: bool = False
    fills: bool = False  # breaks only where the next item would not fit
    before_fact: bool = False  # the author's blank line is kept here
    apart: bool = False  # there is always a blank line here


@frozen
class Fold:
    """Parts that stand on one line if they end by column `limit`, and else break at each gap."""

    parts: Sequence[Part]
    limit: int

    @cached_property
    def extent(self) -> tuple[int, bool]:
        """The width of its first line when flat, and whether that is its only line."""
        return _extent(self.parts, always_breaks=not self.limit)


Part = str | Word | Gap | Fold


def _extent(parts: Sequence[Part], always_breaks: bool = False) -> tuple[int, bool]:
    width = 0
    for part in parts:
        if isinstance(part, Fold):
            width += part.extent[0]
            if not part.extent[1]:
                return width, False
        elif isinstance(part, Gap):
            if always_breaks:
                return width, False
            width += len(part.flat)
        else:
            width += len(part if isinstance(part, str) else part.text)
    return width, True


@dataclass
class _Line:
    depth: int
    gap: Gap  # the one that opened it
    text: str = ""
    words: list[Word] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(INDENT) * self.depth + len(self.text)


def set_lines(parts: Sequence[Part], comments: Sequence[Span], source: str) -> str:
    lines = [_Line(0, Gap(before_fact=True))]
    _set(Fold(parts, 0), lines)
    written = _with_comments([line for line in lines if line.words], comments, source)
    return "".join(f"{line}\n" for line in written)


def _set(fold: Fold, lines: list[_Line]) -> None:
    depth = lines[-1].depth
    commented = any(isinstance(part, Gap) and part.commented for part in fold.parts)
    broken = commented or not fold.limit or lines[-1].width + fold.extent[0] > fold.limit
    for position, part in enumerate(fold.parts):
        line = lines[-1]
        if isinstance(part, Fold):
            _set(part, lines)
        elif isinstance(part, Word):
            line.text += part.text
            line.words.append(part)
        elif isinstance(part, str):
            line.text += part
        elif broken and not _still_fits(part, fold, position, line):
            line.text += part.ending
            lines.append(_Line(depth + part.depth, part))
        else:
            line.text += part.flat


def _still_fits(gap: Gap, fold: Fold, position: int, line: _Line) -> bool:
    if not gap.fills or gap.commented:
        return False
    end = position + 1
    while end < len(fold.parts) and not isinstance(fold.parts[end], Gap):
        end += 1
    return line.width + _extent(fold.parts[position:end])[0] < fold.limit


def _with_comments(lines: list[_Line], comments: Sequence[Span], source: str) -> list[str]:
    """A comment ends the line that it ended, or stands above the line that follows or holds it."""
    waiting = list(reversed(comments))

    def before(offset: int) -> Iterator[Span]:
        while waiting and waiting[-1].start < offset:
            yield waiting.pop()

    written: list[str] = []
    opens_block = False
    last = _Line(0, Gap(before_fact=True), words=[Word("", len(source), len(source))])
    for line in (*lines, last):
        above = list(before(line.words[0].start))
        if above and written and not _breaks_before(source, above[0].start):
            written[-1] += f"  {above.pop(0).text.rstrip()}"
        closes = line.gap.depth == 0 and line.text[:1] in (")", "}")
        starts = [comment.start for comment in above] + [line.words[0].start]
        blanks = [line.gap.before_fact and _breaks_before(source, at) > 1 for at in starts]
        blanks[-1] &= not closes and line is not last
        blanks[0] |= line.gap.apart and not any(blanks)
        blanks[0] &= bool(written) and not opens_block
        # Those within the line go last, and the line's own blank goes above them.
        texts = [comment.text.rstrip() for comment in (*above, *before(line.words[-1].end))]
        rows = [INDENT * (line.depth + closes) + text for text in texts]
        for position, row in enumerate((*rows, INDENT * line.depth + line.text)):
            written += [""] * (position < len(blanks) and blanks[position]) + [row]
        opens_block = line.text.endswith("{")
    return written[:-1]


def _breaks_before(source: str, offset: int) -> int:
    """How many line breaks part an offset from whatever was written before it."""
    start = offset
    while start and (source[start - 1].isspace() or source[start - 1] in "\u200b\ufeff"):
        start -= 1
    return source.count("\n", start, offset)
