"""From text to a syntax tree that keeps every span and comment."""

from wltlang.grammar.files import read_source, source_of
from wltlang.grammar.parser import VERSION, parse

__all__ = ["VERSION", "parse", "read_source", "source_of"]
