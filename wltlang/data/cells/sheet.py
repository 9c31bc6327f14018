"""A sheet as its filled cells, whatever kind of workbook it is from."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from wltlang.patterns import pattern_of

UNCALCULATED = "#UNCALCULATED"  # stands for a formula with no result, and is a missing value
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LIKE_THOUSANDS = pattern_of(r"-?[1-9]\d{0,2}\.\d{3}")


@dataclass
class Sheet:
    rows: dict[int, dict[int, str]] = field(default_factory=dict)  # both counted from 1
    # By column, the rows whose format shows 0.85 as 85% or 512000 as 512.
    scaled: dict[int, list[int]] = field(default_factory=dict)
    has_formats: bool = True  # false where they could not be read


def shows_scaled(number_format: str) -> bool:
    bare = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", number_format).partition(";")[0]
    return "%" in bare or bool(re.search(r"[0#?],+(?![0#?,])", bare))


def with_footnote_marks(runs: Iterable[tuple[str, bool]]) -> str:
    """The runs of a text, each with whether it is raised. A raised 1 after 1963 makes no 19631."""
    text = ""
    for run, is_raised in runs:
        if is_raised and re.search(r"\d$|% ?$", text) and run.strip()[:1].isdecimal():
            run = re.sub(r"\D", "", run).translate(_RAISED)
        text += run
    return text


def cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0") if value == value else ""
        return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text  # never read as 1,234
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)
