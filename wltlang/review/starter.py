"""A starter project: a bundled spec, its data, and what git needs to review it."""

import os
from contextlib import suppress
from pathlib import Path

from wltlang.bundled import bundled
from wltlang.compiler import gather
from wltlang.compiler.spec import located
from wltlang.diagnostics import error, suggestion
from wltlang.grammar import read_source
from wltlang.review.versions import named_files

# Stored without their dots, so that git does not act on them where they are only templates.
_AROUND = {
    "gitattributes": ".gitattributes",
    "gitignore": ".gitignore",
    "pre-commit-config.yaml": ".pre-commit-config.yaml",
    "review.sh": ".github/review.sh",
    "review.yml": ".github/workflows/review.yml",
    "README.md": "README.md",
}


def titles() -> dict[str, str]:
    """Each bundled spec's title, by name."""
    paths = sorted(bundled("specs").glob("*.wlt"))
    return {path.stem: gather(read_source(path)).title for path in paths}


def create(folder: Path, name: str) -> tuple[list[str], list[str]]:
    """The files written, and those kept as they were. Nothing is overwritten or half-written."""
    own = _spec_files(name.removesuffix(".wlt"))
    around = {}
    for template, target in _AROUND.items():
        text = (bundled("templates") / "starter" / template).read_text("utf-8")
        around[target] = (
            text.replace("SPEC", next(iter(own))) if target == "README.md" else text
        ).encode()
    for target in own:
        if os.path.lexists(folder / target):
            fix = "name a new folder, or move that file away"
            raise error("E835", f"{folder / target} is already there", fix=fix)
    kept = [target for target in around if os.path.lexists(folder / target)]
    files = own | {target: content for target, content in around.items() if target not in kept}
    _write(folder, files)
    return list(files), kept


def _spec_files(name: str) -> dict[str, bytes]:
    """The spec first, then what it includes and reads."""
    home = bundled("specs")
    names = sorted(path.stem for path in home.glob("*.wlt"))
    if name not in names:
        raise error("E836", f"no spec called `{name}` is bundled", fix=suggestion(name, names))
    spec = gather(read_source(home / f"{name}.wlt"))
    texts = named_files(tuple(document.statements for document in spec.documents))
    paths = [home / f"{name}.wlt", *filter(os.path.isfile, map(located, texts))]
    return {path.relative_to(home).as_posix(): path.read_bytes() for path in paths}


def _write(folder: Path, files: dict[str, bytes]) -> None:
    made: list[Path] = []
    try:
        for target, content in files.items():
            path = folder / target
            for parent in reversed([parent for parent in path.parents if not parent.exists()]):
                parent.mkdir(exist_ok=True)
                made.append(parent)
            with path.open("xb") as file:
                made.append(path)
                file.write(content)
    except OSError as problem:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        message = f"cannot write to {folder}: {problem.strerror}"
        raise error("E835", message, fix="name a folder that you may write to") from None
