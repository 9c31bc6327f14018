"""A stochastic future, held to its central path. The engine makes these, and no spec does."""

from typing import ClassVar

from wltlang.model.series import Future


class Central(Future):
    summarises: ClassVar[bool] = True

    of: Future
