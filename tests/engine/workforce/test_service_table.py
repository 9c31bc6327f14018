import numpy as np
import pytest

PLAN = """
population members {
  ages = 60..63
  decrements = death, withdrawal, retirement
  radix = 1000
}
decrement death { probability = 0.01 * (age - 59) }
decrement withdrawal { probability = 10% }
decrement retirement {
  probability = cases {
    age 63+: 100%
    otherwise: 20%
  }
  timing = year_end
}
table t: multiple_decrement { population = members }
"""
CAUSES = ["death", "withdrawal", "retirement"]


def test_by_hand(project):
    t, l = project.table(PLAN), 1000.0
    for row, (d, r) in enumerate([(0.01, 0.2), (0.02, 0.2), (0.03, 0.2), (0.04, 1.0)]):
        q = [d * (1 - 0.1 / 2), 0.1 * (1 - d / 2), (1 - d) * 0.9 * r]
        assert [t[f"q_{c}"][row] for c in CAUSES] == pytest.approx(q)
        assert [t[f"d_{c}"][row] / l for c in CAUSES] == pytest.approx(q)
        assert [t[f"single_{c}"][row] for c in CAUSES] == pytest.approx([d, 0.1, r])
        assert (t.l[row], t.q[row], t.d[row]) == pytest.approx((l, sum(q), l * sum(q)))
        l *= 1 - sum(q)
    assert t.d.sum() == pytest.approx(1000)


def test_competing_probabilities_give_the_single_rates_back(project):
    spec = (
        PLAN
        + """
population again {
  ages = 60..63
  decrements = a, b, c
  probabilities = competing
  radix = 1000
}
decrement a { probability = t.q_death }
decrement b { probability = t.q_withdrawal }
decrement c {
  probability = t.q_retirement
  timing = year_end
}
table back: multiple_decrement { population = again }
"""
    )
    t, back = project.table(spec), project.table(spec, "back")
    assert back.iloc[:, 1:].to_numpy() == pytest.approx(t.iloc[:, 1:].to_numpy())


def test_groups_sum_their_single_ages(project):
    t = project.table(PLAN)
    grouped = project.table(PLAN, "t", "--set", "members.ages = 60..63 step 2")
    assert grouped.age.tolist() == [60, 62]
    assert grouped.d_death.tolist() == pytest.approx([t.d_death[:2].sum(), t.d_death[2:].sum()])
    assert grouped.q[0] == pytest.approx(1 - t.l[2] / 1000)
    assert grouped.single_withdrawal.tolist() == pytest.approx([0.19, 0.19])


def test_an_open_group_is_a_long_run_of_single_ages(project):
    flat = ("--set", "death.probability = 2%", "--set", "retirement.probability = 30%")
    short = project.table(PLAN, "t", *flat, "--set", "members.ages = 60..62+")
    long = project.table(PLAN, "t", *flat, "--set", "members.ages = 60..129")
    assert short.d_death[2] == pytest.approx(long.d_death[2:].sum())
    assert short.q[2] == pytest.approx(1)


def test_one_cause_is_the_life_table_in_a_cohort(project):
    project.with_canada()
    spec = """
    include "canada.wlt"
    table t: multiple_decrement {
      population = older_canadians
      born = 1956
      ages = 50..100
      scenarios = base
    }
    table life: life {
      population = older_canadians
      born = 1956
      ages = 50..100
      scenarios = base
    }
    """
    t, life = project.table(spec), project.table(spec, "life")
    assert len(t) == 102
    assert t[["l", "q", "d"]].to_numpy() == pytest.approx(life[["l", "q", "d"]].to_numpy())


def test_rates_of_constant_force(project):
    t = project.table("""
    population p {
      ages = 30..31
      decrements = a, b
    }
    decrement a {
      rate = 0.1
      timing = constant_force
    }
    decrement b {
      deaths = 30
      exposure = 100
      timing = constant_force
    }
    table t: multiple_decrement { population = p }
    """)
    assert t.q_b[0] == pytest.approx(0.75 * (1 - np.exp(-0.4)))


def test_populations_that_differ_only_in_names_keep_their_own_columns(project):
    spec = "".join(
        f"decrement {name}: exit {{ probability = 1% }}\n"
        f"population with_{name} {{\n ages = 1..2\n decrements = {name}\n}}\n"
        f"table of_{name}: multiple_decrement {{ population = with_{name} }}\n"
        for name in "ab"
    )
    assert project.run(spec + "expect of_a.q_a[age 1] = of_b.q_b[age 1]").exit_code == 0


def test_competing_probabilities_make_no_life_table(project):
    spec = PLAN + "table life: life { population = members }"
    assert "single_death" in project.error(spec, "--set", "members.probabilities = competing")
