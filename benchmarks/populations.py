"""Whole populations: 10,000 paths beside a NumPy script, and 200 countries beside one.

    python benchmarks/populations.py [--data input.csv] [--rounds 3]

Times are of whole processes, but for the last two ratios. Linux or macOS.
"""

import argparse
import compileall
import csv
import io
import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wltlang import pipeline
from wltlang.engine.evaluator import Compute
from wltlang.engine.simulation.simulator import Simulator

HERE = Path(__file__).resolve().parent
DATA = HERE.parent.parent / "shared/data/reference/projection/stochastic_canada/input.csv"
WLTLANG = Path(sys.executable).with_name("wltlang")
SEXES = ("male", "female")

# A child's peak memory starts at its parent's, so a small process launches each one.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:])
_, status, usage = os.wait4(child.pid, 0)
megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes)
sys.exit(status != 0)
"""
COUNTRIES = """wlt 1
data people {{ file = "people.csv" }}
data rates {{ file = "rates.csv" }}
population world {{
  ages = 0..100+ step {n}
  count = people.population[year 2020]
  decrements = death, migration
  fertility = births
  boys_per_girl = 1.05
}}
decrement death {{
  rate = rates.mx
  future = improve(by = 1%)
}}
decrement migration: net_migration {{
  count = rates.migrants
  future = hold
}}
assumption births {{
  rate = rates.fertility[female]
  future = grow(-0.2%)
}}
table outlook: cohort_component {{
  population = world
  years = 2020..2095 step {n}
  by = country
  measures = count, births, deaths, migration
}}
"""


class Run(NamedTuple):
    seconds: float
    processor: float
    megabytes: float
    output: str


def run(*command: object) -> Run:
    call = [sys.executable, "-S", "-c", LAUNCHER, *map(str, command)]
    done = subprocess.run(call, check=True, stdout=subprocess.PIPE, text=True)
    output, _, usage = done.stdout.rstrip().rpartition("\n")
    seconds, processor, megabytes = map(float, usage.split())
    return Run(seconds, processor, megabytes, output)


def write_countries(folder: Path, countries: int, n: int) -> Path:
    """Made-up figures. Five-year groups have rates for every period; single ages, for one year."""
    folder.mkdir()
    ages = {x: f"{x}-{x + n - 1}" if n > 1 else str(x) for x in range(0, 100, n)} | {100: "100+"}
    periods = [f"{t}-{t + 4}" for t in range(2020, 2100, 5)] if n > 1 else ["2019"]
    people, rates = ["country,sex,age,population"], ["country,sex,year,age,mx,migrants,fertility"]
    for country, sex, (x, age) in product(range(countries), SEXES, ages.items()):
        level, size = 1 + country / 200, 1000 * n * (country + 1) * 0.98**x
        people.append(f"c{country},{sex},{age},{size:.0f}")
        for k, period in enumerate(periods):
            m = level * 0.97**k * (0.0004 + 0.00003 * 1.098**x)
            births = 0.05 * level * (15 <= x < 45)
            rates.append(f"c{country},{sex},{period},{age},{m:.6f},{size / 500:.1f},{births:.4f}")
    (folder / "people.csv").write_text("\n".join(people), "utf-8")
    (folder / "rates.csv").write_text("\n".join(rates), "utf-8")
    spec = COUNTRIES.format(n=n)
    if countries == 1:  # a column that never varies is no axis
        spec = spec.replace("  by = country\n", "")
    (folder / "spec.wlt").write_text(spec, "utf-8")
    return folder / "spec.wlt"


def check_agreement(ours: Run, script: Run) -> None:
    """The two draw different random numbers, so they agree only as two samples do."""
    rows = list(csv.DictReader(io.StringIO(ours.output)))
    names = ("count", "births", "labour_force")
    found = np.array([[float(row[name]) for name in names] for row in rows]).reshape(-1, 3, 3)
    expected = np.loadtxt(io.StringIO(script.output))[:, 1:].reshape(-1, 3, 3)
    np.testing.assert_allclose(found.swapaxes(1, 2), expected, rtol=0.015)


def in_one_process(file: str, rounds: int) -> tuple[float, float]:
    """How many times as fast two workers simulate, and the most that this machine allows.

    That limit is for two processes that each run the whole simulation, and share nothing.
    """
    model = pipeline.compile_file(HERE / "pension_age.wlt", [file]).model
    table = model.graphs["base"].tables["outlook"]
    one, two = (Simulator(model, Compute(workers)) for workers in (1, 2))
    for engine in (one, two):
        with engine.rehearsal():
            engine.table(table)

    def seconds(*engines: Simulator) -> float:
        fork, start = multiprocessing.get_context("fork"), time.perf_counter()
        running = [fork.Process(target=e.scratch().table, args=(table,)) for e in engines]
        for process in running:
            process.start()
        for process in running:
            process.join()
        return time.perf_counter() - start

    times = [(seconds(one), seconds(two), seconds(one, one)) for _ in range(3 * rounds)]
    gain = statistics.median(alone / shared for alone, shared, _ in times)
    return gain, statistics.median(2 * alone / both for alone, _, both in times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if not options.data.is_file():
        parser.error(f"there is no {options.data}; see docs/speed.md")
    compileall.compile_dir(HERE.parent / "wltlang", quiet=1)  # as an installer would
    file = f"canada.file = {json.dumps(str(options.data.resolve()))}"
    outlook = (WLTLANG, "run", HERE / "pension_age.wlt", "--set", file, "--format", "csv")
    job = (sys.executable, HERE / "pension_age_job.py", options.data)
    with tempfile.TemporaryDirectory() as folder:
        jobs: dict[str, tuple[object, ...]] = {
            "10,000 paths: NumPy script": (*job, 10_000),
            "10,000 paths: the script, in blocks of 250": (*job, 250),
            "10,000 paths: 1 worker": (*outlook, "--workers", 1),
            "10,000 paths: 2 workers": (*outlook, "--workers", 2),
        }
        for (n, ages), countries in product({5: "groups", 1: "single ages"}.items(), (1, 200)):
            spec = write_countries(Path(folder, f"{n} {countries}"), countries, n)
            name = f"{ages}: {countries} {'countries' if countries > 1 else 'country'}"
            jobs[name] = (WLTLANG, "run", spec, "--format", "csv")
        jobs["10,000 paths: all but the simulation"] = (WLTLANG, "check", *outlook[2:5])
        rounds = [[run(*command) for command in jobs.values()] for _ in range(options.rounds)]
    script, _, one, two = rounds[0][:4]
    check_agreement(one, script)
    assert one.output == two.output
    found = [
        [statistics.median(one[i] for one in runs) for i in range(3)]
        for runs in zip(*rounds, strict=True)
    ]
    print(f"Medians of {options.rounds} rounds, on {os.cpu_count()} cores.\n")
    print("| job | seconds | CPU seconds | MB |\n| --- | ---: | ---: | ---: |")
    for name, (seconds, processor, megabytes) in zip(jobs, found, strict=True):
        print(f"| {name} | {seconds:.2f} | {processor:.2f} | {megabytes:,.0f} |")
    print("\n| ratio | of time | of CPU time | aim |\n| --- | ---: | ---: | --- |")
    for name, top, bottom, aim in (
        ("1 worker / NumPy script", 2, 0, "at most 1"),
        ("2 workers / NumPy script", 3, 0, "at most 1"),
        ("1 worker / the script in blocks", 2, 1, ""),
        ("1 worker / 2 workers", 2, 3, ""),
        ("200 countries / one, in groups", 5, 4, "under 3"),
        ("200 countries / one, by single ages", 7, 6, "under 3"),
    ):
        seconds, processor = (found[top][i] / found[bottom][i] for i in range(2))
        print(f"| {name} | {seconds:.2f} | {processor:.2f} | {aim} |")
    alone, together = (found[row][0] - found[-1][0] for row in (2, 3))
    print(f"| 1 worker / 2 workers, less start-up | {alone / together:.2f} | | |")
    gain, limit = in_one_process(file, options.rounds)
    print(f"| 1 worker / 2 workers, simulation only | {gain:.2f} | | at least 1.6 |")
    print(f"| the same for two processes that share nothing | {limit:.2f} | | |")


if __name__ == "__main__":
    main()
