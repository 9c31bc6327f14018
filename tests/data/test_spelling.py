"""Ages, periods, sexes and numbers, as they are written."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wltlang.bands import OPEN, Band
from wltlang.data.labels.ages import age_groups, age_of, group_behind_date
from wltlang.data.labels.periods import period_of, periods
from wltlang.data.labels.sexes import sex_of
from wltlang.data.units.numbers import Figures, UnreadableError
from wltlang.data.units.scales import rescaled


def spellings(table):
    return [(text, meaning) for meaning, texts in table.items() for text in texts.split("|")]


AGES = {
    Band(55, 59): "55-59|Y55-59|Y55T59|55 to 59 years|55 – 59|55_59|From 55 to 59 years|Aged 55-59"
    "|55 à 59 ans|55 bis unter 60 Jahre|[55,60)|55-<60|AGE_5YRBANDS_Y55-59|De 55 a 59 años|55--59",
    Band(85, OPEN): "85+|85 +|85 and over|85 years and older|Y_GE85|YGE85|>=85|≥ 85|85 ans et plus"
    "|85 Jahre und mehr|85 or more|85plus|85-|85 y más años|85+ years|85-999",
    Band(-OPEN, 19): "<20|Under 20 years|Y_LT20|Less than 20 years|unter 20 Jahre|<=19|19 and under"
    "|Moins de 20 ans",
    Band(7, 7): "7|07|7.0|Y7|7 years|7 Jahre|Age 7|X7|7 ans|7*",
    None: "50.5|-3|200|59-55|3 months|abc|<0|2020|1-2 months",
}
SEXES = {
    "male": "male|M|Males|MEN|Men+|männlich|Hommes|Sexe masculin|SEX_M|Hombres",
    "female": "F|females|Women+|weiblich|w|Sexe féminin|SEX_F|Mujeres|Women 3",
    "total": "T|_T|Both sexes|Total - gender|Ensemble|Insgesamt|All persons|Men and women|SEX_T",
    None: "1|2|mail|femal|other|sex",
}


@pytest.mark.parametrize(("text", "band"), spellings(AGES))
def test_age(text, band):
    assert age_of(text) == band


@pytest.mark.parametrize(("text", "sex"), spellings(SEXES))
def test_sex(text, sex):
    assert sex_of(text) == sex


@pytest.mark.parametrize(
    ("labels", "groups"),
    [
        ("0|1|5|10|15", "0 1-4 5-9 10-14 15+"),
        ("60|65|70+", "60-64 65-69 70+"),
        ("60|65|70", "60 65 70"),
        ("0|65|80", "0 65 80"),
        ("0-1|1-5|5-10|10+", "0 1-4 5-9 10+"),
        ("15-24|24-30|31-40|41-50", "15-24 24-30 31-40 41-50"),
        ("60-64|over 64", "60-64 65+"),
        ("60-64|over 65", "60-64 65+"),
    ],
)
def test_neighbours_settle_an_age_group(labels, groups):
    assert " ".join(map(str, age_groups(labels.split("|")).values())) == groups


@pytest.mark.parametrize(
    ("text", "group"),
    spellings({"5-9": "09-May|5-Sep|2024-05-09|9/5/2024|05. Sep", "10-14": "Oct-14|2014-10-01"}),
)
def test_a_date_gives_away_its_age_group(text, group):
    assert group_behind_date(text) == group


@pytest.mark.parametrize(
    ("labels", "meant"),
    [
        ("2020|2021.0|X2022|2,023|2024 (p)", "2020 2021 2022 2023 2024"),
        ("2010-2015|2015-2020", "2010-2014 2015-2019"),
        ("2005-2009|2010–2028|2029+", "2005-2009 2010-2028 2029+"),
        ("2022/24", "2022-2024"),
        ("1998/99|1999/00", "1998 1999"),
        ("2000-04|2005-09|2010-14", "2000-2004 2005-2009 2010-2014"),
        ("2005-08|2005-09|2005M10|Nov 2005", "2005/8 2005/9 2005/10 2005"),
        ("2005Q1|2005-Q2|Q3 2005", "2005/1 2005/2 2005/3"),
        ("2020-07-01|1 July 2021|31.12.2022", "2020 2021 2022"),
        ("01/06/2021|01/07/2021", "2021/6 2021/7"),
        ("6/1/2021|7/1/2021", "2021/6 2021/7"),
        ("6/30/2021|7/31/2021", "2021/6 2021/7"),
    ],
)
def test_periods(labels, meant):
    found = periods(labels.split("|"), iso=False).values()
    assert " ".join(f"{p.years}/{p.number}" if p.part else str(p.years) for p in found) == meant


def test_agencies_mean_a_month_by_year_and_two_digits():
    assert periods(["2005-09"], iso=True)["2005-09"].part == "month"


def number(text, mark=None):
    return Figures([text]).values(mark, (".", ",")).item()


@pytest.mark.parametrize(
    ("text", "value"),
    spellings(
        {
            1234567.5: "1,234,567.5|1.234.567,5|1 234 567,5|1'234'567.5|12,34,567.5|$1,234,567.50"
            "|1.2345675E+06|1\u202f234\u202f567,5|１２３４５６７．５",
            -0.5: "-.5|−0,5|-50%|-50 %|-500‰|-0.5 ep|-0.5E|-0.5 (p)",
        }
    ),
)
def test_number(text, value):
    assert number(text) == value


@pytest.mark.parametrize("text", ["", ".", "..", ":", ": c", "x", "F", "-", "n/a", "#N/A", "<5"])
def test_missing(text):
    assert math.isnan(number(text))


@pytest.mark.parametrize("text", ["1_000", "inf", "1,2,3", "1.2.3", "12k", "5-9", "12 34", "0x1F"])
def test_no_number(text):
    with pytest.raises(UnreadableError):
        number(text)


@given(st.floats(-1e12, 1e12), st.sampled_from([".,", ",.", ", ", ".'"]), st.integers(0, 6))
def test_a_number_reads_back_in_any_locale(value, marks, decimals):
    text = f"{value:,.{decimals}f}".translate(str.maketrans(".,", marks))
    assert number(text, marks[0]) == float(f"{value:.{decimals}f}")


@given(st.integers(0, 10**9), st.integers(0, 6), st.integers(-5, 6))
def test_a_rescaled_figure_is_as_if_typed(digits, decimals, power):
    found = rescaled(np.array([float(f"{digits}e{-decimals}")]), power)
    assert found.item() == float(f"{digits}e{power - decimals}")


@given(st.text("0123456789-+<>=/., YTQM_ade²٣", max_size=12))
def test_no_label_crashes(text):
    band, period = age_of(text), period_of(text)
    assert band is None or band.first <= band.last
    assert period is None or period.years.first <= period.years.last
