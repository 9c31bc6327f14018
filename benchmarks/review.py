"""The cost of `wltlang diff`, against one `wltlang run` of the same spec. Prints a table."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from wltlang.bundled import bundled

ROUNDS = int(sys.argv[1]) if sys.argv[1:] else 5
PARTICIPATION = [
    ("last + 5 pp by 2026", "last + 8 pp by 2026"),
    ("last[male] by 2026", "last[male] by 2036"),
    ("at = 95", "at = 90"),
]
MORTALITY = [("fit = 75..85", "fit = 70..85"), ("= trends.", "= 1.2 * trends.")]
EVERYWHERE = [
    *MORTALITY,
    PARTICIPATION[2],
    ("radix = 100_000", "radix = 10_000"),
    ("ages = 50..109", "ages = 50..104"),
]
RULES = [
    (f"age {75 - n}: linear to last + {n} pp", f"age {75 - n}: linear to last + 6 pp")
    for n in (1, 2, 3, 4)
]
RANDOM = [
    ("expect cohort", "# "),
    (
        "improve(log_change = trends.mean_log_change)",
        "lee_carter(history = 1976..2006, groups = 50..85 step 5, paths = 10_000)",
    ),
]
SCALED = [("share = canada.p\n", "share = (canada.p * scale)\n"), ("expect ", "# ")]
FOUR = [
    MORTALITY[0],
    ("history = 1976", "history = 1981"),
    PARTICIPATION[0],
    PARTICIPATION[2],
]


def rules_of_one_cases(count):
    rules = "".join(f"  age {50 + n}: 100%\n" for n in range(count))
    start = [
        *SCALED,
        ("data canada", f"let scale = cases {{\n{rules}  otherwise: 1\n}}\n\ndata canada"),
    ]
    return start, [(f"age {50 + n}: 100%", f"age {50 + n}: {99 - n % 7}%") for n in range(count)]


CASES = {
    "one change": ([], PARTICIPATION[:1]),
    "five changes": ([], PARTICIPATION + MORTALITY),
    "five that reach every table": ([], EVERYWHERE),
    "eleven changes": ([], [*EVERYWHERE, *PARTICIPATION[:2], *RULES]),
    "eight rules of one `cases`": rules_of_one_cases(8),
    "fifteen rules of one `cases`": rules_of_one_cases(15),
    "thirty rules of one `cases`": rules_of_one_cases(30),
    "one to participation, 10,000 paths": (RANDOM, PARTICIPATION[:1]),
    "four changes, 10,000 paths": (RANDOM, FOUR),
}


def edited(text, edits):
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    return text


def cost(folder, *arguments):
    """Elapsed seconds, processor seconds and peak megabytes of one whole command."""
    command, start = [sys.executable, "-m", "wltlang", *arguments], time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def main():
    print("| edit to `canada.wlt` | run, s | diff, s | diff ÷ run | in processor time | MB |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(bundled("specs"), Path(scratch) / "specs"))
        for name, (start, edits) in CASES.items():
            old = edited((folder / "canada.wlt").read_text("utf-8"), start)
            (folder / "old.wlt").write_text(old, "utf-8")
            (folder / "new.wlt").write_text(edited(old, edits), "utf-8")
            rounds = [
                (*cost(folder, "run", "old.wlt"), *cost(folder, "diff", "old.wlt", "new.wlt"))
                for _ in range(ROUNDS)
            ]
            run, run_used, _, diff, diff_used, peak = map(
                statistics.median, zip(*rounds, strict=True)
            )
            ratios = f"{diff / run:.1f} | {diff_used / run_used:.1f}"
            print(f"| {name} | {run:.2f} | {diff:.2f} | {ratios} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
