import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

SPEC = """
data d {{ file = "d.csv" }}
population people {{
  ages = {ages}
  decrements = death
  participation = d.p
}}
decrement death {{ probability = d.q }}
table t: working_life {{
  population = people
  method = {method}
  {more}
}}"""
METHODS = st.sampled_from(["exact_age", "sullivan"])
RATES = st.lists(st.tuples(st.integers(1, 900), st.integers(0, 1000)), min_size=2, max_size=12)


def table(project, rates, method, more="", plus="", **labels):
    q, p = np.array(rates).T / 1000
    frame = pd.DataFrame({"age": 60 + np.arange(len(q)), "q": q, "p": p})
    for name, values in labels.items():
        frame = pd.DataFrame({name: values}).merge(frame, how="cross")
    project.write("d.csv", frame.to_csv(index=False))
    return project.table(SPEC.format(ages=f"60..{59 + len(q)}{plus}", method=method, more=more))


@given(RATES, METHODS, st.sampled_from(["", "+"]))
def test_the_expectancies_add_up(project, rates, method, plus):
    t = table(project, rates, method, plus=plus)
    assert_allclose(t.ewl + t.enl, t.e)
    assert_allclose(t.ewl_share + t.enl_share, 1)
    assert_allclose(t.f + t.n, t.l)
    assert list(t.ewf.isna()) == list(t.enf.isna()) == list(t.p == 0)
    working = t[t.p > 0]
    assert_allclose(working.ewf + working.enf, working.e, atol=1e-9)


@given(RATES, METHODS)
def test_cohort_equals_period_when_nothing_changes(project, rates, method):
    years = range(2000, 2015)
    period = table(project, rates, method, "years = 2003", year=years)
    cohort = table(project, rates, method, "born = 1941", year=years)
    pd.testing.assert_frame_equal(period.drop(columns="year"), cohort.drop(columns="born"))


@given(RATES, METHODS)
def test_against_a_plain_loop(project, rates, method):
    t = table(project, rates, method)
    q = [rate[0] / 1000 for rate in rates[:-1]] + [1]
    p = [rate[1] / 1000 for rate in rates] + [0]
    l, F = [100_000], []
    for x in range(len(q)):
        l.append(l[x] * (1 - q[x]))
        later = p[x + 1] if method == "exact_age" else p[x]
        F.append((p[x] * l[x] + later * l[x + 1]) / 2)
        if p[x]:
            assert t.r[x] == pytest.approx(1 - q[x] - p[x + 1] * l[x + 1] / (p[x] * l[x]), abs=1e-9)
    assert_allclose(t.F, F)
    assert_allclose(t.ewl, [sum(F[x:]) / l[x] for x in range(len(q))])


def test_further_axes_flow_through_and_total_is_left_out(project):
    labels = {"region": ["Nova Scotia", "Yukon"], "sex": ["total", "female", "male"]}
    t = table(project, [(100, 500), (200, 400)], "sullivan", "measures = ewl, e", **labels)
    assert list(t.columns) == ["scenario", "sex", "age", "region", "ewl", "e"]
    assert list(t.sex.unique()) == ["male", "female"]
    assert len(t) == 8


def test_the_standard_error_treats_a_group_as_one_estimate(project):
    project.write("n.csv", "age,size\n60-61,400\n62-63,100\n")
    more = 'sample_size = n\n}\ndata n { file = "n.csv"'
    t = table(project, [(100, 500)] * 2 + [(100, 200)] * 2, "sullivan", more)
    variance = t.L[:2].sum() ** 2 * 0.25 / 400 + t.L[2:].sum() ** 2 * 0.16 / 100
    assert t.ewl_se[0] == pytest.approx(variance**0.5 / 1e5)
    assert t.ewl_se[3] == pytest.approx(0.5 * 0.04)


def test_the_sullivan_guide(project, shared):
    """Jagger and others, Health Expectancy Calculation by the Sullivan Method, example 1."""
    path = shared / "data" / "reference" / "sullivan_belgium_females_2004.csv"
    printed = pd.read_csv(path)
    t = project.table(f"""
        data d {{ file = "{path}" }}
        population women {{
          ages = 0..85+
          decrements = death
          participation = 1 - d.pix
        }}
        decrement death {{
          deaths = d.Dx
          exposure = d.Px
        }}
        table t: working_life {{
          population = women
          method = sullivan
        }}""")
    assert_allclose(t.e, printed.ex, atol=0.01, rtol=0)
    assert_allclose(t.ewl, printed.DFLEx, atol=0.01, rtol=0)
