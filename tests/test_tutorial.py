"""Follows the tutorial, command by command."""

import shlex
import subprocess

from tests.conftest import ROOT, invoke
from tests.test_docs import FENCE


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec, said = tmp_path / "work.wlt", {}
    for language, name, body in FENCE.findall((ROOT / "docs" / "tutorial.md").read_text("utf-8")):
        if language != "sh":
            with (spec if name == "addition.txt" else tmp_path / name).open("a") as file:
                file.write(body)
            continue
        for program, *arguments in map(shlex.split, body.splitlines()):
            if program == "git":
                author = ["-c", "user.name=A", "-c", "user.email=a@example.org"]
                subprocess.run(["git", *author, *arguments], check=True, capture_output=True)
                continue
            if arguments[0] == "diff":
                spec.write_text(spec.read_text().replace("5 pp", "8 pp").replace("1%", "1.5%"))
            result = invoke(*arguments)
            assert result.exit_code == 0, result.output
            said[arguments[0]] = result.output
    assert "death_rate" in said["data"] and "divided by 100" in said["data"]
    assert (tmp_path / "report" / "report.html").exists()
    assert "2 changes" in said["diff"] and "source" in said["diff"] and "67%" in said["diff"]
    assert "rates.csv:4" in said["explain"]
