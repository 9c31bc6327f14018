"""Reviews in a real repository, begun with `wltlang init`."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.conftest import ROOT, invoke
from tests.review.conftest import HIGH, edited

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


class Repository:
    def __init__(self, folder):
        self.folder = folder

    def shell(self, *command):
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)

    def git(self, *arguments):
        done = self.shell("git", "-c", "user.name=A", "-c", "user.email=a@example.org", *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def edit(self, name, *edits):
        path = self.folder / name
        path.write_text(edited(path.read_text("utf-8"), *edits), "utf-8")
        return self

    def commit(self):
        self.git("add", "-A")
        self.git("commit", "-qm", "Edit")
        return self

    def review(self, *arguments, spec="canada.wlt", code=0):
        result = invoke("diff", spec, "--format", "json", *(arguments or ("--from", "HEAD")))
        assert result.exit_code == code, result.output
        return json.loads(result.stdout)

    def state(self):
        files = (path for path in self.folder.rglob("*") if path.is_file())
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


@pytest.fixture
def repository(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    folder = tmp_path / "my project é"
    assert invoke("init", folder).exit_code == 0
    monkeypatch.chdir(folder)
    found = Repository(folder)
    found.git("init", "-q", "-b", "main")
    return found.commit()


ROW = ("\nmale,2006,50,0.00285,", "\nmale,2006,50,0.00385,")


def labels(review):
    return [change["change"] for change in review["changes"]]


def test_includes_and_data_come_from_the_revision_and_nothing_is_touched(repository):
    (repository.folder / "studies").mkdir()
    (repository.folder / "studies/a.wlt").write_text('wlt 1\ninclude "../canada.wlt"\n')
    repository.commit().edit("canada.wlt", HIGH).commit().edit("data/canada.csv", ROW)
    before = repository.state()
    found = repository.review("--from", "HEAD~1", spec="studies/a.wlt")
    assert labels(found) == ["canada.file", "high: male, age 66..70"]
    assert found["changes"][0]["cells"][0]["largest"]["old"] == 0.00285
    assert found["changes"][1]["old"]["file"] == "canada.wlt"
    between = repository.review("--from", "HEAD~1", "--to", "main", spec="studies/a.wlt")
    assert labels(between) == ["high: male, age 66..70"]
    assert repository.state() == before


def test_from_a_subfolder(repository, monkeypatch):
    repository.edit("data/canada.csv", ROW).commit()
    monkeypatch.chdir("data")
    text = invoke("diff", "../canada.wlt", "--from", "HEAD^", "--to", "HEAD").stdout
    assert "(../canada.wlt:5)" in text and "0.00285 → 0.00385 (canada.csv:434)" in text


def test_a_new_spec_and_a_deleted_one(repository):
    shutil.copy("canada.wlt", "second.wlt")
    found = repository.review(spec="second.wlt")
    assert (found["old"]["state"], found["effects"]) == ("absent", [])
    assert {change["kind"] for change in found["changes"]} == {"added"}
    assert "high" in labels(found)
    Path("canada.wlt").unlink()
    found = repository.review("--from", "HEAD", "--exit-code", code=1)
    assert found["new"]["state"] == "absent"
    assert {change["kind"] for change in found["changes"]} == {"removed"}
    assert "The spec is deleted" in invoke("diff", "canada.wlt", "--from", "HEAD").stdout


def test_a_spec_is_followed_through_a_move(repository):
    repository.git("mv", "canada.wlt", "moved.wlt")
    repository.edit("moved.wlt", HIGH)
    assert labels(repository.review(spec="moved.wlt")) == ["high: male, age 66..70"]


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        (("radix = 100_000", "radix = = 1"), "E100"),
        (("+ 4 pp", "+ 4%"), "E300"),
        (("data/canada.csv", "data/gone.csv"), "E110"),
        (("canada.q", "canada.z"), "E405"),
    ],
)
def test_a_broken_revision_is_named_and_what_can_be_read_is_listed(repository, fault, code):
    repository.edit("canada.wlt", fault).commit().edit("canada.wlt", fault[::-1], HIGH)
    found = repository.review(code=2)
    assert (found["old"]["state"], found["new"]["state"], found["effects"]) == (
        "broken",
        "sound",
        [],
    )
    assert "high: male, age 66..70" in labels(found) and len(labels(found)) <= 2
    result = invoke("diff", "canada.wlt", "--from", "HEAD", "--format", "markdown")
    for text in (result.stdout, result.stderr):
        assert f"error[{code}]" in text and "--> HEAD:canada.wlt:" in text
        assert "wltlang-" not in text


def test_data_kept_out_of_git_are_read_as_they_are_with_a_warning(repository):
    repository.git("rm", "-q", "--cached", "data/canada.csv")
    repository.git("commit", "-qm", "Untrack")
    assert repository.review(code=2)["diagnostics"][0]["code"] == "E110"
    Path(".gitignore").write_text("data/canada.csv\n")
    assert [found["code"] for found in repository.review()["diagnostics"]] == ["W800"]


def test_a_link_is_followed_within_the_revision(repository):
    repository.git("mv", "data", "store")
    Path("data").symlink_to("store")
    repository.commit().edit("store/canada.csv", ROW)
    assert labels(repository.review()) == ["canada.file"]


def test_data_in_a_submodule_come_from_its_commit(repository, tmp_path):
    store = Repository(Path(shutil.copytree("data", tmp_path / "store")))
    store.git("init", "-q")
    store.commit()
    repository.git("rm", "-qr", "data")
    repository.git(
        "-c", "protocol.file.allow=always", "submodule", "add", str(store.folder), "data"
    )
    repository.commit().edit("data/canada.csv", ROW)
    assert labels(repository.review()) == ["canada.file"]


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["canada.wlt", "--from", "nowhere"], "E802"),
        (["canada.wlt", "--from", "main..HEAD"], "E802"),
        (["canada.wlt", "--from=--all"], "E802"),
        (["canda.wlt", "--from", "HEAD"], "E110"),
        (["canda.wlt", "--from", "HEAD", "--to", "HEAD"], "E110"),
        (["../canada.wlt", "--from", "HEAD"], "E801"),
    ],
)
def test_a_wrong_call(repository, monkeypatch, arguments, code):
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(repository.folder.parent.parent))
    result = invoke("diff", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"[{code}]" in result.stderr


def test_one_review_from_edit_to_merge(repository):
    """As the guide to reviews tells it, with the hooks' and the workflow's own commands."""
    repository.git("switch", "-qc", "later-retirement")
    repository.edit("canada.wlt", (HIGH[0], "last+8 pp   by 2026"))
    hooks = yaml.safe_load(Path(".pre-commit-config.yaml").read_text())["repos"][0]["hooks"]
    for hook in hooks:
        files = ["canada.wlt"] if hook.get("pass_filenames", True) else []
        assert repository.shell(*shlex.split(hook["entry"]), *files).returncode == 0
    assert HIGH[1] in Path("canada.wlt").read_text()
    page = (ROOT / "docs" / "guides" / "setting-up-reviews.md").read_text("utf-8")
    assert invoke("diff", "canada.wlt", "--from", "main", "--top", "1").stdout in page
    repository.commit().git("switch", "-q", "main")
    repository.edit("canada.wlt", ("at = 95", "at = 90")).commit()  # main moves on meanwhile
    done = repository.shell(
        "bash", ".github/review.sh", "main", "later-retirement", "--fail-over", "cohort.ewf > 0.25"
    )
    assert done.returncode == 1, done.stderr
    assert ": 1 change." in done.stdout and "up 0.13 for male, born 1956, age 50" in done.stdout
    repository.git("merge", "-q", "--no-edit", "later-retirement")
    assert labels(repository.review("--from", "HEAD^1")) == ["high: male, age 66..70"]
    repository.edit("data/canada.csv", (ROW[0], "\nmale,2006,50,7,"))
    assert repository.shell(*shlex.split(hooks[1]["entry"])).returncode != 0


def test_the_script_passes_a_mended_spec_and_fails_a_wrong_call(repository):
    fault = ("radix = 100_000", "radix = = 1")
    repository.edit("canada.wlt", fault).commit().edit("canada.wlt", fault[::-1])
    shutil.copy("canada.wlt", "new spec.wlt")
    done = repository.commit().shell("bash", ".github/review.sh", "HEAD^")
    assert done.returncode == 0
    assert "error[E100]" in done.stdout and "the spec is new" in done.stdout
    wrong = repository.shell("bash", ".github/review.sh", "HEAD", "HEAD", "--fail-over", "no.e > 1")
    assert wrong.returncode == 2
    unchecked = ("HEAD^", "--fail-over", "canada.wlt: cohort.ewf > 1")
    assert repository.shell("bash", ".github/review.sh", *unchecked).returncode == 2


def test_a_limit_names_its_spec_and_a_failed_expect_fails_the_workflow(repository):
    Path("other.wlt").write_text("wlt 1\nlet x = 1\nexpect x = 2\n")
    repository.commit().edit("canada.wlt", HIGH).commit()
    for limit, code in (("canada.wlt: cohort.ewf > 0.25", 1), ("kanada.wlt: cohort.ewf > 9", 2)):
        done = repository.shell("bash", ".github/review.sh", "HEAD^", "--fail-over", limit)
        assert done.returncode == code and "E200" not in done.stderr
    assert repository.shell("bash", "-ec", workflow_step("Check")["run"]).returncode != 0


def test_the_workflow_installs_nothing_by_name(repository):
    workflow = yaml.safe_load(Path(".github/workflows/review.yml").read_text())
    (step,) = [one for one in workflow["jobs"]["review"]["steps"] if "pip" in one.get("run", "")]
    script = re.sub("python -m pip", "echo", step["run"])
    assert repository.shell("env", "SOURCE=", "bash", "-ec", script).returncode == 1
    assert repository.shell("env", "SOURCE=wltlang", "bash", "-ec", script).returncode == 1
    Path("tools").mkdir()
    Path("tools/wltlang-1-py3-none-any.whl").touch()
    done = repository.shell("env", "SOURCE=", "bash", "-ec", script)
    assert done.stdout == "install tools/wltlang-1-py3-none-any.whl\n"


@pytest.mark.parametrize("way", ["link", "path", "absolute", "include"])
def test_the_script_and_the_hook_quote_nothing_from_outside(repository, way):
    secret = repository.folder.parent / "secret.txt"
    secret.write_text("wlt 1\nlet = hunter2\n" if way == "include" else "age,q\nhunter2,1\n")
    if way == "link":
        Path("data/canada.csv").unlink()
        Path("data/canada.csv").symlink_to(secret)
    elif way == "include":
        repository.edit("canada.wlt", ("wlt 1\n", 'wlt 1\ninclude "../secret.txt"\n'))
    else:
        name = "../secret.txt" if way == "path" else str(secret)
        repository.edit("canada.wlt", ("data/canada.csv", name))
    repository.commit()
    revisions = ("canada.wlt", "--from", "HEAD^", "--to", "HEAD")
    assert "hunter2" in invoke("diff", *revisions).output
    output = invoke("diff", *revisions, "--root", ".").output
    assert "[E130]" in output and "hunter2" not in output and "W800" not in output
    if way == "link":
        hooks = yaml.safe_load(Path(".pre-commit-config.yaml").read_text())["repos"][0]["hooks"]
        for call in (["bash", ".github/review.sh", "HEAD^"], shlex.split(hooks[1]["entry"])):
            done = repository.shell(*call)
            assert "[E130]" in done.stderr and "hunter2" not in done.stdout + done.stderr


def test_a_root_within_the_repository_holds_at_a_revision_too(repository):
    Path("inner").mkdir()
    Path("inner/data").symlink_to("../data")
    repository.git("mv", "canada.wlt", "inner")
    call = ("diff", "inner/canada.wlt", "--from", "HEAD", "--to", "HEAD", "--root", "inner")
    repository.commit()
    assert "[E130]" in invoke(*call).stderr
    assert invoke(*call, "--allow", "data").exit_code == 0


def test_the_script_follows_a_renamed_spec_whatever_its_name(repository):
    repository.git("mv", "--", "canada.wlt", "--later.wlt")
    repository.edit("--later.wlt", HIGH).commit()
    done = repository.shell("bash", ".github/review.sh", "HEAD^")
    assert done.stdout.count("\n## ") == 0 and ": 1 change." in done.stdout, done.stderr
    assert repository.shell("bash", "-ec", workflow_step("Check")["run"]).returncode == 0


def workflow_step(name):
    steps = yaml.safe_load(Path(".github/workflows/review.yml").read_text())["jobs"]["review"]
    return next(one for one in steps["steps"] if one.get("name", one.get("uses")).startswith(name))


def test_the_workflow_checks_out_submodules(repository):
    assert workflow_step("actions/checkout")["with"]["submodules"] == "recursive"


@pytest.mark.skipif(not shutil.which("jq"), reason="jq is not installed")
@pytest.mark.parametrize(
    ("has_own", "call"), [(True, "PATCH o/issues/comments/2"), (False, "POST")]
)
def test_the_workflow_edits_only_its_own_comment(repository, tmp_path, has_own, call):
    bot, mark = "github-actions[bot]", "<!-- wltlang review -->"
    thread = [(1, bot, "Coverage"), (2, bot, mark), (3, "someone", mark), (4, bot, "Lint")]
    comments = [
        {"id": number, "user": {"login": login}, "body": body}
        for number, login, body in thread
        if has_own or number != 2
    ]
    (tmp_path / "comments.json").write_text(json.dumps(comments))
    (tmp_path / "review.md").write_text("`@name`\n" * 10_000)
    gh = """gh() {
      if [ "$4" = --jq ]; then jq -r "$5" "$RUNNER_TEMP/comments.json"; else echo "$@"; fi
    }"""
    variables = [f"RUNNER_TEMP={tmp_path}", "GITHUB_REPOSITORY=o", "NUMBER=7"]
    script = f"{gh}\n{workflow_step('Comment')['run']}"
    done = repository.shell("env", *variables, "bash", "-ec", script)
    assert f"--method {call}" in done.stdout.replace("repos/", "")
    lines = (tmp_path / "comment.md").read_text().splitlines()
    assert lines[0] == mark and set(lines[1:-2]) == {"`@name`"} and len(lines) < 8_000
