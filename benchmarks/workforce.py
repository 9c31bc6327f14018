"""A workforce table beside a bare NumPy loop that does the same arithmetic.

Each scenario has its own pace of mortality improvement, so none shares a projection with another.
The table has counts, income, both intervals and every flow, by region and sex. The file is read
before the clock starts, as the loop's arrays are; times are of the processor, the best of three.

With the argument `moves`, it times instead 100 regions with more and more moves between them.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from wltlang import pipeline
from wltlang.engine.data import dataset
from wltlang.engine.evaluator import Engine
from wltlang.engine.run import run

AGES, YEARS, SCENARIOS, Z = 65, 50, 20, 1.959963984540054
PACES = [(k + 1) / 1000 for k in range(SCENARIOS)]
SPEC = """wlt 1
data d { file = "regions.csv" }
population staff {
  ages = 15..79
  count = d.people[year 2020]
  entrants = hold
  earnings = pay
  decrements = death, retirement, migration
}
decrement death {
  probability = d.dying[year 2020]
  future = improve(by = 0.001)
}
decrement retirement {
  probability = d.retiring
  timing = year_end
}
decrement migration: net_migration { count = d.moving }
assumption pay {
  amount = d.salary[year 2020]
  future = grow(2%)
}
table outlook: workforce {
  population = staff
  years = 2020..2069
  by = region, sex
}
"""
MOVING = """wlt 1
data d {{ file = "regions.csv" }}
data routes {{ file = "routes.csv" }}
population staff {{
  ages = 15..79
  count = d.people[year 2020]
  entrants = hold
  decrements = death
  transitions = migration
}}
decrement death {{ probability = d.dying }}
transition migration {{
  along = region
  probability = (routes |> fill(0)) * 0.97 ^ (age - 15)
}}
table outlook: workforce {{
  population = staff
  years = 2020..2069
  by = region, sex
  measures = {measures}
}}
"""


def inputs(regions: int) -> dict[str, np.ndarray]:
    rng, shape = np.random.default_rng(0), (regions, 2, AGES)
    highest = {"people": 9000, "dying": 0.02, "retiring": 0.1, "moving": 50, "salary": 90_000}
    return {name: rng.uniform(0, high, shape).round(6) for name, high in highest.items()}


def write(folder: Path, given: dict[str, np.ndarray]) -> Path:
    cells = product(range(len(given["people"])), ("male", "female"), range(15, 15 + AGES))
    columns = zip(*(column.ravel().tolist() for column in given.values()), strict=True)
    rows = [",".join(["region,sex,age", *given])]
    for (region, sex, age), row in zip(cells, columns, strict=True):
        rows.append(f"r{region:05},{sex},{age}," + ",".join(map(str, row)))
    (folder / "regions.csv").write_text("\n".join(rows), "utf-8")
    scenarios = (f"scenario s{k} {{ death.future.by = {PACES[k]} }}\n" for k in range(1, SCENARIOS))
    (folder / "spec.wlt").write_text(SPEC + "".join(scenarios), "utf-8")
    return folder / "spec.wlt"


def bare(given: dict[str, np.ndarray], pace: float) -> dict[str, np.ndarray]:
    count, q, pay = given["people"], given["dying"], given["salary"]
    retiring, moving = given["retiring"], given["moving"]
    variance, years = np.zeros_like(count), []
    hires, migration = count[..., 0], moving.sum(-1)
    for _ in range(YEARS):
        alive = 1 - q
        p = alive * (1 - retiring)
        stay = count * p
        row = {"entrants": hires, "migration": migration, "aged_out": stay[..., -1].copy()}
        row["death"], row["retirement"] = (count * q).sum(-1), (count * alive * retiring).sum(-1)
        for name, mean, spread in (
            ("count", count.sum(-1), variance.sum(-1)),
            ("income", (count * pay).sum(-1), (variance * pay * pay).sum(-1)),
        ):
            half = Z * np.sqrt(spread)
            row |= {name: mean, f"{name}_low": mean - half, f"{name}_high": mean + half}
        years.append(row)
        variance[..., 1:] = (variance * p * p + stay * (1 - p))[..., :-1]
        count = moving.copy()
        count[..., 0] += hires
        count[..., 1:] += stay[..., :-1]
        q, pay = q * (1 - pace), pay * 1.02
    return {name: np.stack([row[name] for row in years], axis=-1) for name in years[0]}


def timed(task: Callable[[], object]) -> tuple[float, object]:
    start = time.process_time()
    result = task()
    return time.process_time() - start, result


def compare(regions: int, rounds: int = 3) -> tuple[float, float]:
    given, times = inputs(regions), []
    with tempfile.TemporaryDirectory() as folder:
        model = pipeline.compile_file(write(Path(folder), given)).model
        for _ in range(rounds):
            engine = Engine(model)
            dataset(model.graphs["base"].blocks["d"].node, engine)
            ours, results = timed(partial(run, engine))
            loop, expected = timed(lambda: [bare(given, pace) for pace in PACES])
            tables = results.tables["outlook"].scenarios.values()
            for table, columns in zip(tables, expected, strict=True):
                for name, value in table.measures.items():
                    np.testing.assert_allclose(value.values, columns[name], rtol=1e-9)
            times.append((ours, loop))
            del engine, results, tables, expected
    return min(ours for ours, _ in times), min(loop for _, loop in times)


def bare_moves(given: dict[str, np.ndarray], routes: np.ndarray) -> np.ndarray:
    """With a dense matrix, so its time is the same for any number of moves."""
    count, years, mobility = given["people"], [], 0.97 ** np.arange(AGES)
    for _ in range(YEARS):
        years.append(count.sum(-1))
        stay = count * (1 - given["dying"])
        movers = stay * mobility
        stay += np.tensordot(routes.T, movers, 1) - movers * routes.sum(1)[:, None, None]
        count = np.concatenate([given["people"][..., :1], stay[..., :-1]], axis=-1)
    return np.stack(years, axis=-1)


def with_moves(regions: int = 100) -> None:
    print("| moves stated | counts and flows, s | with intervals, s |\n| ---: | ---: | ---: |")
    given = inputs(regions)
    for reach in (1, 10, regions - 1):
        routes = sum(np.roll(np.eye(regions), k + 1, axis=1) for k in range(reach)) * 0.05 / reach
        rows = (f"r{i:05},r{j:05},{routes[i, j]}\n" for i, j in np.argwhere(routes))
        times = []
        with tempfile.TemporaryDirectory() as folder:
            spec = write(Path(folder), given)
            Path(folder, "routes.csv").write_text("from,to,probability\n" + "".join(rows), "utf-8")
            for measures in ("count, moved_in, moved_out", "count, count_low, count_high"):
                spec.write_text(MOVING.format(measures=measures), "utf-8")
                seconds, results = timed(partial(run, Engine(pipeline.compile_file(spec).model)))
                found = results.tables["outlook"].scenarios["base"].measures["count"]
                np.testing.assert_allclose(found.values, bare_moves(given, routes), rtol=1e-9)
                times.append(seconds)
        print(f"| {regions * reach:,} | {times[0]:.2f} | {times[1]:.2f} |", flush=True)


def main() -> None:
    print("| regions | wltlang, s | NumPy loop, s | ratio | against a tenth of the regions |")
    print("| ---: | ---: | ---: | ---: | ---: |")
    before = {}
    for regions in [int(word) for word in sys.argv[1:]] or [50, 500, 5000]:
        ours, loop = compare(regions)
        before[regions] = ours
        growth = f"{ours / before[regions // 10]:.1f}" if regions // 10 in before else ""
        print(
            f"| {regions:,} | {ours:.2f} | {loop:.2f} | {ours / loop:.2f} | {growth} |", flush=True
        )


if __name__ == "__main__":
    (with_moves if sys.argv[1:] == ["moves"] else main)()
