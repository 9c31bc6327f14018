"""The mortality models: each fit, M7's paths beside Lee-Carter's, and a bootstrap beside pystmomo.

    python benchmarks/mortality_models.py [--data england_wales_males.csv] [--pystmomo ENV]

Times are CPU seconds on one worker, once the data are read. pystmomo needs an older pandas, so it
gets a virtual environment of its own, made on first use.
"""

import argparse
import json
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from forecast import DATA, HERE, SPEC, pystmomo_python

from wltlang import pipeline
from wltlang.engine.evaluator import Compute
from wltlang.engine.series import history_of
from wltlang.engine.simulation.simulator import Simulator
from wltlang.engine.tables.mortality import death_of

MODELS = ("lee_carter", "cbd", "apc", "m6", "m7", "plat", "renshaw_haberman")
SETTINGS = "ages = 55..89, clip_cohorts = 3, jump_off = fitted"
SAMPLES = 1_000

PYSTMOMO = """
import sys, time
import pandas as pd, pystmomo
data = pd.read_csv(sys.argv[1]).query("55 <= age <= 89")
D, E = (data.pivot(index="age", columns="year", values=v) for v in ("deaths", "exposure"))
start = time.process_time()
fit = pystmomo.lc().fit(D.to_numpy(float), E.to_numpy(float), D.index.values, D.columns.values)
samples = pystmomo.semiparametric_bootstrap(fit, nboot=int(sys.argv[2]), seed=1)
assert len(samples.fits) == int(sys.argv[2])
print(time.process_time() - start)
"""


def ours(data: Path, future: str, years: str) -> Callable[[], float]:
    """From deaths and exposures, through the fit and its time series, to e at 65 in some years."""
    changes = [
        f"england.file = {json.dumps(str(data.resolve()))}",
        f"death.future = {future}",
        "men.ages = 65..100+",
        "outlook.ages = 65",
        "outlook.measures = e",
        f"outlook.years = {years}",
    ]
    model = pipeline.compile_file(SPEC, changes).model
    table, engine = model.graphs["base"].tables["outlook"], Simulator(model, Compute(workers=1))
    history_of(death_of(dict(table)["population"]), engine)

    def measure() -> float:
        fresh, start = engine.scratch(), time.process_time()
        fresh.table(table)
        return time.process_time() - start

    return measure


def theirs(data: Path, python: Path) -> float:
    call = [str(python), "-c", PYSTMOMO, str(data), str(SAMPLES)]
    return float(subprocess.run(call, check=True, stdout=subprocess.PIPE).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--pystmomo", type=Path, default=HERE.parent / "build" / "pystmomo")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    if not (data := options.data).is_file():
        parser.error(f"there is no {data}; see docs/speed.md")
    fits = {
        f"fit: `{name}`, {link}": ours(data, f"{name}(link = {link}, {SETTINGS})", "2061")
        for name in MODELS
        for link in ("log", "logit")
    }
    paths = {
        f"10,000 paths of 50 years: `{name}`": ours(
            data, f"{name}(link = {link}, {SETTINGS}, paths = 10_000)", "2012..2061"
        )
        for name, link in (("lee_carter", "log"), ("m7", "logit"))
    }
    resampled = f"lee_carter(link = log, ages = 55..89, bootstrap = {SAMPLES}, paths = {SAMPLES})"
    jobs = fits | paths | {f"{SAMPLES:,} bootstrap fits: wltlang": ours(data, resampled, "2061")}
    rounds = [[job() for job in jobs.values()] for _ in range(options.rounds + 1)][1:]
    found = dict(zip(jobs, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    found[f"{SAMPLES:,} bootstrap fits: pystmomo"] = theirs(data, pystmomo_python(options.pystmomo))
    print(f"Medians of {options.rounds} rounds; pystmomo is run once.\n")
    print("| job | CPU seconds |\n| --- | ---: |")
    for name, seconds in found.items():
        print(f"| {name} | {seconds:.3f} |")
    *each_fit, lee_carter, m7, bootstrap, peer = found.values()
    print("\n| figure | measured | aim |\n| --- | ---: | --- |")
    for name, figure, aim in (
        ("the slowest fit, seconds", max(each_fit), "at most 0.1"),
        ("M7 / Lee-Carter, 10,000 paths to percentiles of e at 65", m7 / lee_carter, "at most 2"),
        ("pystmomo / wltlang, bootstrap", peer / bootstrap, "at least 10"),
    ):
        print(f"| {name} | {figure:.3g} | {aim} |")


if __name__ == "__main__":
    main()
