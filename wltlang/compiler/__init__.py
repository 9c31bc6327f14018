"""Names, units and scenarios: from a syntax tree to one graph per scenario."""

from wltlang.compiler.program import Compiled, compile_spec
from wltlang.compiler.spec import Spec, gather, parse_change

__all__ = ["Compiled", "Spec", "compile_spec", "gather", "parse_change"]
