"""`--root`: the folders that may be read, when a spec comes from someone else."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path

from wltlang.diagnostics import Span, error
from wltlang.frozen import frozen


@frozen
class Root:
    folders: tuple[Path, ...]  # with no link in them: the root, then those allowed beside it
    # A revision is read from copies of its files. These stand for files outside, and were not made.
    withheld: set[Path]

    @classmethod
    def of(
        cls, root: str | os.PathLike[str] | None, allowed: Iterable[str | os.PathLike[str]] = ()
    ) -> "Root | None":
        """None, which confines nothing, where no root is given."""
        further = list(allowed)
        if root is None:
            if further:
                fix = "name the project's folder as the root too"
                raise error("E131", "a further folder is allowed, but there is no root", fix=fix)
            return None
        folders = [Path(folder).expanduser() for folder in (root, *further)]
        for folder in folders:
            if not os.path.isdir(folder):  # noqa: PTH112 - a text that is no path must not raise
                fix = "the root, and each folder allowed beside it, must be there"
                raise error("E131", f"there is no folder {folder}", fix=fix)
        return cls(tuple(folder.resolve() for folder in folders), set())

    def holds(self, path: Path, follow_links: bool = True) -> bool:
        """A `.git` folder is outside, as it may hold a token."""
        try:
            real = Path(os.path.realpath(path)) if follow_links else path
        except (OSError, ValueError):
            return False
        inner = (real.relative_to(one) for one in self.folders if real.is_relative_to(one))
        is_inside = any(".git" not in map(str.lower, rest.parts) for rest in inner)
        return is_inside and real not in self.withheld


_ROOT: ContextVar[Root | None] = ContextVar("root", default=None)


@contextmanager
def confined(root: Root | None) -> Iterator[None]:
    """Within this, specs, data, templates and records are read only from `root`."""
    token = _ROOT.set(root)
    try:
        yield
    finally:
        _ROOT.reset(token)


@contextmanager
def allowing(folder: Path) -> Iterator[None]:
    """Within this, a folder of our own making may be read too."""
    root = _ROOT.get()
    with confined(root and replace(root, folders=(*root.folders, folder.resolve()))):
        yield


def withhold(copy: Path) -> None:
    """Has the copy of a file refused, as the file itself would be."""
    if root := _ROOT.get():
        root.withheld.add(Path(os.path.realpath(copy)))


def may_read(path: Path, follow_links: bool = True) -> bool:
    """Today's links do not bear on a file that is read from git, whose path is then absolute."""
    root = _ROOT.get()
    return root is None or root.holds(path, follow_links)


def refuse_outside(path: Path, named_at: Span | None) -> None:
    """The message is the same whether the file is there or not, and names no link's target."""
    if not may_read(path):
        message = f"{path} is outside the root folder, or is a link that leads out of it"
        fix = "keep the file in the project, or name its folder with `--allow`"
        raise error("E130", message, named_at, fix)
