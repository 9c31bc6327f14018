import pytest
from hypothesis import given
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from pygments.token import Token

from tests.conftest import ROOT
from tests.grammar.spec_texts import token_lists
from wltlang.lsp.lexer import WltLexer


def test_pygments_finds_it():
    assert isinstance(get_lexer_by_name("wlt"), WltLexer)
    assert isinstance(get_lexer_for_filename("canada.wlt"), WltLexer)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("decrement", Token.Keyword.Declaration),
        ("cohort", Token.Name.Class),
        ("working_life", Token.Keyword.Type),
        ("radix", Token.Name.Attribute),
        ("extend_ages", Token.Name.Function),
        ("100_000", Token.Number),
        ("5 pp", Token.Number),
        ("109", Token.Number),
        ("by", Token.Keyword),
        ("to", Token.Name.Attribute),
        ('"data/canada.csv"', Token.String),
    ],
)
def test_kinds(text, kind):
    tokens = WltLexer().get_tokens((ROOT / "specs" / "canada.wlt").read_text("utf-8"))
    assert next(found for found, value in tokens if value == text) is kind


@given(token_lists())
def test_any_spec_is_covered_with_no_error(written):
    writer, words = written
    text = writer.laid_out(words, 0.2)
    tokens = list(WltLexer().get_tokens_unprocessed(text))
    assert "".join(value for _, _, value in tokens) == text
    assert Token.Error not in {kind for _, kind, _ in tokens}
    assert sum(kind is Token.Comment.Single for _, kind, _ in tokens) == text.count("# note")
