"""Made-up deaths and exposures, and a spec and plain formulas to go with them."""

import numpy as np
import pandas as pd

AGES, YEARS, SEXES = np.arange(60, 70), np.arange(1980, 2020), ("male", "female")


def counts(seed=1):
    """Sex by year by age."""
    rng = np.random.default_rng(seed)
    k = np.cumsum(rng.normal(-0.02, 0.02, len(YEARS)) + rng.normal(0, 0.01, (2, len(YEARS))), 1)
    log_m = -4 + 0.25 * (AGES - 60) - [[[0.0]], [[0.4]]] + k[..., None] * np.linspace(1.5, 0.5, 10)
    exposure = rng.uniform(5e4, 2e5, log_m.shape).round()
    return rng.poisson(exposure * np.exp(log_m)) * 1.0, exposure


DEATHS, EXPOSURE = counts()
RATES = DEATHS / EXPOSURE


def frame(deaths=DEATHS, exposure=EXPOSURE):
    index = pd.MultiIndex.from_product([SEXES, YEARS, AGES], names=["sex", "year", "age"])
    columns = {"deaths": deaths.ravel(), "exposure": exposure.ravel()}
    return pd.DataFrame(columns, index).reset_index()


def spec(project, future, rest="", data=None, ages="60..69+", given=None):
    """The text of a spec in which `people` die by `death`, with its data written beside it."""
    project.write("d.csv", (frame() if data is None else data).to_csv(index=False))
    given = given or "deaths = d.deaths\nexposure = d.exposure"
    return (
        'data d { file = "d.csv" }\n'
        f"population people {{\nages = {ages}\ndecrements = death\nparticipation = 50%\n}}\n"
        f"decrement death {{\n{given}\nfuture = {future}\n}}\n{rest}\n"
    )


def table(kind, name="t", **properties):
    lines = {"population": "people"} if kind != "measures" else {}
    body = "".join(f"{key} = {value}\n" for key, value in (lines | properties).items())
    return f"table {name}: {kind} {{\n{body}}}\n"


def projected(project, future, years, **options):
    """The rates of a future with no paths, as sex by year by age."""
    rows = table("measures", m="death", years=", ".join(map(str, years)))
    found = project.table(spec(project, future, rows, **options))
    return found.m.to_numpy().reshape(found.sex.nunique(), len(years), -1)


def expectancy(m):
    """At the first age, with the last open."""
    e = 1 / m[..., -1]
    for x in reversed(range(m.shape[-1] - 1)):
        q = m[..., x] / (1 + m[..., x] / 2)
        e = 1 - q / 2 + (1 - q) * e
    return e
