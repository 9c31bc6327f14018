"""A Pygments lexer. Like the grammar, it knows forms, and no property or method by name."""

from collections.abc import Callable
from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Whitespace

_by_groups: Callable[..., Any] = bygroups  # its stub has no types

_NAME = r"[^\W\d]\w*"
_DIGITS = r"(?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]+(?:_[0-9]+)*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_HEADER = rf"^({_NAME})([ \t]*)({_NAME})?([ \t]*)(?:(:)([ \t]*)({_NAME})([ \t]*))?(?=\{{)"
_DECLARED = (Keyword.Declaration, Whitespace, Name.Class, Whitespace)


class WltLexer(RegexLexer):
    name = "wltlang"
    aliases: ClassVar[list[str]] = ["wlt", "wltlang"]
    filenames: ClassVar[list[str]] = ["*.wlt"]
    mimetypes: ClassVar[list[str]] = ["text/x-wlt"]

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"\n|[^\S\n]+", Whitespace),
            (r"#.*", Comment.Single),
            (r'"(?:[^"\\\n]|\\.)*"?', String),
            (r"cases(?=[ \t]*\{)", Keyword),
            (_HEADER, _by_groups(*_DECLARED, Punctuation, Whitespace, Keyword.Type, Whitespace)),
            (rf"^(let|scenario)([ \t]+)({_NAME})([ \t]*)(?==)", _by_groups(*_DECLARED)),
            (r"^(?:wlt|include|expect)\b(?![ \t]*=)", Keyword.Declaration),
            (rf"(\|>)([ \t]*)({_NAME})", _by_groups(Operator, Whitespace, Name.Function)),
            (r"(?:within|then|step|to|by|in|until|otherwise|where|and|or)\b(?![ \t]*=)", Keyword),
            (rf"{_NAME}(?=\()", Name.Function),
            (rf"{_NAME}(?=[ \t]*=(?!=))", Name.Attribute),
            (r"(?:male|female|total|true|false)\b", Keyword.Constant),
            (r"(?:age|year|born|last|observed)\b", Name.Builtin),
            (_NAME, Name),
            (r"\.\.|[=!]=|\|>|[<>]=?|[-+*/^=%]", Operator),
            (rf"{_DIGITS}(?:[ \t]*(?:%|pp\b))?", Number),
            (r"[(){}\[\],:.]", Punctuation),
        ]
    }
