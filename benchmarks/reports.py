"""What showing results costs, beside computing them and beside pandas' own writers.

python benchmarks/reports.py
"""

import io
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from wltlang import pipeline
from wltlang.bundled import bundled
from wltlang.engine.results import Results
from wltlang.report import rendering
from wltlang.report.documents.publishing import publish
from wltlang.report.documents.workbook import workbook
from wltlang.report.tables import tidy
from wltlang.report.tables.contents import contents_of

CANADA = bundled("specs") / "canada.wlt"
LARGE = ["cohort.born = 1926..1975", "cohort.ages = 50..109"]  # 30,000 rows of 16 measures


def seconds(task: Callable[[], object]) -> float:
    """The least processor time of three, after the imports."""
    times = []
    for _ in range(3):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def evaluated(changes: list[str], tables: list[str]) -> Results:
    return pipeline.evaluate(pipeline.compile_file(CANADA, changes), tables=tables)


def main(folder: Path) -> None:
    small, large = evaluated([], []), evaluated(LARGE, ["cohort"])
    frame = pd.DataFrame(large.tables["cohort"].columns())
    pairs = {
        "`canada.wlt` as text | compiling and evaluating it": (
            lambda: rendering.render(small, "text"),
            lambda: evaluated([], []),
        ),
        "`canada.wlt` with `--out` | compiling and evaluating it": (
            lambda: publish(small, folder),
            lambda: evaluated([], []),
        ),
        f"{len(frame):,} rows as text | `DataFrame.to_string`": (
            lambda: rendering.render(large, "text"),
            frame.to_string,
        ),
        f"{len(frame):,} rows as CSV | `DataFrame.to_csv`": (
            lambda: tidy.write_csv(large.tables["cohort"], io.StringIO()),
            lambda: frame.to_csv(io.StringIO(), index=False),
        ),
        f"{len(frame):,} rows as a workbook | `DataFrame.to_excel`": (
            lambda: workbook(large, contents_of(large, None), []),
            lambda: frame.to_excel(io.BytesIO(), engine="xlsxwriter"),
        ),
    }
    print("| job | beside | seconds | its seconds | ratio |\n| --- | --- | ---: | ---: | ---: |")
    for name, tasks in pairs.items():
        ours, theirs = map(seconds, tasks)
        print(f"| {name} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
