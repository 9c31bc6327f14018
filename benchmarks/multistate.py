"""Multistate tables: many paths beside a bare NumPy loop, and many regions.

The loop draws the same logit's coefficients, and finds `e`, `sd` and `risk` for each start and
state and for all states together, with their percentiles. wltlang also fits the logit.
Files are read before the clock starts. Times are of the processor, the best of ten.
"""

import tempfile
import time
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np

from wltlang import pipeline
from wltlang.engine.data import dataset
from wltlang.engine.evaluator import Compute
from wltlang.engine.run import run
from wltlang.engine.simulation.simulator import Simulator
from wltlang.methods import multinomial

PATHS, AGES, ROUNDS = 1000, range(50, 99), 10
SEXES, STATES = ("male", "female"), ("working", "jobless", "retired")
SPEC = """wlt 1
data d {{ file = "moves.csv" }}
transition moves {{
  {transition}
}}
population people {{
  ages = 50..99
  transitions = moves
}}
table t: multistate {{
  population = people
  ages = 50
  measures = {measures}
}}
"""


def design() -> np.ndarray:
    """For each sex, age and state left."""
    rows = product(range(2), (np.array(AGES) - 74) / 14, range(3))
    return np.array([(1, x, x * x, sex, i == 1, i == 2) for sex, x, i in rows], dtype=float)


def panel() -> np.ndarray:
    coefficients = np.array(
        [
            [4, 1, 2, 0],
            [-1.5, -2, -1, 0],
            [0] * 4,
            [0.2, 0.4, 0.3, 0],
            [-3, 3, 0, 0],
            [-4, -1, 3, 0],
        ]
    )
    odds = np.exp(design() @ coefficients)
    return np.random.default_rng(0).multinomial(300, odds / odds.sum(axis=1, keepdims=True))


def bare(logit: multinomial.Logit) -> dict[str, np.ndarray]:
    """Each measure by percentile, sex, from and state."""
    errors = np.random.default_rng(1).normal(size=(logit.spread.shape[-1], PATHS))
    odds = np.exp(np.tensordot(design(), logit.coefficients[..., None] + logit.spread @ errors, 1))
    P = (odds / odds.sum(axis=1, keepdims=True))[:, :3].reshape(2, len(AGES), 3, 3, PATHS)
    inside = np.hstack([np.eye(3), np.ones((3, 1))])[..., None]
    e, square, risk = (np.broadcast_to(c * inside, (2, 3, 4, PATHS)) for c in (0.5, 0.25, 1))
    for x in reversed(range(len(AGES))):
        ahead = (inside / 2 + e, inside * (0.25 + e) + square, risk)
        later, later_square, ever = (np.einsum("sijp,sjkp->sikp", P[:, x], V) for V in ahead)
        e, square = inside / 2 + later, inside * (0.25 + later) + later_square
        risk = inside + (1 - inside) * ever
    found = {"e": e, "sd": np.sqrt(square - e * e), "risk": risk}
    return {name: np.percentile(x, [5, 50, 95], axis=-1) for name, x in found.items()}


def best(task: Callable[[], object], rounds: int = ROUNDS) -> tuple[float, object]:
    times = []
    for _ in range(rounds):
        start, result = time.process_time(), task()
        times.append(time.process_time() - start)
    return min(times), result


def evaluated(spec: str, rows: list[str], rounds: int = ROUNDS) -> tuple[float, dict]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "moves.csv").write_text("\n".join(rows), "utf-8")
        Path(folder, "spec.wlt").write_text(spec, "utf-8")
        model = pipeline.compile_file(Path(folder, "spec.wlt")).model
        engines = [Simulator(model, Compute(workers=1)) for _ in range(rounds)]
        for engine in engines:
            dataset(model.graphs["base"].blocks["d"].node, engine)
        seconds, results = best(lambda: run(engines.pop()), rounds)
    return seconds, results.tables["t"].scenarios["base"].measures


def many_paths() -> None:
    counts, cells = panel(), product(SEXES, AGES, STATES, (*STATES, "dead"))
    rows = [",".join(map(str, (*c, n))) for c, n in zip(cells, counts.ravel(), strict=True)]
    transition = f"count = d\n fit = logit\n paths = {PATHS}"
    spec = SPEC.format(transition=transition, measures="e, sd, risk")
    ours, found = evaluated(spec, ["sex,age,from,to,count", *rows])
    logit = multinomial.fit(design(), counts.astype(float), np.ones(counts.shape, dtype=bool))
    loop, wanted = best(lambda: bare(logit))
    for name, figures in wanted.items():
        labels = (SEXES, STATES, (*STATES, "total"))
        for (s, sex), (i, start), (j, state) in product(*map(enumerate, labels)):
            cell = {"sex": sex, "age": 50, "from": start, "state": state}
            own = [found[name].at({**cell, "percentile": level}) for level in ("5", "50", "95")]
            low, _, high = figures[:, s, i, j]  # the two have different draws
            np.testing.assert_allclose(own, figures[:, s, i, j], atol=(high - low) / 8 + 1e-12)
    print("| paths | wltlang, s | NumPy loop, s | ratio |\n| ---: | ---: | ---: | ---: |")
    print(f"| {PATHS:,} | {ours:.3f} | {loop:.3f} | {ours / loop:.2f} |\n")


def many_regions() -> None:
    print("| regions | moves stated | `e` for each pair, s |\n| ---: | ---: | ---: |")
    for regions, reach in ((10, 4), (100, 4), (100, 99)):
        rows = ["from,to,probability"]
        for i in range(regions):
            rows += [f"r{i},r{(i + k + 1) % regions},{0.04 / reach}" for k in range(reach)]
            rows.append(f"r{i},dead,0.001")
        transition = "along = region\n probability = (d |> fill(0)) * 1.1 ^ ((age - 50) / 2)"
        seconds, _ = evaluated(SPEC.format(transition=transition, measures="e"), rows, 2)
        print(f"| {regions} | {regions * reach:,} | {seconds:.2f} |", flush=True)


if __name__ == "__main__":
    many_paths()
    many_regions()
