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
