"""A few figures of each outside reference, so that a checkout with no other files checks them too.

The tests that read a reference's whole file skip where it is absent.
"""

import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.conftest import ROOT, table_of
from tests.published import canada_forecasts

# Human Mortality Database (mortality.org), period life tables for Canada, of 19 December 2023.
HMD_INFANTS = """\
    sex,year,mx,qx,Lx
    male,1921,0.13825,0.12604,91167
    male,1950,0.04830,0.04647,96216
    male,1980,0.01194,0.01182,98966
    female,1921,0.10582,0.09866,93233
    female,1950,0.03753,0.03642,97058
    female,1980,0.00935,0.00928,99193
"""
HMD_GROUPS = ["0", "1-4", *(f"{x}-{x + 4}" for x in range(5, 110, 5)), "110+"]
HMD_WOMEN_IN_2021 = [  # deaths per 100,000 person-years
    *(396, 13, 6, 9, 27, 42, 54, 64, 90, 109, 147, 233, 371, 571, 885, 1414, 2398, 4157, 7777),
    *(14382, 24438, 38292, 54359, 67533),
]


def life_table(ages, death, rest=""):
    return f"""
        data d {{ file = "d.csv" }}
        population people {{
          ages = {ages}
          decrements = death
        }}
        decrement death {{ {death} }}
        table t: life {{
          population = people
          {rest}
        }}"""


def test_the_first_year_of_life_in_the_human_mortality_database(project):
    """L(0) tells a(0) to 0.001, and the sexes' formulas differ by 0.015 or more at high rates."""
    printed = pd.read_csv(project.write("printed.csv", HMD_INFANTS))
    rows = pd.concat([printed.assign(age="0"), printed.assign(age="1+")])
    project.write("d.csv", rows[["sex", "year", "age", "mx"]].to_csv(index=False))
    t = project.table(life_table("0..1+", "rate = d.mx", "years = 1921, 1950, 1980\nages = 0, 1"))
    both = printed.merge(t.query("age == 0"))
    assert len(both) == 6
    assert_allclose(both.q, both.qx, rtol=0, atol=1e-5)  # the rounding of m and of q
    assert_allclose(both.L, both.Lx, rtol=0, atol=1)


def test_an_abridged_table_of_the_human_mortality_database(project):
    rates = pd.DataFrame({"sex": "female", "age": HMD_GROUPS, "mx": HMD_WOMEN_IN_2021})
    project.write("d.csv", rates.assign(mx=rates.mx / 1e5).to_csv(index=False))
    t = project.table(life_table("0+", "rate = d.mx", "ages = 0, 65, 80"))
    assert list(t.e) == pytest.approx([84.05, 22.37, 10.91], abs=0.02)


def test_the_oldest_ages_of_the_sullivan_guide(project):
    """Jagger and others, Health Expectancy Calculation by the Sullivan Method, example 1."""
    project.write(
        "d.csv",
        """\
        age,population,deaths,disabled
        82,32714,1435,0.431
        83,28395,1038,0.431
        84,20277.5,1201,0.431
        85+,125152,23298,0.513
        """,
    )
    t = project.table("""
        data d { file = "d.csv" }
        population women {
          ages = 82..85+
          decrements = death
          participation = 1 - d.disabled
        }
        decrement death {
          deaths = d.deaths
          exposure = d.population
        }
        table t: working_life {
          population = women
          method = sullivan
        }""")
    assert list(t.e) == pytest.approx([7.486132, 6.799450, 6.034019, 5.371792], abs=1e-6)
    assert list(t.ewl) == pytest.approx([3.876544, 3.468643, 3.018209, 2.616062], abs=1e-6)


# The Poisson Lee-Carter fit of StMoMo 0.4.1 (Villegas, Kaishev and Millossovich) to men in England
# and Wales, 1961-2011, from the Human Mortality Database: ages 65 to 100, rounded.
STMOMO_A = """
    -3.6824 -3.5929 -3.4837 -3.3909 -3.2931 -3.2013 -3.1089 -3.0036 -2.9087 -2.8114 -2.7252 -2.6279
    -2.5442 -2.4530 -2.3579 -2.2640 -2.1826 -2.0808 -1.9925 -1.8969 -1.8136 -1.7207 -1.6374 -1.5561
    -1.4679 -1.3867 -1.3108 -1.2112 -1.1366 -1.0618 -0.9798 -0.9021 -0.8388 -0.7838 -0.7357 -0.6349
"""
STMOMO_B_PER_MILLION = """
    13371 12826 13080 12804 12747 12422 11834 12034 11918 11619 11225 10872 10344 10080 9618 9181
    8540 8506 8086 7826 7238 7116 6684 6241 5757 5116 4573 4748 3995 3870 3272 3269 2461 2334 2049
    2410
"""


def test_stmomos_forecast_from_a_history_that_has_its_parameters(project):
    a, b = (np.array(text.split(), float) for text in (STMOMO_A, STMOMO_B_PER_MILLION))
    last, drift, sigma = -55.47469, -1.729865, 2.020079
    steps = drift + sigma * np.array([1, -1, 1, -1, 0])  # their standard deviation is sigma
    k = last - np.append(np.cumsum(steps[::-1])[::-1], 0)
    cells = pd.MultiIndex.from_product([range(2006, 2012), range(65, 101)], names=["year", "age"])
    deaths = 1e6 * np.exp(a + np.outer(k, b / 1e6)).ravel()
    project.write("d.csv", pd.DataFrame({"deaths": deaths, "exposure": 1e6}, cells).to_csv())
    death = """
        deaths = d.deaths
        exposure = d.exposure
        future = lee_carter(fit = poisson, jump_off = fitted, paths = 40_000)
    """
    t = project.table(life_table("65..100+", death, "years = 2021, 2061\nages = 65\nmeasures = e"))
    closed_form = [18.6315, 19.3458, 20.0400, 22.2098, 23.5224, 24.7292]
    assert list(t.e) == pytest.approx(closed_form, abs=0.025)  # 3 standard errors, at the widest


def test_table_5_of_sedap_45_from_the_rates_that_sedap_247_prints(project):
    """Both papers are by Denton, Feaver and Spencer. The margin is that of the whole table."""
    shutil.copytree(ROOT / "specs" / "data", project.folder / "data")
    printed = canada_forecasts.printed("nonstochastic").query(
        "measure == 'mean' and taper == 'none' and oldest_age_2100 == 106 and age > 0"
    )
    t = project.table("""
        data canada { file = "data/canada.csv" }
        data trends { file = "data/canada_trends.csv" }
        population people {
          ages = 50..106
          decrements = death
        }
        decrement death {
          probability = canada.q[year 1991] |> extend_ages(kannisto, fit = 75..85)
          future = improve(log_change = trends.mean_log_change)
        }
        table t: life {
          population = people
          years = 2000, 2050, 2100
          ages = 65, 80
          boys_per_girl = 1
        }""")
    both = printed.merge(t.query("sex == 'total'"))
    assert len(both) == 6
    assert_allclose(both.e, both.expectancy, rtol=0, atol=0.5)


def test_table_2_of_dhillon_and_ladusingh_from_the_bundled_population():
    printed = pd.read_csv(canada_forecasts.DATA / "india_dependency.csv")
    both = printed.merge(table_of(ROOT / "specs" / "india.wlt", "burden")).query("year == 2010")
    assert len(both) == 3
    for name in ("odr", "aodr"):  # the UN has revised its figures since the paper
        assert_allclose(100 * both[name], both[f"{name}_percent"], rtol=0, atol=0.5)


def test_eurostats_duration_of_working_life_in_germany(project):
    """Survivors from Destatis, table 12621-0001, 2022/24; participation from Eurostat, 2024."""
    men = "99499 99347 99126 98890 98580 98089 97331 96166 94253 91121 85967 78299 67977"
    women = "99565 99482 99387 99282 99122 98851 98435 97776 96694 94941 92027 87468 80709"
    active = [31.6, 75.1, 86.7, 87.3, 87.9, 89.2, 89.6, 87.9, 85.0, 68.4, 21.6, 9.8, 0]
    l = np.array([men.split(), women.split()], float).mean(axis=0)
    rows = {
        "age": [*(f"{x}-{x + 4}" for x in range(15, 75, 5)), "75+"],
        "mx": [*(-np.diff(l) / (2.5 * (l[:-1] + l[1:]))), 0.08],  # nobody works in the open group
        "active": [f"{share}%" for share in active],
    }
    project.write("d.csv", pd.DataFrame(rows).to_csv(index=False))
    t = project.table("""
        data d { file = "d.csv" }
        population germans {
          ages = 15+
          decrements = death
          participation = d.active
        }
        decrement death { rate = d.mx }
        table t: working_life {
          population = germans
          method = sullivan
        }""")
    assert t.ewl[0] == pytest.approx(40.0, abs=0.3)
