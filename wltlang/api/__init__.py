"""The Python API, which `wltlang` itself hands on."""

from wltlang.api.results import Results
from wltlang.api.spec import Spec, from_json, load, loads

__all__ = ["Results", "Spec", "from_json", "load", "loads"]
