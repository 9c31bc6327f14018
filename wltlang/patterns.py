"""Regular expressions that are compiled when first used. A run needs few of the readers' own."""

import re
from typing import Any, cast


class _Uncompiled:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        found = getattr(re.compile(self.pattern, self._flags), name)
        setattr(self, name, found)
        return found


def pattern_of(text: str, flags: int = 0) -> re.Pattern[str]:
    """For its own methods: the functions of `re` do not take it."""
    return cast(re.Pattern[str], _Uncompiled(text, flags))
