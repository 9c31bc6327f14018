"""Annuities beside life expectancy on the same mortality paths, and the liability of a large plan.

Times are of the processor, the best of some rounds that take turns.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import wltlang
from wltlang import pipeline
from wltlang.engine.evaluator import Compute
from wltlang.engine.simulation.simulator import Simulator

SPECS = Path(__file__).resolve().parent.parent / "specs"
PATHS = """wlt 1
data ssa {{ file = "{file}" }}
decrement death {{
  probability = ssa[male]
  future = lee_carter(paths = {paths})
}}
population men {{
  ages = 0..109
  decrements = death
}}
table e: life {{
  population = men
  {when}
  measures = e
}}
table annuity: present_value {{
  population = men
  {when}
  interest = 4%
  payment = 1
  per_year = 12
  measures = value
}}
"""


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def over_paths(folder: Path, when: str, paths: int, rounds: int) -> list[float]:
    """For the paths, each table and its percentiles, once the data are read and fitted."""
    spec, file = folder / "paths.wlt", SPECS / "data" / "us_death_probabilities.csv"
    spec.write_text(PATHS.format(file=file.as_posix(), paths=paths, when=when), "utf-8")
    model = pipeline.compile_file(spec).model
    engine, tables = Simulator(model, Compute(1)), model.graphs["base"].tables.values()
    with engine.rehearsal():
        for table in tables:
            engine.table(table)
    times = [
        [seconds(partial(engine.scratch().table, table)) for table in tables] for _ in range(rounds)
    ]
    return [min(own) for own in zip(*times, strict=True)]


def large_plan(folder: Path, members: int, rounds: int) -> float:
    """The bundled plan with more members, from its files to its liabilities."""
    rng, file = np.random.default_rng(0), folder / "members.csv"
    sex, age = rng.choice(["male", "female"], members), rng.integers(25, 65, members)
    service, pay = rng.integers(0, age - 21), rng.integers(30_000, 120_000, members)
    rows = (",".join(map(str, row)) for row in zip(sex, age, service, pay, strict=True))
    file.write_text("sex,age,service,pay\n" + "\n".join(rows), "utf-8")

    def value() -> None:
        spec = wltlang.load(SPECS / "pension_plan.wlt")
        spec.run("base", tables="plan", set={"staff.file": f'"{file.as_posix()}"'})

    return min(seconds(value) for _ in range(rounds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paths", type=int, default=10_000)
    parser.add_argument("--members", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print("| every age, for | life expectancy, s | annuity, s | ratio |")
    print("| --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for when in ("born = 2010", "years = 2010..2050 step 10", "alive_in = 2026"):
            e, annuity = over_paths(Path(folder), when, options.paths, options.rounds)
            print(f"| `{when}` | {e:.2f} | {annuity:.2f} | {annuity / e:.2f} |", flush=True)
        plan = large_plan(Path(folder), options.members, options.rounds)
    print(f"\n{options.members:,} members: {plan:.2f} s")


if __name__ == "__main__":
    main()
