"""A pooled interval, and the median, are the same figure wherever they are read."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.conftest import invoke

STAFF = """
let size = 100_000
population staff {
  ages = 60..80
  decrements = death
  count = size * cases {
    age 60: 1
    otherwise: 0
  }[year 2020]
}
decrement death {
  probability = (2%)[year 2020]
  future = mixture(hold, improve(by = 10%), improve(by = -10%), paths = 60)
}
table w: workforce {
  population = staff
  years = 2030
  measures = count, count_low, count_high
}
"""
WIDTH = "(w.count_high - w.count_low)[year 2030]"


def ends(project, size=100_000):
    row = project.table(STAFF, "w", "--set", f"size = {size}").iloc[0]
    assert row.count_high - row.count_low > 0.15 * size  # on one path it is 0.005 of the size
    return row.count_low, row.count_high


@pytest.mark.parametrize("shown", ["count, count_low, count_high", "count"])
def test_an_interval_in_formulas(project, shown):
    low, high = ends(project)
    text = STAFF + "table t: measures {\nlow = w.count_low\nshort = w.count - w.count_low\n}\n"
    text += f"expect {WIDTH} = {high - low:.4f} within 0.001\n"
    text += f"expect w.count_low[percentile 1] * 1 = {low:.4f} within 0.001\n"
    arguments = "--set", f"w.measures = {shown}"
    assert project.run(text, *arguments).exit_code == 0
    t = project.table(text, "t", *arguments)
    assert t.low.tolist() == pytest.approx([low] * 3)
    assert t.short.tolist() == pytest.approx((project.table(STAFF, "w")["count"] - low).tolist())


def test_an_interval_in_a_comparison_a_sensitivity_and_solve(project):
    one, two = (np.ptp(ends(project, size)) for size in (100_000, 200_000))
    text = f"""{STAFF}
scenario twice {{ size = 200_000 }}
table c: comparison {{ of = {WIDTH} }}
table s: sensitivity {{
  of = {WIDTH}
  size = 100_000, 200_000
  scenarios = base
}}
solve needed {{
  vary = size
  between = 150_000..250_000
  until = {WIDTH} == {two:.6f}
  percentiles = 50
  scenarios = base
}}"""
    compared = project.table(text, "c").query("scenario == 'twice'")
    assert compared.difference.tolist() == pytest.approx([two - one] * 3)
    assert sorted(project.table(text, "s").value) == pytest.approx([one] * 3 + [two] * 3)
    assert project.table(text, "needed").value.tolist() == pytest.approx([200_000])


def test_an_interval_in_diff_and_explain(project):
    (before, _), (after, _) = ends(project), ends(project, 200_000)
    text = f"wlt 1\n{STAFF}table t: measures {{ low = w.count_low * 1 }}\n"
    old = project.write("old.wlt", text)
    new = project.write("new.wlt", text.replace("100_000", "200_000"))
    rows = pd.read_csv(
        io.StringIO(invoke("diff", old, new, "--table", "t", "--format", "csv").stdout)
    )
    assert rows.query("measure == 'low'").contribution.tolist() == pytest.approx(
        [after - before] * 3
    )
    explained = invoke("explain", old, "t.low").stdout
    assert f"{before:.2f}" in explained.splitlines()[0]
    assert "percentile 2.5 over 60 paths and their variances" in explained


def test_an_interval_before_the_paths_part_is_the_plain_one(project):
    text = STAFF.replace("2030", "2020") + "table t: measures { low = w.count_low * 1 }"
    assert set(project.table(text).low) == {100_000}


# The median is 100 whatever the growth, and the 95th percentile is 100 grown once.
PAY = """
let growth = 10%
assumption pay {
  amount = (100)[year 2020]
  future = mixture(hold, grow(growth), weights = 80%, 20%, paths = 100)
}
table t: measures {
  x = pay
  years = 2021
  percentiles = SHOWN
}
table usual: measures {
  x = pay
  years = 2021
}
scenario fast { growth = 20% }
table c: comparison { of = t }
table all: comparison { of = usual }
table s: sensitivity {
  of = t
  growth = 30%
  scenarios = base
}
solve needed {
  vary = growth
  between = 0%..100%
  until = usual.x[year 2021] * (1 + growth) == 150
  percentiles = SHOWN
  scenarios = base
}
"""


@pytest.mark.parametrize("shown", ["95", "90, 95"])
def test_an_expect_is_on_the_median_whatever_a_table_shows(project, shown):
    lines = [
        "t.x = 100",
        "100 = t.x[year 2021]",
        "t.x * 1 = 100",
        "t.x[percentile 95] = 110",
        "c.value[scenario fast] = 100",
        "c.value[scenario fast, percentile 95] = 120",
        "(c.value + all.value)[scenario fast] = 200",
        "s.value = 100",
        "needed.value = 0.5",
    ]
    text = PAY.replace("SHOWN", shown) + "".join(f"expect {x} within 0.0001\n" for x in lines)
    result = project.run(text)
    assert result.exit_code == 0, result.output
    assert project.table(text).query("scenario == 'base'").x.iloc[-1] == pytest.approx(110)
    assert "= 100" in invoke("explain", project.spec, "t.x").stdout.splitlines()[0]


@pytest.mark.parametrize("headlines", ["headlines = t.x", ""], ids=["stated", "usual"])
def test_a_headline_is_the_median_whatever_a_table_shows(project, headlines):
    text = PAY.replace("SHOWN", "95") + f"report r {{\ntables = t\n{headlines}\n}}\n"
    shown = project.run(text, "--format", "markdown").stdout
    headline = next(line for line in shown.splitlines() if line.startswith("- **"))
    assert headline.rpartition(": ")[2].startswith("100"), headline
