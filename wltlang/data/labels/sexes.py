"""The usual spellings of sex."""

import re

from wltlang.data.labels.words import plain

_WORDS = {
    "male": "male males men man boys masculin hommes homme mannlich maennlich manner maenner "
    "hombres hombre varones masculino maschi uomini mannen homens",
    "female": "female females women woman girls feminin femmes femme weiblich frauen mujeres "
    "mujer femenino feminino femmine donne vrouwen mulheres",
    "total": "total totals both all persons people ensemble insgesamt zusammen gesamt totale "
    "totaal ambos unisex combined",
}
_SEX_OF = {word: sex for sex, words in _WORDS.items() for word in words.split()}
_CODES = {
    **dict.fromkeys(("m", "h", "mle"), "male"),
    **dict.fromkeys(("f", "w", "fmle"), "female"),
    **dict.fromkeys(("t", "b", "mf", "m f", "tot", "btsx", "les deux"), "total"),
}
_FILLER = {"sex", "sexe", "sexes", "sexos", "gender", "genders", "genre", "and", "et", "und"}
_FILLER |= {"grand"}  # of a pivot table's `Grand Total`


def sex_word(word: str) -> str | None:
    """The sex that one whole word names. A letter is no word."""
    return _SEX_OF.get(plain(word))


def sex_of(label: str) -> str | None:
    """`male`, `female` or `total`, from `M`, `Men+`, `Sexe féminin`, `Both sexes`, `_T`…"""
    text = re.sub(r"(?<=[a-z+])( \d\d?)+$", "", plain(label))
    words = [word for word in re.findall(r"[^\W_]+", text) if word not in _FILLER]
    if code := _CODES.get(" ".join(words)):
        return code
    sexes = {_SEX_OF.get(word) for word in words}
    if not sexes or None in sexes:
        return None
    sexes.discard("total")
    return sexes.pop() if len(sexes) == 1 else "total"


def sex_in_title(title: str) -> str | None:
    """The sex that a title speaks of, if it speaks of one only."""
    sexes = {_SEX_OF.get(word) for word in re.findall(r"[^\W_]+", plain(title))}
    sexes -= {None, "total"}
    return sexes.pop() if len(sexes) == 1 else None
