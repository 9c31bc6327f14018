"""`explain` reaches the data from each kind of table."""

import pytest

from tests.conftest import invoke
from tests.mortality import spec, table


@pytest.mark.parametrize(
    ("rows", "figure", "words"),
    [
        (table("fit"), "b[male, age 62]", "to 400 rates"),
        (table("fit", projection="trend(groups = 60, 63)"), "change[male, age 60-62]", "120 rates"),
        (table("mortality_index"), "paasche[base_year 1980, year 1990]", "from 40 rates"),
        (table("mortality_index"), "divisia[base_year 1980, year 1990]", "from 220 rates"),
        (
            table("backtest", origins=2000),
            "mae[male, age 60, horizon 5, method lee_carter]",
            "2005",
        ),
        (table("life", years=2000), "median[male, age 60]", "half of"),
        (table("life", years=2030), "e[male, age 60, percentile 5]", "of 50 paths"),
    ],
    ids=["fit", "fit of a group", "index", "chain", "backtest", "median", "percentile"],
)
def test_explain_names_the_file(project, rows, figure, words):
    path = project.write("spec.wlt", "wlt 1\n" + spec(project, "lee_carter(paths = 50)", rows))
    result = invoke("explain", path, f"t.{figure}")
    assert result.exit_code == 0, result.output
    assert "d.csv" in result.stdout and words in result.stdout
