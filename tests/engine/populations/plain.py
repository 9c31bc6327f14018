"""A made-up country of three regions, and its projection as loops over cells."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

REGIONS, SEXES = ("east", "north", "west"), ("male", "female")
START, STEPS, OLDEST = 2020, 3, 50
TIMINGS = ("year_start", "uniform", "year_end")
ALL_AXES = "region, sex, age"
MOVES = {("east", "west"): 0.04, ("west", "east"): 0.01, ("west", "north"): 0.02}
NEWBORNS = {("north", "east"): 0.3}


def _cases(chances):
    rules = "".join(f"from {a}, to {b}: {p}\n" for (a, b), p in chances.items())
    return f"along = region\nprobability = cases {{\n{rules}otherwise: 0\n}}"


@dataclass(frozen=True)
class Country:
    n: int = 1
    seed: int = 0
    timing: str = "uniform"  # of net migrants
    leaving: str = "uniform"  # the timing of emigrants
    mothers: str = "at_risk"
    moves: bool = True

    @property
    def ages(self):
        return range(0, OLDEST + 1, self.n)

    @property
    def steps(self):
        return range(START, START + STEPS * self.n, self.n)

    @property
    def cells(self):
        return list(product(REGIONS, SEXES, self.ages))

    @cached_property
    def inputs(self):
        """By region, sex, age and single year."""
        rng, years = np.random.default_rng(self.seed), range(START, START + STEPS * self.n)
        index = pd.MultiIndex.from_product(
            [REGIONS, SEXES, self.ages, years], names=["region", "sex", "age", "year"]
        )
        age = index.get_level_values("age").to_numpy()

        def between(low, high):
            return rng.uniform(low, high, len(index))

        columns = {
            "people": between(500, 1500) * self.n,
            "mx": between(0.001, 0.01) + 0.03 * (age == OLDEST),
            "fertility": between(0.02, 0.1) * ((age >= 15) & (age < 45)),
            "net": between(-10, 20),
            "out": between(0, 0.03),
            "arrivals": between(2, 9),
            "active": between(0.2, 0.9) * (age >= 15),
        }
        return pd.DataFrame(columns, index)

    def spec(self, project, *table):
        """`table` are more lines of the table `t`."""
        rows = self.inputs.reset_index()
        labels = {x: f"{x}-{x + self.n - 1}" if self.n > 1 else str(x) for x in self.ages}
        rows["age"] = rows.age.map(labels | {OLDEST: f"{OLDEST}+"})
        project.write("d.csv", rows.to_csv(index=False))
        moves = "transitions = moving\nnewborns = labels\n" * self.moves
        lines = "\n".join(table)
        return f"""
data d {{ file = "d.csv" }}
population country {{
  ages = 0..{OLDEST}+ step {self.n}
  count = d.people[year {START}]
  decrements = death, net, out
  entrants = d.arrivals
  fertility = births
  boys_per_girl = 1.06
  participation = active
  hours = 1500
  earnings = 100 + year
  {moves}
}}
decrement death {{ rate = d.mx }}
decrement net: net_migration {{
  count = d.net
  timing = {self.timing}
}}
decrement out: emigration {{
  rate = d.out
  timing = {self.leaving}
}}
assumption births {{ rate = d.fertility }}
assumption active {{ share = d.active }}
transition moving {{\n{_cases(MOVES)}\n}}
transition labels {{\n{_cases(NEWBORNS)}\n}}
table t: cohort_component {{
  population = country
  years = {START}..{self.steps[-1]} step {self.n}
  ax = half
  mothers = {self.mothers}
  {lines}
}}
"""

    def projected(self, inputs=None):
        """Each measure by region, sex, age and year."""
        inputs = self.inputs if inputs is None else inputs
        count = inputs.people.xs(START, level="year").to_dict()
        rows = []
        for year in self.steps:
            in_step = inputs.query(f"{year} <= year < {year + self.n}")
            rates = in_step.groupby(["region", "sex", "age"]).mean().to_dict()
            end, flows = self._step(count, rates)
            for cell in self.cells:
                workers = count[cell] * inputs.active[(*cell, year)]
                row = dict(zip(("region", "sex", "age"), cell, strict=True), year=year)
                row |= {"count": count[cell], "end": end[cell], "labour_force": workers}
                row |= {"hours": 1500 * workers, "income": (100 + year) * workers}
                rows.append(row | {name: flow[cell] for name, flow in flows.items()})
            count = end
        return pd.DataFrame(rows)

    def person_years(self, mx, region, sex):
        alive, L = 1.0, {}
        for x in self.ages[:-1]:
            m = mx[region, sex, x]
            dying = alive * self.n * m / (1 + self.n * m / 2)
            L[x], alive = self.n * (alive - dying / 2), alive - dying
        return L | {OLDEST: alive / mx[region, sex, OLDEST]}

    def _step(self, start, rates):
        n, flows = self.n, defaultdict(lambda: defaultdict(float))

        def older(cell):
            return (*cell[:2], min(cell[2] + n, OLDEST))

        def migrate(people, moment, with_all=True, booked_at=None):
            """By timing, and then emigrants first. `with_all` has those of the very end."""
            people = dict(people)
            ways = [("out", self.leaving), ("net", self.timing), ("arrivals", "year_end")]
            ways.sort(key=lambda way: TIMINGS.index(way[1]))
            for (name, timing), cell in product(ways, self.cells):
                years = n / 2 if timing == "uniform" else n * (timing == moment and with_all)
                change = years * rates[name][cell]
                if name == "out":
                    change = people[cell] * (np.exp(-change) - 1)
                people[cell] += change
                if booked_at:
                    flows["migration"][booked_at(cell)] += change
                    flows["emigrants"][booked_at(cell)] -= change * (name == "out")
                    flows["immigrants"][booked_at(cell)] += change * (name == "arrivals")
            return people

        L = {group: self.person_years(rates["mx"], *group) for group in product(REGIONS, SEXES)}
        exposed, end = migrate(start, "year_start", booked_at=older), dict.fromkeys(self.cells, 0.0)
        for cell in self.cells:
            own, x = L[cell[:2]], cell[2]
            last_two = own[OLDEST - n] + own[OLDEST]
            survival = own[OLDEST] / last_two if x >= OLDEST - n else own[x + n] / own[x]
            end[older(cell)] += exposed[cell] * survival
            flows["deaths"][older(cell)] += exposed[cell] * (1 - survival)
        for _ in range(n * self.moves):
            end = _moved(end, MOVES, 1, flows["moves"])

        counts_all = self.mothers == "with_migrants"
        first, last = start if counts_all else exposed, migrate(end, "year_end", counts_all)
        born = {}
        for region in REGIONS:
            women = [(region, "female", x) for x in self.ages]
            for cell in women:
                mean = (first[cell] + last[cell]) / 2
                flows["births_by_mother"][cell] = n * rates["fertility"][cell] * mean
            total = sum(flows["births_by_mother"][cell] for cell in women)
            born[region, "male", 0], born[region, "female", 0] = total * 1.06 / 2.06, total / 2.06
        born = _moved(born, NEWBORNS, self.moves, defaultdict(float))
        infants = {cell: born[cell] * L[cell[:2]][0] / n for cell in born}
        for cell in born:
            flows["births"][cell], flows["deaths"][cell] = born[cell], born[cell] - infants[cell]
        for year in range(n * self.moves):
            infants = _moved(infants, MOVES, (year + 0.5) / n, flows["moves"])
        for cell, moved in flows["moves"].items():
            flows["migration"][cell] += moved
        return migrate(end | infants, "year_end", booked_at=lambda cell: cell), flows


def _moved(people, chances, part, ledger):
    after = dict(people)
    for (region, *rest), count in people.items():
        for (origin, destination), chance in chances.items():
            movers = count * chance * part * (origin == region)
            for place, change in ((origin, -movers), (destination, movers)):
                after[(place, *rest)] += change
                ledger[(place, *rest)] += change
    return after
