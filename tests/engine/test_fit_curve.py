import numpy as np
import pytest
from scipy.stats import linregress

AGES = np.arange(18, 40)
SPEC = """
data d { file = "d.csv" }
table t: fit_curve {{
  of = d
  curve = {curve}
  origin = 17
}}
table smooth: measures {{ y = d |> fit_curve({curve}, origin = 17) }}
""".replace('{ file = "d.csv" }', '{{ file = "d.csv" }}')


@pytest.mark.parametrize(("curve", "scale"), [("linear", np.array), ("logarithmic", np.log)])
def test_against_scipy(project, curve, scale):
    y = np.random.default_rng(3).normal(100 - AGES, 5, (2, len(AGES)))
    sexes = dict(zip(("male", "female"), y, strict=True))
    rows = (f"{s},{x},{v}\n" for s, own in sexes.items() for x, v in zip(AGES, own, strict=True))
    project.write("d.csv", "sex,age,y\n" + "".join(rows))
    t, smooth = (project.table(SPEC.format(curve=curve), name) for name in ("t", "smooth"))
    for row in t.itertuples():
        x = scale(AGES - 17)
        fit = linregress(x, sexes[row.sex])
        assert row[-3:] == pytest.approx((fit.intercept, fit.slope, fit.rvalue**2))
        assert smooth[smooth.sex == row.sex].y.to_numpy() == pytest.approx(
            fit.intercept + fit.slope * x
        )


def test_a_group_stands_at_its_midpoint(project):
    project.write("d.csv", "age,y\n20-24,5\n25-29,10\n30-39,17.5\n")
    t = project.table(SPEC.format(curve="linear"))
    assert (t.intercept[0], t.slope[0], t.r_squared[0]) == pytest.approx((0, 1, 1))


def test_values_that_never_vary_have_no_r_squared(project):
    project.write("d.csv", "year,y\n2000,0.1\n2001,0.1\n2002,0.1\n")
    t = project.table(SPEC.format(curve="linear"))
    assert (t.slope[0], np.isnan(t.r_squared[0])) == (0, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sex,age,y\nmale,20,1\nmale,21,2\nfemale,20,3\nfemale,21,\n", "age 21"),
        ("age,y\n20-24,1\n25+,3\n", "no last age"),
        ("age,year,y\n20,2000,1\n21,2000,1\n20,2001,1\n21,2001,1\n", "over = age"),
    ],
)
def test_what_cannot_be_fitted(project, text, words):
    project.write("d.csv", text)
    assert words in project.error(SPEC.format(curve="linear"))
