import numpy as np
import pytest
from numpy.testing import assert_allclose

from wltlang.arrays import Bands, Labelled, Labels
from wltlang.bands import OPEN, Band, singles
from wltlang.diagnostics import WltError
from wltlang.engine.alignment import supplied
from wltlang.units import Unit

AGES = Bands("age", singles(60, 62))


def test_a_period_table_reads_cohort_data_along_the_diagonal():
    born = Bands("born", singles(1938, 1940))
    value = Labelled((born, AGES), born.firsts[:, None] * 100.0 + AGES.firsts)
    found = supplied(value, (Bands("year", singles(2000, 2000)), AGES), None)
    assert_allclose(found, [[194060, 193961, 193862]])


def test_counts_are_summed_into_wider_groups_but_never_over_a_hole():
    counts = Labelled((AGES,), np.array([1.0, 2, 4]), Unit.COUNT)
    assert list(supplied(counts, (Bands("age", (Band(60, 60), Band(61, OPEN))),), None)) == [1, 6]
    with pytest.raises(WltError, match="nothing supplies age 63"):
        supplied(counts, (Bands("age", (Band(60, 64),)),), None)


def test_an_axis_that_the_table_lacks_is_refused():
    value = Labelled((Labels("region", ("north", "south")),), np.array([1.0, 2]))
    with pytest.raises(WltError, match=r"E404.*varies by region"):
        supplied(value, (AGES,), None)


def test_a_value_by_both_year_and_cohort_is_read_where_they_agree():
    year, born = Bands("year", singles(2000, 2002)), Bands("born", singles(1940, 1941))
    value = Labelled((year, born), np.array([[1, 2], [3, 4], [5, 6.0]]))
    found = supplied(value, (born, Bands("age", singles(60, 61))), None)
    assert found.tolist() == [[1, 3], [4, 6]]


def test_an_axis_that_a_table_lacks_is_refused():
    with pytest.raises(WltError, match=r"E404.*varies by region"):
        supplied(Labelled((Labels("region", ("a", "b")),), np.ones(2)), (AGES,), None)


def test_a_rule_cannot_invent_percentiles(project):
    assert "cannot select a percentile" in project.error("let x = cases { percentile 5: 1 }")
