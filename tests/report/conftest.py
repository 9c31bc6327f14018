import pytest

from tests.conftest import Project, invoke
from tests.report.specs import SMALL
from wltlang import pipeline
from wltlang.report.charts import figures_of
from wltlang.report.tables.contents import contents_of, report_of, settings_of


@pytest.fixture(scope="session")
def canada(tmp_path_factory):
    """The folder that `run --out` writes for the bundled spec, with its tables whole."""
    project = Project(tmp_path_factory.mktemp("canada")).with_canada()
    result = invoke("run", project.folder / "canada.wlt", "--all", "--out", project.folder / "out")
    assert result.exit_code == 0, result.output
    return project.folder / "out"


@pytest.fixture
def small(project):
    """Runs the small spec with more lines after it."""
    return lambda more="", *arguments: project.run(SMALL + more, *arguments)


@pytest.fixture
def figures(project):
    def of(text):
        path = project.write("spec.wlt", "wlt 1\n" + text)
        compiled = pipeline.compile_file(path)
        results = pipeline.evaluate(compiled)
        report = report_of(compiled) if "\nreport " in text else None
        found = figures_of(results, settings_of(report), contents_of(results, report))
        for figure in found:
            assert figure.charts or figure.note
        return {(figure.about, figure.name): figure for figure in found}, results

    return of
