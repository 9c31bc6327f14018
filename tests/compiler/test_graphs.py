"""Names, includes, scenarios, and the identity of nodes."""

import pydantic
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.conftest import ROOT, invoke
from wltlang import pipeline
from wltlang.grammar import source_of

CANADA = (ROOT / "specs" / "canada.wlt").read_text()
PAY = """
let start = 100
assumption pay {
  amount = start[year 2000]
  future = grow(10%)
}
table t: measures {
  x = pay
  years = 2001
}
"""


def model_of(text):
    compiled = pipeline.compile_source(source_of(text, "spec.wlt", ROOT / "specs"))
    assert compiled.errors == ()
    return compiled.model


def keys(text):
    return {(s, n): t.key for s, g in model_of(text).graphs.items() for n, t in g.tables.items()}


@given(st.permutations(CANADA.split("\n\n")[1:]))
def test_position_has_no_meaning(blocks):
    assert keys("\n".join(["wlt 1", *blocks])) == keys(CANADA)


def test_names_notes_and_spelling_are_outside_a_nodes_identity():
    text = CANADA.replace("labour_force", "work").replace("to = 0%", "to = 0.0")
    assert keys(text.replace("Denton", "D.").replace("50..75 step 5", "50, 55..75 step 5")) == keys(
        CANADA
    )
    assert keys(CANADA.replace("at = 95", "at = 96")).items().isdisjoint(keys(CANADA).items())


def test_scenarios_share_what_they_leave_alone_and_nodes_are_frozen():
    graphs = model_of(CANADA).graphs
    death = graphs["base"].blocks["death"].node
    assert graphs["more_work"].blocks["death"].node is death
    assert graphs["no_gains"].blocks["death"].node != death
    with pytest.raises(pydantic.ValidationError):
        death.future = None


def test_scenarios_combine_and_reach_into_lets_and_calls(project):
    t = project.table(f"""{PAY}
scenario rich {{ start = 200 }}
scenario fast {{
  pay.future.rate = 50%
  note = "not a change"
}}
scenario also_fast {{ pay.future.rate = 0.5 }}
scenario both = rich + fast
scenario again = both + rich + also_fast + base
scenario counted {{ pay.count = 7[year 2000] }}""")
    found = dict(zip(t.scenario, t.x.round(9), strict=True))
    assert found == {
        "base": 110,
        "rich": 220,
        "fast": 150,
        "also_fast": 150,
        "both": 300,
        "again": 300,
        "counted": 7.7,
    }


def test_set_edits_the_base_and_scenarios_build_on_it(project):
    text = PAY + "scenario fast { pay.future = grow(50%) }"
    t = project.table(text, "t", "--set", "start = 10", "--set", "pay.future = hold")
    assert list(t.x) == [10, 15]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("strat = 1", "did you mean `start`"),
        ("pay.futur = hold", "did you mean `future`"),
        ("pay", "--set:1"),
    ],
)
def test_a_wrong_set_is_shown(project, change, said):
    assert said in project.error(PAY, "--set", change)


def test_a_value_can_be_read_from_another_scenario(project):
    text = (
        PAY + "scenario rich { start = 200 }\ntable gain: measures { x = t.x - t.x[scenario base] }"
    )
    assert list(project.table(text, "gain").x.round(9)) == [0, 110]


def test_a_let_can_name_ranges_text_and_futures(project):
    t = project.table("""
        let first = 2001
        let span = first..first + 2 step 2
        let pace = grow(100%)
        let heading = "Pay"
        assumption pay {
          amount = 1[year 2000]
          future = pace
        }
        table t: measures {
          title = heading
          x = pay[year span]
        }""")
    assert (list(t.year), list(t.x)) == ([2001, 2003], [2, 8])


def test_an_include_brings_all_but_the_title_with_paths_of_its_own(project):
    project.write("parts/d.csv", "age,v\n1,5\n2,6\n")
    project.write(
        "parts/a.wlt", 'wlt 1\ntitle = "Inner"\ndata d { file = "d.csv" }\nexpect d[age 1] = 5'
    )
    project.write("parts/b.wlt", 'wlt 1\ninclude "a.wlt"\ntable t: measures { x = d }')
    result = project.run('include "parts/a.wlt"\ninclude "parts/b.wlt"')
    assert result.exit_code == 0
    assert "Inner" not in result.stdout and result.stdout.count("d[age 1]") == 1


def test_errors_of_syntax_names_units_and_data_come_in_one_pass(project):
    text = (
        CANADA.replace("radix = 100_000", "radix 100_000")
        .replace("canada.p", "canada.pp")
        .replace("last + 3 pp", "last + 3%")
        .replace("future = low", "future = lwo")
        .replace("canada_trends", "canada_trend")
    )
    message = invoke("check", project.with_canada().write("spec.wlt", text)).stderr
    assert [line[6:10] for line in message.splitlines() if line.startswith("error")] == [
        "E110",
        "E100",
        "E405",
        "E300",
        "E200",
    ]


def test_a_rate_is_no_probability_whatever_route_it_takes(project):
    project.write("d.csv", "age,mx\n1,0.1\n2,0.2\n")
    data = 'data d { file = "d.csv" }\n'
    assert "[E301]" in project.error(
        data + "decrement death { probability = d |> interpolate(age) }"
    )
    assert "[E301]" in project.error(
        "decrement a { rate = 0.1 }\ndecrement b { probability = 2 * a }"
    )
    assert project.run(data + "decrement death { probability = d / (1 + d / 2) }").exit_code == 0


def test_born_takes_the_place_of_years(project):
    t = project.table(
        "table t: measures {\nx = year\nages = 50\nyears = 2000\n}", "t", "--set", "t.born = 1960"
    )
    assert (t.born[0], t.x[0]) == (1960, 2010)
