"""What could be typed at the cursor. The text is unfinished there, so it is not parsed."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from wltlang.bands import SEXES
from wltlang.compiler import Compiled
from wltlang.compiler.annotations import Option
from wltlang.compiler.calls import methods
from wltlang.data.request import Dataset
from wltlang.diagnostics import Source, WltError
from wltlang.grammar import syntax as s
from wltlang.grammar.root import may_read
from wltlang.grammar.scanner import scan
from wltlang.lsp import manual
from wltlang.lsp.labels import labels_of
from wltlang.lsp.navigation import excerpt, measures_of, node_named
from wltlang.lsp.uses import SCENARIO_FIELDS, block_type, choices_for, type_at, type_of
from wltlang.model.catalogue import block_types, by_word, summary
from wltlang.model.data import Data
from wltlang.model.futures.schedule import Phase
from wltlang.model.graph import BASE
from wltlang.model.node import Node
from wltlang.model.series import Future
from wltlang.model.solve import Varied
from wltlang.model.table import Symbol, Table
from wltlang.model.tables.comparison import Figures, Sensitivity, Side
from wltlang.model.values import Equation, Value

Kind = Literal["Keyword", "Property", "Variable", "Function", "Field", "EnumMember", "File"]

_TEXT = re.compile(r'"(?:[^"\\\n]|\\.)*"')
_HEADER = re.compile(r"\s*(\w+)\s*(\w*)\s*(?::\s*(\w+))?\s*$")
_CLOSED = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
_MEMBER = re.compile(r"(?<![\w.])([^\W\d]\w*(?:\.\w+)*)\.$")
_BARE = re.compile(r"[^\W\d]\w*|\d+\+?")
_AXES = (
    "age",
    "year",
    "born",
    "from",
    "to",
    "state",
    "cause",
    "duration",
    "percentile",
    "scenario",
)
_DECREMENTS = ("death", "retirement", "net_migration")


@dataclass(frozen=True)
class Offer:
    label: str
    kind: Kind
    about: str = ""  # Markdown
    inserted: str = ""  # where that is not the label


def offers(
    source: Source, offset: int, compiled: Compiled, read: Callable[[Data], Dataset | None]
) -> list[Offer]:
    """The editor narrows them by the part of the word that is typed."""
    stem = re.search(r"\w*$", source.text[max(0, offset - 200) : offset].rpartition("\n")[2])
    assert stem
    if stem.group()[:1].isdigit():
        return []
    try:  # a stand-in for the word lets the scanner join the lines that continue
        statements, comments = scan(replace(source, text=f"{source.text[:offset]}x"))
    except WltError:
        return []
    if comments and comments[-1].end > offset:
        return []
    statement = statements[-1].text
    before = _TEXT.sub("''", statement[: len(statement) - len(stem.group()) - 1])
    if '"' in before:
        return list(_files(source, *before.rsplit('"', 1)))
    found = _Cursor(compiled, read, source.text[offset:]).offers(before)
    return list({offer.label: offer for offer in found}.values())


def _files(source: Source, before: str, typed: str) -> Iterator[Offer]:
    line = before.rpartition("\n")[2]
    if re.match(r"\s*(\w+\.)?(source|note|title)\b", line) or re.search(r"\[[^\]]*$", line):
        return
    folder = source.folder / typed.rpartition("/")[0]
    try:
        paths = sorted(filter(may_read, folder.iterdir())) if may_read(folder) else []
    except (OSError, ValueError):
        return
    for path in paths:
        wanted = path.is_dir() or (path.suffix == ".wlt") == line.lstrip().startswith("include")
        if wanted and not path.name.startswith("."):
            yield Offer(path.name + "/" * path.is_dir(), "File")


def _words(words: Iterable[str] | Mapping[str, str], kind: Kind = "Keyword") -> list[Offer]:
    about = words if isinstance(words, Mapping) else dict.fromkeys(words, "")
    return [Offer(word, kind, text) for word, text in about.items()]


def _methods(types: Mapping[str, type[Node]]) -> list[Offer]:
    return _words({word: manual.about_type(cls) for word, cls in types.items()}, "Function")


def _measures(symbols: Mapping[str, Symbol]) -> list[Offer]:
    return _words({name: symbol.meaning for name, symbol in symbols.items()}, "Field")


def _properties(cls: type[Node], names: Iterable[str], written: str, mark: str) -> list[Offer]:
    given = set(re.findall(r"(?:^|[\n,])\s*(\w+)\s*=", written))
    return [
        Offer(name, "Property", manual.about_property(cls, name), name + mark)
        for name in names
        if name not in given
    ]


def _takes_a_pipe(cls: type[Node]) -> bool:
    first = next(iter(cls.properties()), "")
    return issubclass(cls, Value) or any(o.type is Future for o in choices_for(cls, first))


@dataclass
class _Cursor:
    compiled: Compiled
    read: Callable[[Data], Dataset | None]
    after: str
    keyword: str = ""
    name: str = ""
    cls: type[Node] | None = None

    @property
    def mark(self) -> str:
        return "" if re.match(r"\w*[ \t]*=", self.after) else " = "

    def offers(self, before: str) -> list[Offer]:
        while (shorter := _CLOSED.sub("''", before)) != before:
            before = shorter
        # What is left is the text between the brackets that are still open.
        pieces = re.split(r"([(\[{])", before)
        if pieces[1:2] == ["{"] and (header := _HEADER.match(pieces[0])):
            self.keyword, self.name, kind = header.groups("")
            self.cls = type_of(self.keyword, kind)
        line = pieces[-1].rpartition("\n")[2]
        in_block = bool(self.keyword) and len(pieces) == 3
        if member := _MEMBER.search(line):
            is_change = in_block and not re.search("[=:]", line)
            return self._after_dot(member.group(1).split("."), is_change)
        if line.rstrip().endswith("|>"):
            return _methods({word: cls for word, cls in methods().items() if _takes_a_pipe(cls)})
        if len(pieces) == 1:
            return self._statement(line)
        if in_block:
            return self._fact(line, pieces[-1])
        if pieces[-2] == "(":
            return self._argument(pieces[-3], pieces[-1])
        return self._values() if pieces[-2] == "{" and ":" in line else self._selector(line)

    def _statement(self, line: str) -> list[Offer]:
        if not line.strip():
            blocks = {
                keyword: summary(next(c for c in cls.__mro__ if "keyword" in vars(c)))
                for keyword, kinds in block_types().items()
                for cls in kinds.values()
            }
            return _words(blocks | manual.STATEMENTS)
        if header := re.fullmatch(r"\s*(\w+)\s*\w*\s*:\s*", line):
            kinds = block_types().get(header.group(1), {})
            if header.group(1) == "decrement":
                return _words(_DECREMENTS, "EnumMember")
            return _methods({kind: cls for kind, cls in kinds.items() if kind})
        if re.match(r"\s*scenario\b.*=", line):
            return self._scenarios()
        if re.match(r"\s*expect\s", line):
            return self._values() + _words(["within"] * ("=" in line))
        return self._values() + _methods(by_word(Future)) if "=" in line else []

    def _fact(self, line: str, body: str) -> list[Offer]:
        if fact := re.match(r"\s*([\w.]+)\s*=(.*)", line):
            *path, field = fact.group(1).split(".")
            cls = type_at(self.compiled.spec, path) if path else self.cls
            return self._for_property(cls, field, fact.group(2), path[0] if path else self.name)
        notes = _words(manual.NOTES, "Property") if not line.strip() else []
        if self.keyword == "scenario":
            return self._names(lambda definition: True) + notes
        if self.keyword == "schedule":
            return self._phase(line) if ":" in line else self._selector(line) + notes
        if not self.cls:
            return notes
        names = [*self.cls.properties(), *manual.notes_of(self.cls)]
        later = re.split(r"\n\}|\n\w", self.after.partition("\n")[2], maxsplit=1)[0]
        given = "" if later.startswith("}") else later
        swept = self._names(lambda definition: self.cls is Sensitivity)
        return swept + _properties(self.cls, names, f"{body}\n{given}", self.mark)

    def _phase(self, line: str) -> list[Offer]:
        words = re.split(r":|\bthen\b", line)[-1].split()
        if not words:
            return _methods(by_word(Phase))
        cls = by_word(Phase).get(words[0])
        clauses = [n for n in (cls.properties() if cls else ()) if n not in (*words, "rate")]
        return _words([*clauses, "then"]) + self._values()

    def _argument(self, before: str, arguments: str) -> list[Offer]:
        called = re.search(r"(\|>\s*)?(\w+)\s*$", before)
        if not called or not (cls := methods().get(called.group(2))):
            return self._values()
        *earlier, current = arguments.split(",")
        if named := re.match(r"\s*(\w+)\s*=(.*)", current):
            return self._for_property(cls, named.group(1), named.group(2), "")
        free = list(cls.properties())[bool(called.group(1)) :]
        if current.strip():
            return self._values()
        by_name = _properties(cls, free, arguments, self.mark)
        if "=" in arguments or len(earlier) >= len(free):
            return by_name
        return by_name[len(earlier) :] + self._for_property(cls, free[len(earlier)], "", "")

    def _for_property(
        self, cls: type[Node] | None, field: str, written: str, owner: str
    ) -> list[Offer]:
        choices = choices_for(cls, field)
        if field in manual.NOTES:
            return []
        if not choices or re.search(r"[-+*/^]\s*$", written):
            return self._values()
        return [offer for option in choices for offer in self._for_option(option, field, owner)]

    def _for_option(self, option: Option, field: str, owner: str) -> list[Offer]:
        if option.words or option.type is bool:
            words = option.words or ("true", "false")
            return [
                Offer(word, "EnumMember", inserted="" if word.isidentifier() else f'"{word}"')
                for word in words
            ]
        if "word" in option.marks:
            if field in SCENARIO_FIELDS:
                return self._scenarios()
            symbols = measures_of(self.compiled, owner) or getattr(self.cls, "symbols", {})
            return _measures(symbols) if field == "measures" else []
        if option.is_a(Varied):
            return self._names(lambda definition: True)
        if option.type in (Value, Figures, Side, Equation):
            return self._values()

        def suits(definition: s.Block | s.Let) -> bool:
            if isinstance(definition, s.Let):
                node = node_named(self.compiled, definition.name.text)
                return not (node and option.is_a(Node)) or isinstance(node, option.type)
            cls = block_type(definition)
            is_member = cls and option.is_a(Node) and issubclass(cls, option.type)
            return bool(is_member) or definition.keyword.text in option.marks

        called = {
            w: c for w, c in methods().items() if option.is_a(Node) and issubclass(c, option.type)
        }
        return _methods(called) + self._names(suits)

    def _after_dot(self, path: list[str], is_change: bool) -> list[Offer]:
        node = node_named(self.compiled, path[0])
        if not is_change and isinstance(node, Data):
            found = self.read(node)
            return [
                Offer(name, "Field", "; ".join(f"{a.name} {a.describe()}" for a in column.axes))
                for name, column in (found.columns.items() if found else ())
            ]
        if not is_change and (measures := measures_of(self.compiled, path[0])):
            return _measures(measures)
        cls = type_at(self.compiled.spec, path)
        return _properties(cls, cls.properties(), "", "") if cls else []

    def _selector(self, line: str) -> list[Offer]:
        term = line.rpartition(",")[2].split()
        if term == ["scenario"]:
            return self._scenarios()
        if term:
            labels = labels_of(term[0], self.compiled, self.read) if len(term) == 1 else []
            own = [
                Offer(label, "EnumMember", inserted="" if _BARE.fullmatch(label) else f'"{label}"')
                for label in labels
            ]
            return own + self._names(lambda definition: isinstance(definition, s.Let))
        return _words(SEXES, "EnumMember") + _words([*_AXES, "otherwise"])

    def _values(self) -> list[Offer]:
        def is_value(definition: s.Block | s.Let) -> bool:
            cls = block_type(definition) if isinstance(definition, s.Block) else Value
            return cls is not None and issubclass(cls, Value | Data | Table)

        own = _words(["age", "year", "born", "duration", "cases"]) + _words(
            manual.HISTORY if self.keyword == "schedule" else ()
        )
        return _methods(by_word(Value)) + own + self._names(is_value)

    def _names(self, suits: Callable[[s.Block | s.Let], bool]) -> list[Offer]:
        definitions = self.compiled.spec.definitions.items()
        return _words({name: excerpt(one) for name, one in definitions if suits(one)}, "Variable")

    def _scenarios(self) -> list[Offer]:
        found = {name: excerpt(one) for name, one in self.compiled.spec.scenarios.items()}
        return _words({BASE: "The unchanged spec."} | found, "Variable")
