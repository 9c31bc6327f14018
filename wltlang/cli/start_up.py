"""Spares a short run the work that Python and the libraries would do for nothing."""

import atexit
import gc
import os
from functools import cache
from importlib import import_module


def prepare_process() -> None:
    """For the command alone: a program that imports the package keeps its own settings."""
    # Looking for plug-ins reads a file of every package that is installed.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Our matrices are small and simulations have workers of their own. Idle threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # By default the collector would run a hundred times in a small run, and find next to nothing.
    gc.set_threshold(20_000)
    # The last collection would walk through every module, just before the memory is given back.
    atexit.register(gc.freeze)


@cache
def import_pipeline() -> None:
    """Modules hold no garbage, so none is looked for while they load, or among them later."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        import_module("wltlang.pipeline")
        import_module("wltlang.report.rendering")
        gc.freeze()
    finally:
        if was_enabled:
            gc.enable()
