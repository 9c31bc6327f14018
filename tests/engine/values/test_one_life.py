"""Present values on a life table, against plain loops, closed forms and identities."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.values.plain import LIVES, block, by_every_death, cases, q, run, valued
from tests.metamorphic.generators import AGES, YEARS, figures

RATES = st.sampled_from([-0.02, 0.0, 0.03, 0.25])
CURVE = [0.01 + 0.003 * k for k in range(15)]


def on_the_curve(t):
    return np.exp(-np.interp(t, range(16), [0, *np.log1p(CURVE) * range(1, 16)]))


@given(
    st.sampled_from([60, 63, 61.4, 62.5, 72.25]),
    st.sampled_from([1, 2, 12]),
    st.booleans(),
    st.booleans(),
    RATES | st.none(),
)
@settings(max_examples=40)
def test_value_sd_and_duration_are_those_of_every_death(
    project, start, m, in_arrears, constant_force, rate
):
    curve = cases(*(f"term {k + 1}: {spot}" for k, spot in enumerate(CURVE)))
    lines = (
        f"exact_age = {start}",
        f"interest = {curve if rate is None else rate}",
        "payment = " + cases("age 62+: 100 * 1.1 ^ duration", "otherwise: -20"),
        "on_exit = " + cases("duration 0..4: 10 * age", "otherwise: 0"),
        f"per_year = {m}",
        "paid = in_arrears" * in_arrears,
        "fractions = constant_force" * constant_force,
    )
    results = run(project, LIVES, valued(*lines), block("table f: cash_flows", "of = t"))
    wanted = by_every_death(
        start,
        lambda age, duration: 100 * 1.1**duration if age >= 62 else -20,
        lambda age, duration: 10 * age * (duration < 5),
        on_the_curve if rate is None else lambda t: (1 + rate) ** -t,
        m,
        in_arrears,
        constant_force,
    )
    found = results["t"].iloc[0]
    assert (found.value, found.sd, found.duration) == pytest.approx(wanted, rel=1e-9)
    assert results["f"].value.sum() == pytest.approx(found.value, rel=1e-12)


@pytest.mark.parametrize("start", ["ages = 0", "exact_age = 3.7"])
def test_a_constant_force_has_closed_forms(project, start):
    mu, delta = 0.08, np.log(1.04)
    lives = block("decrement death", f"rate = {mu}", "timing = constant_force")
    lives += block("population lives", "ages = 0..10+", "decrements = death")
    lines = (start, "paid = continuously", "fractions = constant_force")
    results = run(
        project, lives, valued(*lines, "payment = 1"), valued(*lines, "on_exit = 1", name="a")
    )
    insurance = mu / (mu + delta)
    spread = np.sqrt(mu / (mu + 2 * delta) - insurance**2)
    for name, wanted in (("t", [1 / (mu + delta), spread / delta]), ("a", [insurance, spread])):
        found = results[name][["value", "sd", "duration"]].iloc[0].tolist()
        assert found == pytest.approx([*wanted, 1 / (mu + delta)], rel=1e-12)


@given(
    st.sampled_from(list(AGES)),
    st.sampled_from(["{}+", "{}..90+", "{}..89", "{}..90+ step 5"]),
    st.sampled_from(["years = 2015, 2030", "born = 2010", "alive_in = 2015, 2020"]),
)
@settings(max_examples=15)
def test_at_zero_interest_a_payment_of_1_is_life_expectancy(project, groups, ages, when):
    project.write("d.csv", figures(AGES[groups], YEARS["years"], {"sex": ("male", "female")}))
    results = run(
        project,
        block("data d", 'file = "d.csv"'),
        block("decrement death", "rate = d.mx", "future = improve(by = 1%)"),
        block("population lives", f"ages = {ages.format(AGES[groups][0])}", "decrements = death"),
        block("table e: life", "population = lives", when),
        valued("interest = 0", "payment = 1", "paid = continuously", when),
        block("table f: cash_flows", "of = t", "measures = value"),
    )
    assert results["t"].value.tolist() == pytest.approx(results["e"].e.tolist(), rel=1e-11)
    assert results["f"].value.sum() == pytest.approx(results["e"].e.sum(), rel=1e-11)


@given(RATES, st.sampled_from([1, 4, 12, None]), st.sampled_from(["uniform", "constant_force"]))
@settings(max_examples=12)
def test_an_insurance_is_one_less_the_discount_on_an_annuity(project, rate, m, fractions):
    paid = f"per_year = {m}" if m else "paid = continuously"
    lines = (f"interest = {rate}", paid, f"fractions = {fractions}")
    results = run(
        project, LIVES, valued(*lines, "payment = 1"), valued(*lines, "on_exit = 1", name="a")
    )
    d = m * (1 - (1 + rate) ** (-1 / m)) if m else np.log1p(rate)
    assert results["a"].value.tolist() == pytest.approx((1 - d * results["t"].value).tolist())
    assert results["a"].sd.tolist() == pytest.approx((abs(d) * results["t"].sd).tolist(), abs=1e-9)


@pytest.mark.parametrize(
    ("lines", "less"),
    [
        ("per_year = 12", 11 / 24),
        ("per_year = 4\npaid = in_arrears", 5 / 8),
        ("paid = continuously", 0.5),
    ],
)
def test_woolhouse(project, lines, less):
    results = run(
        project,
        LIVES,
        valued("payment = 1", lines, "fractions = woolhouse"),
        valued("payment = 1", name="a"),
    )
    assert results["t"].value.tolist() == pytest.approx((results["a"].value - less).tolist())


def test_woolhouse_between_birthdays_is_near_the_exact_value(project):
    lines = (
        "exact_age = 60.4",
        "per_year = 12",
        "payment = " + cases("age 62+: 1", "otherwise: 0"),
    )
    results = run(project, LIVES, valued(*lines, "fractions = woolhouse"), valued(*lines, name="a"))
    assert results["t"].value[0] == pytest.approx(results["a"].value[0], abs=0.01)


@pytest.mark.parametrize(
    ("rule", "factor"),
    [("year_end", 1), ("mid_year", 1.04**0.5), ("at_once", 0.04 / np.log(1.04))],
)
def test_when_lump_sums_are_paid(project, rule, factor):
    timed = valued("on_exit = 1", "per_year = 12", f"lump_sums = {rule}")
    results = run(project, LIVES, timed, valued("on_exit = 1", name="a"))
    assert results["t"].value.tolist() == pytest.approx((factor * results["a"].value).tolist())


@pytest.mark.parametrize("when", ["alive_in = 2020", "born = 1958"])
def test_pay_interest_and_mortality_follow_the_calendar(project, when):
    lives = LIVES.replace("(age - 60)", "(age - 60) * 0.9 ^ (year - 2018)")
    lines = (
        when,
        "ages = 62, 65",
        "interest = 0.01 * (year - 2019)",
        "payment = 1.03 ^ (year - 2020)",
    )
    found = run(project, lives, valued(*lines))["t"].value
    for age, value in zip((62, 65), found, strict=True):
        first, wanted, left = 2020 if "alive" in when else 1958 + age, 0.0, 1.0
        for year, x in enumerate(range(age, 73), first):
            wanted += left * 1.03 ** (year - 2020)
            left *= (1 - q(x) * 0.9 ** (year - 2018)) / (1 + 0.01 * (year - 2019))
        assert value == pytest.approx(wanted)


def test_a_curve_need_only_reach_the_last_payment(project):
    curve = "interest = " + cases("term 1: 2%", "term 2: 3%", "term 3: 5%")
    payment = "payment = " + cases("duration 0..2: 1", "otherwise: 0")
    certain = block("population lives", "ages = 60..90")
    found = run(project, certain, valued(curve, payment, "paid = in_arrears", "ages = 60, 70"))["t"]
    assert found.value.tolist() == pytest.approx([1 / 1.02 + 1 / 1.03**2 + 1 / 1.05**3] * 2)
    assert found.sd.tolist() == pytest.approx([0, 0], abs=1e-12)
    assert "term 4" in project.error(certain + valued(curve, "payment = 1", "ages = 60"))


def test_a_curve_is_filled_between_its_terms_and_gives_forward_rates(project):
    given = cases("term 0.5: 1%", "term 2: 4%", "term 4: 5%") + " |> fill_terms"
    lines = ("payment = 1", "paid = in_arrears", "ages = 60")
    later = (f"interest = {given} |> forward_rates(2020)", "alive_in = 2020, 2022")
    results = run(
        project, LIVES, valued(*lines, f"interest = {given}"), valued(*lines, *later, name="a")
    )
    discount = np.array([1, 1.02, 1.04, 1.045, *[1.05] * 11]) ** -np.arange(15)
    left = np.cumprod([1 - q(age) for age in range(60, 72)])
    assert results["t"].value[0] == pytest.approx(left @ discount[1:13])
    wanted = [left @ discount[1:13], left @ discount[3:15] / discount[2]]
    assert results["a"].value.tolist() == pytest.approx(wanted)


def test_a_total_for_an_age_group_is_not_paid_at_each_age(project):
    total = block("assumption n", "count = " + cases("age 60-64: 50", "age 65-72: 30"))
    assert "as a whole" in project.error(LIVES + total + valued("payment = n * 100"))


def test_a_reserve_counts_duration_from_the_first_age(project):
    payment = "payment = " + cases("duration 0..4: 1", "otherwise: 0")
    by_age = "payment = " + cases("age 60..64: 1", "otherwise: 0")
    flows = block("table f: cash_flows", "of = t")
    results = run(
        project,
        LIVES,
        valued(payment, "duration_from = first_age"),
        valued(by_age, name="a"),
        flows,
    )
    assert results["t"].value.tolist() == pytest.approx(results["a"].value.tolist())
    assert results["f"].groupby("age").value.sum().tolist() == pytest.approx(
        results["a"].value.tolist()
    )


def test_payments_may_have_axes_that_mortality_lacks_and_labels_in_another_order(project):
    project.write("m.csv", "region,factor\nsouth,1\nnorth,2\n")
    project.write("p.csv", "region,grade,pay\nnorth,a,1\nnorth,b,2\nsouth,a,3\nsouth,b,4\n")
    data = block("data m", 'file = "m.csv"') + block("data p", 'file = "p.csv"')
    lives = LIVES.replace("0.01 *", "m * 0.01 *")
    results = run(project, data, lives, valued("payment = p"), valued("payment = 1", name="a"))
    both = results["t"].merge(results["a"], on=["age", "region"])
    pay = 1 + 2 * (both.region == "south") + (both.grade == "b")
    assert both.value_x.tolist() == pytest.approx((pay * both.value_y).tolist())
    assert len(both) == 4 * 13


def test_the_schedule_of_cash_flows(project):
    lines = ("alive_in = 2025", "ages = 70", "payment = 100", "on_exit = 10", "paid = in_arrears")
    found = run(project, LIVES, valued(*lines), block("table f: cash_flows", "of = t"))["f"]
    alive = np.array([1, 1 - q(70), (1 - q(70)) * (1 - q(71)), 0])
    assert found.calendar_year.tolist() == [2025, 2026, 2027]
    assert found.attained_age.tolist() == [70, 71, 72]
    assert found.alive.tolist() == pytest.approx(alive[:3])
    assert found.share_paid.tolist() == pytest.approx(alive[1:])
    assert found.payment[:2].tolist() == pytest.approx([100, 100])
    assert found.expected.tolist() == pytest.approx(100 * alive[1:] - 10 * np.diff(alive))
    assert found.discount.tolist() == pytest.approx(1.04 ** -np.arange(1, 4))
    assert found.cumulative.iloc[-1] == pytest.approx((found.expected * found.discount).sum())
