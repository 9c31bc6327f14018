"""The R packages dtms 0.5.2 (Dudel) and mcwr 1.0.0 (Schneider), and the specs that use them."""

import numpy as np
import pandas as pd
import pytest

from tests.conftest import invoke
from wltlang.methods.multistate import MultistateTable

STATES = ["Working", "Non-working", "Retired"]


@pytest.fixture(scope="module")
def reference(shared):
    return shared / "data" / "reference" / "multistate"


def table(project, folder, ages, settings, transition="probability = flows.probability"):
    file = "counts" if "count" in transition else "probabilities"
    spec = f"""
        data flows {{ file = "{folder / file}.csv" }}
        data first {{ file = "{folder}/start.csv" }}
        transition moves {{ {transition} }}
        population people {{
          ages = {ages}
          transitions = moves
          start = first
        }}
        table t: multistate {{
          population = people
          {settings}
        }}
        table p: measures {{ p = moves }}
    """
    return project.table(spec, "p" if file == "counts" else "t")


def gap(found, measure, theirs, column):
    """The largest, over all of their rows."""
    if "start" in theirs:
        theirs = theirs.query("start != 'all_not_in_state'")
        theirs = theirs.assign(**{"from": theirs.start.replace("all", "total")})
    keys = [key for key in ("sex", "age", "from", "to", "state") if key in theirs]
    both = theirs.rename(columns={column: "theirs"})[[*keys, "theirs"]].merge(found, on=keys)
    assert len(both) == len(theirs) > 0
    return (both[measure] - both.theirs).abs().max(skipna=False)


def read(reference, name):
    return pd.read_csv(reference / f"{name}.csv").replace({"state": {"TOTAL": "total"}})


@pytest.mark.parametrize("name", ["labour_market", "sickness"])
def test_the_specs_run_as_written(shared, name):
    result = invoke("run", shared / "next" / f"{name}.wlt")
    assert result.exit_code == 0, result.output
    assert "warning" not in result.stderr


def test_dtms_expectancies(project, reference):
    theirs, folder = read(reference, "dtms/expectancy"), reference / "dtms"
    found = table(project, folder, "50..99", "measures = e")
    assert gap(found, "e", theirs.query("last_age == 99 and correction == 0.5"), "years") < 1e-9
    found = table(project, folder, "50..99", "measures = e\n timing = 100%")
    assert gap(found, "e", theirs.query("correction == 0"), "years") < 1e-9
    # dtms gives the last age its full weight, as if everyone lived half a year beyond it.
    found = table(project, folder, "50..70", "measures = e")
    assert gap(found, "e", theirs.query("last_age == 70"), "years") < 1e-9
    # The trapezoid to the birthday gives it half of that.
    stopped = table(project, folder, "50..99", "measures = e\n until = 70")
    working = "sex == 'male' and age == 50 and `from` == 'Working' and state == 'Working'"
    years = [frame.query(working).e.item() for frame in (found, stopped)]
    assert years == pytest.approx([11.953, 11.826], abs=5e-4)


def test_dtms_risks_and_summaries(project, reference):
    folder, summaries = reference / "dtms", read(reference, "dtms/summaries")
    found = table(project, folder, "50..99", "ages = 50\n spread = 10")
    found["entry"] = found.first_entry - 50
    assert gap(found, "risk", read(reference, "dtms/lifetime_risk"), "risk") < 1e-9
    stopped = table(project, folder, "50..99", "ages = 50\n until = 99")
    stopped["leaving"] = stopped.last_exit - 50  # dtms leaves out those who die at 99
    for frame, ours, measure, statistic in [
        (found, "e", "time_in_state", "MEAN"),
        (found, "sd", "time_in_state", "SD"),
        (found, "median", "time_in_state", "MEDIAN"),
        (found, "entry", "first_entry", "MEAN"),
        (stopped, "leaving", "last_exit_to_any", "MEAN"),
    ]:
        theirs = summaries[(summaries.measure == measure) & (summaries.statistic == statistic)]
        assert gap(frame, ours, theirs, "value") < 1e-9, ours


@pytest.mark.parametrize("sex", ["male", "female"])
def test_dtms_distributions(reference, sex):
    moves, start = (read(reference, f"dtms/{name}") for name in ("probabilities", "start"))
    cells = moves[moves.sex == sex].set_index(["age", "from", "to"]).probability
    P = np.zeros((50, 3, 3))
    P[:49] = [[[cells[x, i, j] for j in STATES] for i in STATES] for x in range(50, 99)]
    mix = start[start.sex == sex].set_index("state").share[STATES].to_numpy()
    markov = MultistateTable(np.arange(50.0, 100), np.ones(50), P, False, start=mix)
    ((_, years, chances),) = markov.distributions([0])
    theirs = read(reference, "dtms/time_in_state").query("start != 'all_not_in_state'")
    for row in theirs[theirs.sex == sex].itertuples():
        own = chances[STATES.index(row.state), [*STATES, "all"].index(row.start)]
        assert own[years == row.years].sum() == pytest.approx(row.probability, abs=1e-9)


def test_dtms_fitted_probabilities(project, reference):
    found = table(project, reference / "dtms", "50..99", "", "count = flows\n fit = logit")
    assert gap(found, "p", read(reference, "dtms/probabilities"), "probability") < 1e-6


@pytest.mark.parametrize("timing", [0, 0.25, 0.5, 1])
def test_mcwr_timings(project, reference, timing):
    theirs = read(reference, "mcwr/expectancy")
    found = table(project, reference / "mcwr", "50..110", f"ages = 50\n timing = {timing}")
    assert gap(found, "e", theirs[theirs.timing == timing], "years") < 1e-5
