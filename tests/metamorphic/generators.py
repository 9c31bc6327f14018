"""Small specs with made-up data, in the combinations that people use.

To add a kind of table, write a function under `@generator`. It gets hypothesis's `draw`, builds on
`mortality(draw)` or on nothing, and returns a `Spec` that runs. A new future or step is one more
entry in the lists of `futures` or `steps`.
"""

from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from hypothesis import strategies as st

from tests.metamorphic.running import Spec

GENERATORS = {}
# The first age of each row. The last row is open.
AGES = {
    "single": tuple(range(55, 91)),
    "groups": tuple(range(55, 91, 5)),
    "abridged": (0, 1, *range(5, 91, 5)),
}
YEARS = {
    "none": (),
    "years": tuple(map(str, range(2008, 2020))),
    "periods": tuple(f"{year}-{year + 4}" for year in range(1970, 2020, 5)),
}
FORMS = {
    "rate": "rate = d.mx",
    "probability": "probability = d.qx",  # over the group, and closing with 1
    "yearly": "probability = d.yearly",
    "counts": "deaths = d.deaths\nexposure = d.exposure",
}


def generator(build):
    GENERATORS[build.__name__] = st.composite(build)()
    return build


def pick(draw, *options):
    """The first option is the plainest, and a failing spec shrinks towards it."""
    return draw(st.sampled_from(options))


def block(head, *lines):
    return f"{head} {{\n" + "".join(f"{line}\n" for line in lines if line) + "}\n"


def figures(starts, years, axes):
    """A tidy file of mortality, participation and people, with some noise."""
    rng = np.random.default_rng(1)
    names = [*axes, *["year"] * bool(years), "age", "mx", "qx", "yearly", "deaths", "exposure"]
    lines = [",".join([*names, "p", "population"])]
    for *labels, year in product(*axes.values(), years or [""]):
        level = 0.7 ** labels.count("female") * 1.2 ** labels.count("south")
        level *= np.exp(-0.015 * (int(year[:4] or 2019) - 2019) + rng.normal(0, 0.02))
        for first, end in pairwise([*starts, None]):
            n = end - first if end else 8
            x = first + n / 2
            m = level * (0.05 * np.exp(-2.2 * x) + 0.0004 + 0.00003 * np.exp(0.098 * x))
            m *= np.exp(rng.normal(0, 0.02))
            people = 20_000 * n * np.exp(-((x / 80) ** 4))
            p = 0.85 / (1 + np.exp((x - 63) / 4)) * level**-0.1 + 0.01
            row = [m, -np.expm1(-n * m) if end else 1, -np.expm1(-m), m * people, people, p, people]
            age = f"{first}+" if not end else f"{first}-{end - 1}" if n > 1 else str(first)
            cells = [*labels, *[year] * bool(years), age, *(f"{figure:.8f}" for figure in row)]
            lines.append(",".join(cells))
    return "\n".join(lines) + "\n"


def steps(ages, years, form, slips):
    found = [""]
    if form != "counts":
        found += [" * 90%", " |> extend_ages(kannisto, fit = 70..89)", " |> clip(max = 1)"]
        found += [" |> interpolate(year)"] * (years == "years")
        found += [" |> extend_ages(hold)", " |> shift(2, age) |> extend_ages(hold)"] * (
            ages == "single" and form != "probability"
        )
    found += [" * 1000"] * (slips and form == "rate")  # no change may lose its warning
    return found


def futures(form):
    central = ["trend", "lee_carter", "lee_carter(jump_off = fitted, groups = 55, 65, 80)"]
    central += ["lee_carter(fit = poisson)"] * (form == "counts")
    random = ["lee_carter(paths = 20)", "block_bootstrap(block = 5, paths = 20)"]
    random += ["autoregressive(groups = 55, 75, fit = ols, paths = 20)"]
    random += ["trend |> shocks(sd = 2%, persistence = 90%, paths = 20)"]
    central += ["cbd(ages = 55..89)", "apc(ages = 55..89)"] * (form == "counts")
    random += ["cbd(ages = 55..89, paths = 20)"] * (form == "counts")
    return central, random


@dataclass(frozen=True)
class Mortality:
    """A file `d` and a decrement `death`, and the choices behind them."""

    ages: str
    years: str
    form: str
    future: str
    data: str
    blocks: str

    @property
    def latest(self):
        return "[year 2019]" if self.years != "none" else ""

    def spec(self, *blocks):
        return Spec({"spec.wlt": "wlt 1\n" + self.blocks + "".join(blocks), "d.csv": self.data})

    def people(self, draw, *lines, ages=()):
        """The population, and the lines that a table by age needs."""
        # A closing 1 does not say how long the open group lives.
        is_closed = self.form == "probability" and "kannisto" not in self.blocks
        chosen = ["55+", "55..90+", "55..90+ step 5"] * (not is_closed) + [
            "55..89",
            "55..89 step 5",
        ]
        return block("population people", f"ages = {pick(draw, *ages or chosen)}", *lines)

    def when(self, draw):
        if self.years == "none":
            return ""
        return pick(draw, "years = 2015, 2019, 2030", "born = 1960, 1970")


def mortality(draw, fitted=False, random=None, years=None, form=None, slips=True):
    """`fitted` asks for a future that learns from the history, and `random` for one with paths."""
    ages, form = pick(draw, *AGES), form or pick(draw, *FORMS)
    years = years or pick(draw, *list(YEARS)[fitted:])
    axes = pick(draw, {}, {"sex": ("male", "female")}, {"region": ("north", "south")})
    central, with_paths = futures(form)
    options = ["hold", "improve(by = 1%)", "improve(log_change = -0.02)"] * (not fitted)
    options = with_paths if random else options + central + with_paths * (random is None)
    future = pick(draw, *options) if years != "none" else ""
    step = pick(draw, *steps(ages, years, form, slips))
    per = "per = year" * (form == "yearly" and ages != "single" and pick(draw, True, False))
    decrement = block("decrement death", FORMS[form] + step, per, future and f"future = {future}")
    blocks = block("data d", 'file = "d.csv"') + decrement
    return Mortality(ages, years, form, future, figures(AGES[ages], YEARS[years], axes), blocks)


def table(kind, *lines, name="t"):
    return block(f"table {name}: {kind}", *lines)


def participation(draw, death):
    future = "" if death.years == "none" else pick(draw, "future = hold", "future = grow(-1%)")
    return block("assumption work", "share = d.p", future)


@generator
def life(draw):
    death = mortality(draw)
    measures = pick(draw, "measures = e", "measures = l, e, median")
    rows = table("life", "population = people", death.when(draw), "ages = 55, 65, 80", measures)
    return death.spec(death.people(draw, "decrements = death"), rows)


@generator
def working_life(draw):
    death = mortality(draw)
    lines = (f"method = {pick(draw, 'sullivan', 'exact_age')}", "measures = e, ewl, enl")
    rows = table("working_life", "population = people", death.when(draw), "ages = 55, 65", *lines)
    people = death.people(draw, "decrements = death", "participation = work")
    return death.spec(participation(draw, death), people, rows)


@generator
def decomposition(draw):
    death = mortality(draw, random=False, years="years")
    lines = ("population = people", "years = 2010, 2030", "method = sullivan", "ages = 55, 65")
    people = death.people(draw, "decrements = death", "participation = work")
    gap = table("decomposition", "from = w[year 2010]", "to = w[year 2030]", "of = ewl")
    rows = table("working_life", *lines, "measures = ewl", name="w")
    return death.spec(participation(draw, death), people, rows, gap)


def leaving(draw):
    given = pick(draw, "probability = 5%", "rate = 0.001 * (age - 50)", "rate = 5")
    timing = pick(draw, "", "timing = year_start", "timing = constant_force")
    return block("decrement quit", given, timing)


@generator
def multiple_decrement(draw):
    death = mortality(draw)
    people = death.people(draw, "decrements = death, quit", ages=("55..69", "55..69 step 5"))
    rows = table("multiple_decrement", "population = people", death.when(draw))
    return death.spec(leaving(draw), people, rows)


def workforce_blocks(draw, death):
    count = f"count = d.population{death.latest}" + " |> split_ages(even)" * (
        death.ages != "single"
    )
    entrants = pick(draw, "", "entrants = hold")
    lines = ("decrements = death, quit", count, entrants, "earnings = pay")
    pay = block("assumption pay", "amount = (40_000)[year 2019]", "future = grow(2%)")
    rows = table("workforce", "population = people", "years = 2019, 2024")
    return pay, leaving(draw), death.people(draw, *lines, ages=("55..69",)), rows


@generator
def workforce(draw):
    death = mortality(draw, years=pick(draw, "none", "years"))
    return death.spec(*workforce_blocks(draw, death))


@generator
def solve(draw):
    death = mortality(draw, years="none", slips=False)
    until = "until = t.income[year 2024] == 50_000 * t.count[year 2024]"
    search = block("solve s", "vary = pay.future.rate", "between = 0%..10%", until)
    return death.spec(*workforce_blocks(draw, death), search)


@generator
def dependency(draw):
    death = mortality(draw, years=pick(draw, "none", "years"), form=pick(draw, "rate", "counts"))
    lines = ("decrements = death", "count = d.population", "participation = d.p", "disability = 9%")
    years = "years = 2015, 2019" * (death.years != "none")
    rows = table(
        "dependency", "population = people", years, "working_ages = 55..64", "adult_ages = 55+"
    )
    return death.spec(death.people(draw, *lines, ages=("55+", "55..89")), rows)


@generator
def comparison(draw):
    death = mortality(draw, years="years")
    scenario = block("scenario other", "death.future = improve(by = 2%)")
    rows = table("life", "population = people", death.when(draw), "ages = 65", "measures = e")
    sweep = table(
        "sensitivity", "of = t", "death.future.by = 1%, 3%", "scenarios = other", name="s"
    )
    compared = pick(draw, table("comparison", "of = t", name="c"), sweep)
    return death.spec(scenario, death.people(draw, "decrements = death"), rows, compared)


@generator
def uncertainty(draw):
    death = mortality(draw, fitted=True, random=True)
    shocked = "future = hold |> shocks(sd = 2%, scale = logit, paths = 20)"
    lines = ("method = sullivan", death.when(draw), "ages = 55, 65", "measures = ewl")
    people = death.people(draw, "decrements = death", "participation = work")
    rows = table("working_life", "population = people", *lines, name="w")
    work = block("assumption work", "share = d.p", shocked)
    return death.spec(work, people, rows, table("uncertainty", "of = w"))


@generator
def fitted_assumption(draw):
    death = mortality(draw, random=False, years=pick(draw, "years", "periods"), form="rate")
    head, given = pick(
        draw,
        ("assumption x", "share = d.p"),
        ("assumption x", "amount = d.p"),
        ("decrement x: net_migration", "rate = d.mx / 10 - 0.002"),
    )
    central, with_paths = futures("rate")
    series = block(head, given, f"future = {pick(draw, *central, *with_paths)}")
    origin = 2017 if death.years == "years" else 2014
    later = table("measures", "v = x", "years = 2024, 2031", "ages = 60, 65")
    tested = table("backtest", "series = x", f"origins = {origin}", "horizons = 2", "ages = 65")
    return death.spec(series, pick(draw, later, tested))


@generator
def fit(draw):
    death = mortality(draw, fitted=True)
    return death.spec(table("fit", "series = death", "show = diagnostics"))


@generator
def backtest(draw):
    death = mortality(draw, fitted=True)
    origin = 2014 if death.years == "years" else 2009
    lines = (f"methods = {death.future}, hold", f"origins = {origin}", "horizons = 5", "ages = 65")
    rows = table("backtest", "population = people", *lines)
    return death.spec(death.people(draw, "decrements = death"), rows)


@generator
def mortality_index(draw):
    death = mortality(draw, random=False, years="years", form="counts")
    return death.spec(table("mortality_index", "series = death", "base_year = 2010"))


@generator
def entry_exit(draw):
    death = mortality(draw, random=False, years="years", form="rate")
    work = block("assumption work", "share = d.p[year 2014, 2019, age 55+]", "future = entry_exit")
    later = table("measures", "p = work", "years = 2024, 2031", "ages = 60, 65", name="m")
    return death.spec(work, pick(draw, later, table("entry_exit", "of = work")))


@generator
def fit_curve(draw):
    death = mortality(draw, random=False, years="years")
    return death.spec(table("fit_curve", "of = death[age 70, year 2010..2030]", "origin = 2010"))


def moving(draw):
    unit = pick(draw, "probability", "rate")
    back = pick(draw, "0.2", "0.3 * 0.95 ^ (age - 55)")
    rules = block(f"{unit} = cases", "from a, to b: 0.1", f"from b, to a: {back}", "otherwise: 0")
    return block("transition moves", rules.rstrip())


@generator
def multistate(draw):
    death = mortality(draw)
    start = block("start = cases", "state a: 70%", "state b: 30%").rstrip()
    lines = ("decrements = death", "transitions = moves", start)
    people = death.people(draw, *lines, ages=("55..89",))
    until, measures = pick(draw, "", "until = 70"), "measures = e, sd, risk"
    rows = table(
        "multistate", "population = people", death.when(draw), "ages = 55, 65", until, measures
    )
    return death.spec(moving(draw), people, rows)


@generator
def present_value(draw):
    death = mortality(draw)
    moves = pick(draw, "", "transitions = moves")
    people = death.people(draw, "decrements = death", moves, ages=("55..89",))
    paid = pick(draw, "payment = pay", "payment = pay\nper_year = 12", "on_exit = pay")
    lines = ("ages = 55, 65", "interest = 3%", paid, "measures = value")
    rows = table("present_value", "population = people", death.when(draw), *lines)
    pay = block("assumption pay", "amount = 100 + age")
    return death.spec(moving(draw) * bool(moves), pay, people, rows)


@generator
def cohort_component(draw):
    form, years = pick(draw, "rate", "counts"), pick(draw, "years", "periods")
    axes = pick(draw, {}, {"region": ("north", "south")}) | {"sex": ("male", "female")}
    future = pick(draw, "hold", "improve(by = 1%)", "lee_carter(paths = 20)")
    shocks = pick(draw, "", " |> shocks(sd = 5%, paths = 20)")
    rules = block("rate = cases", "age 20..39: 0.09", "otherwise: 0").rstrip() + "[year 2019]"
    blocks = (
        block("data d", 'file = "d.csv"'),
        block("data census", 'file = "census.csv"'),
        block("decrement death", FORMS[form], f"future = {future}"),
        block("assumption births", rules, f"future = hold{shocks}"),
        block("decrement migration: net_migration", "rate = 0.002"),
        block(
            "population people",
            "ages = 0..90+ step 5",
            "count = census.population[year 2020]",
            "decrements = death, migration",
            "fertility = births",
            "boys_per_girl = 1.05",
            "participation = census.p[year 2020]",
        ),
        table("cohort_component", "population = people", "years = 2020..2030 step 5", "by = sex"),
    )
    files = {
        "spec.wlt": "wlt 1\n" + "".join(blocks),
        "d.csv": figures(AGES["abridged"], YEARS[years], axes),
        "census.csv": figures(tuple(range(0, 91, 5)), ("2020",), axes),
    }
    return Spec(files)
