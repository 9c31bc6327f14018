"""One side of a review: a spec in a file, or as it was at a revision."""

import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from wltlang import limits
from wltlang.compiler import Compiled, Spec, compile_spec, gather
from wltlang.compiler.mentions import walk
from wltlang.compiler.scenarios import NOTES
from wltlang.compiler.spec import located
from wltlang.diagnostics import Diagnostic, Source, Span, WltError, error, warning
from wltlang.grammar import read_source
from wltlang.grammar import syntax as s
from wltlang.grammar.root import may_read, refuse_outside, withhold
from wltlang.review.git import Revision, root_of

WORKING_TREE = "the working tree"
WORDING = (*NOTES, "title")


@dataclass(frozen=True)
class Version:
    label: str
    compiled: Compiled  # of an empty spec, where the file is not there
    exists: bool = True
    warnings: tuple[Diagnostic, ...] = ()
    copy: Path | None = None  # the folder that stands for the root of the file system

    def shown(self, text: str) -> str:
        """Text in which a file's copy goes by the name of the file."""
        if self.copy is None:
            return text
        here = Path.cwd().resolve()
        for folder in (here, *here.parents):
            steps = os.path.relpath(folder, here)
            prefix = "" if steps == os.curdir else steps + os.sep
            text = text.replace(f"{_copied(self.copy, folder)}{os.sep}", prefix)
        return text.replace(f"{self.copy}{os.sep}", "")  # what is left is on another drive

    def own(self, found: Diagnostic) -> Diagnostic:
        """A diagnostic that says which version it is about."""

        def moved(span: Span) -> Span:
            name = self.shown(span.source.name)
            name = name if name == span.source.name else f"{self.label}:{name}"
            return replace(span, source=replace(span.source, name=name))

        return replace(
            found,
            message=self.shown(found.message) + (f" (at {self.label})" if self.copy else ""),
            fix=self.shown(found.fix),
            span=found.span and moved(found.span),
            related=tuple(replace(label, span=moved(label.span)) for label in found.related),
        )


def named_files(syntax: object) -> Iterator[s.Text]:
    """Every text that may be the name of a file."""
    words: set[int] = set()
    for node in walk(syntax):
        if isinstance(node, s.Property) and node.words[-1] in WORDING:
            words.add(id(node.value))
        elif isinstance(node, s.Text) and id(node) not in words and "\0" not in node.text:
            yield node


def in_file(path: Path, changes: Sequence[s.Property] = (), label: str = "") -> Version:
    return Version(label or str(path), compile_spec(gather(read_source(path)), changes))


def absent(label: str) -> Version:
    return Version(label, compile_spec(Spec()), exists=False)


def in_history(
    path: Path, old: str, new: str | None, scratch: Path, changes: Sequence[s.Property] = ()
) -> tuple[Version, Version]:
    """The spec at two revisions; with no `new`, at one and in the working tree."""
    refuse_outside(path, None)
    root = root_of(path)
    real = path.absolute().parent.resolve() / path.name
    before, after = Revision.named(root, old), Revision.named(root, new) if new else None
    former = real
    if not before.entry(real).read:
        former = before.earlier_name(real, after) or real
    first = _Checkout(before, old, scratch / "old").version(former, changes)
    if after and new:
        second = _Checkout(after, new, scratch / "new").version(real, changes)
    elif os.path.lexists(path) or not first.exists:
        second = in_file(path, changes, WORKING_TREE)
    else:
        second = absent(WORKING_TREE)
    if not first.exists and not second.exists:
        message = f"there is no file {path} at {old} or at {new}"
        raise error("E110", message, fix="check the path, and that the file is committed")
    return first, second


def _copied(copy: Path, path: Path) -> Path:
    return copy.joinpath(path.drive.strip(":\\/").replace("\\", "_"), *path.parts[1:])


class _Checkout:
    """Writes out just the files that a spec names, each at its own path under `copy`."""

    def __init__(self, revision: Revision, label: str, copy: Path) -> None:
        self.revision, self.label, self.copy = revision, label, copy.resolve()
        self.anchor = Path(revision.root.anchor)
        self.warnings: list[Diagnostic] = []

    def version(self, path: Path, changes: Sequence[s.Property]) -> Version:
        if not self.revision.entry(path).read:
            return absent(self.label)
        try:
            spec = gather(self._read(_copied(self.copy, path), None), self._read)
        except WltError as problem:
            spec = Spec(errors=list(problem.diagnostics), whole=False)
        for text in named_files(tuple(d.statements for d in spec.documents)):
            self._fetch(located(text), text.span)
        compiled = compile_spec(spec, changes)
        return Version(self.label, compiled, True, tuple(self.warnings), self.copy)

    def _read(self, path: Path, named_at: Span | None) -> Source:
        self._fetch(path, named_at)
        return read_source(path, named_at)

    def _fetch(self, copied: Path, named_at: Span | None) -> None:
        copied, top = Path(os.path.normpath(copied)), _copied(self.copy, self.anchor)
        if not copied.is_relative_to(top):  # named by an absolute path
            self._unversioned(copied, named_at, "is named by an absolute path")
            return
        if os.path.lexists(copied):
            return
        entry = self.revision.entry(self.anchor / copied.relative_to(top))
        if not may_read(entry.path, follow_links=not entry.read):
            withhold(copied)
        elif entry.read:
            copied.parent.mkdir(parents=True, exist_ok=True)
            copied.write_bytes(entry.read())
        elif entry.is_unversioned and self._unversioned(entry.path, named_at, "is not kept in git"):
            copied.parent.mkdir(parents=True, exist_ok=True)
            try:
                copied.symlink_to(entry.path)
            except OSError:  # Windows may not allow links
                if entry.path.stat().st_size <= limits.DATA_BYTES:
                    shutil.copyfile(entry.path, copied)

    def _unversioned(self, path: Path, named_at: Span | None, reason: str) -> bool:
        if not may_read(path) or not os.path.isfile(path):  # noqa: PTH113 - a text that is no path must not raise
            return False
        message = f"{path.name} {reason}, so today's copy is read"
        fix = "a change to it cannot show in this diff; commit it, and name it by a relative path"
        if (found := warning("W800", message, named_at, fix)) not in self.warnings:
            self.warnings.append(found)
        return True
