"""Imports the modules that a spec needs, and no others.

What a module offers is read from its text, which takes a hundredth of the time of importing it.
So there is no index to keep, and a new method is a new file and nothing else.
"""

import os
import re
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module

# `word = "lee_carter"` or `keyword = "population"`, in the body of a class
_WORD = re.compile(rb'\n    (?:key)?word = "(\w+)"')
# the arguments of a decorator at the left margin, as in `@evaluates(Life)`
_HANDLED = re.compile(rb"\n@\w+\(([^)]*)\)")


def import_all(package: str) -> None:
    for module in _sources(package):
        import_module(module)


def import_word(word: str) -> None:
    """The models that a spec names by this word."""
    for module in modules_by_word().get(word, ()):
        import_module(module)


@cache
def import_handlers(package: str, cls: type) -> None:
    """The modules of a package that register a function for a type, or for one of its bases."""
    for base in cls.__mro__:
        for module in modules_by_type(package).get(base.__name__, ()):
            import_module(module)


def modules_by_word() -> Mapping[str, list[str]]:
    return _index("wltlang.model", _WORD)


def modules_by_type(package: str) -> Mapping[str, list[str]]:
    return _index(package, _HANDLED)


@cache
def _index(package: str, pattern: re.Pattern[bytes]) -> dict[str, list[str]]:
    modules: dict[str, list[str]] = {}
    for module, path in _sources(package).items():
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            matches = b" ".join(pattern.findall(file.read()))
        for name in set(re.findall(r"\w+", matches.decode())):
            modules.setdefault(name, []).append(module)
    return modules


@cache
def _sources(package: str) -> dict[str, str]:
    """The file of each module in and below a package."""
    return dict(sorted(_walk(package, import_module(package).__path__[0])))


def _walk(package: str, folder: str) -> Iterator[tuple[str, str]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            name = entry.name.removesuffix(".py")
            if name == "__init__":
                yield package, entry.path
            elif not name.isidentifier() or name == "__pycache__":
                continue
            elif entry.is_dir():
                yield from _walk(f"{package}.{name}", entry.path)
            elif name != entry.name:
                yield f"{package}.{name}", entry.path
