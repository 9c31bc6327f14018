"""What a `data` block asks of the readers, and what they give back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from wltlang.arrays import Labelled
from wltlang.bands import Band
from wltlang.diagnostics import Diagnostic


@dataclass(frozen=True)
class Part:
    """One file of a block."""

    path: Path
    labels: Mapping[str, str] = field(default_factory=dict)  # axes that the file itself lacks


@dataclass(frozen=True)
class Request:
    parts: tuple[Part, ...]  # stacked
    format: str | None = None
    sheet: str | None = None
    rows: Mapping[str, tuple[str, ...] | tuple[Band, ...]] = field(default_factory=dict)
    axes: tuple[str, ...] = ()
    ages: Band | None = None  # bounds for open groups
    renames: Mapping[str, str] = field(default_factory=dict)  # the spec's name: the file's


@dataclass(frozen=True)
class Dataset:
    columns: Mapping[str, Labelled]
    warnings: tuple[Diagnostic, ...] = ()
