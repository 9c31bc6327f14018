"""Competing decrements, moves between states, two lives, and a plan's liability."""

import re
from itertools import product

import numpy as np
import pytest

from tests.engine.values.plain import LIVES, alive, block, cases, q, run, valued

MOVES = {("work", "idle"): 0.2, ("idle", "work"): 0.3}
PAY, ENTRY, EXIT = {"work": 10, "idle": 2}, {"work": 0, "idle": 5}, {"work": 7, "idle": 1}


def by_state(amounts):
    return cases(*(f"state {state}: {amount}" for state, amount in amounts.items()))


CHAIN = (
    block("decrement death", "probability = 0.01 * 1.35 ^ (age - 60)")
    + block(
        "transition market",
        "probability = "
        + cases(*(f"from {i}, to {j}: {p}" for (i, j), p in MOVES.items()), "otherwise: 0"),
    )
    + block(
        "population lives",
        "ages = 66..72",
        "decrements = death",
        "transitions = market",
        "start = " + by_state({"work": 0.75, "idle": 0.25}),
    )
)


def histories(state, age):
    """Each one's chance and value, with pay in advance and lump sums at the year's end."""
    yield q(age), PAY[state] + EXIT[state] / 1.04
    for to in PAY if age < 72 else ():
        moves = next(p for (i, _), p in MOVES.items() if i == state)
        chance = (1 - q(age)) * (moves if to != state else 1 - moves)
        for later, value in histories(to, age + 1):
            yield chance * later, PAY[state] + (ENTRY[to] * (to != state) + value) / 1.04


def test_a_chain_against_every_history(project):
    lines = (
        f"payment = {by_state(PAY)}",
        f"on_entry = {by_state(ENTRY)}",
        f"on_exit = {by_state(EXIT)}",
    )
    results = run(
        project, CHAIN, valued(*lines, "ages = 66"), block("table f: cash_flows", "of = t")
    )
    found, flows = results["t"].set_index("from"), results["f"].groupby("from").value.sum()
    every = {state: list(histories(state, 66)) for state in PAY}
    every["total"] = [(w * p, v) for s, w in (("work", 0.75), ("idle", 0.25)) for p, v in every[s]]
    for state, listed in every.items():
        chances, values = np.array(listed).T
        mean = chances @ values
        wanted = (mean, np.sqrt(chances @ (values - mean) ** 2), mean)
        assert (found.value[state], found.sd[state], flows[state]) == pytest.approx(wanted)


def test_at_zero_interest_pay_in_a_state_is_the_years_in_it(project):
    lines = ("interest = 0", "paid = continuously", "payment = " + by_state({"work": 1, "idle": 0}))
    results = run(
        project, CHAIN, valued(*lines), block("table m: multistate", "population = lives")
    )
    both = results["m"].query("state == 'work'").merge(results["t"], on=["age", "from"])
    assert len(both) == 21
    assert both.value.tolist() == pytest.approx(both.e.tolist())


@pytest.mark.parametrize("fractions", ["uniform", "constant_force", "woolhouse"])
def test_states_that_pay_alike_are_one_life_at_any_exact_age(project, fractions):
    lines = ("exact_age = 67.3", "payment = 1.1 ^ duration", "per_year = 4", "on_exit = 3")
    table = valued(*lines, f"fractions = {fractions}")
    chain, one = (run(project, lives, table)["t"] for lives in (CHAIN, LIVES))
    for name in ("value", "sd", "duration"):
        assert chain[name].tolist() == pytest.approx([one[name][0]] * 3, rel=1e-12)


def test_every_entry_is_paid_where_moves_are_rates(project):
    rates = cases("from well, to ill: 2", "from ill, to well: 3", "otherwise: 0")
    results = run(
        project,
        block("transition health", f"rate = {rates}"),
        block("decrement death", "rate = 0.1", "timing = constant_force"),
        block("population lives", "ages = 60..70+", "decrements = death", "transitions = health"),
        valued("interest = 0", "ages = 60", "on_entry = " + by_state({"ill": 1, "well": 0})),
    )
    years_well = np.linalg.inv([[2.1, -2], [-3, 3.1]])[:, 0]
    found = results["t"].set_index("from").value
    assert [found["well"], found["ill"]] == pytest.approx(2 * years_well, rel=1e-9)


@pytest.mark.parametrize("when", ["alive_in = 2020", "born = 1957", "years = 2020"])
def test_a_survivors_pension(project, when):
    lighter = cases("male: 1", "female: 0.5")
    lives = LIVES.replace("0.01 *", f"{lighter} * 0.9 ^ (year - 2018) * 0.01 *")
    lines = (
        when,
        "ages = 63",
        "second_life = lives",
        "second_sex = opposite",
        "second_older_by = " + cases("male: -3", "female: 2"),
        "payment = " + by_state({"both": 1, "first": 1, "second": 0.6}),
    )
    found = run(project, lives, valued(*lines))["t"].set_index(["sex", "from"]).value

    def surviving(age, level):
        pace = 0.9 ** (2 + np.arange(14) * ("years" not in when))
        p = [1 - q(age + t) * level * pace[t] if age + t < 72 else 0 for t in range(14)]
        return np.cumprod([1, *p])

    for sex, own, other, gap in (("male", 1, 0.5, -3), ("female", 0.5, 1, 2)):
        first, second, v = surviving(63, own), surviving(63 + gap, other), 1.04 ** -np.arange(15)
        assert found[sex, "both"] == pytest.approx(v @ (first + 0.6 * second * (1 - first)))
        assert found[sex, "second"] == pytest.approx(0.6 * v @ second)


def test_a_lump_sum_if_the_first_dies_first(project):
    entry = "on_entry = " + cases("state second: 1", "otherwise: 0")
    lines = ("second_life = lives", "second_older_by = 2", "ages = 60", entry)
    found = run(project, LIVES, valued(*lines))["t"].set_index("from").value["both"]
    deaths = [alive(60 + t) - alive(61 + t) for t in range(13)]
    other = [alive(62.5 + t) / alive(62) for t in range(13)]
    assert found == pytest.approx(np.array(deaths) * other @ 1.04 ** -np.arange(1, 14))


PLAN = LIVES + "".join(
    [
        block("decrement quit", "probability = " + cases("service 0..2: 20%", "otherwise: 5%")),
        block(
            "decrement retirement",
            "probability = "
            + cases("age 65: 100%", "where age + service >= 68 and age < 65: 30%", "otherwise: 0%"),
            "timing = year_start",
        ),
        block("data staff", 'file = "staff.csv"', "each_row = member", "axes = service"),
        block(
            "population active",
            "ages = 60..65",
            "decrements = quit, retirement",
            "advances = service",
        ),
        valued("payment = 1", name="annuity"),
    ]
)
STAFF = [(60, 0, 100), (60, 0, 150), (60, 7, 200), (63, 2, 300), (64, 30, 400)]


def test_a_plans_liability_is_the_sum_over_its_members(project):
    rows = "".join(f"m{i},{age},{service},{pay}\n" for i, (age, service, pay) in enumerate(STAFF))
    project.write("staff.csv", "id,age,service,pay\n" + rows)
    benefit = cases(
        "cause retirement: annuity.value",
        "cause quit, service 5+: annuity.value / 2",
        "otherwise: 0",
    )
    results = run(
        project,
        PLAN,
        valued(f"on_exit = {benefit} * 1.03 ^ duration", population="active"),
        block(
            "table plan: measures",
            "members = sum(staff.count, over = age, service)",
            "liability = sum(staff.pay * service * t.value, over = age, service)",
        ),
    )
    annuity, wanted = results["annuity"].set_index("age").value, 0.0
    for age, service, pay in STAFF:
        there = pay * service
        for t, x in enumerate(range(age, 66)):
            retires = 1 if x == 65 else 0.3 * (x + service + t >= 68)
            quits = (1 - retires) * (0.2 if service + t < 3 else 0.05)
            # Those who quit buy their annuity at the year's end, and so at the next age.
            wanted += there * (
                retires * annuity[x] + quits * (service + t >= 5) * annuity[x + 1] / 2 / 1.04
            )
            there *= (1 - retires - quits) * 1.03 / 1.04
    assert results["plan"][["members", "liability"]].iloc[0].tolist() == pytest.approx([5, wanted])


@pytest.mark.parametrize(
    "bought",
    ["annuity.value", "factors.a", "(factors.a * 1)[age 60..70]", "stated |> clip(max = 99)"],
)
@pytest.mark.parametrize("year", ["", "[year 2020]"])
def test_an_annuity_is_bought_on_the_day_however_it_is_named(project, bought, year):
    results = run(
        project,
        LIVES.replace("(age - 60)", "(age - 60) * 0.9 ^ (year - 2015)"),
        block("decrement leave", "probability = 100%"),
        block("population active", "ages = 60..61", "decrements = leave"),
        valued("payment = 1", "alive_in = 2020..2022", name="annuity"),
        block("table factors: measures", "a = annuity.value"),
        block("assumption stated", "amount = annuity.value"),
        valued(f"on_exit = ({bought}){year}", "alive_in = 2020", "ages = 60", population="active"),
    )
    annuity = results["annuity"].set_index(["year", "age"]).value
    assert results["t"].value[0] == pytest.approx(annuity[2020 if year else 2021, 61] / 1.04)


def test_an_annuity_may_be_bought_in_an_open_group(project):
    lives = block("decrement death", "probability = 10%")
    lives += block("population lives", "ages = 60..70+", "decrements = death")
    annuity = valued("payment = 1", "ages = 60..130", name="annuity")
    found = run(project, lives, annuity, valued("on_exit = annuity.value", "ages = 60"))["t"]
    assert found.value[0] == pytest.approx(0.1 / 0.14 * 1.04 / 0.14)


@pytest.mark.parametrize(
    ("axis", "line", "code"),
    [
        ("state", "second_life = lives", "E662"),
        ("from", "second_life = lives", "E822"),
        ("cause", "on_exit = " + cases("cause death: 1"), "E822"),
        ("region", "on_exit = " + cases("term 1..10: 1", "otherwise: 0"), "E663"),
    ],
)
def test_the_tables_own_axes_are_not_mistaken_for_others(project, axis, line, code):
    lives = LIVES.replace("0.01 *", cases(f"{axis} both: 1", f"{axis} death: 0.5") + " * 0.01 *")
    assert code in project.error(lives + valued("payment = 1", line))


def test_members_outside_the_populations_ages_are_noticed(project):
    project.write("staff.csv", "id,age,service,pay\na,58,1,100\nb,60,1,100\nc,66,2,300\n")
    table = valued("on_exit = 1", population="active")
    (name,) = re.findall(r"table (\w+)", table)
    spec = PLAN + table + f"table sums: measures {{ x = sum(staff.pay * {name}.value, age) }}"
    assert "people aged 58, 66 are left out" in project.run(spec).stderr
    assert "W665" not in project.run(spec.replace("staff.pay", "staff.pay[age 60..65]")).stderr


def test_a_blank_in_a_list_of_members_is_a_gap(project):
    project.write("staff.csv", "id,age,service,pay\na,60,1,100\nb,60,1,\nc,61,2,300\n")
    total = block("table t: measures", "pay = sum(staff.pay, over = age, service)")
    assert "staff.csv:3" in project.error(PLAN + total)


@pytest.mark.parametrize(
    ("outer", "inner"),
    list(
        product(["alive_in = 2020", "born = 1958"], ["alive_in = 2020..2035", "born = 1950..1960"])
    ),
)
def test_an_annuity_bought_on_leaving_is_that_of_the_same_cohort(project, outer, inner):
    lives = LIVES.replace("(age - 60)", "(age - 60) * 0.9 ^ (year - 2015)")
    results = run(
        project,
        lives,
        block(
            "decrement leave",
            "probability = " + cases("age 64: 100%", "otherwise: 0%"),
            "timing = year_end",
        ),
        block("population active", "ages = 60..64", "decrements = death, leave"),
        valued("payment = 1", inner, name="annuity"),
        valued(
            "on_exit = " + cases("cause leave: annuity.value", "otherwise: 0"),
            outer,
            "ages = 62",
            population="active",
        ),
        valued(
            "payment = " + cases("age 65+: 1", "otherwise: 0"), outer, "ages = 62", name="deferred"
        ),
    )
    assert results["t"].value[0] == pytest.approx(results["deferred"].value[0])
