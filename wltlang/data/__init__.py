"""Agency files to labelled arrays, a file per format."""

from wltlang.data.reading import read
from wltlang.data.request import Dataset, Part, Request

__all__ = ["Dataset", "Part", "Request", "read"]
