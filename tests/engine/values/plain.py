"""Specs to value, and present values by listing every time of death."""

import itertools

import numpy as np

import wltlang

AGES = range(60, 73)
MORTALITY = "0.01 * 1.35 ^ (age - 60)"
LIVES = f"""
decrement death {{ probability = {MORTALITY} }}
population lives {{
  ages = 60..72
  decrements = death
}}
"""


def q(age):
    return 1.0 if age >= AGES[-1] else 0.01 * 1.35 ** (age - 60)


def block(head, *lines):
    return f"{head} {{\n" + "".join(f"{line}\n" for line in lines if line) + "}\n"


def cases(*rules):
    return block("cases", *rules).rstrip()


def valued(*lines, name="t", population="lives"):
    rate = "interest = 4%" * all(not line.startswith("interest") for line in lines)
    return block(f"table {name}: present_value", f"population = {population}", rate, *lines)


def run(project, *blocks):
    return wltlang.load(project.write("spec.wlt", "wlt 1\n" + "".join(blocks))).run()


def alive(age, constant_force=False):
    """The chance of living from 60 to an exact age."""
    whole, part = divmod(age, 1)
    so_far = np.prod([1 - q(x) for x in range(60, int(whole))])
    is_steady = constant_force and q(whole) < 1
    return so_far * ((1 - q(whole)) ** part if is_steady else 1 - part * q(whole))


def by_every_death(start, payment, lump_sum, discount, m, in_arrears, constant_force=False):
    """The mean, the standard deviation and the mean term. Amounts take the age and the duration."""
    chances, values, weighted = [], [], []
    paid = timed = 0.0
    ends = {round(start + k / m, 9) for k in range(m * 14)} | set(range(int(start) + 1, 75))
    ends = sorted(ends)
    for before, after in itertools.pairwise(ends):
        t = round(before - start, 9)
        if abs(t * m - round(t * m)) < 1e-6 and (t or not in_arrears):
            nudge = -1e-7 if in_arrears else 1e-7
            one = payment(int(before + nudge), int(t + nudge)) / m * discount(t)
            paid, timed = paid + one, timed + t * one
        due = np.ceil(t * m + 1e-6) / m
        last = lump_sum(int(before), int(t + 1e-7)) * discount(due)
        chances.append(alive(before, constant_force) - alive(after, constant_force))
        values.append(paid + last)
        weighted.append(timed + due * last)
    mean = np.average(values, weights=chances)
    sd = np.sqrt(np.average((np.array(values) - mean) ** 2, weights=chances))
    return mean, sd, np.average(weighted, weights=chances) / mean
