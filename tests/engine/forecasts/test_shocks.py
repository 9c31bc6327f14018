"""`shocks`, against the closed form of its distribution."""

from statistics import NormalDist

import numpy as np
import pytest

Z = NormalDist().inv_cdf(0.95)


def spread(sd, persistence, years):
    return sd * np.sqrt(sum(persistence ** (2 * lag) for lag in range(years)))


def fan(project, series, years="2020, 2021, 2040", shown="x"):
    text = f"{series}\ntable t: measures {{\nvalue = {shown}\nyears = {years}\n}}"
    return project.table(text).set_index(["year", "percentile"])["value"]


@pytest.mark.parametrize("persistence", [1, 0.9, 0, -0.5])
def test_the_fan_widens_as_an_autoregression_does(project, persistence):
    future = f"grow(2%) |> shocks(sd = 3%, persistence = {persistence})"
    found = fan(project, f"assumption x {{\namount = (100)[year 2020]\nfuture = {future}\n}}")
    assert found[2020].tolist() == [100, 100, 100]
    for years in (1, 20):
        u = np.log(found[2020 + years] / (100 * 1.02**years)) / spread(0.03, persistence, years)
        assert u.tolist() == pytest.approx([-Z, 0, Z], abs=0.07)


@pytest.mark.parametrize(
    ("unit", "scale", "u_of"),
    [
        ("share", "log", lambda p: np.log(p / 0.4)),
        ("share", "linear", lambda p: p / 0.4 - 1),
        ("share", "logit", lambda p: np.log(p / (1 - p) / (0.4 / 0.6))),
    ],
)
def test_every_scale_has_the_same_shocks(project, unit, scale, u_of):
    def series(name, history, scale):
        future = f"hold |> shocks(sd = 2%, scale = {scale}, seed = 4, paths = 101)"
        return f"assumption {name} {{\n{history}[year 2020]\nfuture = {future}\n}}"

    u = np.log(fan(project, series("x", "amount = (1)", "log")))
    assert u.abs().max() > 0.1
    found = fan(project, series("x", f"{unit} = (40%)", scale))
    assert u_of(found).tolist() == pytest.approx(u.tolist(), abs=1e-9)


def test_a_probability_and_its_rate_give_one_life_table(project):
    def e(history):
        return project.table(f"""
            population p {{
              ages = 60..90
              decrements = death
            }}
            decrement death {{
              {history}[year 2020]
              future = improve(log_change = -0.01) |> shocks(sd = 5%, paths = 300)
            }}
            table t: life {{
              population = p
              born = 1958
              ages = 60
              measures = e
            }}
        """)["e"].tolist()

    low, _, high = by_rate = e("rate = (0.05)")
    assert high > low + 1
    assert e("probability = (0.05 / 1.025)") == pytest.approx(by_rate)


TWO = """
    assumption pay {{
      amount = (1)[year 2020]
      future = hold |> shocks(sd = 3%, paths = 4_000)
    }}
    assumption other {{
      {} = (1)[year 2020]
      future = hold |> shocks(sd = 4%, paths = 4_000)
    }}
    table t: measures {{
      value = pay * other
      years = 2021
    }}
"""


def test_series_of_two_kinds_are_independent(project):
    found = np.log(project.table(TWO.format("count"))["value"])
    assert found.tolist() == pytest.approx([-0.05 * Z, 0, 0.05 * Z], abs=0.005)
    assert "W608" not in project.run(TWO.format("count")).stderr


def test_series_that_share_their_draws_are_warned_of(project):
    assert "W608" in project.run(TWO.format("amount")).stderr


def test_shocks_on_shocks_are_independent(project):
    future = "hold |> shocks(sd = 3%) |> shocks(sd = 4%)"
    found = fan(project, f"assumption x {{\namount = (1)[year 2020]\nfuture = {future}\n}}")
    assert np.log(found[2021]).tolist() == pytest.approx([-0.05 * Z, 0, 0.05 * Z], abs=0.004)


def test_a_year_has_the_same_paths_whatever_other_years_are_shown(project):
    series = "assumption x {\namount = (1)[year 2020]\nfuture = hold |> shocks(3%, paths = 300)\n}"
    assert fan(project, series, "2030")[2030].equals(fan(project, series, "2021..2050")[2030])


def test_each_region_starts_from_its_own_last_year(project):
    project.write("d.csv", "region,year,pay\nnorth,2018,10\nsouth,2018,20\nsouth,2020,20\n")
    found = project.table("""
        data d { file = "d.csv" }
        assumption x {
          amount = d.pay
          future = hold |> shocks(sd = 3%)
        }
        table t: measures {
          value = x
          years = 2022
        }
    """).set_index(["region", "percentile"])["value"]
    assert np.log(found["north", 95] / 10) == pytest.approx(Z * 0.03 * 4**0.5, rel=0.04)
    assert np.log(found["south", 95] / 20) == pytest.approx(Z * 0.03 * 2**0.5, rel=0.04)


@pytest.mark.parametrize("made_random", ["{} |> shocks(0%, paths = 3)", "mixture({}, paths = 3)"])
def test_an_oldest_age_still_rises_inside_another_future(project, made_random):
    project.write("d.csv", "year,age,qx\n2020,98,0.4\n2020,99,0.5\n2020,100,1\n")

    def q(future):
        return project.table(f"""
            data d {{ file = "d.csv" }}
            decrement death {{
              probability = d.qx
              future = {future}
            }}
            table t: measures {{
              q = death
              years = 2040
              ages = 100
            }}
        """)["q"].median()

    rising = "improve(by = 1%, oldest_age = 103)"
    assert q(rising) < 1
    assert q(made_random.format(rising)) == pytest.approx(q(rising))
