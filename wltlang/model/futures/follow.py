"""A future that someone else has projected."""

from wltlang.model.series import Future
from wltlang.model.values import Value


class Follow(Future):
    """Later years take the figures of another value, such as a published projection."""

    word = "follow"

    of: Value
    """The figures by year, in the terms of the history. Only those after it are read."""
