import pytest

from tests.conftest import Project, invoke
from tests.report.specs import SMALL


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
