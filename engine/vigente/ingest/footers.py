"""Recognise the totals and remarks that people add below a table."""

import re
from collections.abc import Sequence

from vigente.ingest.cells.words import normalise_header
from vigente.ingest.formats.sheet import STORED_NUMBER

_TOTAL = re.compile(r"(grand |sub ?)?(totals?|total[ei]( \w+)?|sum|somma):?", re.IGNORECASE)
_FIGURE = re.compile(rf"[{STORED_NUMBER}\d\s.,+-]+|#[A-Z/0-]+[!?]")
_DATE = re.compile(r"\d-\d|\b\d\d?\.\d\d?\.\d\d")
_DATE_OR_FIGURE = re.compile(rf"[{STORED_NUMBER}-]?\d|[^\W\d]{{3,9}}[-/. ](\d\d|\d{{4}})$")


def is_footer(row: Sequence[str], first_row: Sequence[str]) -> bool:
    """Whether the row is a total or a remark. A row that was cut short is neither, and must come to light.

    A row with every cell filled is data, unless its label stands where `first_row` has a date or a figure,
    as in `Total,120` under `month,fees_eur`.
    """
    cells = [cell for cell in row if cell]
    if not cells:
        return True
    if len(cells) == len(row) and not (first_row and _DATE_OR_FIGURE.match(first_row[0].strip())):
        return False
    if is_total(cells):
        return True
    first, *rest = cells
    if first.startswith("# ") or first.endswith(":"):
        return len(rest) < 2
    is_sentence = len(re.findall(r"[^\W\d_]{2,}", first)) > 1 and len(first.split()) > 2
    return not rest and (is_sentence or ": " in first or not normalise_header(first))


def is_total(cells: Sequence[str]) -> bool:
    """Whether these filled cells are a word like `Total`, and then only figures."""
    figures = all(_FIGURE.fullmatch(cell) and not _DATE.search(cell) for cell in cells[1:])
    return bool(_TOTAL.fullmatch(cells[0])) and figures
