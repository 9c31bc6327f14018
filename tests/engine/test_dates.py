"""Each group's last year, the middle of a period, filled years, `born` and `shift`."""

import numpy as np
import pytest

ENDS = {"A": 2012, "B": 2020, "C": 2016}


def write_regions(project, ends=ENDS, step=1):
    lines = ["region,year,age,deaths,exposure"]
    for region, end in ends.items():
        rng = np.random.default_rng(ord(region))
        k = np.cumsum(rng.normal(-0.02, 0.02, 60))
        for year in range(1980, end + 1, step):
            for age, m in (("60-79", 0.02), ("80+", 0.12)):
                lines.append(f"{region},{year},{age},{1e6 * m * np.exp(k[year - 1980]):.3f},1e6")
    project.write("d.csv", "\n".join(lines))


def mortality(future, deaths="d.deaths", exposure="d.exposure"):
    return f"""
        data d {{ file = "d.csv" }}
        population p {{
          ages = 60+
          decrements = death
        }}
        decrement death {{
          deaths = {deaths}
          exposure = {exposure}
          future = {future}
        }}
        schedule halving {{ otherwise: linear to last * 50% by 2040 }}
    """


LIFE = "table t: life {\n population = p\n years = 2014, 2018, 2030\n measures = m, e\n}"


@pytest.mark.parametrize(
    "future",
    [
        "hold",
        "improve(by = 1%)",
        "halving",
        "trend",
        "trend(history = 1990..2018)",
        "lee_carter",
        "lee_carter(fit = poisson, jump_off = fitted)",
    ],
)
def test_a_region_is_projected_as_it_would_be_alone(project, future):
    write_regions(project)
    together = project.table(mortality(future) + LIFE)
    for region, end in ENDS.items():
        write_regions(project, {region: end})
        alone = project.table(mortality(future.replace("2018", str(min(end, 2018)))) + LIFE)
        own = together[together.region == region]
        assert own[["m", "e"]].to_numpy() == pytest.approx(alone[["m", "e"]].to_numpy(), rel=1e-9)


def test_each_region_has_its_own_fit_and_its_own_fan(project):
    write_regions(project)
    text = mortality("lee_carter(paths = 2000)") + (
        "table t: measures {\n m = death[age 60]\n years = 2016, 2040\n}\n"
        "table f: fit {\n population = p\n measures = sigma, periods\n}"
    )
    fit, fan = project.table(text, "f").set_index("region"), project.table(text)
    assert fit.periods.to_dict() == {region: end - 1979 for region, end in ENDS.items()}
    m = fan.set_index(["region", "year", "percentile"]).m
    for region, end in ENDS.items():
        assert (m[region, 2016, 95] > m[region, 2016, 5]) == (end < 2016)
        width = 2 * 1.645 * fit.sigma[region] / 2 * np.sqrt(2040 - end)
        assert np.log(m[region, 2040, 95] / m[region, 2040, 5]) == pytest.approx(width, rel=0.06)


@pytest.mark.parametrize("form", ["{}", "{} * 1", "{} |> clip(min = 0)", "({})[geo PL]"])
@pytest.mark.parametrize("sweden", ["(0.01)[year 2023]", "(0.01)[year 2000..2023]"])
def test_the_dates_of_cases_travel(project, form, sweden):
    rate = form.format(f"cases {{\n geo SE: {sweden}\n geo PL: (0.02)[year 2013]\n}}")
    table = project.table(f"""
        decrement death {{
          rate = {rate}
          future = grow(-1%)
        }}
        table t: measures {{
          m = death
          years = 2024
        }}
    """)
    assert table.m.max() == pytest.approx(0.02 * 0.99**11)
    assert len(table) == 1 or table.m.min() == pytest.approx(0.01 * 0.99)


@pytest.mark.parametrize(
    "count",
    [
        "cases { age 60..61: c.population * s }",
        "c.population * s",
        "c.residents * s",
        "s[year 2024] * c.residents",
    ],
)
def test_a_count_times_a_share_keeps_the_counts_year(project, count):
    project.write("c.csv", "age,year,population,residents\n60,2020,1000,1000\n61,2020,0,0\n")
    table = project.table(f"""
        data c {{ file = "c.csv" }}
        let s = (0.5)[year 2018..2024]
        decrement quit {{ probability = 10% }}
        population p {{
          ages = 60..61+
          decrements = quit
          count = {count}
        }}
        table t: workforce {{
          population = p
          years = 2025
        }}
    """)
    assert table["count"].item() == pytest.approx(500 * 0.9**5)


@pytest.mark.parametrize(
    ("future", "expected"), [("grow(2%)", 100 * 1.02**8), ("rising", 100 + 100 * 8 / 13)]
)
@pytest.mark.parametrize("rows", ["2015-2019,100", "2010-2014,90\n2015-2019,100"])
def test_a_period_stands_at_its_middle(project, rows, future, expected):
    project.write("d.csv", f"year,pay\n{rows}\n")
    table = project.table(f"""
        data d {{ file = "d.csv" }}
        schedule rising {{ otherwise: linear to 200 by 2030 }}
        assumption pay {{
          amount = d.pay * 1
          future = {future}
        }}
        table t: measures {{
          x = pay
          years = 2025
        }}
    """)
    assert table.x.item() == pytest.approx(expected)


FILLED = {"deaths": "d.deaths |> interpolate(year)", "exposure": "d.exposure |> interpolate(year)"}


def test_lee_carter_learns_from_the_observed_years_alone(project):
    write_regions(project, {"B": 2020}, step=5)
    table = "table t: fit {\n population = p\n measures = drift, sigma, periods\n}"
    k = project.table(mortality("lee_carter") + table.replace("drift, sigma, periods", "k")).k
    found = project.table(mortality("lee_carter", **FILLED) + table)
    assert found.periods.item() == 9
    assert found.drift.item() == pytest.approx((k.iloc[-1] - k.iloc[0]) / 40)
    assert found.sigma.item() == pytest.approx(np.diff(k).std(ddof=1) / np.sqrt(5))


def test_a_method_that_needs_every_year_warns_of_filled_ones(project):
    write_regions(project, {"B": 2020}, step=5)
    text = mortality("block_bootstrap(block = 5, paths = 100)", **FILLED) + LIFE
    assert "warning[W609]" in project.run(text).stderr


def test_a_backtest_takes_no_filled_year(project):
    write_regions(project, {"B": 2020}, step=5)
    text = mortality("trend", **FILLED).replace("%", "%%") + (
        "table t: backtest {\n population = p\n origins = %s\n horizons = %s\n}"
    )
    assert "2002 is filled in" in project.error(text % (2002, 3))
    assert "nothing is observed 3 years" in project.error(text % (2000, 3))
    assert project.table(text % ("2000, 2005", 5)).forecasts.item() == 2


def test_born_is_the_year_less_the_age(project):
    text = """
        population p {
          ages = 60..62
          decrements = death
        }
        decrement death {
          probability = (0.1 + 0 * age)[year 2000..2020] * (1 + (born - 1940) / 100)
            |> clip(min = 0)
          future = hold
        }
        table t: life {
          population = p
          %s
          ages = 60, 61
        }
    """
    assert project.table(text % "years = 2010").q.tolist() == pytest.approx([0.110, 0.109])
    assert project.table(text % "born = 1950").q.tolist() == pytest.approx([0.110, 0.110])


def test_a_name_of_ones_own_may_still_be_born(project):
    assert project.table("let born = 3\ntable t: measures { x = born }").x.item() == 3


def test_a_cohort_meets_the_year_as_it_ages(project):
    table = project.table("""
        population p {
          ages = 50..52
          decrements = death
          radix = 1
        }
        decrement death { probability = 0% }
        table c: life {
          population = p
          born = 1956, 1960
        }
        table t: measures { x = sum(1.1 ^ (year - 2006) * c.l, over = age) }
    """)
    assert table.x.tolist() == pytest.approx([3.31, 3.31 * 1.1**4])


@pytest.mark.parametrize("history", ["", "[year 2000..2040]"])
def test_a_shift_by_cohort_reads_between_ages(project, history):
    table = project.table(f"""
        let work = (1 - ((age - 50) / 30) ^ 2)[age 50..80]{history}
        let delay = (born - 1964) / 4 |> clip(min = 0, max = 2)
        table t: measures {{
          p = work |> shift(delay, age)
          years = 2025, 2030
          ages = 58..66
        }}
    """)
    ages = np.arange(50, 81)
    for row in table.itertuples():
        delay = np.clip((row.year - row.age - 1964) / 4, 0, 2)
        assert row.p == pytest.approx(np.interp(row.age - delay, ages, 1 - ((ages - 50) / 30) ** 2))


def test_a_shift_in_years_may_be_fractional_and_differ_by_sex(project):
    table = project.table("""
        assumption pay {
          amount = (100)[year 2020]
          future = grow(10%)
        }
        table t: measures {
          x = pay |> shift(cases {
            male: 1.5
            female: -1
          })
          years = 2023
        }
    """)
    assert table.x.tolist() == pytest.approx([(110 + 121) / 2, 100 * 1.1**4])


@pytest.mark.parametrize(
    ("pay", "expected"),
    [
        ("sum(earned, over = age)", 331),
        ("sum(c.l[born 1956] * wage, over = age)", 331),
        ("sum(c.l * (wage * cases { born 1900..1999: 1 }), over = age)", 331),
        ("sum(wage / c.l[age 50] * c.l, over = age)", 331),
        ("c.l[age 52] * wage", 121),
    ],
)
def test_a_cohort_meets_the_year_in_any_spelling(project, pay, expected):
    table = project.table(f"""
        population p {{
          ages = 50..52
          decrements = death
          radix = 1
        }}
        decrement death {{ probability = 0% }}
        assumption wage {{
          amount = (100)[year 2006]
          future = grow(10%)
        }}
        table c: life {{
          population = p
          born = 1956
        }}
        assumption earned {{ amount = c.l * wage }}
        table t: measures {{ x = {pay} }}
    """)
    assert table.x.item() == pytest.approx(expected)


@pytest.mark.parametrize(
    "history",
    [
        "d.pay * (1 + 0 * year)",
        "d.pay * cases {\n year 2016..2018: 100%\n otherwise: 100%\n}",
        "d.pay |> interpolate(year)",
        "mean(d.pay[year 2015..2019])",
    ],
)
def test_a_period_keeps_its_middle(project, history):
    project.write("d.csv", "year,pay\n2010-2014,90\n2015-2019,100\n")
    table = project.table(f"""
        data d {{ file = "d.csv" }}
        assumption pay {{
          amount = {history}
          future = grow(10%)
        }}
        table t: measures {{
          x = pay
          years = 2020
        }}
    """)
    assert table.x.item() == pytest.approx(133.1)


def test_a_rule_may_end_before_another_regions_data_do(project):
    write_regions(project)
    text = mortality("early") + (
        "schedule early {\n region A: linear to last * 50% by 2014\n otherwise: hold\n}\n"
        "table t: measures { x = death[age 60, year 2030] / death[age 60, year 2012] }"
    )
    assert project.table(text).x[0] == pytest.approx(0.5)


def test_a_backtest_scores_each_region_on_its_own_years(project):
    text = mortality("improve(by = 5%)") + (
        "table t: backtest {\n population = p\n methods = trend\n origins = %s\n horizons = 5\n}"
    ).replace("%s", "ORIGINS")
    write_regions(project)
    together = project.table(text.replace("ORIGINS", "2005, 2010, 2015")).set_index("region")
    assert together.forecasts.to_dict() == {"A": 1, "B": 3, "C": 2}
    write_regions(project, {"A": 2012})
    assert together.bias["A"] == pytest.approx(
        project.table(text.replace("ORIGINS", "2005")).bias[0]
    )


def test_a_count_times_a_held_share_grows_from_the_counts_year(project):
    table = project.table("""
        assumption people { count = (1000)[year 2021] }
        assumption working {
          share = (50%)[year 2010..2012]
          future = hold
        }
        assumption workers {
          count = people * working
          future = grow(10%)
        }
        table t: measures {
          x = workers
          years = 2021, 2022
        }
    """)
    assert table.x.tolist() == pytest.approx([500, 550])


def test_a_table_with_no_years_ends_with_each_regions_data(project):
    write_regions(project)
    text = 'data d { file = "d.csv" }\ntable t: measures {\n x = d.deaths[age 60-79]\n %s\n}'
    assert project.table(text % "").groupby("region").year.max().to_dict() == ENDS
    assert "data end in 2012" in project.error(text % "years = 2014")


def test_each_region_has_the_exit_rates_of_its_own_rounds(project):
    rows = [
        ("A", 2000, 0.8, 0.5),
        ("A", 2005, 0.8, 0.6),
        ("B", 2005, 0.5, 0.4),
        ("B", 2010, 0.5, 0.45),
    ]
    rows += [("B", 2000, 0.5, 0.4)]
    lines = [f"{r},{y},50-54,{a}\n{r},{y},55-59,{b}" for r, y, a, b in rows]
    project.write("d.csv", "\n".join(["region,year,age,p", *lines]))
    table = project.table('data d { file = "d.csv" }\ntable t: entry_exit { of = d }')
    assert table.exit.tolist() == pytest.approx([1 - 0.6 / 0.8, 1 - 0.425 / 0.5])
