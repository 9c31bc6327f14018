"""Real downloads, and the cases of faults in reading, where the shared folder has them."""

import csv
import shutil
import tomllib

import numpy as np
import pytest

from tests.conftest import ROOT, invoke
from wltlang.data import Part, Request, read
from wltlang.data.labels.ages import age_of

DOWNLOADS = ROOT.parent / "shared" / "data" / "downloads"
CASES = sorted((ROOT.parent / "shared" / "cases" / "reading").glob("*/case.toml"))
KNOWN = DOWNLOADS / "cells.csv"
CELLS = list(csv.DictReader(KNOWN.read_text("utf-8").splitlines())) if KNOWN.exists() else []
LABELS = {
    "US Census Bureau": {
        "sex": {"0": "total", "1": "male", "2": "female"},
        "age": {"999": "total"},
    },
    "Statistics Iceland": {"age": {"On 1st year": "0"}},
}
# Those besides sex, age and year.
OWN_AXES = {
    "BLS_cpsaat03.xlsx": "group",
    "CDCWONDER_covid_provisional.txt": "month residence_state",
    "CSOIE_labour_force.csv": "ilo_economic_status quarter",
    "ESTAT_c03.csv": "都道府県名",
    "HFD_AUTbirthsVHbo.txt": "born",
    "ICANE_cantabria.json": "quarter variables",
    "IHME_GBD2019.csv": "cause location",
    "ILO_ilostat.csv": "classif1_label ref_area_label",
    "INE_EPA.px": "quarter relacion_con_la_actividad_economica",
    "KOSIS_1B81A12_births.csv.gz": "by_birth_order by_province",
    "KOSIS_resident_pop.csv.gz": "by_administrative_district month",
    "OECD_explorer_lfpr.csv": "ref_area",
    "UNDATA_export.csv.zip": "area country_or_area school_attendance",
    "WHO_xmart.csv": "indicator",
    "WPP2019_MORT_F16_1.xlsx": "location",
}


@pytest.mark.parametrize("known", CELLS, ids=lambda known: known["file"])
def test_a_download_gives_its_known_cell(known):
    labels = LABELS.get(known["publisher"], {})
    request = Request((Part(DOWNLOADS / known["file"]),), sheet=known["sheet"] or (), labels=labels)
    dataset, found = read(request), []
    for column in dataset.columns.values():
        own = sorted(set(column.names) - {"sex", "age", "year"})
        assert " ".join(own) == OWN_AXES.get(known["file"], "")
        matches = ~np.isnan(column.values)
        if known["value"]:
            matches = np.isclose(column.values, float(known["value"]), rtol=1e-7, atol=0)
        for index in np.argwhere(matches):
            cell = {axis.name: axis.labels[i] for axis, i in zip(column.axes, index, strict=True)}
            found.append({name: str(label) for name, label in (dataset.constants | cell).items()})
    wanted = {name: known[name] for name in ("sex", "age", "year") if known[name]}
    if known["age"].startswith("<"):
        wanted["age"] = f"0-{age_of(known['age']).last}"
    assert any(wanted.items() <= cell.items() for cell in found)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.parent.name)
def test_a_case(path, tmp_path):
    case = tomllib.loads(path.read_text("utf-8"))
    for file in path.parent.iterdir():
        shutil.copyfile(file, tmp_path / file.name)
    spec = tmp_path / "spec.wlt"
    expects = "".join(f"expect {line}\n" for line in case.get("expect", ()))
    spec.write_text(spec.read_text("utf-8") + expects, "utf-8")
    result = invoke("run", spec)
    assert result.exit_code == (0 if expects else 2), result.output
