"""The gap between two multistate tables."""

import numpy as np
import pytest

from tests.conftest import invoke
from tests.engine.moves.chains import STATES, csv_of, random_chain, spec_of
from tests.engine.moves.test_multistate import CHANGING, RATES

MIXES = np.array([[0.5, 0.3, 0.2], [0.1, 0.2, 0.7]])
START = """start = cases {
    male, state a: 50%
    male, state b: 30%
    male, state c: 20%
    female, state a: 10%
    female, state b: 20%
    female, state c: 70%
}"""


def gap(first, second, more=""):
    return f"table gap: decomposition {{\n from = {first}\n to = {second}\n {more}\n}}"


def two_sexes(project, first, second, more=""):
    chains = random_chain(1, 4), random_chain(2, 4)
    files = [csv_of(P, range(60, 64)).splitlines() for P in chains]
    rows = [
        f"{s},{row}" for s, own in zip(["male", "female"], files, strict=True) for row in own[1:]
    ]
    project.write("flows.csv", "\n".join([f"sex,{files[0][0]}", *rows]))
    return chains, spec_of(population=f"ages = 60..64\n{START}", rest=gap(first, second, more))


def test_the_parts_are_those_of_many_small_changes(project):
    (old, new), spec = two_sexes(project, "t[male, from total, state b]", "t[female]", "ages = 60")

    def years_in_b(P, mix):
        years = mix[1] / 2
        for matrix in P:
            moves = matrix * (1 - np.eye(3, 4))
            mix = mix @ (moves[:, :3] + np.diag(1 - moves.sum(axis=1)))
            years += mix[1]
        return years

    masks = {"starting mix": np.zeros((3, 4)), "mortality": np.eye(4)[3] * np.ones((3, 1))}
    for i, j in np.ndindex(3, 3):
        if i != j:
            masks[f"{STATES[i]} to {STATES[j]}"] = np.outer(np.eye(3)[i], np.eye(4)[j])
    wanted = dict.fromkeys(masks, 0.0)
    for t in (np.arange(200) + 0.5) / 200:
        for name, mask in masks.items():
            for sign in (-1, 1):
                P = old + (t + sign * mask / 400) * (new - old)
                mix = MIXES[0] + (t + sign * (not mask.any()) / 400) * (MIXES[1] - MIXES[0])
                wanted[name] += sign * years_in_b(P, mix)
    found = project.table(spec, "gap").set_index("change")
    assert dict(found.contribution) == pytest.approx(wanted, abs=1e-6)
    assert found.baseline.tolist() == pytest.approx([years_in_b(old, MIXES[0])] * 8)


def test_the_parts_of_each_measure_add_up_and_change_sign_with_the_sides(project):
    more = "of = e, risk, first_entry, last_exit, prevalence, l, L"
    there = project.table(two_sexes(project, "t[male]", "t[female]", more)[1], "gap")
    back = project.table(two_sexes(project, "t[female]", "t[male]", more)[1], "gap")
    cells = there.groupby(["measure", "from", "state", "age"])
    assert cells.contribution.sum(min_count=1).tolist() == pytest.approx(
        cells.difference.first().tolist(), rel=1e-6, abs=1e-4, nan_ok=True
    )
    assert there.contribution.tolist() == pytest.approx(
        (-back.contribution).tolist(), rel=1e-6, abs=1e-4, nan_ok=True
    )


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [
        ("south: 0.3", "south: 25", "north to south"),
        ("abroad: 0.05", "abroad: 0", "south to abroad"),
        ("south: 0.2", "south: 0.6", "mortality"),
        ("probability = 10%", "probability = 1%", "lapse"),
    ],
)
@pytest.mark.parametrize("ages", ["60..70", "60..70+ step 5"])
def test_only_what_has_changed_has_a_part(project, old, new, part, ages):
    spec = RATES.replace(old, old.rpartition(" ")[0] + " figure").replace("60..70", ages)
    spec += f"let figure = {old.split()[-1]}\nscenario other {{ figure = {new.split()[-1]} }}\n"
    spec += gap("t", "t[scenario other]", "scenarios = base")
    found, t = project.table(spec, "gap"), project.table(spec)
    keys = ["age", "from", "state"]
    own = found[found.change == part].sort_values(keys)
    before, after = (t[t.scenario == s].sort_values(keys).e.to_numpy() for s in ("base", "other"))
    assert own.contribution.tolist() == pytest.approx(after - before, abs=1e-6)
    assert (found[found.change != part].contribution == 0).all()


@pytest.mark.parametrize("future", ["", "|> shocks(sd = 10%, paths = 6)"])
def test_a_period_is_set_against_its_cohort(project, future):
    spec = CHANGING.replace("WHEN", "years = 2021\n ages = 60").replace("2%)", f"2%) {future}")
    spec += "table c: multistate {\n population = people\n born = 1961\n ages = 60\n}\n"
    spec += gap("t", "c")
    found = project.table(spec, "gap").query("change == 'mortality'")
    assert found.baseline.tolist() == pytest.approx(project.table(spec).e.tolist())
    assert found.value.tolist() == pytest.approx(project.table(spec, "c").e.tolist())
    figure = (
        "gap.contribution[change mortality, measure e, born 1961, age 60, from work, state rest"
    )
    result = invoke("explain", project.spec, figure + ", percentile 50" * bool(future) + "]")
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("ages", ["0..6 step 2", "0..6"])
def test_the_ends_are_the_tables_own_with_steps_infants_and_timings(project, ages):
    project.write("flows.csv", csv_of(random_chain(3, 1) / 4 + 0.75 * np.eye(3, 4), ["0+"]))
    rest = """
        decrement death { probability = 5% }
        decrement leaving {
          probability = 10%
          timing = year_end
        }
        scenario other { death.probability = 20% }
    """ + gap("t", "t[scenario other]", "scenarios = base")
    population = f"ages = {ages}\n decrements = death, leaving"
    spec = spec_of("until = 4", population, "probability = flows\n step = 2", rest)
    found, t = project.table(spec, "gap").query("change == 'mortality'"), project.table(spec)
    keys = ["age", "from", "state"]
    for column, scenario in (("baseline", "base"), ("value", "other")):
        wanted = t[t.scenario == scenario].sort_values(keys).e
        assert found.sort_values(keys)[column].tolist() == pytest.approx(wanted.tolist())
