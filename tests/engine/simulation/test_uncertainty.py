"""The `uncertainty` table, against closed forms."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.conftest import invoke
from tests.mortality import spec, table
from wltlang.methods.moments import Moments


def series(name, shocks, future="hold", paths=20_000):
    seed = "" if "seed" in shocks else f", seed = {ord(name[0])}"
    future = f"{future} |> shocks({shocks}{seed}, paths = {paths})"
    return f"assumption {name} {{\namount = (1)[year 2020]\nfuture = {future}\n}}\n"


def text_of(inputs, formula, years="2021", more=""):
    figures = table("measures", "m", x=formula, years=years)
    return f"{inputs}{figures}table t: uncertainty {{\nof = m\n{more}\n}}\n"


def split(project, *arguments, **options):
    return project.table(text_of(*arguments, **options)).set_index("source")


@pytest.mark.parametrize("count", [1, 3, 6])
def test_the_variances_of_a_sum_add_up(project, count):
    names, sds = "abcdef"[:count], np.arange(1, count + 1) / 100
    inputs = "".join(series(n, f"{sd}, scale = linear") for n, sd in zip(names, sds, strict=True))
    found, each = split(project, inputs, " + ".join(names), "2029"), 9 * sds**2
    assert found.share.tolist() == pytest.approx(each / each.sum(), abs=0.012)
    assert found.share.sum() == pytest.approx(1)
    assert found.alone.tolist() == pytest.approx(np.sqrt(each), rel=0.02)
    assert found.without.tolist() == pytest.approx(np.sqrt(each.sum() - each), rel=0.02)
    assert found.sd.tolist() == pytest.approx([np.sqrt(each.sum())] * count, rel=0.02)
    assert found.interaction.abs().max() < 0.025


def test_two_sources_share_their_interaction_equally(project):
    # The variance of (1 + u)(1 + v) is that of u, of v, and their product.
    inputs = series("a", "1, scale = linear") + series("b", "2, scale = linear")
    found = split(project, inputs, "a * b")
    assert found.share.tolist() == pytest.approx([3 / 9, 6 / 9], abs=0.015)
    assert found.interaction["a"] == pytest.approx(4 / 9, abs=0.025)
    assert found.sd["a"] == pytest.approx(3, rel=0.03)


def test_a_source_is_held_at_its_central_path_and_not_its_mean(project):
    found = split(project, series("a", "30%") + series("b", "40%"), "a * b")
    alone = [math.sqrt(math.exp(s**2) * math.expm1(s**2)) for s in (0.3, 0.4, 0.5)]
    assert [*found.alone, found.sd["a"]] == pytest.approx(alone, rel=0.025)


def test_sources_that_move_together_each_get_their_covariance_with_the_whole(project):
    inputs = series("a", "1%, scale = linear, seed = 1") + series(
        "b", "3%, scale = linear, seed = 1"
    )
    found = split(project, inputs, "a + b")
    assert found.share.tolist() == pytest.approx([1 / 4, 3 / 4])
    assert found.interaction["a"] == pytest.approx(6 / 16)
    assert "W608" in project.run(text_of(inputs, "a + b")).stderr


def test_a_series_that_follows_another_keeps_following_it(project):
    inputs = series("index", "6%").replace("amount = (1)", "share = (50%)")
    inputs += series("wage", "4%", future="grow(index - 50 pp)")
    found = split(project, inputs, "wage")
    assert found.alone.tolist() == pytest.approx([0.03, 0.04], rel=0.02)


def test_a_figure_with_no_spread_has_no_shares(project):
    inputs = series("a", "1%", paths=50) + series("b", "1%", paths=50)
    found = split(project, inputs, "a / 3 + b", "2020")
    assert found.sd.tolist() == [0, 0] and found.share.isna().all()


def test_a_series_is_one_source_in_all_the_scenarios_that_a_figure_reads(project):
    inputs = series("a", "10%, scale = linear") + series("b", "10%, scale = linear")
    inputs += "scenario s {\na.amount = (3)[year 2020]\n}\n"
    found = split(project, inputs, "a + b - (a + b)[scenario base]", more="scenarios = s")
    assert found.share.tolist() == pytest.approx([1, 0], abs=1e-9)
    assert found.alone.tolist() == pytest.approx([0.2, 0], abs=0.004)


def test_a_percentile_is_no_source(project):
    inputs = series("a", "10%", paths=300) + series("b", "10%", paths=300)
    found = split(project, inputs, "a * b[percentile 95]")
    assert found.share.to_dict() == {"a": 1}


WORK = """assumption work {
  share = (50%)[year 2019]
  future = hold |> shocks(sd = 2%, scale = logit, paths = 101)
}
scenario certain {
  death.future = hold
  work.future = hold
}
"""


@pytest.mark.parametrize(
    ("future", "central"),
    [
        ("lee_carter(paths = 101)", "lee_carter"),
        ("lee_carter(paths = 101) |> shocks(1%)", "lee_carter"),
        ("block_bootstrap(block = 5, paths = 101)", None),
        ("mixture(hold, trend, paths = 101)", None),
    ],
)
def test_each_version_is_the_table_with_that_source_alone_random(project, future, central):
    every = ", ".join(map(str, range(101)))  # with 101 paths, these percentiles are the paths
    lines = {"method": "sullivan", "born": 1965, "ages": 60, "measures": "e, ewl"}
    rest = WORK + table("working_life", "w", percentiles=every, **lines)
    text = spec(project, future, rest + "table t: uncertainty {\nof = w\n}")
    text = text.replace("participation = 50%", "participation = work")
    found = project.table(text)
    assert found[found.scenario == "certain"].source.unique().tolist() == ["none"]
    found = found[found.scenario == "base"].set_index(["source", "measure", "sex"]).sort_index()

    def sd(*changes):
        paths = project.table(text, "w", "--scenario", "base", *(f"--set={c}" for c in changes))
        return paths.groupby("sex").ewl.std().tolist()

    assert found.sd["work", "ewl"].tolist() == pytest.approx(sd())
    assert found.alone["death", "ewl"].tolist() == pytest.approx(sd("work.future = hold"))
    if central:
        assert found.alone["work", "ewl"].tolist() == pytest.approx(sd(f"death.future = {central}"))
    assert found.share["death", "e"].tolist() == pytest.approx([1, 1])
    assert found.alone["work", "e"].tolist() == [0, 0]


def test_workers_change_no_digit(project):
    text = text_of(series("a", "3%", paths=9000) + series("b", "4%", paths=9000), "a * b")
    one, two = (project.run(text, "--format", "json", "--workers", n).stdout for n in (1, 2))
    assert json.loads(one) == json.loads(two)


def test_it_is_checked_explained_compared_and_shown(project):
    inputs = series("a", "3%", paths=500) + series("b", "4%", paths=500)
    text = text_of(inputs, "a * b", "2021, 2030")
    text += "expect t.share[source b, measure x, year 2021] = 64% within 5 pp\n"
    shown = project.run(text)
    assert shown.exit_code == 0 and "Sources of the uncertainty in m" in shown.stdout
    assert invoke("check", project.spec).exit_code == 0
    told = invoke("explain", project.spec, "t.share[source b, measure x, year 2021]").stdout
    assert "`b`'s part of the variance" in told and "500 paths" in told
    wider = project.write("wider.wlt", project.spec.read_text().replace("shocks(3%", "shocks(6%"))
    assert "t.share" in invoke("diff", project.spec, wider).stdout


@given(st.lists(st.integers(1, 5), min_size=1, max_size=5), st.integers(0, 99))
def test_batches_give_the_variance_of_all_their_paths(sizes, seed):
    values = np.random.default_rng(seed).normal(1e6, 1, (sum(sizes) + 1, 2))
    first, *rest = map(Moments.of, np.split(values, np.cumsum(sizes)))
    assert sum(rest, first).variance == pytest.approx(values.var(axis=0, ddof=1), rel=1e-6)
