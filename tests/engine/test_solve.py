import numpy as np
import pytest

SPEC = """
let growth = 1%
assumption pay {
  amount = cases {
    male: 100
    female: 80
  }[year 2020]
  future = grow(growth)
}
assumption prices {
  amount = (1)[year 2020]
  future = grow(growth)
}
scenario richer { pay.amount = cases {
    male: 110
    female: 88
  }[year 2020]
}
solve t {
  vary = pay.future.rate
  between = -10%..10%
  until = pay[year 2030] == 120
  for_each = sex
}
"""


def solved(project, *changes, spec=SPEC):
    return project.table(spec, "t", *(w for change in changes for w in ("--set", change)))


def test_each_group_and_scenario_has_its_own_root(project):
    t = solved(project)
    assert t.columns.tolist() == ["scenario", "sex", "value"]
    assert t.value.tolist() == pytest.approx(
        (120 / np.array([100, 80, 110, 88])) ** 0.1 - 1, abs=1e-12
    )


def test_a_property_is_varied_alone_and_a_let_wherever_it_is_used(project):
    until = "t.until = pay[year 2030] / prices[year 2025] == 120"
    assert solved(project, until).value[0] == pytest.approx((1.2 * 1.01**5) ** 0.1 - 1)
    assert solved(project, until, "t.vary = growth").value[0] == pytest.approx(1.2**0.2 - 1)


def test_a_figure_of_a_named_scenario_is_not_varied(project):
    t = solved(project, "t.until = pay[year 2030] == pay[scenario base, year 2030]")
    assert t.value.tolist() == pytest.approx([0.01, 0.01, *[1.01 / 1.1**0.1 - 1] * 2])


def test_a_scenario_without_the_input_matters_only_if_it_is_shown(project):
    spec = SPEC + "scenario frozen { pay.future = hold }"
    assert "cannot be varied in scenario `frozen`" in project.error(spec)
    assert len(solved(project, "t.scenarios = base", spec=spec)) == 2


def test_the_root_feeds_other_values_and_other_searches(project):
    spec = (
        SPEC
        + """
    let target = 120
    solve outer {
      vary = target
      between = 100..150
      until = t.value[male] == 2%
      scenarios = base
    }
    expect outer.value = 100 * 1.02 ^ 10
    """
    )
    assert project.run(spec.replace("== 120", "== target")).exit_code == 0


@pytest.mark.parametrize("coupling", [0, 1])
def test_many_groups_whether_or_not_they_affect_each_other(project, coupling):
    sizes = np.arange(1, 8)
    project.write("d.csv", "region,size\n" + "".join(f"r{n},{n}\n" for n in sizes))
    t = project.table(f"""
    data d {{ file = "d.csv" }}
    let x = 1
    let y = d * x ^ 2
    solve t {{
      vary = x
      between = 0..20
      until = y + {coupling} * sum(y, over = region) == 50
      for_each = region
    }}
    """)
    assert t.value.tolist() == pytest.approx(np.sqrt(50 / (sizes + coupling * 28)))


def test_each_year_may_be_a_group(project):
    t = solved(project, "t.until = pay[male, year 2025..2027] == 120", "t.for_each = year")
    assert t.value[:3].tolist() == pytest.approx(1.2 ** (1 / np.array([5, 6, 7])) - 1)


def test_a_root_at_an_end(project):
    t = solved(project, "t.until = pay[year 2030] == pay[year 2020]", "t.between = 0%..5%")
    assert t.value.tolist() == [0] * 4


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("t.between = 0%..3%", "for female: at 0 the left side is 80 and the right 120; at 0.03"),
        ("t.until = 1 / (pay[year 2030] - 120.1) == 0", "jumps past equality"),
        ("t.until = pay[year 2029..2030] == 120", "for_each = sex, year"),
        ("t.for_each = sex, region", "does not vary by region"),
        ("t.until = log(pay[year 2030] - 50) == 4", "(with `pay.future.rate` at -0.1)"),
        ("t.vary = pai.future.rate", "did you mean `pay`"),
        ("t.vary = pay.future.rat", "did you mean `rate`"),
        ("t.vary = 2 * growth", "expected an input"),
        ("t.until = t.value == 1", "depends on itself"),
    ],
)
def test_what_cannot_be_solved_is_explained(project, change, words):
    assert words in project.error(SPEC, "--set", change)


@pytest.mark.parametrize(
    ("until", "each", "together"),
    [
        ("pay[year 2030] == 120", "sex", True),
        ("pay[year 2030] + sum(pay[year 2030], over = sex) == 300", "sex", False),
        ("pay[male, year 2025..2027] == 120", "year", False),
        ("(growth * (year - 2000))[year 2025..2027] == 1", "year", True),
        ("(growth * age)[age 20..22] == 1", "age", True),
        ("pay[male, year 2021..2023] == 100", "year", True),  # one value meets them all
    ],
)
def test_values_that_do_not_hold_together_get_a_warning(project, until, each, together):
    changes = (
        f"t.until = {until}",
        f"t.for_each = {each}",
        "t.vary = growth",
        "t.scenarios = base",
    )
    result = project.run(SPEC, *(word for change in changes for word in ("--set", change)))
    assert result.exit_code == 0, result.output
    assert ("W714" not in result.stderr) == together


@pytest.mark.parametrize(("target", "warnings"), [(20, 0), (0.1, 1)])
def test_the_warnings_are_those_at_the_answer(project, target, warnings):
    result = project.run(f"""
    let level = 1
    decrement death {{ rate = level * 0.00003 * exp(0.098 * age) }}
    population people {{
      ages = 60..100+
      decrements = death
    }}
    table lives: life {{ population = people }}
    solve t {{
      vary = level
      between = 0.001..2000
      until = lives.e[age 60] == {target}
    }}
    """)
    assert (result.exit_code, result.stderr.count("warning[")) == (0, warnings)
