"""What the charts hold, against figures worked out by hand, and how they are drawn."""

from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.conftest import ROOT
from tests.report.specs import SMALL
from wltlang.report.charts.chart import Chart, Figure, Line
from wltlang.report.charts.drawing import drawn

PLAN = """
population staff {
  ages = 60..64
  count = cases {
    age 60: 1000
    otherwise: 0
  }[year 2020]
  decrements = leaving
  earnings = 2
}
decrement leaving {
  probability = 10%
}
"""


def lines(chart):
    return {line.label: line for line in chart.lines}


def texts(svg):
    return [e.text for e in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_an_assumption_runs_into_each_scenario(figures):
    figure = figures(SMALL)[0]["work", "by year"]
    found = lines(figure.charts[0])
    assert_allclose(found["base"].x, range(2020, 2031))
    assert_allclose(found["base"].y, 0.5)
    assert_allclose(found["more"].y, np.linspace(0.5, 0.6, 11))
    assert (figure.divide, figure.percent) == (2020, True)


def test_history_is_drawn_once_and_scenarios_that_coincide_share_a_line(figures, project):
    project.with_canada()
    figure = figures('include "canada.wlt"\nreport r {\n charts = death\n}')[0]["death", "by year"]
    found = lines(figure.charts[0])
    assert list(found) == ["history", "base, more_work, less_work", "no_gains, more_work_no_gains"]
    assert figure.title == "Probability of death at age 65"
    assert_allclose(found["history"].y[[0, -1]], [0.028, 0.01352])  # as in the data file
    assert_allclose(found["no_gains, more_work_no_gains"].y, 0.01352)


def test_survival_is_drawn_at_every_age(figures):
    male, female = figures(SMALL)[0]["t", "survival"].charts
    assert_allclose(lines(male)["2020, alive"].y, 1000 * 0.9 ** np.arange(5))
    assert_allclose(lines(female)["2030, in the labour force"].y, 500 * 0.95 ** np.arange(5))


def test_a_workforce_over_time_with_its_interval_and_by_age(figures):
    found, _ = figures(PLAN + "table w: workforce {\n population = staff\n years = 2020..2022\n}")
    (line,) = found["w", "count"].charts[0].lines
    assert_allclose(line.y, [1000, 900, 810])
    assert_allclose(line.bands[0][1] - line.y, 1.96 * np.sqrt([0, 90, 810 * 0.19]), rtol=1e-3)
    assert_allclose(found["w", "income"].charts[0].lines[0].y, [2000, 1800, 1620])
    assert_allclose(lines(found["w", "by age"].charts[0])["2022"].y, [0, 0, 810, 0, 0])


def test_a_workforce_by_age_is_drawn_as_its_total(figures):
    table = "table w: workforce {\n population = staff\n years = 2020..2022\n by = age\n}"
    found, _ = figures(PLAN + table)
    assert_allclose(found["w", "count"].charts[0].lines[0].y, [1000, 900, 810])


def test_exits_by_cause(figures):
    found, _ = figures(PLAN + "table m: multiple_decrement {\n population = staff\n}")
    line = lines(found["m", "Exits by cause"].charts[0])["leaving"]
    assert_allclose(line.y[:3], [10_000, 9_000, 8_100])


def test_a_fan_is_the_tables_percentiles_after_its_history(figures, project):
    project.with_canada()
    text = (ROOT / "specs" / "us_longevity.wlt").read_text("utf-8")
    text = text[text.index("data ssa") : text.index("let five")]
    found, results = figures(
        text + "projection model: lee_carter {\n paths = 200\n}\n"
        "table t: life {\n population = americans\n years = 2010, 2030\n ages = 65\n"
        " measures = e\n percentiles = 5, 25, 50, 75, 95\n}"
    )
    history, fan = found["t", "e"].charts[0].lines
    tidy = results.tables["t"].columns()
    expected = tidy["e"][tidy["sex"] == "male"].reshape(2, 5).T
    (lowest, highest), (low, high) = fan.bands
    assert_allclose([lowest, low, fan.y, high, highest], expected)
    assert (history.x[0], history.x[-1]) == (1950, 2007)
    assert history.y[-1] == pytest.approx(17.16, abs=0.05)  # the agency's own
    history, fan = found["death", "by year"].charts[0].lines
    assert (fan.x[0], fan.x[-1], fan.y[0]) == (2007, 2030, history.y[-1])
    assert (fan.bands[0][0] < fan.bands[0][1])[1:].all()


def test_a_waterfall_steps_to_the_whole_difference(figures):
    found, _ = figures(
        """
let price = 2
let number = 10
scenario both {
  price = 3
  number = 6
}
table sales: measures {
  total = price * number
}
table c: comparison {
  of = sales
}
"""
    )
    bars = {bar.label: bar for bar in found["c", "total"].charts[0].bars}
    first, second, whole = bars.values()
    # Each change counts at the mean of the other's two values.
    assert bars["price"].end - bars["price"].start == pytest.approx(1 * 8)
    assert bars["number"].end - bars["number"].start == pytest.approx(-4 * 2.5)
    assert (first.start, first.end, second.end) == (0, second.start, whole.end)
    assert whole.end == pytest.approx(18 - 20)
    assert {"+8", "−10", "−2"} <= set(texts(drawn(found["c", "total"])[0]))


def test_a_decomposition_and_a_sweep(figures):
    found, _ = figures(
        SMALL + "table d: decomposition {\n from = t[female]\n to = t[male]\n of = e\n}\n"
        "table s: sensitivity {\n of = t.p\n work.share = 20%, 40%, 80%\n scenarios = base\n}"
    )
    gap = sum(0.9**k - 0.95**k for k in range(1, 5))
    bars = found["d", "e"].charts[0].bars
    assert_allclose([bar.end - bar.start for bar in bars], [gap, 0, gap], atol=1e-12)
    assert lines(found["d", "e by age"].charts[0])["mortality"].y.sum() == pytest.approx(gap)
    assert_allclose(found["s", "p"].charts[0].lines[0].y, [0.2, 0.4, 0.8])


def test_a_chart_that_lacks_cells_is_said_to_be_left_out(figures):
    found, _ = figures(
        "assumption a {\n share = (50%)[year 2020]\n future = s\n}\n"
        "schedule s {\n otherwise: linear to last + 5 pp by 2010\n}"
    )
    assert [f.title for f in found.values() if not f.charts] == ["A chart of “a” is left out."]


def test_charts_can_be_chosen(figures):
    assert {about for about, _ in figures(SMALL + "report r {\n charts = t\n}")[0]} == {"t"}
    assert figures(SMALL + "report r {\n charts = none\n}")[0] == {}


@pytest.mark.parametrize(
    ("values", "percent", "tick"),
    [
        ([0.1, 0.35], True, "20%"),
        ([3e9, 7e9], False, "5"),
        ([0, 0], False, "0.0"),
        ([-2, 1], False, "−1"),
        ([0, 1e90], False, "1e+90"),
    ],
)
def test_axes_are_labelled_whatever_the_users_own_settings(values, percent, tick):
    chart = Chart("Male", (Line("base", np.array([2020.0, 2030.0]), np.array(values, float)),))
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        (svg,) = drawn(Figure("t", "n", "Title", "", "Year", "Size", (chart,), percent))
    size = "Size (billions)" if values[0] == 3e9 else "Size"
    assert {"Male", "base", "Year", "2030", size, tick} <= set(texts(svg))


RANDOM = """
assumption a {
  amount = (1)[year 2020]
  future = mixture(hold, grow(1%), paths = 3_000) |> shocks(sd = 3%, seed = 1)
}
assumption b {
  amount = (1)[year 2020]
  future = hold |> shocks(sd = 4%, seed = 2, paths = 3_000)
}
table m: measures {
  one = 1 + 0 * year
  time = year
  three = 3 + 0 * year
  product = a * b
  years = 2021, 2030
}
"""


def test_every_column_that_spreads_out_has_a_fan(figures):
    found, results = figures(RANDOM)
    assert [name for about, name in found if about == "m"] == ["one", "time", "product"]
    (fan,) = found["m", "product"].charts[0].lines
    expected = results.tables["m"].columns()["product"].reshape(2, 3).T
    assert_allclose([fan.bands[0][0], fan.y, fan.bands[0][1]], expected)
    assert found["a", "by year"].charts[0].lines[-1].bands  # on fewer paths than the table's


def test_sources_of_uncertainty_are_drawn_along_time_or_as_bars(figures):
    tables = "table u: uncertainty {\n of = m\n}\n"
    found, results = figures(
        RANDOM + tables + "table v: uncertainty {\n of = m.product[year 2021]\n}"
    )
    tidy = results.tables["u"].columns()
    shares = tidy["share"][(tidy["measure"] == "product") & (tidy["source"] == "b")]
    assert_allclose(lines(found["u", "product"].charts[0])["b"].y, shares)
    assert_allclose([bar.end for bar in found["v", "product"].charts[0].bars][1], shares[0])
