"""A language for demographic and workforce assumptions.

    spec = wltlang.load("canada.wlt")           # parse and compile
    results = spec.run(scenarios=["base"])      # evaluate
    results["cohort"]                           # a tidy DataFrame
    results.write("report")                     # render

The command line starts here too, so nothing heavy is imported until it is used.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wltlang.diagnostics import Diagnostic, WltError
from wltlang.version import __version__ as __version__

if TYPE_CHECKING:
    from wltlang.api import Results, Spec, from_json, load, loads

__all__ = ["Diagnostic", "Results", "Spec", "WltError", "from_json", "load", "loads"]

if not TYPE_CHECKING:  # so that a type checker still refuses a misspelt name

    def __getattr__(name: str) -> Any:
        if name in __all__:
            return getattr(import_module("wltlang.api"), name)
        raise AttributeError(f"module 'wltlang' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return list(__all__)
