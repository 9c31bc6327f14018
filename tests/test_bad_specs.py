"""Each spec in `bad/` must give exactly the message beside it. UPDATE=1 rewrites the messages."""

import os
import re
import shlex

import pytest

from tests.conftest import ROOT, invoke

BAD = ROOT / "tests" / "bad"
SPECS = sorted(BAD.glob("*.wlt"))


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.stem)
def test_message(spec, monkeypatch):
    monkeypatch.chdir(BAD)
    call = re.search(r"^# wltlang (.*)", spec.read_text("utf-8", errors="replace"), re.MULTILINE)
    result = invoke(*shlex.split(call.group(1)) if call else ("run", spec.name))
    code, expected = spec.stem.split("_")[0], spec.with_suffix(".txt")
    assert f"[{code}]" in result.stderr
    assert result.exit_code == (0 if code.startswith("W") else 2)
    if os.environ.get("UPDATE"):
        expected.write_text(result.stderr, "utf-8")
    assert result.stderr == expected.read_text("utf-8")


def test_every_code_is_tested():
    """A code that needs a huge or generated input is asserted in a test instead."""

    def codes(paths):
        return {code for p in paths for code in re.findall(r"\b[EW]\d{3}\b", p.read_text("utf-8"))}

    raised = codes((ROOT / "wltlang").rglob("*.py"))
    tested = {spec.stem.split("_")[0] for spec in SPECS} | codes((ROOT / "tests").rglob("*.py"))
    assert raised - tested == set()
