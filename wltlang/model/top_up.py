"""Hiring to a target."""

from wltlang.model.hiring import Hiring
from wltlang.model.values import Count, Value


class TopUp(Hiring):
    """Hires each year as many as bring the workforce up to a target, and never fewer than none."""

    word = "top_up"

    mix: Value
    """Who is hired, by age and any other axis. Only its proportions count."""
    to: Count
    """The target for the start of each year. Each label of its axes has a target of its own."""
    weights: Value | None = None
    """What one person counts for, such as a share of full time; 1 by default."""
