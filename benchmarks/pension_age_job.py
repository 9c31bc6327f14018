"""The table of `pension_age.wlt` as a plain vectorised NumPy script.

python pension_age_job.py INPUT PATHS_AT_ONCE
"""

import sys

import numpy as np

PATHS, YEARS = 10_000, 76

# The file has women and then men, each by age.
columns = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=range(2, 7))
people, mx, migrants, fertility, participation = columns.T.reshape(5, 2, 101)
rng = np.random.default_rng(1)


def simulate(paths: int) -> np.ndarray:
    count = np.tile(people, (paths, 1, 1))
    k, u = np.zeros((2, paths))
    rows = []
    for _ in range(YEARS):
        z = rng.standard_normal((3, paths))
        k += -0.015 + 0.02 * z[0]
        u = 0.9 * u + 0.03 * z[1]
        m = mx * np.exp(k)[:, None, None]
        q = m / (1 + m / 2)
        a0 = np.array([0.053, 0.045]) + np.array([2.8, 2.684]) * m[..., 0]
        q[..., 0] = m[..., 0] / (1 + (1 - a0) * m[..., 0])
        l = np.ones_like(q)
        np.cumprod(1 - q[..., :-1], axis=-1, out=l[..., 1:])
        L = l * (1 - q / 2)
        L[..., 0] = 1 - (1 - a0) * q[..., 0]
        L[..., -1] = l[..., -1] / m[..., -1]
        end = np.zeros_like(count)
        end[..., 1:-1] = count[..., :-2] * L[..., 1:-1] / L[..., :-2]
        end[..., -1] = (count[..., -2] + count[..., -1]) * L[..., -1] / (L[..., -2] + L[..., -1])
        births = (count[:, 0] + end[:, 0]) @ fertility[0] * np.exp(u) / 2
        end[..., 0] = births[:, None] * np.array([1, 1.05]) / 2.05 * L[..., 0]
        end += migrants * (1 + 0.25 * z[2])[:, None, None]
        flat = count.reshape(paths, -1)
        rows.append([flat.sum(axis=1), births, flat @ participation.ravel()])
        count = end
    return np.array(rows)


block = int(sys.argv[2])
rows = np.concatenate([simulate(block) for _ in range(PATHS // block)], axis=-1)
for year, row in enumerate(np.percentile(rows, [5, 50, 95], axis=-1).swapaxes(0, 1), 2020):
    print(year, *row.T.ravel())
