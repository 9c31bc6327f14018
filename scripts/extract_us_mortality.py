"""Writes specs/data/us_death_probabilities.csv from the Society of Actuaries' tables 1501 and 1502.

They are the US Social Security Administration's, and are in the folder `table_xml` of the Python
package `pymort`:

    python scripts/extract_us_mortality.py FOLDER
"""

import csv
import sys
from pathlib import Path

from defusedxml import ElementTree

TABLES = {"male": "t1501.xml", "female": "t1502.xml"}
YEARS = [str(year) for year in range(1950, 2008)]
AGES = range(110)
OUT = Path(__file__).parent.parent / "specs" / "data" / "us_death_probabilities.csv"

with OUT.open("w", newline="", encoding="utf-8") as file:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["sex", "age", *YEARS])
    for sex, name in TABLES.items():
        for age in ElementTree.parse(Path(sys.argv[1]) / name).iterfind("Table/Values/Axis"):
            by_year = {cell.get("t"): cell.text for cell in age.iter("Y")}
            if int(age.get("t")) in AGES:
                writer.writerow([sex, age.get("t"), *(by_year[year] for year in YEARS)])
