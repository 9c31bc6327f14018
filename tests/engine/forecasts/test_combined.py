"""`mixture` and `percentile`."""

import numpy as np
import pytest

from tests.mortality import RATES, expectancy, spec, table

BLOCKS = "projection blocks: block_bootstrap {\nblock = 3\ngroups = 60, 65\npaths = 2_000\n}\n"


def test_a_mixture_gives_each_part_its_share_of_the_paths(project):
    rows = table("life", years=2029, ages=60, measures="e", percentiles="0, 29, 31, 100")
    found = project.table(spec(project, "mixture(hold, grow(-1%), weights = 30%, 70%)", rows))
    held, fallen = (expectancy(RATES[0, -1] * factor) for factor in (1, 0.99**10))
    np.testing.assert_allclose(found.e[:4], [held, held, fallen, fallen])


def test_a_mixture_within_a_mixture_chooses_for_itself(project):
    rows = table("life", years=2029, ages=60, measures="e", percentiles="23, 27, 48, 52")
    future = "mixture(mixture(hold, grow(-1%)), grow(-2%))"
    found = project.table(spec(project, future, rows))
    e = [expectancy(RATES[0, -1] * factor**10) for factor in (1, 0.99, 0.99, 0.98)]
    np.testing.assert_allclose(found.e[:4], e)


def test_a_mixture_with_all_its_weight_on_one_part_is_that_part(project):
    rows = BLOCKS + table("life", years=2040, ages=60, measures="e")
    mixed = project.table(spec(project, "mixture(blocks, trend, weights = 1, 0)", rows))
    np.testing.assert_allclose(mixed.e, project.table(spec(project, "blocks", rows)).e)


@pytest.mark.parametrize(
    ("future", "words"),
    [
        ("mixture(hold, trend, weights = 60%, 60%)", "add up to 120%"),
        ("mixture(hold, trend, weights = 100%)", "1 weights for 2 futures"),
        ("lee_carter |> percentile(95)", "has no paths"),
        ("trend(taper_to = 50%)", "needs `taper_by`"),
        ("trend(taper_to = 50%, taper_by = 2010)", "already run to 2019"),
        ("autoregressive(redeal_every = 5)", "needs `donors`"),
        ("lee_carter(fit = poisson, adjust = total_deaths)", "takes no adjustment"),
        ("lee_carter(paths = 0)", "`paths` is out of range"),
    ],
)
def test_what_makes_no_sense_is_refused(project, future, words):
    assert words in project.error(spec(project, future, table("life", years=2030)))


@pytest.mark.parametrize("future", ["blocks", "mixture(blocks, trend, paths = 600)"])
@pytest.mark.parametrize("given", [None, "probability = 1 - exp(-d.deaths / d.exposure)"])
def test_a_percentiles_surface_has_that_life_expectancy_in_every_year(project, future, given):
    scenarios = "".join(
        f"scenario p{p} {{\ndeath.future = {future} |> percentile({p})\n}}\n" for p in (5, 95)
    )
    rows = table("life", years="2019, 2025, 2050", ages=62, measures="e")
    text = spec(project, future, BLOCKS + scenarios + rows, ages="62..69+", given=given)
    e = project.table(text).set_index(["scenario", "percentile", "sex", "year"]).e.sort_index()
    for p in (5, 95):
        for shown in (5, 50, 95):  # with no randomness, it repeats its value
            np.testing.assert_allclose(e[f"p{p}", shown], e["base", p], rtol=1e-10)


def test_a_percentiles_surface_has_the_age_pattern_of_its_paths(project):
    """In a Lee-Carter model all rates fall together, so each is at its own opposite percentile."""
    rows = table("measures", m="death", years=2050)
    model = "lee_carter(paths = 4_000)"
    surface = project.table(spec(project, f"{model} |> percentile(95)", rows))
    by_cell = project.table(spec(project, model, rows)).query("percentile == 5")
    np.testing.assert_allclose(surface.m, by_cell.m, rtol=0.01)
