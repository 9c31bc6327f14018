"""What the manual says of a word."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from wltlang.bundled import bundled
from wltlang.diagnostics import closest, error
from wltlang.help.pages import Section, sections_of

_GENERATED = ("reference.md", "errors.md")
_ENTRY = re.compile(r"\w+ `(\w+)`|([EWN]\d{3})")


def pages() -> dict[str, str]:
    home = bundled("docs")
    paths = sorted(home.rglob("*.md"), key=lambda path: (len(path.parts), path))
    return {path.relative_to(home).as_posix(): path.read_text("utf-8") for path in paths}


def look_up(word: str) -> str:
    """In Markdown: the word's own entries, or else its rows in others, a page, or a section."""
    manual = pages()
    entries = [
        (match[1] or match[2], section)
        for name in _GENERATED
        for section in sections_of(manual[name])
        if (match := _ENTRY.fullmatch(section.heading))
    ]
    word = word.strip("`[] ")
    # The exact spelling comes first, since `l` and `L` are two measures.
    for spelling in (word, word.lower(), word.upper()):
        own = [section.text for name, section in entries if name == spelling]
        rows = list(_rows(spelling, [section for _, section in entries]))
        if own or rows:
            page = f"{spelling.replace('_', '-')}.md"
            more = [f"The manual has a page on it: `wltlang help {page}`."] * (page in manual)
            return "\n\n".join([*(own or rows), *(_measures(rows) if own else ()), *more])
    if found := _page(word, manual) or _section(word, manual):
        return found
    rows_named = (row[0].strip("`") for _, s in entries for t in s.tables() for row in t[1:])
    known = [*(name for name, _ in entries), *rows_named, *manual]
    near = closest(word, known, cutoff=0.75)
    fix = f"did you mean `{near}`?" if near else "`wltlang help` lists the pages"
    raise error("E837", f"the manual has no entry for `{word}`", fix=fix)


def _rows(word: str, entries: list[Section]) -> Iterator[str]:
    """Each meaning of a measure or a property, with the blocks that have it and one example."""
    users: dict[tuple[str, str], list[Section]] = {}
    for entry in entries:
        for header, *rows in entry.tables():
            for first, *others in rows:
                if first == f"`{word}`":
                    users.setdefault((header[0], _meaning(header[1:], others)), []).append(entry)
    for (kind, meaning), sections in users.items():
        owners = ", ".join(section.heading.lower() for section in sections)
        examples = [example for section in sections for example in section.examples()]
        showing = [example for example in examples if re.search(rf"\b{word}\b", example)]
        example = (showing or (examples if kind == "measure" else []))[:1]
        heading = f"### {kind.capitalize()} `{word}`"
        yield "\n\n".join([heading, f"{meaning} In {owners}.", *example])


def _measures(rows: list[str]) -> list[str]:
    return [row for row in rows if row.startswith("### Measure")]


def _meaning(header: list[str], cells: list[str]) -> str:
    row = dict(zip(header, cells, strict=True))
    meaning = row["meaning"].rstrip(".")
    sentences = [meaning[:1].upper() + meaning[1:]]
    sentences += [f"{name.capitalize()}: {row[name]}" for name in header[:-1] if row[name]]
    return ". ".join(sentences) + "."


def _page(word: str, manual: dict[str, str]) -> str | None:
    wanted = word.lower().replace(" ", "-").replace("_", "-").removesuffix(".md")
    named = (name for name in manual if wanted in (name[:-3], PurePosixPath(name).stem))
    return manual.get(next(named, ""))


def _section(word: str, manual: dict[str, str]) -> str | None:
    wanted = {word.lower(), f"{word.lower()}s", f"wltlang {word.lower()}"}
    found = (
        f"{section.text}\n\nFrom `wltlang help {name}`."
        for name, page in manual.items()
        for section in sections_of(page)
        if section.heading.lower().replace("`", "") in wanted and section.body
    )
    return "\n\n".join(found) or None
