import re

import pytest

from scripts.generate_docs import PAGES
from tests.conftest import ROOT
from wltlang.model.catalogue import descriptions, node_types, summary

WRITTEN = [cls for cls in node_types() if vars(cls).get("word") or vars(cls).get("keyword")]


@pytest.mark.parametrize("name", PAGES)
def test_page_is_current(name):
    is_current = (ROOT / "docs" / name).read_text("utf-8") == PAGES[name]()
    assert is_current, "run `python scripts/generate_docs.py`"


@pytest.mark.parametrize("cls", WRITTEN, ids=lambda cls: cls.__name__)
def test_every_block_method_and_property_is_described(cls):
    assert summary(cls)
    assert [name for name, text in descriptions(cls).items() if not text] == []


def test_the_reference_leaves_out_no_method():
    headings = re.findall(r"^### \w+ `(\w+)`", PAGES["reference.md"](), re.MULTILINE)
    words = [cls.word or cls.keyword for cls in WRITTEN if cls.word or not cls.__subclasses__()]
    assert [word for word in words if headings.count(word) < words.count(word)] == []
