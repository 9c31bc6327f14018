"""Amounts that are settled once, such as a level premium."""

from wltlang.model.values import Step


class AtStart(Step):
    """The value at the age and in the year in which `duration` is 0, held from then on."""

    word = "at_start"
