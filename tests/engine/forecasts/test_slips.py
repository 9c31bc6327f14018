"""Ways of writing that other properties teach."""

from tests.mortality import spec, table


def test_a_percentile_may_be_written_with_a_percent_sign(project):
    def found(sign):
        rows = (
            f"scenario high {{\ndeath.future = lee_carter(paths = 99) |> percentile(95{sign})\n}}\n"
        )
        rows += table("life", years=2040, ages=60, percentiles=f"2.5{sign}, 57{sign}")
        return project.table(spec(project, "lee_carter(paths = 99)", rows))

    assert set(found("%").percentile) == {2.5, 57}
    assert found("%").equals(found(""))


def test_the_pace_of_improve_must_be_named(project):
    message = project.error(spec(project, "improve(1%)", table("life", years=2040)))
    assert "name it" in message and "`by`" in message
