"""Runs templates, ours and the user's, in Jinja's sandbox, with every value escaped."""

import sys
import time
from collections.abc import Iterator, Mapping, Sized
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

from jinja2 import BaseLoader, Environment, StrictUndefined, TemplateNotFound, TemplateSyntaxError
from jinja2.exceptions import SecurityError
from jinja2.runtime import Context
from markupsafe import Markup

from wltlang.bundled import bundled
from wltlang.diagnostics import Source, Span, WltError, error
from wltlang.grammar import read_source
from wltlang.grammar.root import refuse_outside
from wltlang.report import escapes
from wltlang.report.autoescape import EscapingEnvironment
from wltlang.report.compiled import cache_for
from wltlang.report.tables import folding

OURS = "wltlang/"  # opens the name by which a template of the user's extends or includes ours
SECONDS = 60.0
CHARACTERS = 200_000_000
_LARGEST_REPEAT = 1_000_000
_DEEPEST = 100  # macros and includes, one within another


class _Sandbox(EscapingEnvironment):
    intercepted_binops = EscapingEnvironment.intercepted_binops | {"*", "**"}

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        """One operation could otherwise fill the memory before the clock is next read."""
        size = 0
        for first, second in ((left, right), (right, left)):
            if isinstance(first, Sized) and isinstance(second, int):
                size = len(first) * second
        if isinstance(left, int) and isinstance(right, int):
            size = left.bit_length() * (right if operator == "**" else 1) + right.bit_length()
        if size > _LARGEST_REPEAT and operator in ("*", "**"):
            raise SecurityError(f"the result of `{operator}` is too large")
        return super().call_binop(context, operator, left, right)


class _Loader(BaseLoader):
    """Our templates, and the `.j2` files in and below the folder of the user's."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.sources: dict[str, Source] = {}

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, None]:
        is_ours = template.startswith(OURS)
        folder = bundled("templates") if is_ours else self.folder
        if folder is None or not template.endswith(".j2") or "\0" in template:
            raise TemplateNotFound(template)
        path = folder / template.removeprefix(OURS)
        is_within = ".." not in Path(template).parts and path.is_relative_to(folder)
        if not is_within or Path(template).is_absolute():
            raise TemplateNotFound(template)
        if not is_ours:
            refuse_outside(path, None)
        if not path.is_file():
            raise TemplateNotFound(template)
        if is_ours:
            return path.read_text("utf-8"), str(path), None
        source = read_source(path)
        self.sources[source.name] = source
        return source.text, source.name, None


def _environment(form: str, loader: _Loader) -> Environment:
    environment = _Sandbox(
        form,
        loader=loader,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "aligned": lambda grid: Markup(folding.aligned(grid)),
        "beyond_ascii": escapes.beyond_ascii,
        "breadth": folding.breadth,
        "corner": folding.corner,
        "folded": folding.folded,
        "lines": lambda text: text.splitlines(),
        "minus": lambda text: f"−{text[1:]}" if text.startswith("-") else text,
        "paged": folding.paged,
        "width": folding.width,
    }
    return environment


@cache
def _ours(form: str) -> Environment:
    environment = _environment(form, _Loader(None))
    environment.bytecode_cache = cache_for(form)
    return environment


def render(name: str, form: str, context: Mapping[str, object]) -> str:
    return _ours(form).get_template(OURS + name).render(context)


def render_own(path: Path, form: str, context: Mapping[str, object] | None, at: Span | None) -> str:
    """A template of the user's; with no context it is only compiled. `at` is where it is named."""
    loader = _Loader(path.parent)
    try:
        with _within(SECONDS):
            template = _environment(form, loader).get_template(path.name)
            pieces, size = [], 0
            for piece in () if context is None else template.generate(context):
                pieces.append(piece)
                if (size := size + len(piece)) > CHARACTERS:
                    raise SecurityError(f"it writes more than {CHARACTERS:,} characters")
            return "".join(pieces)
    except WltError as problem:
        raise problem.at(at) from None
    except Exception as problem:  # a template can provoke any of Python's errors
        raise _template_error(problem, loader, context or {}, at) from None


@contextmanager
def _within(seconds: float) -> Iterator[None]:
    """Reads the clock at each line of a template, which works in any thread and on Windows."""
    deadline, earlier, depth = time.monotonic() + seconds, sys.gettrace(), 0

    def trace(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal depth
        if "__jinja_template__" not in frame.f_globals:
            return None
        depth += (event == "call") - (event == "return")
        if depth > _DEEPEST:
            raise RecursionError
        if time.monotonic() > deadline:
            raise SecurityError(f"it ran for more than {seconds:g} seconds")
        return trace

    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(earlier)


def _template_error(
    problem: Exception, loader: _Loader, context: Mapping[str, object], at: Span | None
) -> WltError:
    places, entry = [], problem.__traceback__
    while entry:  # Jinja has put the templates' own files and lines into the traceback
        if source := loader.sources.get(entry.tb_frame.f_code.co_filename):
            places.append((source, entry.tb_lineno))
        entry = entry.tb_next
    span = at
    if places:
        source, number = (
            max(places, key=places.count) if isinstance(problem, RecursionError) else places[-1]
        )
        lines = source.text.split("\n")
        span = Span.of_row(source.name, min(number, len(lines)), lines[:number][-1])
    cause, fix = str(problem)[:300], f"a template can use: {', '.join(sorted(context))}"
    if isinstance(problem, TemplateSyntaxError):
        cause, fix = problem.message or "", "correct its Jinja syntax"
    elif isinstance(problem, TemplateNotFound):
        cause = f"there is no template `{problem.name}`"
        fix = f"name a `.j2` file in the template's own folder, or ours as `{OURS}report.html.j2`"
    elif isinstance(problem, RecursionError):
        cause, fix = "it calls itself without end", f"ours are named as `{OURS}report.html.j2`"
    elif isinstance(problem, SecurityError | MemoryError | OverflowError):
        cause = cause or "it needs too much memory"
        fix = "a template arranges the results; it cannot reach Python or run without bound"
    return error("E843", f"the template failed: {cause}", span, fix)
