"""Reads small files written in the test, and says what came out in plain lists."""

import textwrap

import pytest

from wltlang.data import Part, Request, read
from wltlang.data.summary import tidy_rows
from wltlang.diagnostics import WltError


class Reader:
    def __init__(self, folder):
        self.folder = folder

    def write(self, content, name="table.csv"):
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode()
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def __call__(self, content, **options):
        return read(Request((Part(self.write(content)),), **options))

    def rows(self, content, **options):
        """The tidy rows as one line: the header first, and a space between rows."""
        return " ".join(",".join(row) for row in tidy_rows(self(content, **options)))

    def error(self, content, **options):
        with pytest.raises(WltError) as raised:
            self(content, **options)
        return raised.value.diagnostics[0]


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path)
