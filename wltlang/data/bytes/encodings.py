"""Which encoding a text is in."""

import codecs
import contextlib
import io
import re

from wltlang.data.bytes.files import File
from wltlang.data.labels.sexes import sex_word
from wltlang.data.labels.words import axes_mentioned, is_total
from wltlang.diagnostics import Span, WltError, error, suggestion

WESTERN = "cp1252"
_OTHERS: tuple[str, ...] = (
    "cp932",
    "cp949",
    "gb18030",
    "cp950",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
)
_OTHERS += ("cp850", "mac-roman")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes prove."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1:200:2], "utf-16-le"), (head[0:200:2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and head[:200].count(0) < 0.6 * len(head[:200]):
            return encoding
    return None


def declared_encoding(head: bytes) -> str | None:
    """As a PC-Axis or an XML file names it. Many name Latin-1 and use the letters of Windows."""
    match = re.search(rb'^CODEPAGE="([\w-]+)"|\A<\?xml[^>]* encoding="([\w-]+)"', head, re.M)
    try:
        name = known_encoding((match[1] or match[2]).decode()) if match else None
    except WltError:
        return None
    return {"iso8859-1": WESTERN, "utf-8": None}.get(name or "", name)


def known_encoding(name: str | None) -> str | None:
    try:
        return name and "".encode(name).decode(name) + codecs.lookup(name).name
    except (LookupError, ValueError):
        fix = suggestion(name or "", ("utf-8", "utf-16", WESTERN, *_OTHERS))
        raise error("E506", f"there is no encoding `{name}`", fix=fix) from None


def is_meant_as_utf8(head: bytes) -> bool:
    """Whether the letters beyond ASCII are mostly good UTF-8, which is no accident."""
    text = head.decode(errors="replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - bad >= max(1, bad)


def likeliest_encoding(head: bytes) -> str:
    """The one in which a text has the most words for sex, age, year and total."""

    def known_words(encoding: str) -> int:
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(head[:8000])
        except UnicodeError:
            return -1
        words = {word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()}
        # One of several thousand characters may be a known word by chance.
        known = [w for w in words if axes_mentioned(w) or sex_word(w) or is_total(w)]
        return len(known) if sum(map(len, known)) > 1 else 0

    return max((WESTERN, *_OTHERS), key=known_words)


def undecodable(file: File, encoding: str) -> WltError:
    span = None
    with file.open() as stream, contextlib.suppress(UnicodeError):
        text = io.TextIOWrapper(stream, encoding, errors="replace")
        lines = enumerate(iter(lambda: text.readline(1_000_000), ""), 1)
        found = (Span.of_row(file.name, n, line.rstrip()) for n, line in lines if "\ufffd" in line)
        span = next(found, None)
    message = f"`{file.name}` is not {encoding.removesuffix('-sig').upper()} text throughout"
    likely = codecs.lookup(likeliest_encoding(file.head)).name
    if is_meant_as_utf8(file.head) or likely == encoding:
        likely = "latin-1"  # which has a letter for every byte
    return error("E506", message, span, f'name its encoding, as in `encoding = "{likely}"`')
