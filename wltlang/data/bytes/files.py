"""Opens a file as it was downloaded: plain, gzipped or zipped, and within the limits."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

from wltlang import limits
from wltlang.data.request import Part
from wltlang.diagnostics import Diagnostic, WltError, closest, error, listing, suggestion
from wltlang.frozen import frozen

HEAD_BYTES = 1 << 16
WHOLE_BYTES = 500_000_000  # of a workbook, JSON or XML file, which cannot be read as a stream
PACKING = 250  # unpacked size over packed; real tables stay under 100
_TRUSTED_BYTES = 10_000_000  # a file may be packed as tightly as it likes up to here
_DAMAGE = (OSError, OverflowError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OTHER_FILES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"Rar!\x1a": "a RAR archive",
    b"$FL2": "an SPSS file",
    b"\x1f\x8b": "an archive within an archive",
    b"version https://git-lfs": "a Git LFS pointer, not the data that it points to",
}


@frozen
class File:
    name: str  # as messages show it
    opener: Callable[[], AbstractContextManager[IO[bytes]]]
    size: int  # as far as the file or its archive says
    sheet: str | None = None  # still to be chosen within it

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as stream:
                yield stream
        except PermissionError:
            fix = "check its permissions, and close it in any program that locks it"
            raise error("E501", f"`{self.name}` may not be read", fix=fix) from None
        except _DAMAGE as cause:
            raise damaged(self.name, str(cause)) from None

    @cached_property
    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    def whole(self) -> bytes:
        check_size(self.name, self.size, WHOLE_BYTES)
        with self.open() as stream:
            return b"".join(iter(lambda: self._more(stream), b""))

    def _more(self, stream: IO[bytes]) -> bytes:
        check_size(self.name, stream.tell(), WHOLE_BYTES)
        return stream.read(1 << 24)

    @property
    def is_workbook(self) -> bool:
        return self.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    @property
    def is_parquet(self) -> bool:
        return self.head.startswith(b"PAR1") and b"\0" in self.head

    @property
    def is_stata(self) -> bool:
        return bool(re.match(rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01", self.head))


class UndecidedError(WltError):
    """A workbook or an archive holds several tables, and none was chosen."""

    choices: list[str]

    @classmethod
    def among(cls, choices: list[str], message: str) -> "UndecidedError":
        fix = f'choose one: `sheet = "{choices[0]}"`'
        undecided = cls(Diagnostic("E504", f"{message}: {listing(choices, 60)}", fix=fix))
        undecided.choices = choices
        return undecided

    def with_fix(self, fix: str) -> WltError:
        return WltError(replace(self.diagnostics[0], fix=fix))


def damaged(name: str, cause: str) -> WltError:
    return error(
        "E503", f"`{name}` is damaged or cut short: {cause}", fix="download or save it again"
    )


def check_size(name: str, size: float, limit: int) -> None:
    if size > limit:
        message = f"`{name}` holds {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB"
        raise error("E502", message, fix="download a smaller selection, or split the file")


def check_packing(name: str, unpacked: int, packed: int) -> None:
    if unpacked > max(_TRUSTED_BYTES, PACKING * packed):
        message = f"`{name}` unpacks to more than {PACKING} times its size, which is the limit"
        raise error("E502", message, fix="if it is a real table, unpack it first")


def locate(part: Part, sheet: str | None) -> File:
    """The data inside a file, whatever it is packed in."""
    file = _on_disk(part, sheet)
    check_size(file.name, file.size, limits.DATA_BYTES)
    if file.head.startswith(b"\x1f\x8b"):
        file = _gunzipped(file)
    elif file.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        file = _unzipped(file)
    for magic, kind in _OTHER_FILES.items():
        if file.head.startswith(magic):
            fix = "give the table as CSV or as a workbook: plain, zipped or gzipped"
            raise error("E503", f"`{file.name}` is {kind}", fix=fix)
    return file


def _shown(path: Path) -> str:
    try:
        relative = os.path.relpath(path)
    except (ValueError, OSError):
        return str(path)
    return min(relative, os.path.normpath(path), key=len)


def _on_disk(part: Part, sheet: str | None) -> File:
    path, content = part.path, part.content
    if content is not None:
        return File(str(path), lambda: io.BytesIO(content), len(content), sheet)
    name = _shown(path)
    try:
        if path.is_file():
            return File(name, lambda: path.open("rb"), path.stat().st_size, sheet)
        if path.exists():
            kind = "a folder" if path.is_dir() else "no ordinary file"
            raise error("E501", f"`{name}` is {kind}", fix="name a file of data")
        beside = sorted(entry.name for entry in path.parent.iterdir() if entry.is_file())
    except (OSError, ValueError):
        beside = []
    fix = suggestion(path.name, beside)
    if not fix.startswith("did you mean"):
        fix = "check the path: in a spec, it starts from the folder of the file that names it"
    raise error("E501", f"there is no file `{name}`", fix=fix)


class _Metered(io.RawIOBase):
    """A gzip stream, whose stated size is only the true one modulo 4 GB, and may be false."""

    def __init__(self, file: File, packed: IO[bytes]) -> None:
        self._file, self._packed = file, packed
        self._stream = gzip.GzipFile(fileobj=packed)

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._stream.tell()

    def readinto(self, buffer: Any) -> int:
        count = self._stream.readinto(buffer)
        unpacked, packed = self.tell(), self._packed.tell()
        check_packing(self._file.name, unpacked, packed)
        check_size(self._file.name, unpacked, limits.DATA_BYTES)
        # Its start shows how large it will be, so a file far too large is refused early.
        expected = unpacked * self._file.size / packed
        if unpacked > _TRUSTED_BYTES and expected > 1.25 * limits.DATA_BYTES:
            check_size(self._file.name, expected, limits.DATA_BYTES)
        return count


def _gunzipped(file: File) -> File:
    @contextmanager
    def opener() -> Iterator[IO[bytes]]:
        with file.opener() as packed:
            yield io.BufferedReader(_Metered(file, packed), 1 << 18)

    unpacked = File(file.name, opener, file.size, file.sheet)
    with unpacked.open() as stream:  # meets the limits now, before any row is parsed
        stream.read(_TRUSTED_BYTES + HEAD_BYTES)
    return unpacked


def _unzipped(file: File) -> File:
    with file.open() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
    if any(member.header_offset < 0 for member in members):
        raise damaged(file.name, "part of the archive is lost")
    if _WORKBOOK_PARTS & {member.filename for member in members}:
        return file
    member, sheet = _choose(file, members)
    if member.flag_bits & 1:
        raise error("E503", f"`{file.name}` is locked with a password", fix="unpack it first")
    # `zipfile` never yields more than the size that is stated here.
    check_size(file.name, member.file_size, limits.DATA_BYTES)
    check_packing(file.name, member.file_size, member.compress_size)

    @contextmanager
    def opener() -> Iterator[IO[bytes]]:
        with (
            file.opener() as packed,
            zipfile.ZipFile(packed) as zipped,
            zipped.open(member) as data,
        ):
            yield data

    return File(f"{file.name}/{member.filename}", opener, member.file_size, sheet)


def _choose(file: File, members: list[zipfile.ZipInfo]) -> tuple[zipfile.ZipInfo, str | None]:
    """The table among an archive's files, and the sheet if that is still to be chosen."""
    paths = {member: PurePosixPath(member.filename.lower()) for member in members}
    asked = (file.sheet or "").lower()
    named = [member for member, path in paths.items() if asked in (str(path), path.name)]
    if len(named) == 1:
        return named[0], None
    tables = [
        member
        for member, path in paths.items()
        if path.suffix not in (".pdf", ".html", ".md", ".doc", ".docx")
        and not path.name.startswith((".", "readme", "licen"))
        and "metadata" not in path.name
        and "notes" not in path.name
    ]
    if len(tables) == 1:
        return tables[0], file.sheet
    if not tables:
        raise error("E503", f"the archive `{file.name}` holds no table", fix="check the download")
    names = [member.filename for member in tables]
    if file.sheet:
        message = f"the archive `{file.name}` has no file `{file.sheet}`, but {listing(names, 60)}"
        nearest = closest(file.sheet, names) or names[0]
        raise error("E504", message, fix=f'choose one: `sheet = "{nearest}"`')
    raise UndecidedError.among(names, f"the archive `{file.name}` holds several files")
