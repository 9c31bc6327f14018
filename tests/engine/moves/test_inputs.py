"""Moves by age group, period and region, in each kind of table, against one plain loop."""

import itertools

import numpy as np
import pytest
from scipy.linalg import expm

from tests.engine.moves.chains import cells

GROUPS, PERIODS = ("60-64", "65-69"), ("2020-2024", "2025-2029", "2030-2034")
REGIONS, STATES = ("north", "south"), ("a", "b")
GIVEN = np.random.default_rng(0).integers(5, 30, (2, 3, 2, 2)) / 100  # from each state to the other
FORMS = {
    "probability = d.moving": lambda M: M,
    "rate = d.moving": lambda M: expm(M - np.eye(2)),
    "count = d.people": lambda M: M,
    "count = d.people\n step = 2": lambda M: _square_root(M),
}
SPEC = """
    data d {{ file = "d.csv" }}
    transition moves {{ {form} }}
    decrement death {{
      probability = cases {{
        state a: 1%
        state b: 4%
      }}
    }}
    population people {{
      ages = 60..70 {step}
      decrements = death
      transitions = moves
      count = cases {{
        age 60, state a, region north, south: 100_000
        otherwise: 0
      }}[year 2023]
    }}
"""


def _square_root(M):
    values, vectors = np.linalg.eig(M)
    return vectors * np.sqrt(values) @ np.linalg.inv(vectors)


def matrix(region, year, age):
    up, down = GIVEN[REGIONS.index(region), (year - 2020) // 5, (age - 60) // 5]
    return np.array([[1 - up, up], [down, 1 - down]])


@pytest.fixture
def moving(project):
    rows = ["region,year,age,from,to,moving,people"]
    for region, period, group in itertools.product(REGIONS, PERIODS, GROUPS):
        M = matrix(region, int(period[:4]), int(group[:2]))
        for (i, a), (j, b) in itertools.product(enumerate(STATES), repeat=2):
            rows.append(f"{region},{period},{group},{a},{b},{M[i, j]:.2f},{M[i, j] * 500:.0f}")
    project.write("d.csv", "\n".join(rows))
    return project


def followed(form, region, year_at):
    """Those in each state at each age, of 100,000 in the first state at 60."""
    l = [np.array([100_000.0, 0])]
    for age in range(60, 70):
        l.append(l[-1] * [0.99, 0.96] @ FORMS[form](matrix(region, year_at(age), age)))
    return np.array(l)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("step", ["", "step 5"])
@pytest.mark.parametrize("when", ["years = 2027", "born = 1963"])
def test_a_multistate_table(moving, form, step, when):
    table = f"table t: multistate {{\n population = people\n until = 70\n {when}\n}}"
    found = cells(moving.table(SPEC.format(form=form, step=step) + table), "region")
    for region in REGIONS:
        l = followed(form, region, lambda age: 2027 if "years" in when else 1963 + age)
        row = found.loc[region, 60, "a", "b"]
        assert row.e == pytest.approx(np.trapezoid(l[:, 1]) / 100_000)
        assert pytest.approx(np.trapezoid(l[: 6 if step else 2, 1])) == row.L


@pytest.mark.parametrize("form", FORMS)
def test_a_workforce(moving, form):
    table = """table t: workforce {
      population = people
      years = 2023..2030
      by = region, state
      measures = count
    }"""
    found = moving.table(SPEC.format(form=form, step="").replace("..70", "..69") + table)
    for region in REGIONS:
        own = found.query(f"region == '{region}' and state == 'b'")["count"]
        assert own.tolist() == pytest.approx(followed(form, region, lambda age: 1963 + age)[:8, 1])
