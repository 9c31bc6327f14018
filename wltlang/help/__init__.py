"""The manual, offline: the pages of `docs/` ship with the package, and are looked up by word."""
