"""Rewrites the pages of docs/ that come from the models and from tests/bad."""

import json
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT))

from scripts.pages import errors, reference  # noqa: E402
from wltlang.model.schema import schema  # noqa: E402

NOTICE = "<!-- Written by scripts/generate_docs.py. -->\n"
PAGES = {
    "reference.md": lambda: NOTICE + reference.page(ROOT),
    "errors.md": lambda: NOTICE + errors.page(ROOT),
    "graph.schema.json": lambda: json.dumps(schema(), indent=2, ensure_ascii=False) + "\n",
}

if __name__ == "__main__":
    for name, write in PAGES.items():
        (ROOT / "docs" / name).write_text(write(), "utf-8", newline="\n")
    if lacking := sorted(errors.codes(ROOT) - set(errors.examples(ROOT))):
        print("Codes with no example in tests/bad:", *lacking)
