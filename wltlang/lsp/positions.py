"""Between offsets in a text and the protocol's positions, whose unit the editor chooses."""

from dataclasses import dataclass

from lsprotocol import types

from wltlang.diagnostics import Source, Span

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


@dataclass(frozen=True)
class Positions:
    encoding: str

    def _length(self, text: str) -> int:
        codec, size = _CODECS[self.encoding]
        return len(text.encode(codec, "surrogatepass")) // size

    def position(self, source: Source, offset: int) -> types.Position:
        offset = min(offset, len(source.text))
        line, column = source.position(offset)
        return types.Position(line - 1, self._length(source.text[offset - column + 1 : offset]))

    def range(self, span: Span) -> types.Range:
        return types.Range(*(self.position(span.source, at) for at in (span.start, span.end)))

    def offset(self, source: Source, position: types.Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        *before, line = source.text.split("\n")[: position.line + 1]
        if len(before) < position.line:
            return len(source.text)
        codec, size = _CODECS[self.encoding]
        head = line.encode(codec, "surrogatepass")[: position.character * size]
        return sum(map(len, before)) + len(before) + len(head.decode(codec, "ignore"))
