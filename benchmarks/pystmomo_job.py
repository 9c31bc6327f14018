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
p = np.repeat([0, 0.65, 0.92, 0.70, 0.15, 0.02], [16, 9, 30, 10, 10, 26])
ewl = p[100] / m[100]
for age in range(99, -1, -1):
    lived = 1 / (1 + m[age] / 2)
    ewl = p[age] * lived + (2 * lived - 1) * ewl
print(*np.percentile(ewl, [5, 50, 95], axis=1)[:, -1])
