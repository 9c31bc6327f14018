"""The time from an edit of a 1,000-line spec to its errors, against the time to parse that spec.

The server runs in a process of its own, behind a real protocol client.
"""

import re
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT))

from tests.lsp.editor import Editor  # noqa: E402
from wltlang.grammar import parse, source_of  # noqa: E402
from wltlang.grammar.parser import lark_parser  # noqa: E402
from wltlang.grammar.scanner import scan  # noqa: E402

LINES, EDITS = 1_000, 25


def long_spec():
    """Copies of the Canadian spec, each with names and figures of its own."""
    body = (ROOT / "specs" / "canada.wlt").read_text("utf-8").split("\n", 2)[2]
    names = "|".join(re.findall(r"^(?!expect)\w+ (\w+)", body, re.MULTILINE))
    text, copy = "wlt 1\n", 0
    while text.count("\n") < LINES:
        copy += 1
        part = re.sub(rf"(?<!/)\b({names})\b", rf"\1_{copy}", body)
        part = re.sub(r"(decrement \w+)", r"\1: death", part)
        text += part.replace("by 2026", f"by {2026 + copy}")
    return text


def timed(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def main():
    text, editor = long_spec(), Editor()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "specs" / "data", Path(folder, "data"))
        path = Path(folder, "long.wlt")
        source = source_of(text, path.name, path.parent)
        blanked = "".join(statement.text for statement in scan(source)[0])

        def edit(new, errors):
            editor.type(path, new)
            assert len(editor.next_problems(path)) == errors

        edit(text, 0)
        times = {}
        for turn in range(EDITS):
            valid = text.replace("100_000", str(turn + 1), 1)
            broken = valid.replace("radix =", "radx =", 1)
            for name, *work in (
                ("Lark alone", lark_parser().parse, blanked),
                ("text to syntax tree", parse, source),
                ("an edit, to its diagnostics", edit, valid, 0),
                ("an edit with an error, to its diagnostics", edit, broken, 1),
            ):
                times.setdefault(name, []).append(timed(*work))
        editor.stop()
    bare = statistics.median(times["Lark alone"])
    print(f"| {text.count(chr(10)):,} lines | median of {EDITS}, ms | against Lark alone |")
    print("| --- | ---: | ---: |")
    for name, each in times.items():
        median = statistics.median(each)
        print(f"| {name} | {median * 1000:.0f} | {median / bare:.2f} |")


if __name__ == "__main__":
    main()
