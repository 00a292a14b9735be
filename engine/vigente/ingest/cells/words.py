"""Names, choices, yes and no, and headers."""

import re
import unicodedata
from functools import lru_cache

from vigente.diagnostics import suggestion
from vigente.ingest.cells.distinct import UNKNOWN_FIGURES, UNKNOWN_WORDS, BadCell, cleaned
from vigente.ingest.formats.sheet import STORED
from vigente.model.tables import Column

_TRUE = {"true", "yes", "y", "t", "1", "si", "s", "vero"}
_FALSE = {"false", "no", "n", "f", "0", "falso"}


@lru_cache(maxsize=8192)
def normalised(header: str) -> str:
    """`Price [€/MWh]` as `price_eur_mwh`."""
    key_type = header.replace("€", " eur ").replace("%", " percent ")
    letters = (
        letter for letter in unicodedata.normalize("NFKD", key_type) if not unicodedata.combining(letter)
    )
    return "_".join(re.findall(r"[^\W_]+", "".join(letters).lower()))


def plain(cell: object) -> str:
    return unicodedata.normalize("NFC", cleaned(cell).removeprefix(STORED).replace("\xa0", " "))


def among(cell: object, words: tuple[str, ...]) -> str | None:
    """The word that the cell spells, whatever its case and spacing."""
    text = plain(cell)
    if text in words:
        return text
    return next((word for word in words if _loose(word) == _loose(text)), None)


def parse_text(cell: object, column: Column) -> str | None:
    if choice := among(cell, column.choices):
        return choice
    text = plain(cell)
    if text.lower() in UNKNOWN_WORDS:
        return None
    if re.fullmatch(r"#[A-Z/0-]+[!?]", text):
        raise BadCell(
            "bad-choice", "which is a spreadsheet's error", "mend the formula, and save the file again"
        )
    if column.choices and not column.open:
        raise BadCell("bad-choice", "which is not one of its choices", suggestion(text, column.choices))
    return text


def parse_boolean(cell: object) -> bool | None:
    text = plain(cell).lower()
    if text in UNKNOWN_FIGURES:
        return None
    word = normalised(text) if text[0].isalpha() else text
    if word not in _TRUE | _FALSE:
        raise BadCell("bad-choice", "which is neither yes nor no", "write true or false")
    return word in _TRUE


def _loose(word: str) -> str:
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", "_", word.casefold())
