"""docs/reference.md: every block, method and property, from the models."""

import re

from scripts.pages.examples import example_of, statements
from wltlang.lsp import manual
from wltlang.model.catalogue import block_types, by_word, descriptions, summary
from wltlang.model.futures.schedule import Phase
from wltlang.model.hiring import Hiring
from wltlang.model.series import Future
from wltlang.model.table import Table
from wltlang.model.values import Value
from wltlang.units import Unit

_FIRST = ("data", "population", "decrement", "assumption", "schedule")
_INTRODUCTION = """\
# Reference

Every block, method and property. [The language](language.md) tells how they fit together.
`wltlang help WORD` prints one entry. Each example is part of a spec in this manual or in `specs/`.

Any block also takes `source` and `note`, and a table takes `title`, each as text in quotes.
A table with `helper = true` is computed but not shown.
Wherever a value, a share, a rate or the like is taken, it may vary by age, year or any other axis.
"""


def page(root):
    known = statements(root)
    blocks = {k: kinds[""] for k, kinds in block_types().items() if "" in kinds}
    order = [*_FIRST, *sorted(set(blocks) - set(_FIRST))]
    sections = {
        "Blocks": ("Written `keyword name { property = value }`.", {k: blocks[k] for k in order}),
        "Tables": ("Written `table name: kind { … }`.", _sorted(block_types()["table"])),
        "Futures": (
            "Called in place, as in `future = grow(2.4%)`, or named in a block,"
            " `projection name: kind { … }`.",
            _sorted(by_word(Future)),
        ),
        "Phases": (
            "The parts of a schedule's rule, as in `linear to 80% by 2026`.",
            _sorted(by_word(Phase)),
        ),
        "Steps": (
            "Piped, as in `x |> interpolate(year)`, or called, as in `interpolate(x, year)`."
            " Unnamed arguments fill the properties in order.",
            _sorted(by_word(Value)),
        ),
        "Rules": ("Called as a population's `entrants`.", _sorted(by_word(Hiring))),
    }
    parts = [_INTRODUCTION, _contents(sections), "## Statements\n"]
    for word, text in manual.STATEMENTS.items():
        parts += [f"### Statement `{word}`\n", f"{text}\n", example_of("Statement", word, known)]
    for title, (lead, types) in sections.items():
        parts.append(f"## {title}\n\n{lead}\n")
        for word, cls in types.items():
            example = example_of(title.removesuffix("s"), word, known)
            parts.append(_entry(_heading(title, word), cls, example))
    return "\n".join(parts)


def _sorted(types):
    return dict(sorted(types.items()))


def _heading(section, word):
    return f"{section.removesuffix('s')} `{word}`"


def _contents(sections):
    def link(section, word):
        anchor = re.sub(r"[^\w ]", "", _heading(section, word)).lower().replace(" ", "-")
        return f"[`{word}`](#{anchor})"

    rows = [
        (title.lower(), ", ".join(link(title, word) for word in types))
        for title, (_, types) in sections.items()
    ]
    return _table(["section", "entries"], rows)


def _entry(heading, cls, example):
    remarks = [manual.one_of(cls)]
    if issubclass(cls, Future) and set(cls.suits) != set(Unit):
        remarks.append(f"It suits {' or '.join(unit.with_article for unit in cls.suits)}.")
    prose = filter(None, [f"### {heading}", summary(cls), " ".join(filter(None, remarks))])
    parts = ["\n\n".join(prose) + "\n", *filter(None, [example])]
    rows = [
        (f"`{name}`", manual.accepted(cls, name), manual.default(cls, name), text)
        for name, text in descriptions(cls).items()
    ]
    if rows:
        rows.sort(key=lambda row: issubclass(cls, Table) and row[2] != "required")
        parts.append(_table(["property", "takes", "default", "meaning"], rows))
    if symbols := getattr(cls, "symbols", None):
        rows = [(f"`{name}`", symbol.meaning) for name, symbol in symbols.items()]
        parts.append(_table(["measure", "meaning"], rows))
    return "\n".join(parts)


def _table(header, rows):
    lines = (header, ["---"] * len(header), *rows)
    escaped = ([cell.replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in escaped)
