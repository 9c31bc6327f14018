"""Files as they were at a git revision. Only commands that read are run."""

import os
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from wltlang.diagnostics import error

_LINK, _SUBMODULE = "120000", "160000"
_MOST_LINKS = 40


def _git(folder: Path, *arguments: str) -> subprocess.CompletedProcess[bytes]:
    # Without the lock, git does not refresh the index in passing. A hook's own GIT_DIR and
    # GIT_INDEX_FILE may be relative to another folder, or belong to another repository.
    environment = {**os.environ, "GIT_OPTIONAL_LOCKS": "0"}
    for name in ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"):
        environment.pop(name, None)
    try:
        command = ["git", "-C", str(folder), *arguments]
        return subprocess.run(command, capture_output=True, env=environment, check=False)
    except OSError:
        fix = "install git, or compare two files: `wltlang diff OLD NEW`"
        raise error("E801", "git cannot be run, and `--from` needs it", fix=fix) from None


def _reason(done: subprocess.CompletedProcess[bytes]) -> str:
    lines = done.stderr.decode(errors="replace").strip().splitlines()
    return lines[0].removeprefix("fatal: ") if lines else "git gave no reason"


def root_of(path: Path) -> Path:
    """The repository that holds a file, which may itself be gone."""
    folder = next(parent for parent in path.absolute().parents if parent.is_dir())
    done = _git(folder, "rev-parse", "--show-toplevel")
    if done.returncode:
        fix = "without a repository, compare two files: `wltlang diff OLD NEW`"
        raise error("E801", f"git cannot read the history of {path}: {_reason(done)}", fix=fix)
    return Path(os.fsdecode(done.stdout.rstrip(b"\r\n"))).resolve()


class Entry(NamedTuple):
    path: Path
    read: Callable[[], bytes] | None  # gives it as a checkout would write it, if git keeps it
    is_unversioned: bool  # it lies outside the repository, or git ignores it


@dataclass(frozen=True)
class Revision:
    root: Path
    tree: str

    @classmethod
    def named(cls, root: Path, name: str) -> "Revision":
        found = name
        for suffix in ("", "^{tree}"):  # apart, as a name such as `:/words` would swallow it
            done = _git(
                root, "rev-parse", "--verify", "--quiet", "--end-of-options", found + suffix
            )
            if done.returncode or done.stdout.startswith(b"^"):
                fix = "name one commit, branch or tag; a shallow clone may need `git fetch` first"
                raise error("E802", f"there is no revision `{name}`", fix=fix)
            found = done.stdout.decode().strip()
        return cls(root, found)

    @cached_property
    def _entries(self) -> dict[str, tuple[str, str]]:
        """The mode and object of each file, by path."""
        found = {}
        for line in self._read("ls-tree", "-r", "-z", "--full-tree", self.tree).split(b"\0")[:-1]:
            about, _, path = line.partition(b"\t")
            mode, _, name = about.decode().split()
            found[os.fsdecode(path)] = mode, name
        return found

    def _read(self, *arguments: str) -> bytes:
        if (done := _git(self.root, *arguments)).returncode:
            message = f"git cannot read this revision of {self.root}: {_reason(done)}"
            raise error("E801", message, fix="fetch it in full, with any submodules")
        return done.stdout

    def entry(self, path: Path, links: int = 0) -> "Entry":
        """Where a path leads at this revision, through its links and submodules."""
        parts = path.relative_to(self.root).parts if path.is_relative_to(self.root) else ()
        for length in range(1, len(parts) + 1):
            inner, rest = str(PurePosixPath(*parts[:length])), parts[length:]
            mode, name = self._entries.get(inner, ("", ""))
            if mode == _LINK and links < _MOST_LINKS:
                target = os.fsdecode(self._read("cat-file", "blob", name))
                linked = Path(os.path.normpath((self.root / inner).parent.joinpath(target, *rest)))
                return self.entry(linked, links + 1)
            if mode == _SUBMODULE and rest:
                return Revision(self.root / inner, name).entry(path, links)
            if mode.startswith("100") and not rest:
                read = partial(self._read, "cat-file", "--filters", f"--path={inner}", name)
                return Entry(path, read, False)
        return Entry(path, None, not path.is_relative_to(self.root) or self.ignores(path))

    def ignores(self, path: Path) -> bool:
        """Whether a file is there and kept out of git on purpose, as licensed data are."""
        if not os.path.isfile(path):  # noqa: PTH113 - a text that is no path must not raise
            return False
        tops = [path, *(p for p in path.parents if p.is_relative_to(self.root) and p.is_symlink())]
        return _git(self.root, "check-ignore", "-q", "--", str(tops[-1])).returncode == 0

    def earlier_name(self, path: Path, later: "Revision | None") -> Path | None:
        """Where a file was at this revision, if git sees that it has been moved since."""
        trees = ("diff-tree", "-r", self.tree, later.tree) if later else ("diff-index", self.tree)
        options = ("-M", "-z", "--name-status", "--diff-filter=R")
        words = self._read(trees[0], *options, *trees[1:], "--").split(b"\0")
        for old, new in zip(words[1::3], words[2::3], strict=False):
            if self.root / os.fsdecode(new) == path:
                return self.root / os.fsdecode(old)
        return None
