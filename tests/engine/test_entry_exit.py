import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

GROUPS = ["15-19", "20-24", "25-29", "30+"]
SPEC = """
data d { file = "d.csv" }
assumption work {
  share = d
  future = entry_exit(ceiling = 90%)
}
table t: measures {
  p = work
  years = 2021..2032
}
table rates: entry_exit { of = work }
"""
ROUNDS = {2015: [0.3, 0.6, 0.8, 0.5], 2020: [0.4, 0.6, 0.75, 0.4]}


def write(project, rounds, ages=GROUPS):
    rows = (f"{y},{x},{p}\n" for y, ps in rounds.items() for x, p in zip(ages, ps, strict=True))
    project.write("d.csv", "year,age,share\n" + "".join(rows))


def projected(project, *changes):
    t = project.table(SPEC, "t", *(w for change in changes for w in ("--set", change)))
    return t.groupby("year").p.apply(list)


def test_by_hand(project):
    write(project, ROUNDS)
    rates, p = project.table(SPEC, "rates"), projected(project)
    assert rates[["age", "entry", "exit", "step"]].to_numpy() == pytest.approx(
        np.array([[15, 0.5, 0, 5], [20, 0.5, 0, 5], [25, 0, 0.5, 5]])
    )
    assert p[2025] == pytest.approx([0.4, 0.65, 0.75, 0.375])
    assert p[2030] == pytest.approx([0.4, 0.65, 0.775, 0.375])
    assert p[2021] == pytest.approx([0.4, 0.61, 0.75, 0.395])
    assert p[2032] == pytest.approx([0.4, 0.65, 0.775, 0.38])


def test_the_rules_for_the_youngest_and_the_oldest(project):
    write(project, ROUNDS)
    p = projected(
        project, "work.future.youngest = (year - 2020) / 100", "work.future.oldest = hold"
    )
    assert [p[year][0] for year in (2021, 2025, 2030)] == pytest.approx([0.01, 0.05, 0.1])
    assert p[2030][1] == pytest.approx(0.05 + 0.5 * 0.85)
    assert {row[-1] for row in p} == {0.4}


def test_the_youngest_may_add_an_axis(project):
    write(project, ROUNDS)
    spec = SPEC + "let young = cases {\n male: 10%\n female: 50%\n}"
    t = project.table(spec, "t", "--set", "work.future.youngest = young")
    assert t.query("year == 2030 and age == 20").p.tolist() == pytest.approx([0.5, 0.7])


def test_three_rounds_are_pooled(project):
    write(project, {2010: [0.1, 0.5, 0.7, 0.5]} | ROUNDS)
    rates = project.table(SPEC, "rates")
    assert rates.entry[0] == pytest.approx((0.5 + 0.3) / (0.8 + 0.6))
    assert rates.exit[2] == pytest.approx((0.2 + 0.4) / (0.7 + 0.8))


def test_yearly_rounds_of_groups_are_paired_five_years_apart(project):
    write(project, {y: [0.3 + (y - 2010) / 100, 0.6, 0.6, 0.6] for y in range(2010, 2021)})
    assert project.table(SPEC, "rates").entry[0] == pytest.approx((0.6 - 0.325) / (0.9 - 0.325))


@settings(max_examples=10)
@given(st.lists(st.floats(0, 0.9), min_size=4, max_size=4), st.integers(1, 3))
def test_a_steady_profile_on_single_ages_stays(project, profile, step):
    write(project, {2020 - step: profile, 2020: profile}, range(60, 64))
    assert projected(project)[2032] == pytest.approx(profile)


@pytest.mark.parametrize(
    ("rounds", "change", "words"),
    [
        (ROUNDS, "work.future.ceiling = 70%", "rises above the ceiling of 70%"),
        (ROUNDS, "work.future.youngest = (1%)[year 2021..2030]", "year 2035"),
        ({2017: ROUNDS[2015], 2020: ROUNDS[2020]}, "t.ages = 15", "give a round 5 years earlier"),
        (ROUNDS, "work.share = d[year 2020]", "two or more survey rounds"),
    ],
)
def test_what_cannot_be_projected(project, rounds, change, words):
    write(project, rounds)
    assert words in project.error(SPEC, "--set", change)


def test_interpolated_years_are_no_survey_rounds(project):
    rounds = {2010: (0.9, 0.7, 0.5, 0.2), 2020: (0.9, 0.8, 0.6, 0.4)}
    rows = (f"{y},{55 + 5 * i}-{59 + 5 * i},{p}\n" for y in rounds for i, p in enumerate(rounds[y]))
    project.write("d.csv", "year,age,p\n" + "".join(rows))
    text = """data d {{ file = "d.csv" }}
        assumption work {{
          share = d{}
          future = entry_exit
        }}
        table t: measures {{
          p = work
          years = 2030
        }}"""
    expected = [0.9, 0.8, 0.9 * 0.6 / 0.9, 0.8 * 0.4 / 0.7]
    for step in ("", " |> interpolate(year)"):
        assert list(project.table(text.format(step)).p) == pytest.approx(expected)
