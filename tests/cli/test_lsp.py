import json
import sys
from importlib import metadata
from types import SimpleNamespace

import pytest

from tests.conftest import invoke

GIT = {"url": "file:///srv/wltlang", "vcs_info": {"vcs": "git", "commit_id": "abc"}}


@pytest.mark.parametrize(
    ("origin", "command"),
    [
        ({}, 'pip install ".[lsp]"'),
        ({"url": "file:///srv/w", "dir_info": {"editable": True}}, 'pip install -e ".[lsp]"'),
        ({"url": "file:///srv/w.whl"}, 'pip install "wltlang[lsp] @ file:///srv/w.whl"'),
        (GIT, 'pip install "wltlang[lsp] @ git+file:///srv/wltlang@abc"'),
    ],
)
def test_a_missing_extra_says_how_to_install_it(origin, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygls", None)
    installed = SimpleNamespace(read_text=lambda name: json.dumps(origin))
    monkeypatch.setattr(metadata, "distribution", lambda name: installed)
    result = invoke("lsp")
    assert result.exit_code == 2
    assert "error[E874]" in result.stderr
    assert command in result.stderr
