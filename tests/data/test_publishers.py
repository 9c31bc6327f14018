"""The publishers' own files, untouched. Each known cell was looked up in the file's text."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from tests.conftest import ROOT, table_of
from wltlang.data import Part, Request, read

M, F, T = ({"sex": sex} for sex in ("male", "female", "total"))
ONS, INSEE = "agencies/ons_nationallifetables3yearuk.xlsx", "agencies/insee_fe_t68.xlsx"

# file, sheet, format, then column, cell and figure
KNOWN = [
    ("hmd/CAN.Deaths_1x1.txt", None, "hmd", "deaths", F | {"year": 2021, "age": 110}, 14.98),
    ("hmd/CAN.Exposures_1x1.txt", None, "hmd", "exposure", M | {"year": 1921, "age": 3}, 109856.3),
    ("hmd/CAN.Mx_1x1.txt", None, "hmd", "mx", T | {"year": 1921, "age": 0}, 0.122259),
    ("hmd/CAN.Mx_5x1.txt", None, "hmd", "mx", M | {"year": 2021, "age": 107}, 0.478008),
    ("hmd/CAN.mltper_1x1.txt", None, "hmd", "ex", M | {"year": 1921, "age": 0}, 56.03),
    ("hmd/CAN.mltper_5x1.txt", None, "hmd", "Lx", M | {"year": 1921, "age": 1}, 341387),
    ("hmd/CAN.fltper_1x1.txt", None, "hmd", "qx", F | {"year": 1921, "age": 0}, 0.09866),
    ("hmd/CAN.fltper_5x1.txt", None, "hmd", "lx", F | {"year": 2021, "age": 0}, 100000),
    ("hmd/GBRTENW.mltcoh_1x1.txt", None, "hmd", "mx", M | {"born": 1927, "age": 109}, 1.26982),
    ("wpp/India_mxF.txt", None, "wpp", "value", {"year": 1955, "age": 4}, 0.028725382),
    ("wpp/India_popF.txt", None, "wpp", "value", {"year": 1960, "age": 100}, 1.701),
    (
        "agencies/statcan_1710000501-eng.csv",
        *(None, "statcan", "value", T | {"year": 2025, "age": 100}, 12281),
    ),
    (
        "agencies/statcan_1410001701_databaseLoadingData.csv",
        *(None, "statcan", "value", F | {"month": "10", "age": 15}, 463700),
    ),
    (
        "agencies/eurostat_demo_mlexpec.tsv",
        *(None, "eurostat", "value", F | {"geo": "AL", "year": 2015, "age": 1}, 79.2),
    ),
    ("agencies/eurostat_lfsa_argan_DE.json", None, "jsonstat", "value", T | {"age": 62}, 0.684),
    (
        "agencies/oecd_participation.csv",
        *(None, "sdmx", "value", T | {"ref_area": "FIN", "year": 2010, "age": 50}, 0.875),
    ),
    ("agencies/destatis_12621-0001_de.csv", None, "table", "qx", F | {"age": 100}, 0.37225504),
    ("agencies/destatis_12621-0001_de.csv", None, "table", "Lx", M | {"age": 0}, 99703),
    (ONS, "2017-2019", "table", "ex", F | {"age": 0}, 83.06),
    (ONS, "1980-1982", "table", "qx", M | {"age": 100}, 0.393191),
    (INSEE, "1999", "table", "qx", T | {"age": 99}, 0.32637),
    (INSEE, "2011", "table", "qx", M | {"age": 0}, 0.00403),
    (INSEE, "2019", "table", "ex", F | {"age": 0}, 85.4314),
    (
        "agencies/PerLifeTables_M_Hist_TR2020.csv",
        *(None, "ssa", "qx", M | {"year": 2017, "age": 119}, 0.895041),
    ),
    ("soa/soa_t1136.xml", None, "xtbml", "select", M | {"age": 0, "duration": "2"}, 0.00056),
    ("soa/soa_t1136.xml", None, "xtbml", "ultimate", M | {"age": 26}, 0.00112),
    ("soa/soa_t1501.xml", None, "xtbml", "q", M | {"year": 1901, "age": 0}, 0.12802),
    ("soa/soa_t2790.xml", None, "xtbml", "q", M | {"age": 19}, 0.00075),
    ("soa/soa_t2798.xml", None, "xtbml", "improvement", M | {"year": 2000, "age": 18}, 0.026),
    (
        "reference/england_wales_males.csv",
        None,
        "table",
        "deaths",
        M | {"year": 2011, "age": 99},
        522,
    ),
    ("reference/sullivan_belgium_females_2004.csv", None, "table", "pix", {"age": 85}, 0.513),
]


def dataset_of(shared, file, sheet=()):
    return read(Request((Part(shared / "data" / file),), sheet=sheet))


@pytest.mark.parametrize("known", KNOWN, ids=lambda known: f"{known[0]}:{known[3]}")
def test_known_cell(shared, known):
    file, sheet, form, column, cell, figure = known
    dataset = dataset_of(shared, file, sheet)
    assert (dataset.format, dataset.warnings) == (form, ())
    assert set(dataset.columns[column].names) == set(cell)
    assert dataset.columns[column].at(cell) == figure


@pytest.mark.parametrize("name", ["mxF", "mxM", "popF", "popM"])
def test_every_wpp_cell_is_what_pandas_reads(shared, name):
    expected = pd.read_csv(shared / f"data/wpp/India_{name}.txt", sep="\t").iloc[:, 3:]
    found = dataset_of(shared, f"wpp/India_{name}.txt").columns["value"]
    np.testing.assert_allclose(found.values.T, expected, rtol=1e-12)


def test_every_hmd_cell_is_what_pandas_reads(shared):
    table = pd.read_csv(shared / "data/hmd/CAN.Mx_1x1.txt", sep=r"\s+", skiprows=2, na_values=".")
    found = dataset_of(shared, "hmd/CAN.Mx_1x1.txt").columns["mx"].values.reshape(3, -1)
    np.testing.assert_allclose(found.T, table[["Male", "Female", "Total"]], rtol=1e-12)


@pytest.mark.parametrize("year", range(1999, 2020))
def test_each_insee_sheet_has_probabilities_that_give_its_survivors(shared, year):
    columns = dataset_of(shared, INSEE, str(year)).columns
    survivors, q = columns["Sx"].values, columns["qx"].values
    assert columns["qx"].as_of == year
    # Survivors are rounded to whole numbers, and q to five decimals.
    np.testing.assert_allclose(survivors[:, :-1] * (1 - q[:, :-1]), survivors[:, 1:], atol=1.5)


def test_statcan_groups_add_up_to_its_total(shared):
    people = dataset_of(shared, "agencies/statcan_1710000501-eng.csv").columns["value"]
    assert people.values.sum(axis=-1)[0, [0, -1]].tolist() == [38_239_864, 41_651_653]


def test_working_life_in_germany_from_two_downloads(shared, project):
    page = (ROOT / "docs" / "data.md").read_text("utf-8")
    spec = re.search(r"```text germany.wlt\n(.*?)```", page, re.DOTALL)[1]
    assert spec.count("\n") <= 30
    for name in ("destatis_12621-0001_de.csv", "eurostat_lfsa_argan_DE.json"):
        shutil.copy(shared / "data" / "agencies" / name, project.folder)
    by_sex = table_of(project.write("germany.wlt", spec), "working").ewl
    assert by_sex.mean() == pytest.approx(40.0, abs=0.3)  # Eurostat's duration of working life
    assert f"{by_sex[0]:.1f} years for men and {by_sex[1]:.1f} for women" in " ".join(page.split())
