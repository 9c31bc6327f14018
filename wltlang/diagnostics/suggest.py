"""Did you mean."""

from collections.abc import Iterable
from difflib import get_close_matches


def closest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_lower_case = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word.lower()[:100], by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def listing(words: Iterable[str], most: int = 20) -> str:
    quoted = [f"`{word}`" for word in words]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def suggestion(word: str, choices: Iterable[str], otherwise: str = "remove it") -> str:
    """The fix for an unknown word: the nearest choice, or else all of them."""
    choices = list(dict.fromkeys(choices))
    if match := closest(word, choices):
        return f"did you mean `{match}`?"
    return f"choose from {listing(choices)}" if choices else otherwise
