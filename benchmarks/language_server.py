"""The time from an edit of a 1,000-line spec to its errors, against the time to parse that spec.

The server runs in a process of its own, behind a real protocol client.
"""

import re
import shutil
import statistics
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT))

from tests.lsp.editor import Editor  # noqa: E402
from wltlang.grammar import parse, source_of  # noqa: E402
from wltlang.grammar.parser import lark_parser  # noqa: E402
from wltlang.grammar.scanner import scan  # noqa: E402

LINES, EDITS = 1_000, 10
CANADA = (ROOT / "specs" / "canada.wlt").read_text("utf-8")


def copies():
    """The Canadian spec over and over, each time with names and figures of its own."""
    body = CANADA.split("\n", 2)[2]
    names = "|".join(re.findall(r"^(?!expect)\w+ (\w+)", body, re.MULTILINE))
    for copy in count(1):
        part = re.sub(rf"(?<!/)\b({names})\b", rf"\1_{copy}", body)
        part = re.sub(r"(decrement \w+)", r"\1: death", part)
        yield part.replace("by 2026", f"by {2026 + copy}")


def scenarios():
    for i in count(1):
        yield f"\nscenario s{i} {{\n  death.future = improve(by = {i / 100}%)\n}}\n"


def schedules():
    for i in count(1):
        rules = (f"  male, age {x}: linear to last + {i} pp by 2026\n" for x in range(50, 97))
        yield f"\nschedule s{i} {{\n{''.join(rules)}}}\n"


def long_spec(parts):
    text = CANADA
    while text.count("\n") < LINES:
        text += next(parts)
    return text


def timed(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return (time.perf_counter() - start) * 1000


def measure(text, path, editor):
    """Medians in milliseconds: Lark alone, the whole parser, and an edit."""
    source = source_of(text, path.name, path.parent)
    blanked = "".join(statement.text for statement in scan(source)[0])

    def edit(new, errors):
        editor.type(path, new)
        assert len(editor.next_problems(path)) == errors

    # An error that only the data can show tells when the server has finished opening the file.
    edit(f"{text}let wrong = canada.no_such_column\n", 0)
    editor.next_problems(path)
    times = []
    for turn in range(EDITS):
        parsing = timed(lark_parser().parse, blanked), timed(parse, source)
        valid = text.replace("100_000", str(turn + 1), 1)
        times.append((*parsing, timed(edit, valid, 0)))
        times.append((*parsing, timed(edit, valid.replace("radix =", "radx =", 1), 1)))
    editor.close_all()
    return [statistics.median(column) for column in zip(*times, strict=True)]


def main():
    editor = Editor()
    print("| spec | lines | Lark, ms | parse, ms | edit, ms | edit ÷ Lark | edit ÷ parse |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "specs" / "data", Path(folder, "data"))
        for parts in (copies, scenarios, schedules):
            name, text = parts.__name__, long_spec(parts())
            lark, tree, edit = measure(text, Path(folder, f"{name}.wlt"), editor)
            times = f"{lark:.0f} | {tree:.0f} | {edit:.0f} | {edit / lark:.1f} | {edit / tree:.1f}"
            print(f"| {name} | {len(text.splitlines()):,} | {times} |")
    editor.stop()


if __name__ == "__main__":
    main()
