"""Every change, on generated specs. METAMORPHIC_EXAMPLES=200 makes it a deep run, which shrinks."""

import pytest
from hypothesis import Phase, given, settings

from tests.metamorphic.changes import DEEP, faults_of
from tests.metamorphic.generators import GENERATORS


@pytest.mark.filterwarnings("ignore:The recursion limit")  # the first run raises it
@pytest.mark.parametrize("name", GENERATORS)
def test_no_change_moves_a_figure_or_loses_a_warning(name):
    @settings(max_examples=DEEP or 5, phases=[Phase.generate, *[Phase.shrink] * bool(DEEP)])
    @given(GENERATORS[name])
    def check(spec):
        assert faults_of(spec) == []

    check()
