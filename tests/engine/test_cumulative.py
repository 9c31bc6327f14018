import pytest

from tests.engine.values.plain import LIVES, block, cases, run


@pytest.mark.parametrize("ages", ["60..72", "60..70+ step 5"])
def test_person_years_sum_back_to_those_still_to_live(project, ages):
    sums = ("T = cumulative(life.L, age, from = last)", "dead = life.d |> cumulative(age)")
    results = run(
        project,
        LIVES.replace("60..72", ages).replace("60) }", "60) |> clip(max = 0.5) }"),
        block("table life: life", "population = lives"),
        block("table t: measures", *sums),
    )
    assert results["t"]["T"].tolist() == pytest.approx(results["life"]["T"].tolist())
    assert results["t"].dead.tolist() == pytest.approx(results["life"].d.cumsum().tolist())


def test_a_share_of_a_group_counts_once_or_for_each_year(project):
    share = block("assumption work", "share = " + cases("age 55-59: 80%", "age 60-64: 50%"))

    def table(per):
        return share + block("table t: measures", f"years_worked = cumulative(work, age{per})")

    assert project.table(table(", per = interval")).years_worked.tolist() == pytest.approx(
        [0.8, 1.3]
    )
    assert project.table(table(", per = year")).years_worked[[0, 4, 9]].tolist() == pytest.approx(
        [0.8, 4, 6.5]
    )
    assert "W409" in project.run(table("")).stderr
    within = share + "expect cumulative(work, age, per = interval)[age 56] = 0.8"
    assert "E402" in project.error(within)


def test_each_region_sums_its_own_years(project):
    project.write("d.csv", "region,year,n\na,2020,1\na,2021,2\na,2022,4\nb,2020,10\nb,2021,20\n")
    sums = ("so_far = cumulative(d)", "to_come = cumulative(d, from = last)")
    found = project.table(block("data d", 'file = "d.csv"') + block("table t: measures", *sums))
    found = found.sort_values(["region", "year"])
    assert found.so_far.tolist() == [1, 3, 7, 10, 30]
    assert found.to_come.tolist() == [7, 6, 4, 30, 20]


def test_selected_years_of_a_future_are_summed(project):
    wage = block("assumption wage", "amount = (100)[year 2020]", "future = grow(10%)")
    table = block("table t: measures", "total = cumulative(wage[year 2020..2022])", "years = 2022")
    assert project.table(wage + table).total.tolist() == pytest.approx([331])
