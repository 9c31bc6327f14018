"""Every kind of node, found by looking: a new method is a new file and nothing else."""

import ast
import inspect
import pkgutil
import textwrap
from functools import cache
from importlib import import_module
from itertools import pairwise
from typing import TypeVar, cast

from wltlang.model.node import Node

N = TypeVar("N", bound=Node)


@cache
def import_all(package: str) -> None:
    for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
        import_module(module.name)


@cache
def node_types() -> tuple[type[Node], ...]:
    import_all("wltlang.model")
    found = [Node]
    for parent in found:
        found += [child for child in parent.__subclasses__() if child not in found]
    return tuple(found)


@cache
def built_types() -> dict[str, type[Node]]:
    """The types that a graph can hold, by name. A family of methods, such as `Table`, is none."""

    def is_family(cls: type[Node]) -> bool:
        members = (other for other in node_types() if other is not cls and issubclass(other, cls))
        return not vars(cls).get("word") and any(member.word for member in members)

    return {cls.__name__: cls for cls in node_types() if not is_family(cls)}


def by_word(family: type[N]) -> dict[str, type[N]]:
    """The members of a family that can be called in place, by name."""
    return cast(dict[str, type[N]], _by_word(family))


@cache
def _by_word(family: type[Node]) -> dict[str, type[Node]]:
    members = (cls for cls in node_types() if vars(cls).get("word") and issubclass(cls, family))
    return {cls.word: cls for cls in members}


@cache
def block_types() -> dict[str, dict[str, type[Node]]]:
    """Each keyword's kinds. A block that has no kinds is listed under the empty one."""
    blocks: dict[str, dict[str, type[Node]]] = {}
    for cls in node_types():
        if cls.keyword and (vars(cls).get("word") or vars(cls).get("keyword")):
            blocks.setdefault(cls.keyword, {})[vars(cls).get("word", "")] = cls
    for kinds in blocks.values():
        if len(kinds) > 1:
            kinds.pop("", None)  # the family itself
    return blocks


def summary(cls: type[Node]) -> str:
    """The docstring of a type, with each paragraph on one line."""
    paragraphs = inspect.cleandoc(vars(cls).get("__doc__") or "").split("\n\n")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


@cache
def descriptions(cls: type[Node]) -> dict[str, str]:
    """The docstring under each property. Read on demand, as it is too slow for every start."""
    found = {}
    for parent in reversed(cls.__mro__):
        if issubclass(parent, Node):
            definition = ast.parse(textwrap.dedent(inspect.getsource(parent))).body[0]
            assert isinstance(definition, ast.ClassDef)
            for pair in pairwise(definition.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = " ".join(text.split())
    return {written: found.get(name, "") for written, name in cls.properties().items()}
