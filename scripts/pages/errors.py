"""docs/errors.md: each code, with its specs in tests/bad, or else with its messages."""

import ast
import re
from collections import Counter, defaultdict
from itertools import groupby

_CODE = re.compile(r"[EWN]\d{3}")
_TOPICS = {
    "1": "Files, syntax and the call",
    "2": "Names, properties and scenarios",
    "3": "Units and ranges",
    "4": "Values and life tables",
    "5": "Data files",
    "6": "Forecasts, uncertainty and present values",
    "7": "Workforces, moves, populations and solving",
    "8": "Reviews, reports and tools",
    "9": "Limits",
}
_INTRODUCTION = """\
# Errors

An error (`E`) stops the command with exit code 2; a warning (`W`) does not. Each example below is a
test, shown with the message that it gives. Where a fault needs a large or damaged file, a cluster
or a call from Python, the entry lists its messages, with `…` for the details.
"""
_SHOWN_BYTES = 1_500  # of a data file


def _modules(root):
    return (ast.parse(path.read_text("utf-8")) for path in sorted((root / "wltlang").rglob("*.py")))


def _code(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return node.value if is_text and _CODE.fullmatch(node.value) else None


def codes(root):
    return {_code(node) for module in _modules(root) for node in ast.walk(module)} - {None}


def examples(root):
    found = defaultdict(list)
    for spec in sorted((root / "tests" / "bad").glob("*.wlt")):
        found[spec.stem.split("_")[0]].append(spec)
    return dict(found)


def page(root):
    specs, wordings = examples(root), _wordings(root)
    uses = Counter(file for each in specs.values() for spec in each for file in _files(spec))
    shared = sorted(file for file, count in uses.items() if count > 1)
    parts = [_INTRODUCTION]
    ordered = sorted(codes(root) | set(specs), key=lambda code: (code[1], code))
    for digit, group in groupby(ordered, key=lambda code: code[1]):
        parts.append(f"## {_TOPICS[digit]}\n")
        for code in group:
            parts.append(f"### {code}\n")
            parts += [_example(spec, shared) for spec in specs.get(code, ())]
            parts += [] if code in specs else ["".join(wordings[code]) or _tested_in(code, root)]
    return "\n".join([*parts, "## Files that several examples use\n", *map(_listing, shared)])


def _tested_in(code, root):
    tests = (path for path in sorted((root / "tests").rglob("*.py")) if code in _read(path))
    names = (path.relative_to(root).as_posix() for path in tests)
    return "".join(f"- See the examples in `{name}`.\n" for name in names)


def _read(path):
    return path.read_text("utf-8", errors="replace")


def _files(spec):
    """The files beside a spec that it, or its call, names."""
    names = set(re.findall(r"[\w-]+(?:\.\w+)+", _read(spec))) - {spec.name}
    return [spec.with_name(name) for name in sorted(names) if spec.with_name(name).is_file()]


def _fenced(text):
    # Not `wlt`: the tests would run it as a good spec.
    return f"```text\n{text.rstrip()}\n```\n"


def _listing(file):
    content = file.read_bytes()
    if len(content) > _SHOWN_BYTES or b"\0" in content or not content.strip():
        return f"`{file.name}` is in `tests/bad`.\n"
    return f"`{file.name}`:\n\n{_fenced(_read(file))}"


def _example(spec, shared):
    fault = _read(spec).partition("\n")[0].removeprefix("# ")
    parts = [f"{fault}\n", _fenced(_read(spec))]
    parts += [_listing(file) for file in _files(spec) if file not in shared]
    return "\n".join([*parts, _fenced(_read(spec.with_suffix(".txt")))])


def _wordings(root):
    """Each code's messages and fixes, as the lines of a list."""
    found = defaultdict(dict)
    nodes = (node for module in _modules(root) for node in ast.walk(module))
    for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
        assigned = [node for node in ast.walk(function) if isinstance(node, ast.Assign)]
        for call in (node for node in ast.walk(function) if isinstance(node, ast.Call)):
            named = {keyword.arg: keyword.value for keyword in call.keywords}
            code = next(filter(None, map(_code, [*call.args, named.get("code")])), None)
            if not code or len(call.args) < 2:
                continue
            # `error(code, message, span, fix)`, or else `Invalid(message, fix, field, code)`
            message, fix = [*call.args, None, None][1:4:2] if _code(call.args[0]) else call.args[:2]
            message, fix = (_text(part, assigned) for part in (message, named.get("fix", fix)))
            if re.search(r"\w", message):
                advice = f" Help: {fix.rstrip('.')}." if re.search(r"\w", fix) else ""
                found[code][f"- {message[0].upper()}{message[1:]}.{advice}\n"] = None
    return found


def _text(node, assigned):
    """A text as the source writes it, with … for what is filled in."""
    match node:
        case ast.Constant(str(text)):
            return text
        case ast.JoinedStr(parts):
            return "".join(p.value if isinstance(p, ast.Constant) else "…" for p in parts)
        case ast.BinOp(left, ast.Add(), right):
            return _text(left, assigned) + _text(right, assigned)
        case ast.IfExp(_, body):
            return _text(body, assigned)
        case ast.Name(name):
            earlier = (a for a in assigned if a.lineno < node.lineno)
            for line in sorted(earlier, key=lambda line: -line.lineno):
                target, value = line.targets[0], line.value
                pairs = [(target, value)]
                if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
                    pairs = zip(target.elts, value.elts, strict=False)
                for target, value in pairs:
                    if isinstance(target, ast.Name) and target.id == name:
                        return _text(value, assigned)
    return "…"
