"""Reviews and comparisons set a figure only against one of its own kind."""

import re

import pytest

from tests.conftest import invoke
from tests.review.test_leading import review

WORKFORCE = """wlt 1
population members {
  ages = 60..63
  decrements = death
  count = cases { age 60..63: 200 }[year 2025]
  earnings = 1_000
}
decrement death { probability = 10% }
table t: workforce {
  population = members
  years = 2025..2026
  measures = count, income
}
"""
ABRIDGED = """
data d { file = "q.csv" }
let k = 1
decrement death { probability = d.nqx * k }
scenario low { k = 0.5 }
scenario flat { death.probability = 2% }
table c: comparison { of = death }
"""
NQX = "age,nqx\n60-64,0.05\n65-69,0.10\n70-74,0.2\n75+,1\n"


def test_a_total_is_not_set_against_its_parts(pair):
    text = review(pair, WORKFORCE, ("  measures", "  by = age\n  measures"))
    assert "t: no figure moved, 16 added, 4 removed" in text


@pytest.mark.parametrize(
    ("rules", "move"),
    [
        ("age 60..61: 1\n age 62..64: 5\n otherwise: 2", "age 62, scenario base, 1 → 5"),
        ("age 60..64: 1\n age 90+: 4\n otherwise: 2", "age 90, scenario base, 2 → 4"),
    ],
)
def test_a_limit_holds_where_a_rule_is_split(pair, rules, move):
    text = "wlt 1\nlet x = cases {\n RULES\n}\n"
    pair.project.write("old.wlt", text.replace("RULES", "age 60..64: 1\n otherwise: 2"))
    pair.project.write("new.wlt", text.replace("RULES", rules))
    result = pair.diff("--fail-over", "x > 1")
    assert result.exit_code == 1 and move in result.stdout


def test_a_yearly_probability_is_taken_over_the_groups_of_nqx(project):
    project.write("q.csv", NQX)
    found = project.table(ABRIDGED, "c").query("scenario == 'flat' and age < 75")
    assert list(found.difference) == pytest.approx([1 - 0.98**5 - q for q in (0.05, 0.1, 0.2)])


def test_a_comparison_of_nqx_is_still_nqx(project):
    project.write("q.csv", NQX)
    more = "table t: measures {\n q = c.value[measure death]\n ages = 62\n scenarios = low\n}\n"
    assert list(project.table(ABRIDGED + more).q) == pytest.approx([1 - 0.975**0.2])


def test_an_error_that_both_files_have_is_told_once(pair):
    for name in ("old.wlt", "new.wlt"):
        pair.project.write(name, WORKFORCE.replace("10%", "110%"))
    lines = [line for line in pair.diff().stderr.splitlines() if "-->" in line]
    assert lines and len(lines) == len(set(lines))


def test_a_projected_difference_is_followed_back_to_where_it_starts(project):
    project.write("m.csv", "year,age,mx\n2004,60,0.02\n2005,60,0.01\n")
    text = """wlt 1
    data d { file = "m.csv" }
    let k = 1
    decrement death {
      rate = d.mx * k
      future = improve(by = 1%)
    }
    scenario both {
      k = 0.5
      death.future.by = 2%
    }
    """
    figure = "death[scenario both, year 2010, age 60] - death[year 2010, age 60]"
    found = invoke("explain", project.write("spec.wlt", text), figure).stdout
    assert "[year 2005, age 60] = 0.005 against 0.01" in found
    assert "0.02 against 0.01" in found


def test_a_dependency_ratio_is_a_percentage_wherever_it_is_shown(pair):
    more = """
    report own { headlines = burden.odr[total, year 2040] }
    table gap: comparison { of = burden.odr[total, year 2040] }
    scenario later { burden.old_ages = 65+ }
    """
    pair.project.write("old.wlt", f'wlt 1\ninclude "india.wlt"\n{more}')
    assert re.search(r"2040\): [\d.]+%\n", invoke("run", "old.wlt", "--format", "markdown").stdout)
    assert re.search(r"-[\d.]+ pp", invoke("run", "old.wlt", "--table", "gap").stdout)


COUNTRIES = """wlt 1
data d {
  file = "pay.csv"
  rows = [country ROWS]
}
table t: measures {
  pay = VALUE
  years = 2020, 2021
}
"""


@pytest.mark.parametrize(
    ("rows", "value"),
    [("DEU", "d.pay"), ("DEU, ITA", "d.pay[country DEU]")],
    ids=["rows", "select"],
)
def test_one_country_is_not_set_against_another(pair, rows, value):
    figures = "country,year,pay\nDEU,2020,30\nDEU,2021,31\nITA,2020,20\nITA,2021,21\n"
    pair.project.write("pay.csv", figures)
    pair.project.write("old.wlt", COUNTRIES.replace("ROWS", rows).replace("VALUE", value))
    pair.project.write("new.wlt", COUNTRIES.replace("ROWS", "DEU, ITA").replace("VALUE", "d.pay"))
    result = pair.diff("--fail-over", "t.pay > 0.1")
    assert result.exit_code == 0 and "t: no figure moved, 2 added" in result.stdout
    back = invoke("diff", "new.wlt", "old.wlt", "--fail-over", "t.pay > 0.1").stdout
    assert "did not move; not checked for 2 figures that the new version lacks" in back


REFORM = """wlt 1
let pay = 100
let rise = 10
let extra = 0
scenario reform { extra = rise }
table t: measures { cost = pay + extra }
report r { headlines = t.cost }
expect t.cost = 100
"""


def test_a_review_opens_with_what_failed_and_names_the_scenario_that_moved_most(pair):
    text = review(pair, REFORM, ("pay = 100", "pay = 101"), ("rise = 10", "rise = 50"))
    opening = text.split("2 changes")[0]
    assert opening.index("FAILED expect") < opening.index("What moved")
    assert opening.count("100 → 101") == 1 and "scenario reform: 110 → 151" in opening


def test_a_short_run_opens_with_its_stated_headlines(project):
    text = REFORM.replace("headlines = t.cost", "headlines = 7 * t.cost")
    assert "700" in invoke("run", project.write("spec.wlt", text)).stdout


def test_a_long_sum_is_shown_from_its_first_term_that_is_not_zero(project):
    project.write("n.csv", "age,n\n" + "".join(f"{x},{max(x - 14, 0)}\n" for x in range(30)))
    text = 'wlt 1\ndata d { file = "n.csv" }\nlet all = d.n |> sum(age)\n'
    found = invoke("explain", project.write("spec.wlt", text), "all").stdout
    assert re.search(r"…\W+1\W+2\W+3\W+…\W+15", found), found
