"""The tables of a population whose mortality is simulated."""

import numpy as np
import pytest

SPEC = """
data canada { file = "data/canada.csv" }
decrement death {
  probability = canada.q |> interpolate(year) |> extend_ages(hold)
  future = lee_carter(history = 1976..2006, groups = 50..85 step 5, paths = 250)
}
let size = 1
assumption pay {
  amount = (10)[year 2006]
  future = grow(0%)
}
population retired {
  ages = 50..100
  count = size * cases {
    male, age 60: 1
    female, age 60: 1
    otherwise: 0
  }[year 2006]
  earnings = pay
  decrements = death
}
table t: workforce {
  population = retired
  years = 2006, 2026
  by = sex
  interval = 90%
  percentiles = 5, 50, 95
}
"""


def men(project, size, *arguments):
    t = project.with_canada().table(SPEC, "t", "--set", f"size = {size}", *arguments)
    return t.query("sex == 'male' and year == 2026").set_index("percentile")


def test_the_interval_of_a_huge_group_is_the_spread_of_the_paths(project):
    t = men(project, 10**10)
    spread = t["count"][95] - t["count"][5]
    assert t.count_low.nunique() == 1
    assert t.count_low[50] == pytest.approx(t["count"][5], abs=0.02 * spread)
    assert t.income_high[50] == pytest.approx(t.income[95], abs=0.2 * spread)


def test_the_interval_against_simulated_people_on_each_path(project):
    every_path = ", ".join(map(str, np.linspace(0, 100, 250)))
    t = men(project, 5000, "--set", f"t.percentiles = {every_path}")
    chances = t["count"].to_numpy() / 5000
    people = np.random.default_rng(4).binomial(5000, chances, (400, 250))
    found = t.count_low.iloc[0], t.count_high.iloc[0]
    assert found == pytest.approx(np.percentile(people, [5, 95]), abs=2)
    for alone in (5000 * chances, people[:, 125]):  # neither the paths nor chance would do alone
        assert np.percentile(alone, 5) - found[0] > 5


def test_solve_has_a_root_for_each_percentile(project):
    spec = f"""{SPEC}
solve s {{
  vary = pay.future.rate
  between = 0%..10%
  until = t.income[male, year 2026] == 10
}}"""
    found = project.with_canada().table(spec, "s")
    assert found.percentile.tolist() == [5, 50, 95]
    assert found.value.tolist() == pytest.approx((men(project, 1)["count"] ** -0.05 - 1).tolist())


def test_other_tables_come_by_percentile(project):
    spec = f"""{SPEC}
population all {{
  ages = 50..100
  count = cases {{
    male: 200 - age
    female: 210 - age
  }}
  decrements = death
  participation = work
}}
assumption work {{
  share = canada.p[year 2001..2006] |> extend_ages(hold)
  future = entry_exit()
}}
table burden: dependency {{
  population = all
  years = 2030
  working_ages = 50..64
  adult_ages = 50+
}}
table working: working_life {{
  population = all
  method = sullivan
  years = 2030
  ages = 60
}}
table service: multiple_decrement {{
  population = all
  years = 2030
  ages = 80
}}"""
    project.with_canada()
    for name, column in (("burden", "poadr"), ("working", "ewl"), ("service", "l")):
        t = project.table(spec, name).query("sex == 'male'")
        assert t.percentile.tolist() == [5, 50, 95]
        assert (np.diff(t[column]) > 0).all()
