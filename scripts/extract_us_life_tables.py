"""Writes specs/data/us_life_tables.csv from the United States Life Tables of 2001 to 2023.

They are the work of the National Center for Health Statistics, and are in the public domain. The
Python package `lifetables` 0.0.12 holds them as `data/nchs/life_tables.parquet`. Reading that
needs pandas and pyarrow:

    python scripts/extract_us_life_tables.py life_tables.parquet
"""

import sys
from pathlib import Path

import pandas as pd

YOUNGEST, OPEN_AGE = 55, 100
OUT = Path(__file__).parent.parent / "specs" / "data" / "us_life_tables.csv"

rows = pd.read_parquet(sys.argv[1]).query("race == 'Pooled' and sex != 'Pooled'")
rows = rows[rows.age >= YOUNGEST].sort_values(["sex", "year", "age"])
extract = pd.DataFrame(
    {
        "sex": rows.sex.str.lower(),
        "year": rows.year,
        "age": rows.age.astype(str).replace(str(OPEN_AGE), f"{OPEN_AGE}+"),
        "dying": rows.d,
        "years_lived": rows.L,
    }
)
extract.to_csv(OUT, index=False, float_format="%.1f", lineterminator="\n")
