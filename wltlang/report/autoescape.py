"""Jinja's automatic escaping, which knows only HTML, made to follow the format being written."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, Self

from jinja2 import nodes, pass_context
from jinja2.compiler import CodeGenerator, Frame
from jinja2.filters import make_attrgetter
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from wltlang.report import escapes

_ESCAPES: Mapping[str, Callable[[str], str]] = {
    "html": lambda text: Markup.escape(escapes.plain(text)),
    "latex": escapes.latex,
    "markdown": escapes.markdown,
    "text": escapes.plain,
}


@cache
def _markup_of(form: str) -> type[Markup]:
    """Finished text, which escapes for its own format whatever is joined to it."""
    escaped = escapes.markdown_within if form == "markdown" else _ESCAPES[form]

    class Finished(Markup):
        @classmethod
        def escape(cls, text: Any, /) -> Self:
            return cls(text if isinstance(text, Markup) else escaped(str(text)))

    return Finished


class _Generator(CodeGenerator):
    def visit_Concat(self, node: nodes.Concat, frame: Frame) -> None:
        """`a ~ b`"""
        self.write("environment.joined(")
        self.visit(nodes.List(node.nodes), frame)
        self.write(")")

    def visit_Output(self, node: nodes.Output, frame: Frame) -> None:
        """`{{ "\\n" }}` is the template's own layout, and no value."""
        for position, part in enumerate(node.nodes):
            if isinstance(part, nodes.Const) and str(part.value).isspace():
                layout = nodes.TemplateData(part.value, lineno=part.lineno)
                node.nodes[position] = layout.set_environment(self.environment)  # type: ignore[call-overload]
        super().visit_Output(node, frame)


class EscapingEnvironment(ImmutableSandboxedEnvironment):
    """Macros and blocks give `Markup`, which is not escaped twice. All else is escaped once."""

    code_generator_class = _Generator
    intercepted_binops = frozenset(["+", "%"])

    def __init__(self, form: str, **options: Any) -> None:
        @pass_context  # without which Jinja escapes a constant as HTML while it compiles
        def finalize(context: Context, value: object) -> Markup:
            return value if isinstance(value, Markup) else Markup(_ESCAPES[form](str(value)))

        super().__init__(autoescape=True, finalize=finalize, optimized=False, **options)
        self._markup = _markup_of(form)
        self.filters |= {
            "e": self._markup.escape,
            "escape": self._markup.escape,
            "join": self.joined,
            "replace": self._replaced,
        }

    def _own(self, value: Any) -> Any:
        return self._markup(value) if isinstance(value, Markup) else value

    def call(self, context: Context, function: Any, /, *arguments: Any, **named: Any) -> Any:
        return self._own(super().call(context, function, *arguments, **named))

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        return super().call_binop(context, operator, self._own(left), self._own(right))

    def joined(self, value: Iterable[Any], d: str = "", attribute: str | int | None = None) -> str:
        """The arguments are named as those of Jinja's `join`."""
        items = list(value if attribute is None else map(make_attrgetter(self, attribute), value))
        if any(isinstance(item, Markup) for item in (d, *items)):
            return self._markup.escape(d).join(items)
        return str(d).join(map(str, items))

    def _replaced(self, text: Any, old: Any, new: Any, count: int | None = None) -> str:
        has_markup = any(isinstance(part, Markup) for part in (text, old, new))
        text, old, new = map(self._markup.escape if has_markup else str, (text, old, new))
        replaced: str = text.replace(old, new, -1 if count is None else count)
        return replaced
