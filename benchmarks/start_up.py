"""Whole-process times of small runs, beside the import of the libraries that they need."""

import compileall
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
WLTLANG = str(Path(sys.executable).with_name("wltlang"))
ROUNDS = 15
LIBRARIES = "import numpy, pydantic.main, lark, jinja2, click"
COMMANDS = {
    f'python -c "{LIBRARIES}"': [sys.executable, "-c", LIBRARIES],
    "wltlang run specs/canada.wlt": [WLTLANG, "run", "specs/canada.wlt"],
    "wltlang --help": [WLTLANG, "--help"],
}


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds(command: list[str]) -> tuple[float, float]:
    """By the clock, and of the processor."""
    start, used = time.perf_counter(), processor_seconds()
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    return time.perf_counter() - start, processor_seconds() - used


def main() -> None:
    compileall.compile_dir(ROOT / "wltlang", quiet=1)  # as an installer would
    rounds = [[seconds(command) for command in COMMANDS.values()] for _ in range(ROUNDS + 1)][1:]
    print("| command | seconds | ratio | ratio of CPU time |\n| --- | ---: | ---: | ---: |")
    for i, name in enumerate(COMMANDS):
        # Each ratio is taken within a round, as the machine's speed drifts between them.
        clock = statistics.median(times[i][0] for times in rounds)
        ratio = statistics.median(times[i][0] / times[0][0] for times in rounds)
        processor = statistics.median(times[i][1] / times[0][1] for times in rounds)
        print(f"| `{name}` | {clock:.2f} | {ratio:.2f} | {processor:.2f} |")


if __name__ == "__main__":
    main()
