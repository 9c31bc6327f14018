"""`follow`, which must give what the followed figures give by themselves."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.engine.populations.test_inputs import TOWN

OFFICIAL = """
let tfr = cases {
  year 2015-2019: 1.5
  year 2020-2024: 1.7
  year 2025-2029: 2.0
}
let net = cases {
  year 2015-2019: 100
  year 2020-2024: -300
  year 2025-2029: 700
}
let mx = 0.001 * 1.05 ^ age * 0.98 ^ (year - 2019)
assumption children {
  amount = tfr[year 2015-2019]
  future = follow(tfr)
}
decrement arrivals: net_migration {
  count = net[year 2015-2019]
  future = follow(net)
}
"""


def projected(project, tfr, net, *changes):
    changes += (
        f"town.fertility = fertility_rates({tfr}, mothers)",
        f"migration.count = {net} |> spread_by(people)",
    )
    return project.table(TOWN + OFFICIAL, "t", *(x for one in changes for x in ("--set", one)))


def test_a_projection_is_that_of_the_figures_followed(project):
    followed = ("death.rate = mx[year 2019]", "death.future = follow(mx)")
    found = projected(project, "children", "arrivals", *followed)
    assert_allclose(found.tfr, [1.7, 2.0])
    assert_allclose(found.migration, [-300, 700])
    direct = projected(project, "tfr", "net", "death.rate = mx")
    assert_allclose(found[["count", "births", "deaths"]], direct[["count", "births", "deaths"]])


def test_shocks_spread_from_the_end_of_the_history(project):
    table = "table t: measures {\nx = children\nyears = 2019, 2020, 2028\n}"
    change = "children.future = follow(tfr) |> shocks(sd = 3%, paths = 4000)"
    fan = project.table(OFFICIAL + table, "t", "--set", change).set_index("year").x
    assert fan[2019].tolist() == [1.5] * 3
    for year, central in ((2020, 1.7), (2028, 2.0)):
        z = np.log(fan[year] / central) / (0.03 * np.sqrt(year - 2019))
        assert z.tolist() == pytest.approx([-1.645, 0, 1.645], abs=0.1)


@pytest.mark.parametrize("per", ["year", "interval"])
def test_a_probability_keeps_what_it_is_for(project, per):
    def e(lines):
        return project.table(f"""
            let q = cases {{
              age 60-64: 0.1
              age 65-69: 0.2
              age 70-74: 0.3
            }}
            let official = q * cases {{
              year 2020: 1
              year 2021..2030: 0.8
            }}
            decrement death {{
              {lines}
              per = {per}
            }}
            population old {{
              ages = 60..74
              decrements = death
            }}
            table t: life {{
              population = old
              years = 2025
              measures = e
            }}
        """).e

    followed = e("probability = official[year 2020]\nfuture = follow(official)")
    assert_allclose(followed, e("probability = official"))


def test_a_total_is_not_followed_by_each_age(project):
    changes = ("migration.count = arrivals[year 2015-2019] |> spread_by(people)",)
    changes += ("migration.future = follow(net)",)
    said = project.error(TOWN + OFFICIAL, *(x for one in changes for x in ("--set", one)))
    assert "E646" in said
    assert "once for each" in said
