"""Puts the words of any language in `languages/` into the few English ones that the rules know."""

import unicodedata
from functools import cache, lru_cache
from pathlib import Path

from wltlang.patterns import pattern_of

Phrase = tuple[str, ...]
Topics = dict[str, dict[Phrase, str]]

FOLDER = Path(__file__).parents[1] / "languages"
# Chinese and Japanese have no spaces, so each of their characters is a word.
_FIRST_SIGN, _LAST_SIGN = "\u3040", "\u9fff"
_WORD = pattern_of(r"[^\W\d_]+|\d+")
_LONGEST_PHRASE = 7


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    kept = (x for x in letters if not unicodedata.combining(x) or _FIRST_SIGN <= x <= _LAST_SIGN)
    return unicodedata.normalize("NFC", "".join(kept))


def _words(text: str) -> list[tuple[str, int, int]]:
    """Each word, and where it starts and ends. Short ones keep their accents: `nő` is not `no`."""
    found = []
    for match in _WORD.finditer(text):
        word, start = match[0], match.start()
        if not word.isascii() and any(_FIRST_SIGN <= sign <= _LAST_SIGN for sign in word):
            found += [(sign, start + i, start + i + 1) for i, sign in enumerate(word)]
        else:
            found.append((unaccented(word) if len(word) > 3 else word, start, match.end()))
    return found


def phrase_of(text: str) -> Phrase:
    return tuple(word for word, _, _ in _words(text.casefold()))


def read_language(path: Path) -> Topics:
    topics: Topics = {}
    for line in path.read_text("utf-8").splitlines():
        if line.startswith("["):
            topic = topics.setdefault(line.strip("[]"), {})
        elif line and not line.startswith("#"):
            word, _, spellings = line.partition(" = ")
            topic |= dict.fromkeys(map(phrase_of, spellings.split(",")), word.strip("-"))
    return topics


@cache
def _english() -> Topics:
    return read_language(FOLDER / "en.txt")


@cache
def _english_words() -> frozenset[str]:
    return frozenset(word for topic in _english().values() for phrase in topic for word in phrase)


@cache
def _all_languages() -> Topics:
    topics: Topics = {}
    for language in (*map(read_language, sorted(FOLDER.glob("*.txt"))), _english()):
        for name, phrases in language.items():
            topics.setdefault(name, {}).update(phrases)
    return topics


def _phrases(topic: str, words: Phrase) -> dict[Phrase, str]:
    """The other languages are read only for a word that English lacks."""
    known = _english_words()
    # Among other words, a letter may be a code. In `15 i 19` or `2020K1` it is a word.
    letters_count = len(words) > 1 and any(map(str.isdecimal, words))
    is_english = all(
        word in known
        or word.isdecimal()
        or (len(word) == 1 and word.isascii() and not letters_count)
        for word in words
    )
    return (_english() if is_english and words != ("k",) else _all_languages()).get(topic, {})


@lru_cache(maxsize=1 << 14)
def meaning(topic: str, text: str) -> str | None:
    """What a whole text means, if it is one of a topic's phrases."""
    words = phrase_of(text[:200])
    return _phrases(topic, words).get(words)


@lru_cache(maxsize=1 << 14)
def translated(topic: str, text: str) -> str:
    """A text in lower case, with each of a topic's phrases replaced by its meaning."""
    text = text.casefold()
    found = _words(text)
    words = tuple(word for word, _, _ in found)
    phrases = _phrases(topic, words)
    pieces, done, position = [], 0, 0
    while position < len(words):
        for end in range(min(position + _LONGEST_PHRASE, len(words)), position, -1):
            if (word := phrases.get(words[position:end])) is not None:
                pieces += [text[done : found[position][1]], f" {word} "]
                done, position = found[end - 1][2], end
                break
        else:
            position += 1
    return " ".join("".join([*pieces, text[done:]]).split())
