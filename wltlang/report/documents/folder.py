"""Replaces a folder's output as a whole, or not at all. Other files in it are left alone."""

import errno
import hashlib
import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wltlang.diagnostics import error
from wltlang.scratch import scratch_folder, unwinding_on_signals

# Lists what the last run wrote, so that the file of a table since removed does not linger.
LISTING = ".wltlang-output"


@contextmanager
def replacing(folder: Path, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """Gives an empty folder to write in, whose files move into `folder` if all goes well.

    None may take the place of one of `inputs`.
    """
    try:
        with unwinding_on_signals(), _made(folder), scratch_folder(folder, private=False) as work:
            (work / "new").mkdir()
            (work / "old").mkdir()
            yield work / "new"
            _swap(work / "new", work / "old", folder, inputs)
    except OSError as problem:
        reason = "it is a file" if isinstance(problem, FileExistsError) else problem.strerror
        fix = "close any of its files that are open, check its permissions, or name another folder"
        if problem.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            fix = ""
        raise error("E844", f"cannot write to {folder}: {reason or problem}", fix=fix) from None


@contextmanager
def _made(folder: Path) -> Iterator[None]:
    """The folder and its parents, of which the new ones go again if the work fails."""
    new = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException:
        for path in new:
            with suppress(OSError):
                path.rmdir()
        raise


def _swap(new: Path, old: Path, folder: Path, inputs: Collection[Path]) -> None:
    files = sorted(path for path in new.rglob("*") if path.is_file())
    digests = {path.relative_to(new).as_posix(): _digest(path) for path in files}
    (new / LISTING).write_text(json.dumps(digests, indent=1) + "\n", "utf-8")
    names = [*digests, LISTING]
    for target in (folder / name for name in names):
        if target.is_dir() or _is_among(target, inputs):
            what = "a folder" if target.is_dir() else "one of the run's own inputs"
            message = f"the output would replace {target}, which is {what}"
            raise error("E845", message, fix="give `--out` a folder of its own")
    stale = [name for name in _written_before(folder) if name not in digests]
    stale = [name for name in stale if not _is_among(folder / name, inputs)]
    moves: list[tuple[Path, Path]] = []
    try:
        for number, name in enumerate([*stale, *names]):
            target = folder / name
            target.parent.mkdir(exist_ok=True)
            for move in ((target, old / str(number)), (new / name, target)):
                if move[0].exists() or move[0].is_symlink():
                    moves.append(move)
                    move[0].replace(move[1])
    except BaseException:  # Ctrl-C too
        try:
            for source, destination in reversed(moves):
                if not source.exists() and (destination.exists() or destination.is_symlink()):
                    destination.replace(source)
        finally:
            if any(old.iterdir()):  # what could not be put back is not lost
                old.rename(folder / old.parent.name.replace(".wltlang-scratch", "previous"))
        raise
    finally:
        for parent in {(folder / name).parent for name in (*stale, *names)} - {folder}:
            with suppress(OSError):
                parent.rmdir()


def _is_among(path: Path, inputs: Collection[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in inputs)


def _written_before(folder: Path) -> list[str]:
    """The last run's files, less any that have been edited since."""
    try:
        listed = dict(json.loads((folder / LISTING).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return []
    # Names are matched against what is there, so an edited listing reaches nothing outside.
    there = [
        *folder.iterdir(),
        *([] if (folder / "charts").is_symlink() else folder.glob("charts/*")),
    ]
    names = {path.relative_to(folder).as_posix(): path for path in there if path.is_file()}
    return [n for n, path in names.items() if n in listed and listed[n] == _digest(path)]


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
