"""Each case in `cases/` gives the right figures, or else the message that names its cause."""

import re
import shutil
import tomllib

import pytest

from tests.conftest import ROOT, invoke

CASES = sorted(path.parent for path in (ROOT / "tests" / "cases").rglob("case.toml"))
# The cases that a message meets. Every other must give its figures.
CODES = {
    "backtest_sees_its_outcome": "E611",
    "deaths_of_unknown_age": "W590",
    "group_starts_are_not_split": "E433",
    "group_total_copied_to_each_age": "E402",
    "misspelt_sex_is_filled": "E520",
    "row_read_at_an_inner_age": "E402",
    "sum_over_age_groups": "W409",
    "exact_age_on_group_shares": "W414",
    "half_die_at_the_last_age": "W412",
    "old_ages_cut_off": "W713",
    "rates_per_thousand": "W410",
    "solve_by_year_is_no_plan": "W714",
}


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_case(folder, tmp_path):
    case = tomllib.loads((folder / "case.toml").read_text("utf-8"))
    if code := CODES.get(folder.name):
        result = invoke("run", folder / "spec.wlt")
        severity = re.search(rf"^(\w+)\[{code}\]", result.stderr, re.MULTILINE)
        assert severity and severity.group(1) in case["or"], result.output
    else:
        spec = shutil.copytree(folder, tmp_path / "case") / "spec.wlt"
        expects = "".join(f"expect {line}\n" for line in case["expect"])
        spec.write_text(spec.read_text("utf-8") + expects, "utf-8")
        result = invoke("run", spec)
        assert result.exit_code == 0, result.output
