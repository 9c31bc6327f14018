import numpy as np
import pandas as pd
import pytest

from tests.conftest import ROOT

SPEC = """
data un { file = "data/india_un.csv" }
decrement death { rate = un.mx }
population adults {
  ages = 15+
  count = un.population
  decrements = death
  participation = cases {
    male, age 15..64: 80%
    female, age 15..64: 50%
    otherwise: 10%
  }
  disability = cases {
    age 70+: 40%
    otherwise: 5%
  }
}
table t: dependency {
  population = adults
  years = 2030
}
table life: life {
  population = adults
  years = 2030
}
"""


@pytest.fixture
def people(project):
    project.with_canada()
    un = pd.read_csv(ROOT / "specs" / "data" / "india_un.csv").query("year == 2030")
    return un.assign(age=un.age.str.extract(r"(\d+)")[0].astype(int))


def by_sex(people, top, bottom):
    parts = (people.population * top).groupby(people.sex, sort=False).sum()
    return np.array([*parts, parts.sum()]) / (people.population * bottom).sum()


def test_ratios_against_plain_sums(project, people):
    t, age = project.table(SPEC), people.age
    work = np.where(age >= 65, 0.1, np.where(people.sex == "male", 0.8, 0.5))
    disabled = np.where(age >= 70, 0.4, 0.05)
    assert t.sex.tolist() == ["male", "female", "total"]
    assert t.odr.to_numpy() == pytest.approx(by_sex(people, age >= 65, age < 65))
    assert t.aodr.to_numpy() == pytest.approx(by_sex(people, (age >= 65) * 0.9, (age < 65) * work))
    adult = age >= 20
    assert t.addr.to_numpy() == pytest.approx(
        by_sex(people, adult * disabled, adult * (1 - disabled))
    )


@pytest.mark.parametrize(("remaining", "first"), [(15, 20), (10, 25)])
def test_the_prospective_ratio_splits_the_group_at_the_threshold(project, people, remaining, first):
    life = project.table(SPEC, "life")
    threshold = {s: np.interp(-remaining, -own.e, own.age) for s, own in life.groupby("sex")}
    old = ((people.age + 5 - people.sex.map(threshold)) / 5).clip(0, 1)
    changes = ("--set", f"t.remaining_life = {remaining}", "--set", f"t.adult_ages = {first}+")
    found = project.table(SPEC, "t", *changes).poadr.to_numpy()
    assert found == pytest.approx(by_sex(people, old, (people.age >= first) * (1 - old)))


def test_limits_can_be_set_and_other_axes_pass_through(project):
    rows = [f"{r},{x},{n * (x + 1)}\n" for r, n in (("a", 1), ("b", 3)) for x in range(6)]
    project.write("d.csv", "region,age,population\n" + "".join(rows))
    t = project.table("""
    data d { file = "d.csv" }
    population p {
      ages = 0..5
      count = d + 1
    }
    table t: dependency {
      population = p
      working_ages = 1..2
      old_ages = 4+
    }
    """)
    assert t.columns.tolist() == ["scenario", "region", "odr"]
    assert t.odr.tolist() == pytest.approx([13 / 7, 35 / 17])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("t.old_ages = 67+", "counts age 65-69 as a whole"),
        ("t.old_ages = 60+", "overlap the old ages"),
        ("t.working_ages = 10..64", "widen the population"),
        ("t.working_ages = 15..60 step 5", "has holes"),
        ("t.years = 2035", "year 2035"),
        ("adults.count = un.population[age 20+]", "age 15"),
    ],
)
def test_what_cannot_be_counted(project, people, change, words):
    assert words in project.error(SPEC, "--set", change)
