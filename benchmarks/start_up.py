"""Whole-process times beside the import of the usual libraries. Needs the `bench` extra."""

import compileall
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
WLTLANG = str(Path(sys.executable).with_name("wltlang"))
ROUNDS = 11
COMMANDS = {
    'python -c "import pandas, xarray, lark, pydantic"': [
        sys.executable,
        "-c",
        "import pandas, xarray, lark, pydantic",
    ],
    "wltlang run specs/canada.wlt": [WLTLANG, "run", "specs/canada.wlt"],
    "wltlang --help": [WLTLANG, "--help"],
}


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    compileall.compile_dir(ROOT / "wltlang", quiet=1)  # as an installer would
    rounds = [[seconds(command) for command in COMMANDS.values()] for _ in range(ROUNDS + 1)]
    medians = [statistics.median(times) for times in zip(*rounds[1:], strict=True)]
    print("| command | seconds | ratio |\n| --- | ---: | ---: |")
    for name, median in zip(COMMANDS, medians, strict=True):
        print(f"| `{name}` | {median:.2f} | {median / medians[0]:.2f} |")


if __name__ == "__main__":
    main()
