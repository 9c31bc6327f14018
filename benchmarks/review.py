"""The cost of `wltlang diff`, against one `wltlang run` of the same spec. Prints a table."""

import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from wltlang.bundled import bundled

ROUNDS = 5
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
CASES = {
    "one change": ([], PARTICIPATION[:1]),
    "five changes": ([], PARTICIPATION + MORTALITY),
    "five that reach every table": ([], EVERYWHERE),
    "eleven changes, sampled": ([], [*EVERYWHERE, *PARTICIPATION[:2], *RULES]),
    "one to participation, 10,000 paths": (RANDOM, PARTICIPATION[:1]),
}


def edited(text, edits):
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    return text


def seconds(folder, *arguments):
    """Elapsed and processor time of one whole command."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    command = [sys.executable, "-m", "wltlang", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    used = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return time.perf_counter() - start, used


def main():
    print("| edit to `specs/canada.wlt` | run, s | diff, s | diff ÷ run | in processor time |")
    print("| --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(bundled("specs"), Path(scratch) / "specs"))
        for name, (start, edits) in CASES.items():
            old = edited((folder / "canada.wlt").read_text("utf-8"), start)
            (folder / "old.wlt").write_text(old, "utf-8")
            (folder / "new.wlt").write_text(edited(old, edits), "utf-8")
            rounds = [
                (*seconds(folder, "run", "old.wlt"), *seconds(folder, "diff", "old.wlt", "new.wlt"))
                for _ in range(ROUNDS)
            ]
            run, run_used, diff, diff_used = map(statistics.median, zip(*rounds, strict=True))
            ratios = f"{diff / run:.1f} | {diff_used / run_used:.1f}"
            print(f"| {name} | {run:.2f} | {diff:.2f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
