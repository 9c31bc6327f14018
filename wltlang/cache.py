"""Where to keep what takes longer to build than most specs do to run."""

import os
from pathlib import Path


def private_folder() -> Path | None:
    """What is kept is code, so it goes only in a folder that nobody else can write to."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wltlang"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return folder
