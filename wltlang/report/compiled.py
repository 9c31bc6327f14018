"""Keeps our own templates compiled between runs."""

import zlib
from contextlib import suppress
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket, FileSystemBytecodeCache

from wltlang.cache import private_folder

_COMPILERS = ("autoescape.py", "escapes.py", "sandbox.py")  # each shapes the code of a template


class _Cache(FileSystemBytecodeCache):
    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # a damaged file is only a miss
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def cache_for(form: str) -> FileSystemBytecodeCache | None:
    if (folder := private_folder()) is None:
        return None
    code = b"".join(Path(__file__).with_name(name).read_bytes() for name in _COMPILERS)
    stamp = zlib.crc32(code + jinja2.__version__.encode())
    return _Cache(str(folder), f"template-{form}-{stamp:08x}-%s")
