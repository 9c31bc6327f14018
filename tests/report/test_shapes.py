"""Stacked states, pyramids, heat maps and cash flows, against figures worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wltlang.report.charts.drawing import drawn

CHAIN = """
decrement death { probability = 10% }
transition moves {
  probability = cases {
    from a, to b: 20%
    otherwise: 0%
  }
}
population p {
  ages = 60..80
  decrements = death
  transitions = moves
  start = cases {
    state a: 75%
    state b: 25%
  }
}
table t: multistate {
  population = p
  ages = 60
  measures = e
}
"""
NATION = """
decrement death { rate = 0.02 }
population p {
  ages = 0..50+ step 5
  count = cases {
    male: 100
    female: 200
  }[year 2020]
  decrements = death
  fertility = cases {
    age 20..29: 0.2
    otherwise: 0
  }
  boys_per_girl = 1
  participation = 50%
}
table t: cohort_component {
  population = p
  years = 2020..2030 step 5
}
"""


@pytest.mark.parametrize("report", ["", "\nreport r { select = [state b] }"])
def test_states_stack_up_to_the_survivors(figures, report):
    figure = figures(CHAIN + report)[0]["t", "states"]
    (chart,) = figure.charts
    first, second = chart.lines
    assert (first.label, second.label, chart.is_stacked) == ("a", "b", True)
    assert_allclose(first.y, 75_000 * 0.72 ** np.arange(21))
    assert_allclose(second.y, 100_000 * 0.9 ** np.arange(21))
    assert "from total" in figure.note.lower() and "<svg" in drawn(figure)[0]


def test_a_page_states_the_moves_and_headlines_each_state(project):
    text = project.run(CHAIN, "--format", "markdown").stdout
    assert "They change state by “moves”" in text and "The probability of moving is 20%" in text
    years_in_a = 0.75 * sum((0.72**x + 0.72 ** (x + 1) * (x < 20)) / 2 for x in range(21))
    assert f"{years_in_a:.1f}" in text.partition("Multistate life table")[0]


def test_a_pyramid_has_men_then_women_and_their_labour_force(figures, project):
    rows = [f"{age}-{age + 4}" for age in range(0, 50, 5)] + ["50+"]
    lines = [f"{sex},{age},2020,{n}" for sex, n in (("female", 200), ("male", 100)) for age in rows]
    project.write("people.csv", "\n".join(["sex,age,year,count", *lines]))
    counted = NATION.replace("cases {\n    male: 100\n    female: 200\n  }[year 2020]", "people")
    found, results = figures('data people { file = "people.csv" }' + counted)
    figure = found["t", "pyramid"]
    first, last = (chart.pyramid for chart in figure.charts)
    assert [chart.title for chart in figure.charts] == ["2020", "2030"]
    assert_allclose(first.edges, range(0, 60, 5))
    assert_allclose(first.counts[0].y, [100] * 11 + [200] * 11)
    assert_allclose(first.labour_force.y, [50] * 11 + [100] * 11)
    assert last.counts[0].y.sum() == pytest.approx(results.tables["t"].columns()["count"][-1])
    assert all(">Women<" in svg for svg in drawn(figure))


def test_a_heat_map_puts_each_residual_at_its_age_and_year(figures, project):
    rows = [
        f"{year},{age},{0.01 * 1.1 ** (age - 60) * 0.98 ** (year - 2000) * shock}"
        for year in range(2000, 2015)
        for age in range(60, 70)
        for shock in [1.3 if (year, age) == (2005, 67) else 1]
    ]
    project.write("rates.csv", "\n".join(["year,age,mx", *rows]))
    figure = figures("""
data rates { file = "rates.csv" }
decrement death {
  rate = rates
  future = lee_carter()
}
table t: fit {
  series = death
  show = residuals
}
""")[0]["t", "residuals base"]
    surface = figure.charts[0].surface
    row, column = np.unravel_index(np.argmax(surface.values), surface.values.shape)
    assert (surface.up[row], surface.across[column]) == (67, 2005)
    assert (surface.up[-1], surface.across[-1]) == (70, 2015)
    assert "data:image/png" in drawn(figure)[0]


def test_cash_flows_are_drawn_and_their_years_have_no_comma(figures, project):
    text = """
decrement death { probability = 10% }
population p {
  ages = 60..80
  decrements = death
}
table v: present_value {
  population = p
  alive_in = 2026
  ages = 60
  interest = 5%
  payment = 1
}
table t: cash_flows { of = v }
"""
    expected, discounted = figures(text)[0]["t", "Cash flows"].charts[0].lines
    assert_allclose(expected.y, 0.9 ** np.arange(21))
    assert_allclose(discounted.y, (0.9 / 1.05) ** np.arange(21))
    assert " 2030 " in project.run(text).stdout


def test_a_table_that_names_its_state_never_speaks_of_work(project):
    project.with_canada()
    project.run('include "healthy_life.wlt"', "--out", project.folder / "out")
    page = (project.folder / "out" / "report.html").read_text("utf-8").lower()
    assert "those of them disability-free" in page
    assert [words for words in ("working ", "labour force") if words in page] == []
