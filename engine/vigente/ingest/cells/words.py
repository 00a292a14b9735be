"""Parse text, choices and booleans, and normalise headers."""

import re
import unicodedata
from functools import lru_cache
from itertools import filterfalse

from vigente.diagnostics import suggestion
from vigente.ingest.cells.distinct import UNKNOWN_FIGURES, UNKNOWN_WORDS, CellError, clean_text
from vigente.ingest.formats.sheet import STORED_NUMBER
from vigente.model.tables import Column

_TRUE = {"true", "yes", "y", "t", "1", "si", "s", "vero"}
_FALSE = {"false", "no", "n", "f", "0", "falso"}


@lru_cache(maxsize=8192)
def normalise_header(header: str) -> str:
    """Convert a header to snake case.

    >>> normalise_header("Price [€/kg]")
    'price_eur_kg'
    """
    text = header.replace("€", " eur ").replace("%", " percent ")
    if not text.isascii():
        text = "".join(filterfalse(unicodedata.combining, unicodedata.normalize("NFKD", text)))
    return "_".join(re.findall(r"[^\W_]+", text.lower()))


def plain_text(cell: object) -> str:
    return unicodedata.normalize("NFC", clean_text(cell).removeprefix(STORED_NUMBER).replace("\xa0", " "))


def match_word(cell: object, words: tuple[str, ...]) -> str | None:
    """Return the word that matches the cell, ignoring case and spacing."""
    text = plain_text(cell)
    if text in words:
        return text
    return next((word for word in words if _comparison_key(word) == _comparison_key(text)), None)


def match_choice(cell: object, column: Column) -> str | None:
    """Return the value that the cell names, as one of the column's choices or aliases."""
    aliases = dict(column.aliases)
    word = match_word(cell, (*column.choices, *aliases))
    return word and aliases.get(word, word)


def parse_text(cell: object, column: Column) -> str | None:
    if choice := match_choice(cell, column):
        return choice
    text = plain_text(cell)
    if text.lower() in UNKNOWN_WORDS:
        return None
    if re.fullmatch(r"#[A-Z/0-]+[!?]", text):
        raise CellError(
            "bad-choice", "which is a spreadsheet's error", "mend the formula, and save the file again"
        )
    if column.choices and not column.open:
        raise CellError("bad-choice", "which is not one of its choices", suggestion(text, column.choices))
    return text


def parse_boolean(cell: object) -> bool | None:
    text = plain_text(cell).lower()
    if text in UNKNOWN_FIGURES:
        return None
    word = normalise_header(text) if text[0].isalpha() else text
    if word not in _TRUE | _FALSE:
        raise CellError("bad-choice", "which is neither yes nor no", "write true or false")
    return word in _TRUE


def _comparison_key(word: str) -> str:
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", "_", word.casefold())
