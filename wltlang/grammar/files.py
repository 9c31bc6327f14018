"""A spec's file as text, however an editor saved it."""

import codecs
from pathlib import Path

from wltlang import limits
from wltlang.diagnostics import Source, Span, error, suggestion
from wltlang.grammar.root import refuse_outside

_DATA_FILES = (".csv", ".tsv", ".xls", ".xlsx", ".ods", ".zip", ".gz")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_source(path: Path, named_at: Span | None = None) -> Source:
    size = file_size(path, named_at)
    if path.suffix.lower() in _DATA_FILES:
        fix = "name it in a spec's `data` block; `wltlang data` shows how it is read"
        raise error("E110", f"{path} is a file of data, not a spec", named_at, fix)
    if size > limits.SPEC_BYTES:
        message = f"{path} has {size:,} bytes, and the limit for a spec is {limits.SPEC_BYTES:,}"
        raise error("E902", message, named_at, "keep figures in a data file, not in the spec")
    return source_of(_decoded(path.read_bytes(), str(path)), str(path), path.parent)


def source_of(text: str, name: str, folder: Path) -> Source:
    return Source(name, text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), folder)


def file_size(path: Path, named_at: Span | None) -> int:
    """The size of an ordinary, readable file. Anything else is an error.

    Every file that a spec names passes here before it is read.
    """
    refuse_outside(path, named_at)
    try:
        if path.is_file():
            path.open("rb").close()
            return path.stat().st_size
        if path.exists():
            what = "a folder" if path.is_dir() else "not an ordinary file"
            raise error("E110", f"{path} is {what}", named_at, "name a file")
        beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    except (OSError, ValueError) as problem:
        reason = getattr(problem, "strerror", None) or problem
        message = f"cannot read {path}: {reason}"
        raise error("E110", message, named_at, "check its name and permissions") from None
    fix = suggestion(path.name, sorted(beside))
    if not fix.startswith("did"):
        fix = "a path is relative to the file that names it" if named_at else "check the path"
    raise error("E110", f"there is no file {path}", named_at, fix)


def encoding_of(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # A spec starts with an ASCII character, so a zero byte beside it gives UTF-16 away.
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return "utf-8"


def _decoded(raw: bytes, name: str) -> str:
    encoding = encoding_of(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as problem:
        # Code pages cannot be told apart, and a wrong guess would change a label unseen.
        before = source_of(raw[: problem.start].decode(encoding, "replace"), name, Path()).text
        source = source_of(raw.decode(encoding, "replace"), name, Path())
        span = Span(source, len(before), len(before) + 1)
        message = f"this character is not {encoding.upper()} text"
        if raw[problem.start] in b"\x91\x92\x93\x94":
            message += ": it looks like a curly quote in a Windows code page"
        fix = 'save the file as UTF-8, with straight quotes (") around text'
        raise error("E111", message, span, fix) from None
