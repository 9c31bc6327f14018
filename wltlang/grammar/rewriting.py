"""Saves new text over a spec's file, in the way in which its editor saved the old."""

import codecs
import os
import shutil
import tempfile
from pathlib import Path

from wltlang.diagnostics import error
from wltlang.grammar.files import encoding_of

_ORDERED = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


def encoded_like(old: bytes, text: str) -> bytes:
    """The encoding and the line ending stay, so that a checkout on Windows is not all changed."""
    mark = next((mark for mark in _ORDERED if old.startswith(mark)), b"")
    encoding = _ORDERED.get(mark) or encoding_of(old)
    before = old.decode(encoding, "replace")
    ending = "\r\n" if 2 * before.count("\r\n") > before.count("\n") else "\n"
    return mark + text.replace("\n", ending).encode(encoding)


def replace_file(path: Path, content: bytes) -> None:
    """All or nothing. A link stays a link, and the file keeps its permissions."""
    real, draft = path.resolve(), None
    try:
        # Renaming over a read-only file would succeed, against its owner's wish.
        if not real.stat().st_mode & 0o222 or not os.access(real, os.W_OK):
            raise PermissionError(0, "it is read-only")
        handle, name = tempfile.mkstemp(prefix=".wltlang-", dir=real.parent)
        draft = Path(name)
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(handle)
        shutil.copymode(real, draft)
        draft.replace(real)
    except OSError as problem:
        message = f"cannot write {path}: {problem.strerror}"
        fix = "the file is as it was; check its permissions and the free space"
        raise error("E873", message, fix=fix) from None
    finally:
        if draft:
            draft.unlink(missing_ok=True)
