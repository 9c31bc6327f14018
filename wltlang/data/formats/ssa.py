"""The US Social Security Administration's life tables, by period or by cohort."""

from dataclasses import replace

from wltlang.data.cells.grid import Grid
from wltlang.data.frame import Frame
from wltlang.data.request import Request
from wltlang.data.table.profile import Profile
from wltlang.data.table.reading import read_table

# At the file's rate of interest. As `Mx` and `ax`, two would pass for a life table's own columns.
_ACTUARIAL = {"M(x)": "commutation_m", "D(x)": "commutation_d", "N(x)": "commutation_n"}
_ACTUARIAL |= {"A(x)": "insurance", "a(x)": "annuity", "12a(x)": "monthly_annuity"}


def read(grid: Grid, request: Request) -> Frame | None:
    header = next((i for i, row in enumerate(grid.head[:12]) if {"q(x)", "N(x)"} <= set(row)), None)
    if header is None:
        return None
    title = " ".join(text for row in grid.head[:header] for text in row).lower()
    cohort = "cohort" in title or "birth" in title or "coh" in grid.name.lower().rsplit("/")[-1][:3]
    frame = read_table(grid, Profile("ssa", header, names={0: "born"} if cohort else {}), request)
    frame.series = [
        replace(series, name=_ACTUARIAL.get(series.heading, series.name)) for series in frame.series
    ]
    return frame
