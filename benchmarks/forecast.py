"""A Lee-Carter fan of working life, beside pystmomo and beside `np.exp`. Linux or macOS.

    python benchmarks/forecast.py [--data england_wales_males.csv] [--pystmomo ENV]

pystmomo needs an older pandas, so it gets a virtual environment of its own, made on first use.
"""

import argparse
import compileall
import json
import os
import statistics
import subprocess
import sys
import time
import venv
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from wltlang import pipeline
from wltlang.engine.evaluator import Compute
from wltlang.engine.simulation.simulator import Simulator

HERE = Path(__file__).resolve().parent
SPEC = HERE / "england_and_wales.wlt"
DATA = HERE.parent.parent / "shared/data/reference/england_wales_males.csv"
CELLS = 10_000 * 50 * 101  # paths, years and ages

# A child's peak memory starts at its parent's, so a small process launches each one.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
unit = 1 if sys.platform == "darwin" else 1024
print(time.perf_counter() - start, usage.ru_maxrss * unit / 1e6)
sys.exit(status != 0)
"""


def process(*command: object) -> Callable[[], Sequence[float]]:
    """Seconds and megabytes of a whole process."""

    def measure() -> Sequence[float]:
        call = [sys.executable, "-S", "-c", LAUNCHER, *map(str, command)]
        done = subprocess.run(call, check=True, stdout=subprocess.PIPE)
        return [float(word) for word in done.stdout.split()]

    return measure


def simulation(file: str, paths: int, workers: int) -> Callable[[], Sequence[float]]:
    """Seconds for the paths, life tables and percentiles, once the data are read and fitted."""
    model = pipeline.compile_file(SPEC, [file, f"model.paths = {paths}"]).model
    table, engine = model.graphs["base"].tables["outlook"], Simulator(model, Compute(workers))
    with engine.rehearsal():
        engine.table(table)
    return timed(lambda: engine.scratch().table(table))


def timed(work: Callable[[], object]) -> Callable[[], Sequence[float]]:
    def measure() -> Sequence[float]:
        start = time.perf_counter()
        work()
        return [time.perf_counter() - start]

    return measure


def pystmomo_python(folder: Path) -> Path:
    python = folder / "bin" / "python"
    if not python.exists():
        venv.create(folder, with_pip=True)
        install = [python, "-m", "pip", "install", "-q", "pystmomo==0.1.1", "pandas<3"]
        subprocess.run(install, check=True)
    return python


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--pystmomo", type=Path, default=HERE.parent / "build" / "pystmomo")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    if not options.data.is_file():
        parser.error(f"there is no {options.data}; see docs/speed.md")
    compileall.compile_dir(HERE.parent / "wltlang", quiet=1)  # as an installer would
    file = f"england.file = {json.dumps(str(options.data.resolve()))}"
    run = (Path(sys.executable).with_name("wltlang"), "run", SPEC, "--set", file)
    more = (*run, "--set", "model.paths = 100_000")
    logs = np.random.default_rng(1).normal(-4, 1, CELLS)
    peer = process(pystmomo_python(options.pystmomo), HERE / "pystmomo_job.py", options.data)
    jobs = {
        "whole process: pystmomo": peer,
        "whole process: `wltlang run`": process(*run),
        "whole process: 100,000 paths, 1 worker": process(*more, "--workers", 1),
        "whole process: 100,000 paths, 2 workers": process(*more, "--workers", 2),
        "`np.exp` of 50 million cells": timed(lambda: np.exp(logs)),
        "simulation: 10,000 paths, 1 worker": simulation(file, 10_000, 1),
        "simulation: 100,000 paths, 1 worker": simulation(file, 100_000, 1),
        "simulation: 100,000 paths, 2 workers": simulation(file, 100_000, 2),
    }
    rounds = [[job() for job in jobs.values()] for _ in range(options.rounds + 1)][1:]
    found = [
        [statistics.median(column) for column in zip(*runs, strict=True)]
        for runs in zip(*rounds, strict=True)
    ]
    print(f"Medians of {options.rounds} rounds, on {os.cpu_count()} cores.\n")
    print("| job | seconds | MB |\n| --- | ---: | ---: |")
    for name, (seconds, *memory) in zip(jobs, found, strict=True):
        print(f"| {name} | {seconds:.3f} | {''.join(f'{mb:,.0f}' for mb in memory)} |")
    theirs, ours, whole_one, whole_two, exp, few, many, shared = found
    print("\n| ratio | measured | aim |\n| --- | ---: | --- |")
    for name, ratio, aim in (
        ("pystmomo / `wltlang run`, time", theirs[0] / ours[0], "at least 3.5"),
        ("simulation / `np.exp`, 1 worker", few[0] / exp[0], "at most 3"),
        ("ten times the paths, simulation time", many[0] / few[0], "at most 11"),
        ("ten times the paths, memory", whole_two[1] / ours[1], "at most 1.5"),
        ("1 worker / 2 workers, simulation time", many[0] / shared[0], "at least 1.6"),
        ("1 worker / 2 workers, whole process", whole_one[0] / whole_two[0], ""),
    ):
        print(f"| {name} | {ratio:.2f} | {aim} |")


if __name__ == "__main__":
    main()
