"""Entrants who are found from the workforce itself."""

from wltlang.model.node import Node


class Hiring(Node):
    """A rule for a workforce's `entrants`."""
