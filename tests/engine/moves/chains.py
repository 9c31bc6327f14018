"""Small chains as specs, and the plain loops that tables of them are checked against."""

import itertools

import numpy as np
import pandas as pd

STATES = ("a", "b", "c")
ALL = "l, L, q, prevalence, e, sd, median, risk, first_entry, last_exit"


def random_chain(seed, ages, states=3):
    """By age, from and to. The last `to` is death."""
    rng = np.random.default_rng(seed)
    weights = rng.random((ages, states, states + 1)) + 3 * np.eye(states, states + 1)
    return weights / weights.sum(axis=-1, keepdims=True)


def csv_of(P, ages, column="probability"):
    ends = (*STATES[: P.shape[1]], "dead")
    rows = [
        (age, ends[i], ends[j], P[x, i, j])
        for x, age in enumerate(ages)
        for i, j in np.ndindex(P.shape[1:])
    ]
    return pd.DataFrame(rows, columns=["age", "from", "to", column]).to_csv(index=False)


def spec_of(table="", population="ages = 60..64", transition="probability = flows", rest=""):
    return f"""
        data flows {{ file = "flows.csv" }}
        transition moves {{
          {transition}
        }}
        population people {{
          {population}
          transitions = moves
        }}
        table t: multistate {{
          population = people
          {table}
        }}
        {rest}
    """


def cells(frame, *keys):
    return frame.set_index([*keys, "age", "from", "state"]).sort_index()


def lives(P, first):
    """Every life that starts in a state, as the states at its birthdays, and its probability."""
    states = P.shape[1]
    for length in range(len(P) + 1):
        for later in itertools.product(range(states), repeat=length):
            life = (first, *later)
            chance = np.prod([P[x, i, j] for x, (i, j) in enumerate(itertools.pairwise(life))])
            yield life, chance * (P[length, life[-1], -1] if length < len(P) else 1.0)


def by_enumeration(P, mix, inside, age, share, stops):
    """The measures of one cell, from all the lives that there are."""
    found = []
    for first, weight in enumerate(mix):
        for life, chance in lives(P, first):
            is_in = [state in inside for state in life]
            is_cut = stops and len(life) > len(P)
            years = share * sum(is_in[: len(life) - is_cut]) + (1 - share) * sum(is_in[1:])
            times = np.flatnonzero(is_in)
            entry = max(times[0] - 1 + share, 0) if len(times) else np.nan
            exits = np.flatnonzero(np.diff([*is_in, is_cut and is_in[-1]], 1) & is_in)
            leaving = exits[-1] + share if len(exits) else np.nan
            found.append((weight * chance, years, len(times) > 0, age + entry, age + leaving))
    chance, years, ever, entry, leaving = np.array(found).T

    def mean(values):
        known = ~np.isnan(values)
        return chance[known] @ values[known] / chance[known].sum()

    order = np.argsort(years)
    cumulated = np.cumsum(chance[order])
    return {
        "e": mean(years),
        "sd": np.sqrt(mean((years - mean(years)) ** 2)),
        "median": years[order][np.argmax(cumulated > 0.5)],
        "p90": years[order][np.argmax(cumulated > 0.9)],
        "risk": mean(ever),
        "first_entry": mean(entry),
        "last_exit": mean(leaving),
    }
