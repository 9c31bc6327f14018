"""The multistate table, against every possible life, closed forms and the life table."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from tests.conftest import invoke
from tests.engine.moves.chains import (
    ALL,
    STATES,
    by_enumeration,
    cells,
    csv_of,
    random_chain,
    spec_of,
)

START = "start = cases {\n state a: 50%\n state b: 30%\n state c: 20%\n }"
few = settings(max_examples=6)
seeds = st.integers(0, 10_000)


@pytest.mark.parametrize(("share", "stops"), [(0.5, False), (0.3, False), (0.5, True), (0.8, True)])
def test_each_measure_is_that_of_all_possible_lives(project, share, stops):
    P = random_chain(1, 4)
    project.write("flows.csv", csv_of(P, range(60, 64)))
    table = f"timing = {share}\n spread = 90\n" + "until = 64" * stops
    found = cells(project.table(spec_of(table, f"ages = 60..{70 if stops else 64}\n{START}")))
    at_61 = np.array([0.5, 0.3, 0.2]) @ P[0, :, :3]
    for age, origin, mix in [(60, "b", [0, 1, 0]), (61, "total", at_61 / at_61.sum())]:
        for state, inside in [("a", [0]), ("b", [1]), ("total", [0, 1, 2])]:
            wanted = by_enumeration(P[age - 60 :], mix, inside, age, share, stops)
            assert dict(found.loc[(age, origin, state), list(wanted)]) == pytest.approx(wanted)


@few
@given(seeds)
def test_the_states_sum_to_the_total_and_sums_do_not_count_it(project, seed):
    project.write("flows.csv", csv_of(random_chain(seed, 4), range(60, 64)))
    sums = """table u: measures {
        parts = sum(t.e * 1, over = state)
        whole = t.e[state total]
        lived = sum(t.L[state total], over = age) / 100_000 - t.e[age 60, state total]
    }"""
    found = project.table(spec_of(population=f"ages = 60..64\n{START}", rest=sums), "u")
    assert found.parts.tolist() == pytest.approx(found.whole.tolist())
    assert found.lived.dropna().abs().max() < 1e-12


@few
@given(
    seeds,
    st.sampled_from(["0..30", "50..110", "0..100+", "60..85+ step 5"]),
    st.sampled_from(["rate = 0.1 * m + 0.00005 * exp(age / 10)", "probability = 0.3 * m"]),
)
def test_with_one_living_state_it_is_the_life_table(project, seed, ages, mortality):
    levels = np.random.default_rng(seed).uniform(0.01, 1, (2, 111))
    rows = (f"{s},{x},{levels[i, x]}" for i, s in enumerate(["male", "female"]) for x in range(111))
    project.write("m.csv", "sex,age,level\n" + "\n".join(rows))
    spec = f"""
        data m {{ file = "m.csv" }}
        decrement death {{ {mortality} }}
        transition none {{ probability = cases {{ from alive, to alive: 0% }} }}
        population people {{
          ages = {ages}
          decrements = death
          transitions = none
        }}
        table t: multistate {{
          population = people
          measures = l, L, q, e
        }}
        table life: life {{ population = people }}
    """
    found, life = project.table(spec).query("state == 'alive'"), project.table(spec, "life")
    for name in ("l", "L", "q", "e"):
        assert found[name].tolist() == pytest.approx(life[name].tolist(), rel=1e-9), name


@few
@given(seeds)
def test_exact_age_on_its_own_prevalence_gives_from_total(project, seed):
    project.write("flows.csv", csv_of(random_chain(seed, 4), range(60, 64)))
    rest = """
        decrement death { probability = t.q[from total, state total] }
        population everyone {
          ages = 60..64
          decrements = death
          participation = t.prevalence[from total, state b]
        }
        table u: working_life {
          population = everyone
          method = exact_age
        }
    """
    spec = spec_of(population=f"ages = 60..64\n{START}", rest=rest)
    markov = project.table(spec).query("`from` == 'total' and state == 'b'")
    assert project.table(spec, "u").ewl.tolist() == pytest.approx(markov.e.tolist())


def test_an_open_group_is_the_fundamental_matrix(project):
    P = random_chain(2, 1)
    project.write("flows.csv", csv_of(P, ["80+"]))
    found = cells(project.table(spec_of(f"measures = {ALL}", "ages = 80+")))
    N = np.linalg.inv(np.eye(3) - P[0, :, :3])
    variance = N @ (2 * np.diag(np.diag(N)) - np.eye(3)) - N**2  # Kemeny and Snell
    for i, j in np.ndindex(3, 3):
        row = found.loc[80, STATES[i], STATES[j]]
        assert row.e == pytest.approx(N[i, j] - 0.5 * (i == j))
        assert pytest.approx(100_000 * row.e) == row.L
        assert row.sd == pytest.approx(np.sqrt(variance[i, j]))
        assert row.risk == pytest.approx(N[i, j] / N[j, j])
    assert found.last_exit[80, "a", "total"] == pytest.approx(80 + found.e[80, "a", "total"])


def test_two_yearly_steps_are_followed_as_they_are_or_by_their_root(project):
    yearly = np.vstack([random_chain(3, 1)[0], [0, 0, 0, 1]])
    step = (yearly @ yearly)[None, :3].repeat(3, axis=0)
    project.write("flows.csv", csv_of(step, [60, 62, 64]))
    transition = "probability = flows\n step = 2"
    by_year = cells(project.table(spec_of("", "ages = 60..66", transition)))
    by_step = cells(project.table(spec_of("", "ages = 60..66 step 2", transition)))
    visits = [np.linalg.matrix_power(yearly, t)[0, 1] for t in range(7)]
    assert by_year.e[60, "a", "b"] == pytest.approx(sum(visits))
    assert by_step.e[60, "a", "b"] == pytest.approx(2 * sum(visits[::2]))
    assert by_step.l[64, "a", "b"] == pytest.approx(by_year.l[64, "a", "b"])


RATES = """
    transition moves {
      along = region
      rate = cases {
        from north, to south: 0.3
        from south, to north: 0.1
        from south, to abroad: 0.05
        otherwise: 0
      }
    }
    decrement death {
      rate = cases {
        region north: 0.02
        region south: 0.2
      }
      timing = constant_force
    }
    decrement lapse { probability = 10% }
    population people {
      ages = 60..70
      decrements = death, lapse
      transitions = moves
    }
    table t: multistate { population = people }
"""


def test_rates_share_an_exponential_with_constant_forces(project):
    P = 0.9 * expm(np.array([[-0.32, 0.3], [0.1, -0.35]]))
    found = cells(project.table(RATES)).l[65, "north", "south"]
    assert found == pytest.approx(100_000 * np.linalg.matrix_power(P, 5)[0, 1])


CHANGING = """
    transition moves {
      probability = cases {
        from work, to rest: 20%
        from rest, to work: 10%
        otherwise: 0%
      }[year 2020]
      future = later
    }
    schedule later {
      from work, to rest: linear to 10% by 2030
      otherwise: hold
    }
    decrement national {
      probability = (5%)[year 2020]
      future = improve(by = 2%)
    }
    decrement death {
      probability = national * cases {
        state rest: 2
        otherwise: 1
      }
    }
    population people {
      ages = 60..70
      decrements = death
      transitions = moves
    }
    table t: multistate {
      population = people
      WHEN
    }
    table rows: measures { total = sum(moves[year 2025, from work, to work, rest], over = to) }
"""


@pytest.mark.parametrize("when", ["years = 2021, 2025", "born = 1961, 1965"])
def test_a_future_of_moves_and_of_mortality_by_state(project, when):
    spec, time = CHANGING.replace("WHEN", when), "year" if "years" in when else "born"
    occupancy = np.eye(2)
    for age in range(60, 70):
        ahead = 5 + (age - 60) * (time == "born")
        p, q = 0.2 - 0.01 * min(ahead, 10), 0.05 * 0.98**ahead
        occupancy = occupancy @ np.diag([1 - q, 1 - 2 * q]) @ [[1 - p, p], [0.1, 0.9]]
    found = cells(project.table(spec), time).l[int(when[-4:]), 70, "work", "rest"]
    assert found == pytest.approx(100_000 * occupancy[0, 1])
    assert project.table(spec, "rows").total.tolist() == pytest.approx([1])


def test_states_match_by_name_and_transitions_add_up(project):
    P = random_chain(4, 4)
    head, *rows = csv_of(P, range(60, 64)).splitlines()
    project.write("flows.csv", "\n".join([head, *rows]))
    whole = cells(project.table(spec_of()))
    project.write("flows.csv", "\n".join([head, *reversed(rows)]))
    halves = spec_of(
        transition="probability = flows / 4", rest="transition more { probability = flows * 0.75 }"
    ).replace("transitions = moves", "transitions = more, moves")
    assert cells(project.table(halves)).e.tolist() == pytest.approx(whole.e.tolist())


def test_a_row_that_sums_to_one_may_leave_moves_out(project):
    project.write("flows.csv", "from,to,probability\na,a,0.7\na,b,0.3\nb,b,0.5\nb,dead,0.5\n")
    assert cells(project.table(spec_of("", "ages = 60+"))).e[60, "a", "b"] == pytest.approx(2)


@pytest.mark.parametrize("measure", ALL.split(", "))
def test_each_measure_is_explained_down_to_the_data(project, measure):
    project.write("flows.csv", csv_of(random_chain(5, 4), range(60, 64)))
    project.run(spec_of(population=f"ages = 60..64\n{START}"))
    result = invoke("explain", project.spec, f"t.{measure}[age 61, from total, state b]")
    assert result.exit_code == 0, result.output
    assert "flows.csv: rows" in result.stdout


@pytest.mark.parametrize("row", ["b,b,0\nb,dead,0.5", "b,b,0\nb,dead,0"])
def test_a_row_in_which_nobody_stays_must_sum_to_one_too(project, row):
    project.write("flows.csv", f"from,to,probability\na,a,0.7\na,b,0.3\n{row}\n")
    assert "E742" in project.error(spec_of(transition="probability = flows |> fill(0)"))


def test_staying_leaves_out_the_rule_for_states_that_do_not_exist(project):
    moves = "probability = cases {\n from a, to b: 20%\n from b, to a: 30%\n otherwise: 1%\n}"
    spec = f"transition moves {{ {moves} }}\ntable t: measures {{ p = moves[from a, to a] }}"
    assert project.table(spec).p[0] == pytest.approx(0.8)


def test_zeros_that_are_filled_in_do_not_empty_the_ages_within_a_step(project):
    project.write("flows.csv", "age,from,to,p\n60,a,b,0.3\n60,b,a,0.1\n65,a,b,0.4\n65,b,a,0.1\n")
    transition = "probability = flows |> fill(0)\n step = 5"
    found = cells(project.table(spec_of("until = 75", "ages = 60..80", transition)))
    assert found.l[65, "a", "b"] == pytest.approx(30_000)
    assert found.l[70, "a", "b"] == pytest.approx(30_000 * 0.9 + 70_000 * 0.4)
    assert found.l[75, "a", "b"] == pytest.approx(found.l[70, "a", "b"])
