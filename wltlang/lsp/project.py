"""The specs that an editor has open, and those on disk that include them."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path

from wltlang.compiler import Compiled, compile_spec, gather
from wltlang.diagnostics import Source, Span, WltError
from wltlang.grammar import parse, read_source, source_of
from wltlang.grammar.parser import lark_tree
from wltlang.grammar.root import may_read, refuse_outside

_INCLUDE = re.compile(r'^[ \t]*include[ \t]*"([^"\n]*)"', re.MULTILINE)
_MOST_FOLDERS = 2_000  # searched for specs, in case the workspace is a whole home folder
_SCENARIOS_AT_ONCE = 12  # of those that an edit left as they were; the rest wait for a pause
_parse = partial(parse, tree_of=lru_cache(maxsize=4_096)(lark_tree))  # an edit is in one statement


def path_of(source: Source) -> Path:
    return Path(os.path.realpath(source.name))


@dataclass
class Project:
    roots: list[Path] = field(default_factory=list)
    buffers: dict[Path, Source] = field(default_factory=dict)  # by real path
    _compiled: dict[Path, Compiled] = field(default_factory=dict)
    _sound: dict[Path, set[str]] = field(default_factory=dict)  # the texts of scenarios
    _on_disk: dict[Path, set[Path]] | None = None  # each spec, with the files that it includes

    def edit(self, path: Path, text: str) -> None:
        source = source_of(text, str(path), path.parent)
        if text.startswith("\ufeff"):  # it has a column of its own in the editor
            source = replace(source, text=f"\ufeff{source.text}")
        self.buffers[path_of(source)] = source
        self._forget(path_of(source))

    def close(self, path: Path) -> None:
        self.buffers.pop(path, None)
        self.reread()

    def reread(self) -> None:
        """Forgets all that came from disk."""
        self._compiled.clear()
        self._on_disk = None

    def _forget(self, path: Path) -> None:
        for root, compiled in list(self._compiled.items()):
            if not compiled.spec.whole or path in files_of(compiled):
                del self._compiled[root]

    def read(self, path: Path, named_at: Span | None = None) -> Source:
        """An open file is read as it stands in the editor, saved or not."""
        real = Path(os.path.realpath(path)) if "\0" not in str(path) else path
        if named_at:  # the editor may have files open that a spec must not reach
            refuse_outside(path, named_at)
        return self.buffers.get(real) or read_source(path, named_at)

    def compiled(self, path: Path) -> Compiled:
        """Each scenario is a graph to build, so some that were sound may be left for later."""
        if path not in self._compiled:
            spec, sound = gather(self.read(path), self.read, _parse), self._sound.get(path, set())
            untouched = [name for name, one in spec.scenarios.items() if one.span.text in sound]
            self._compiled[path] = compile_spec(spec, skipped=set(untouched[_SCENARIOS_AT_ONCE:]))
        return self._compiled[path]

    def completed(self, compiled: Compiled) -> Compiled:
        """With every scenario. While any has an error of its own, none is left for later."""
        spec = compiled.spec
        whole = (
            compiled if spec.scenarios.keys() < set(compiled.model.graphs) else compile_spec(spec)
        )
        texts = {one.span.text for one in spec.scenarios.values()}
        path = path_of(spec.documents[0].source)
        base = compile_spec(spec, skipped=spec.scenarios) if whole.errors else whole
        self._sound[path] = texts if set(whole.errors) == set(base.errors) else set()
        return whole

    def in_context(self, path: Path) -> Compiled:
        """A file may use names that only the spec which includes it defines."""

        def unknown(compiled: Compiled) -> int:
            spans = (found.span for found in compiled.errors if found.code == "E200")
            return sum(path_of(span.source) == path for span in spans if span)

        alone = self.compiled(path)
        return min([alone, *self.includers(path)], key=unknown) if unknown(alone) else alone

    def includers(self, path: Path) -> list[Compiled]:
        """Every spec that includes a file, directly or through others."""
        if self._on_disk is None:
            self._on_disk = dict(self._search())
        includes = self._on_disk | {at: _includes(text) for at, text in self.buffers.items()}
        found = [path]
        for included in found:
            found += [at for at in sorted(includes) if included in includes[at] and at not in found]
        return [self.compiled(at) for at in found[1:] if at in self.buffers or _is_readable(at)]

    def _search(self) -> Iterator[tuple[Path, set[Path]]]:
        paths = {spec for path in self.buffers for spec in path.parent.glob("*.wlt")}
        for root in self.roots:
            for folder, folders, files in islice(os.walk(root), _MOST_FOLDERS):
                folders[:] = [f for f in folders if f[0] != "." and f != "node_modules"]
                paths |= {Path(folder, name) for name in files if name.endswith(".wlt")}
        for path in paths:
            try:
                source = read_source(path)
            except WltError:
                continue  # it says so when it is opened
            yield path_of(source), _includes(source)


def _is_readable(path: Path) -> bool:
    return may_read(path) and path.is_file()


def files_of(compiled: Compiled) -> dict[Path, Source]:
    return {path_of(document.source): document.source for document in compiled.spec.documents}


def _includes(source: Source) -> set[Path]:
    names = (name for name in _INCLUDE.findall(source.text) if "\0" not in name)
    return {Path(os.path.realpath(source.folder / name.replace("\\", "/"))) for name in names}
