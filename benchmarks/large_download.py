"""A large download, narrowed by `rows`, beside `pandas.read_csv` of the same file.

    python benchmarks/large_download.py [--megabytes 500] [--layouts statcan,sdmx,eurostat]
                                        [--peers pandas,pyarrow,polars]

Each is a whole process. The files are made up, in a temporary folder.
"""

import argparse
import itertools
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

AGES = range(15, 75, 5)
PLACES = ["Canada", "Québec", "Ontario", "Manitoba", "Saskatchewan", "Alberta", "British Columbia"]
PLACES += ["Nova Scotia", "New Brunswick", "Prince Edward Island", "Newfoundland and Labrador"]
YEARS = range(1976, 2026)


def statcan(draw: Callable[[], float]) -> Iterator[str]:
    yield (
        '"REF_DATE","GEO","DGUID","Labour force characteristics","Sex","Age group","UOM","UOM_ID",'
        '"SCALAR_FACTOR","SCALAR_ID","VECTOR","COORDINATE","VALUE","STATUS","SYMBOL","TERMINATED",'
        '"DECIMALS"\n'
    )
    kinds = ("Population", "Labour force", "Employment", "Unemployment")
    sexes = ("Both sexes", "Males", "Females")
    series = list(enumerate(itertools.product(PLACES, kinds, sexes, AGES)))
    for month in itertools.count():
        yield "".join(
            f'"{1800 + month // 12}-{month % 12 + 1:02}","{place}","2016A000011124","{kind}",'
            f'"{sex}","{age} to {age + 4} years","Persons","249","thousands","3","v{i:07}",'
            f'"1.{i}.1","{9000 * draw():.1f}","","","","1"\n'
            for i, (place, kind, sex, age) in series
        )


def sdmx(draw: Callable[[], float]) -> Iterator[str]:
    yield "DATAFLOW,LAST UPDATE,freq,unit,sex,age,citizen,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    for place in itertools.count():
        yield "".join(
            f"ESTAT:LFSA_ARGAN(1.0),12/06/25 23:00:00,A,PC,{sex},Y{age}-{age + 4},C{citizen},"
            f"G{place:04},{year},{100 * draw():.1f},\n"
            for sex, age, citizen, year in itertools.product("FMT", AGES, range(8), YEARS)
        )


def eurostat(draw: Callable[[], float]) -> Iterator[str]:
    yield "freq,unit,sex,age,citizen,geo\\TIME_PERIOD\t" + " \t".join(map(str, YEARS)) + " \n"
    cells = [f"{100 * draw():.1f} " for _ in range(1000)] + [": ", "12.5 u"] * 100
    for place in itertools.count():
        for sex, age, citizen in itertools.product("FMT", AGES, range(8)):
            figures = "\t".join(cells[int(len(cells) * draw())] for _ in YEARS)
            yield f"A,PC,{sex},Y{age}-{age + 4},C{citizen},G{place:04}\t{figures}\n"


def tidy(draw: Callable[[], float], decimals: int = 1) -> Iterator[str]:
    yield "region,sex,age,year,value\n"
    for place in itertools.count():
        yield "".join(
            f"R{place:04},{sex},{age},{year},{9000 * draw():.{decimals}f}\n"
            for sex, age, year in itertools.product(("male", "female", "total"), range(101), YEARS)
        )


LAYOUTS = {
    "statcan": (statcan, ",", "geo Ontario, labour_force_characteristics Employment"),
    "statcan-by-age": (statcan, ",", "female, age 55..59"),
    "statcan-by-sex": (statcan, ",", "female"),
    "sdmx": (sdmx, ",", "geo G0001, citizen C0"),
    "eurostat": (eurostat, "\t", "geo G0001, citizen C0"),
    "tidy": (tidy, ",", "region R0001"),
    "tidy-by-year": (tidy, ",", "year 2020"),
    "tidy-by-sex": (tidy, ",", "female"),
    "tidy-unrounded": (lambda draw: tidy(draw, 12), ",", "female"),
}


PEERS = {
    "pandas": "import pandas; pandas.read_csv({path!r}, sep={separator!r})",
    "pyarrow": "from pyarrow import csv; "
    "csv.read_csv({path!r}, parse_options=csv.ParseOptions(delimiter={separator!r}))",
    "polars": "import polars; polars.read_csv({path!r}, separator={separator!r})",
}


def write(path: Path, blocks: Iterator[str], size: int) -> None:
    with path.open("w", encoding="utf-8") as file:
        while size > 0:
            size -= file.write(next(blocks))


def measure(*arguments: str) -> tuple[float, float, float]:
    """Seconds by the clock and of processor time, and the peak of memory in MB."""
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=500)
    parser.add_argument("--layouts", default=",".join(LAYOUTS))
    parser.add_argument("--peers", default="pandas")
    options = parser.parse_args()
    runs = [(name, options.megabytes) for name in options.layouts.split(",")]
    if len(runs) > 1:
        runs[:0] = [(runs[0][0], options.megabytes // part) for part in (4, 2)]
    print("| layout | size | CPU | memory | peer | CPU | memory | ratio of CPU | by the clock |")
    print("| --- | --: | --: | --: | --- | --: | --: | --: | --: |")
    for name, megabytes in runs:
        blocks, separator, rows = LAYOUTS[name]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "download.csv"
            write(path, blocks(random.Random(1).random), megabytes * 10**6)
            door = "from wltlang.cli import main; main()"
            clock, cpu, memory = measure("-c", door, "data", str(path), "--rows", rows)
            for peer in options.peers.split(","):
                theirs = measure("-c", PEERS[peer].format(path=str(path), separator=separator))
                print(
                    f"| {name} | {path.stat().st_size / 1e6:.0f} MB | {cpu:.1f} s "
                    f"| {memory:.0f} MB | {peer} | {theirs[1]:.1f} s | {theirs[2]:,.0f} MB "
                    f"| {cpu / theirs[1]:.2f} | {clock / theirs[0]:.2f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
