"""The specs, templates and docs that ship with the package."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """A wheel holds such a folder inside the package; a checkout holds it beside it."""
    package = Path(__file__).parent
    inside = package / "_bundled" / folder
    return inside if inside.is_dir() else package.parent / folder
