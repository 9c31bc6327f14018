"""Those who may move twice in a year, against closed forms and sums over every payment."""

import numpy as np
import pytest

from tests.engine.values.plain import LIVES, alive, block, cases, run, valued

FORCE = np.log(1.04)
EVERY_MOVE = "fractions = constant_force"


def sickness(falling, recovering):
    rates = (f"from well, to ill: {falling}", f"from ill, to well: {recovering}", "otherwise: 0")
    deaths = "rate = " + cases("state well: 0.1", "state ill: 0.5")
    return (
        block("transition health", f"rate = {cases(*rates)}")
        + block("decrement death", deaths, "timing = constant_force")
        + block("population lives", "ages = 60..62+", "decrements = death", "transitions = health")
    )


def generator(falling, recovering):
    return np.array([[-falling - 0.1, falling], [recovering, -recovering - 0.5]])


def when(state, amount=1):
    return cases(f"state {state}: {amount}", "otherwise: 0")


def well_and_ill(table, measure="value"):
    return table.set_index("from")[measure][["well", "ill"]].tolist()


@pytest.mark.parametrize("start", ["ages = 60", "exact_age = 60.7"])
@pytest.mark.parametrize("rates", [(2, 3), (0.5, 365)])
def test_constant_rates_have_a_closed_form(project, start, rates):
    lines = (f"payment = {when('ill', 10)}", f"on_entry = {when('ill', 3)}", "on_exit = 7")
    table = valued(start, "paid = continuously", EVERY_MOVE, *lines)
    results = run(project, sickness(*rates), table, block("table f: cash_flows", "of = t"))
    years = np.linalg.inv(FORCE * np.eye(2) - generator(*rates))
    wanted = years @ [3 * rates[0] + 7 * 0.1, 10 + 7 * 0.5]
    assert well_and_ill(results["t"]) == pytest.approx(wanted, rel=1e-10)
    assert well_and_ill(results["t"], "duration") == pytest.approx(years @ wanted / wanted)
    flows = results["f"].groupby("from").value.sum().reset_index()
    assert well_and_ill(flows) == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize("start", ["ages = 60", "exact_age = 60.7"])
def test_a_monthly_benefit_at_constant_rates(project, start):
    lines = (start, "per_year = 12", "paid = in_arrears", f"payment = {when('ill')}")
    found = run(project, sickness(2, 3), valued(*lines, EVERY_MOVE))["t"]
    roots, vectors = np.linalg.eig(generator(2, 3) - FORCE * np.eye(2))
    month = vectors @ np.diag(np.exp(roots / 12)) @ np.linalg.inv(vectors)
    wanted = np.linalg.inv(np.eye(2) - month) @ month @ [0, 1 / 12]
    assert well_and_ill(found) == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize("start", ["ages = 60", "exact_age = 60.7"])
@pytest.mark.parametrize("rates", [(2, 3), (0.5, 365)])
def test_every_entry_counts_however_quick(project, start, rates):
    table = valued(start, "interest = 0", f"on_entry = {when('well')}")
    wanted = np.linalg.inv(-generator(*rates)) @ [0, rates[1]]
    found = run(project, sickness(*rates), table)["t"]
    assert well_and_ill(found) == pytest.approx(wanted, rel=1e-10)


def test_a_certain_exit_at_a_constant_force_is_paid_in_full(project):
    leaving = "probability = " + cases("age 61: 100%", "otherwise: 0%")
    lives = sickness(2, 3).replace("decrements = death", "decrements = death, retirement")
    lives += block("decrement retirement", leaving, "timing = constant_force")
    found = run(project, lives, valued("ages = 60", "interest = 0", "on_exit = 1"))["t"]
    assert found.value.tolist() == pytest.approx([1, 1], rel=1e-10)


@pytest.mark.parametrize("start", [60, 66.25, 71.5])
@pytest.mark.parametrize("is_steady", [False, True])
def test_each_of_two_lives_keeps_its_own_annuity(project, start, is_steady):
    lines = ("per_year = 4", EVERY_MOVE * is_steady, f"exact_age = {start}")
    payment = "payment = " + cases("state both: 1.6", "state first: 1", "state second: 0.6")
    couple = valued(*lines, payment, "second_life = lives", "second_older_by = 1")
    found = run(project, LIVES, couple)["t"].set_index("from").value["both"]
    times = np.arange(56) / 4

    def annuity(age):
        left = [alive(age + t, is_steady) / alive(age, is_steady) for t in times]
        return left @ 1.04**-times / 4

    assert found == pytest.approx(annuity(start) + 0.6 * annuity(start + 1), rel=1e-11)


def test_a_joint_annuity_and_its_insurance_at_constant_forces(project):
    lines = ("per_year = 4", EVERY_MOVE, "exact_age = 66.25", "second_life = lives")
    lines += ("second_older_by = -2",)
    annuity = valued(*lines, f"payment = {when('both')}")
    results = run(project, LIVES, annuity, valued(*lines, "on_entry = 1", name="a"))
    times = np.arange(32) / 4
    both = np.array([alive(66.25 + t, True) * alive(64.25 + t, True) for t in times])
    wanted = both @ 1.04**-times / 4 / both[0]
    assert results["t"].set_index("from").value["both"] == pytest.approx(wanted, rel=1e-11)
    insurance = 1 - 4 * (1 - 1.04**-0.25) * wanted
    assert results["a"].set_index("from").value["both"] == pytest.approx(insurance, rel=1e-11)
