"""Amounts that are fixed at entry, and policies in which money both comes in and goes out."""

import numpy as np
import pytest

from tests.engine.values.plain import (
    LIVES,
    MORTALITY,
    alive,
    block,
    by_every_death,
    cases,
    q,
    run,
    valued,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ENTRY = (60, 63, 67)
AGES = "ages = 60, 63, 67"


def by_hand(start, payment=lambda age, t: 0, lump_sum=lambda age, t: 0, rate=0.04, m=1):
    return by_every_death(start, payment, lump_sum, lambda t: (1 + rate) ** -t, m, False)[0]


def priced(*lines):
    claims = valued("on_exit = 1000", *lines, name="claims")
    annuity = valued("payment = 1", *lines, name="annuity")
    price = block("table price: measures", "premium = claims.value / annuity.value")
    return LIVES + claims + annuity + price


def premium(age):
    return by_hand(age, lump_sum=lambda x, t: 1000) / by_hand(age, lambda x, t: 1)


def codes(results):
    """But for W605, which says that these short lives end at 72."""
    return [one.code for one in results.warnings if one.code != "W605"]


@pytest.mark.parametrize("time", ["", "years = 2020, 2030", "born = 1960", "alive_in = 2020..2021"])
@pytest.mark.parametrize("m", [1, 12])
def test_a_policy_at_its_level_premium_is_worth_nothing(project, time, m):
    lines = (AGES, time, f"per_year = {m}")
    policy = valued(*lines, "on_exit = 1000", "payment = -price.premium |> at_start")
    results = run(project, priced(*lines), policy, block("table flows: cash_flows", "of = t"))
    assert (results["t"].value == 0).all()
    assert results["t"].duration.isna().all()
    assert results["flows"].cumulative.iloc[-1] == 0
    assert not codes(results)


def test_reserves_keep_the_premium_of_the_first_age(project):
    lines = ("duration_from = first_age", "on_exit = 1000", "payment = -price.premium |> at_start")
    found = run(project, priced(AGES), valued(AGES, *lines))["t"].value
    wanted = [by_hand(x, lambda age, t: -premium(60), lambda age, t: 1000) for x in ENTRY]
    assert found.tolist() == pytest.approx(wanted)


def test_a_premium_by_the_age_reached_warns_unless_it_is_an_assumption(project):
    results = run(project, priced(), valued(AGES, "payment = price.premium"))
    assert codes(results) == ["W666"]
    renewed = block("assumption renewed", "amount = price.premium")
    stated = run(project, priced(), renewed, valued(AGES, "payment = renewed"))
    assert not codes(stated)
    wanted = [by_hand(x, lambda age, t: premium(min(age, 72))) for x in ENTRY]
    assert stated["t"].value.tolist() == pytest.approx(wanted)


def test_a_lump_sum_that_is_fixed_at_entry_is_not_bought_a_year_on(project):
    found = run(project, priced(AGES), valued(AGES, "on_exit = 1 / claims.value |> at_start"))
    assert found["t"].value.tolist() == pytest.approx([0.001] * 3)


@pytest.mark.parametrize(
    ("time", "first_year", "moves"),
    [
        ("alive_in = 2020", lambda x: 2020, 1),
        ("born = 1960", lambda x: 1960 + x, 1),
        ("years = 2020", lambda x: 2020, 0),
    ],
)
@pytest.mark.parametrize("held", ["age * year", "born"])
@pytest.mark.parametrize("moving", ["age", "year", "duration"])
def test_held_and_moving_parts_of_one_amount(project, time, first_year, moves, held, moving):
    payment = f"payment = ({held} |> at_start) * {moving}"
    found = run(project, LIVES, valued(AGES, time, payment))["t"].value

    def amount(x):
        year = first_year(x)
        fixed = year - x if held == "born" else x * year
        return lambda age, t: fixed * {"age": age, "year": year + moves * t, "duration": t}[moving]

    assert found.tolist() == pytest.approx([by_hand(x, amount(x)) for x in ENTRY])


def test_rules_by_the_age_at_entry_between_birthdays(project):
    rule = cases("where (age |> at_start) < 63: age", "otherwise: 0")
    found = run(project, LIVES, valued("exact_age = 62.5", "per_year = 2", f"payment = {rule}"))
    assert found["t"].value[0] == pytest.approx(by_hand(62.5, lambda age, t: age, m=2))


def test_interest_that_is_fixed_by_age_group(project):
    rate = cases("age 60-64: 2%", "age 65+: 5%")
    found = run(project, LIVES, valued(AGES, "payment = 1", f"interest = {rate} |> at_start"))
    wanted = [by_hand(x, lambda age, t: 1, rate=0.02 if x < 65 else 0.05) for x in ENTRY]
    assert found["t"].value.tolist() == pytest.approx(wanted)


def test_a_loading_on_mortality_by_the_age_at_entry(project):
    lives = LIVES.replace(MORTALITY, f"{MORTALITY} * (age / 60 |> at_start)")
    life = block("table life: life", "population = lives", AGES)
    results = run(project, lives, life, valued(AGES, "payment = 1", "interest = 0%"))
    wanted = [1 + np.cumprod([1 - q(k) * x / 60 for k in range(x, 72)]).sum() for x in ENTRY]
    assert results["t"].value.tolist() == pytest.approx(wanted)
    assert (results["life"].e + 0.5).tolist() == pytest.approx(wanted)


def test_solving_for_the_premium_of_each_age(project):
    policy = valued(AGES, "on_exit = 1000", "payment = -P |> at_start")
    lines = ("vary = P", "between = 0..1000", "until = t.value == 0", "for_each = age")
    results = run(project, LIVES, "let P = 1\n", policy, block("solve level", *lines))
    assert results["level"].value.tolist() == pytest.approx([premium(x) for x in ENTRY])
    assert not codes(results)


def test_premiums_and_claims_each_have_their_own_discount(project):
    policy = valued("ages = 60", "on_exit = 1000", "payment = -40")
    flows = run(project, LIVES, policy, block("table flows: cash_flows", "of = t"))["flows"]
    years = np.arange(13)
    assert flows.discount.tolist() == pytest.approx(1.04**-years)
    assert flows.lump_sum_discount.tolist() == pytest.approx(1.04 ** -(years + 1))
    wanted = [alive(60 + t) * (1000 * q(60 + t) / 1.04 - 40) / 1.04**t for t in years]
    assert flows.value.tolist() == pytest.approx(wanted)


@pytest.mark.parametrize("m", [1, 12])
def test_instalments_of_both_signs_have_a_discount_only_on_one_date(project, m):
    by_state = cases("state both: -1", "otherwise: 20")
    lines = ("ages = 60", "second_life = lives", f"per_year = {m}", f"payment = {by_state}")
    flows = run(project, LIVES, valued(*lines), block("table flows: cash_flows", "of = t"))["flows"]
    found = flows[flows["from"] == "both"].discount.to_numpy()
    wanted = 1.04 ** -np.arange(12) if m == 1 else np.full(12, np.nan)
    assert found[:12] == pytest.approx(wanted, nan_ok=True)


@pytest.mark.parametrize(
    ("rates", "interest", "warns"),
    [
        ("0.31", "y", True),
        ("-0.45", "y", True),
        ("0.31", "y / 100", False),
        ("0.031", "y", False),
        ("31%", "y", False),
        ("0.031", "y + 0.3", False),
    ],
)
def test_low_rates_in_per_cent_are_doubted(project, rates, interest, warns):
    project.write("y.csv", f"term,spot\n1,{rates}\n30,{rates}\n")
    data = block("data y", 'file = "y.csv"', "axes = term")
    table = valued("ages = 60", "payment = 1", f"interest = {interest} |> fill_terms")
    assert codes(run(project, LIVES, data, table)) == ["W664"] * warns


def test_cash_flows_are_shown_as_a_schedule_for_each_life(project):
    spec = LIVES + valued(AGES, "payment = 1") + block("table flows: cash_flows", "of = t")
    text = project.run(spec).stdout
    assert text.count("\nDuration  attained_age") == len(ENTRY)
