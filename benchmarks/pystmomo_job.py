"""The job of england_and_wales.wlt, for pystmomo. `forecast.py` runs it in its own environment."""

import sys

import numpy as np
import pandas as pd
import pystmomo

data = pd.read_csv(sys.argv[1])
deaths, exposure = (
    data.pivot(index="age", columns="year", values=v) for v in ("deaths", "exposure")
)
fit = pystmomo.lc().fit(
    deaths.to_numpy(float),
    exposure.to_numpy(float),
    ages=deaths.index.to_numpy(),
    years=deaths.columns.to_numpy(),
)
m = pystmomo.simulate(fit, nsim=10_000, h=50, seed=1).rates

# It has no life tables, so it is given the leanest way to one.
e = 1 / m[100]
for age in range(99, 64, -1):
    q = m[age] / (1 + m[age] / 2)
    e = 1 - q / 2 + (1 - q) * e
print(*np.percentile(e, [5, 50, 95], axis=1)[:, -1])
