"""Names for files and sheets, where case does not tell two apart and length is limited."""

import re
from collections.abc import Iterable

_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # no file's name on Windows


class Names:
    def __init__(self, longest: int, taken: Iterable[str] = ()) -> None:
        self._longest, self._taken = longest, {name.casefold() for name in taken}

    def claim(self, wanted: str) -> str:
        stem = re.sub(r"[^\w-]+", "-", wanted).strip("-") or "unnamed"
        name, number = stem[: self._longest], 1
        while name.casefold() in self._taken or _DEVICES.fullmatch(name):
            number += 1
            name = f"{stem[: self._longest - len(str(number)) - 1]}-{number}"
        self._taken.add(name.casefold())
        return name
