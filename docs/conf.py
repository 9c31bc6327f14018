"""Builds these pages into a site: `sphinx-build docs site`."""

import re

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

project = html_title = "wltlang"
extensions = ["myst_parser"]
html_theme = "furo"
html_show_copyright = html_show_sphinx = html_copy_source = False
myst_heading_anchors = 4
myst_disable_syntax = ["html_inline"]
smartquotes = False  # which would turn `--out` into a dash
highlight_language = "text"


def _add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    """The sidebar follows the tables of pages that a reader sees, so no page is listed twice."""
    if name not in ("index", "agreement"):
        return
    for section in re.split(r"^##? ", source[0], flags=re.MULTILINE):
        pages = re.findall(r"^\| \[([^\]]+)\]\(([\w/-]+)\.md\)", section, re.MULTILINE)
        entries = "".join(f"{title} <{page}>\n" for title, page in pages)
        caption = f":caption: {section.splitlines()[0]}\n" if pages and name == "index" else ""
        if pages:
            source[0] += f"\n```{{toctree}}\n:hidden:\n{caption}\n{entries}```\n"


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_contents)
    app.add_lexer("csv", TextLexer)
