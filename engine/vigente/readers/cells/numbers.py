"""Exact numbers from text with either decimal mark. Nothing here rounds a figure."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import Literal

import polars as pl

from vigente.model.pieces import Origin
from vigente.readers.cells.distinct import UNKNOWN_FIGURES, BadCell, cleaned, translate
from vigente.readers.formats.sheet import STORED

Mark = Literal[".", ","]

MAX_WHOLE_DIGITS = 12
MAX_DECIMALS = 9

_WIDE = Context(prec=200)
_OTHER: dict[Mark, Mark] = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_BEYOND_LIMITS = BadCell(
    "limit-exceeded",
    f"and a number may have {MAX_WHOLE_DIGITS} digits before the point and {MAX_DECIMALS} after",
    "round it yourself, so that the rounding is on record",
)
_GRAMMAR = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other} '’])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?(?P<exponent>[eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, other in _OTHER.items()
}


def find_mark(batches: Iterable[pl.DataFrame], separator: str, origin: Origin) -> Mark:
    """The decimal mark of a file, from batches that hold `row` and its columns of numbers.

    A figure like `1.5` or `0.125` proves the mark, and one like `1.250` could be read either way.
    The separator is a clue only for the mark that goes with it: a point with `,`, a comma with `;`.
    """
    doubts: dict[Mark, tuple[int, str, str]] = {}
    doubted = dict.fromkeys(_OTHER, 0)
    for batch in batches:
        proofs = dict.fromkeys(_OTHER, 0)
        for cells in batch.select(pl.col(pl.String)):
            for mark in _OTHER:
                if not cells.str.contains(mark, literal=True).any():
                    continue
                doubtful = cells.str.contains(
                    rf"^[^0-9.,{STORED}]*[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}[^0-9.,eE]*$"
                )
                last = cells.str.contains(rf"^[^{mark}{STORED}]*[{mark}][0-9][^.,]*$")
                proofs[mark] += int((last & ~doubtful).sum())
                proofs[_OTHER[mark]] += int(
                    cells.str.contains(rf"^[^0-9]*[0-9]{{1,3}}([{mark}][0-9]{{3}}){{2,}}\s*$").sum()
                )
                doubted[mark] += int(doubtful.sum())
                if doubtful.any():
                    index = doubtful.arg_true()[0]
                    doubts.setdefault(mark, (batch["row"][index], cells.name, cells[index]))
        best = max(proofs, key=proofs.__getitem__)
        if proofs[best]:
            # One stray `1,5` must not multiply a whole column of figures like `74.278` by a thousand.
            if doubted[_OTHER[best]] > 10 * (proofs[best] + doubted[best]):
                raise _ambiguous(_OTHER[best]).at(origin, *doubts[_OTHER[best]])
            return best
    usual: Mark = "," if separator == ";" else "."
    for mark in doubts:
        if mark != usual or separator not in (",", ";"):
            raise _ambiguous(mark).at(origin, *doubts[mark])
    return usual


def read_numbers(cells: pl.Series, rows: pl.Series, mark: Mark, origin: Origin) -> pl.Series:
    """The column as decimals, with as many places as its longest figure needs."""
    if isinstance(cells.dtype, pl.Decimal) and cells.dtype.scale <= MAX_DECIMALS:
        return _within_limits(cells.cast(pl.Decimal(38, cells.dtype.scale)), rows, origin)
    if cells.dtype != pl.String:
        cells, mark = cells.cast(pl.String), "."
    first = cells.head(1000).str.extract(rf"[{mark}]([0-9]*)$").str.len_bytes()
    scale = min(MAX_DECIMALS, max(first.drop_nulls(), default=0))
    if cells.str.contains(_plain(mark, scale)).all():
        return _pointed(cells, mark).cast(pl.Decimal(38, scale))
    odd = (~cells.str.contains(_plain(mark, MAX_DECIMALS))).arg_true()
    tidied = translate(cells[odd], rows[odd], lambda cell: tidy_number(cell, mark), pl.String(), origin)
    cells = _pointed(cells, mark).clone().scatter(odd, tidied)
    places = (cells.str.len_bytes() - cells.str.find(".", literal=True) - 1).max()
    return cells.cast(pl.Decimal(38, places if isinstance(places, int) else 0))


def tidy_number(cell: object, mark: Mark) -> str | None:
    """A number however it was written, as plain digits with a point."""
    text = cleaned(cell)
    if text.lower() in UNKNOWN_FIGURES:
        return None
    if text.startswith(STORED):
        text, mark = text[1:], "."
    text = re.sub(r"\s", " ", re.sub("[−–]", "-", text))
    text = re.sub(r"^(-?)€ ?| ?€$", r"\1", text)
    if negative := re.fullmatch(r"- ?(.+)|\((.+)\)|(.+)-", text):
        text = next(filter(None, negative.groups()))
    parts = _GRAMMAR[mark].fullmatch(text if negative else text.removeprefix("+"))
    if not parts or not (parts["whole"] or parts["fraction"]):
        hint = f"this file's decimal mark is a {_NAMES[mark]}: write it like 1234{mark}5, or leave it empty"
        raise BadCell("bad-number", "which is not a number", hint)
    if len(text) > 100:
        raise _BEYOND_LIMITS
    digits = re.sub(r"\D", "", parts["whole"]) or "0"
    value = Decimal(f"{'-' if negative else ''}{digits}.{parts['fraction'] or ''}{parts['exponent'] or ''}")
    if value.copy_abs() >= 10**MAX_WHOLE_DIGITS:
        raise _BEYOND_LIMITS
    if _places(value) > MAX_DECIMALS:
        value = _without_noise(value.normalize(_WIDE))
    return f"{value:f}"


def scaled(
    values: pl.Series, factor: Fraction, minutes: pl.Series | None, rows: pl.Series, origin: Origin
) -> pl.Series:
    """`values` × `factor`, and × `minutes` if they are given."""
    billionths = values.cast(pl.Decimal(38, MAX_DECIMALS)).to_physical() * factor.numerator
    if minutes is not None:
        billionths = billionths * minutes.cast(pl.Int128)
    inexact = billionths % factor.denominator != 0
    if inexact.any():
        index = inexact.arg_true()[0]
        problem = f"which has more than {MAX_DECIMALS} decimals once its unit is converted"
        raise BadCell("limit-exceeded", problem, _BEYOND_LIMITS.hint).at(
            origin, rows[index], values.name, values[index]
        )
    billionths = billionths // factor.denominator
    scale = next(s for s in range(MAX_DECIMALS + 1) if (billionths % 10 ** (MAX_DECIMALS - s) == 0).all())
    result = (billionths // 10 ** (MAX_DECIMALS - scale)).cast(pl.Decimal(38, scale)) / 10**scale
    return _within_limits(result.cast(pl.Decimal(38, scale)), rows, origin)


def _plain(mark: Mark, scale: int) -> str:
    return rf"^-?[0-9]{{1,{MAX_WHOLE_DIGITS}}}" + (rf"(?:[{mark}][0-9]{{1,{scale}}})?$" if scale else "$")


def _pointed(cells: pl.Series, mark: Mark) -> pl.Series:
    return cells if mark == "." else cells.str.replace(",", ".", literal=True)


def _places(value: Decimal) -> int:
    return -int(value.as_tuple().exponent)


def _without_noise(value: Decimal) -> Decimal:
    """The short figure that a binary float stands for: 0.3 for 0.30000000000000004."""
    if _places(value) <= MAX_DECIMALS:
        return value
    meant = value.quantize(Decimal(1).scaleb(max(-MAX_DECIMALS, value.adjusted() - 12)), context=_WIDE)
    tolerance = max(Fraction(1, 10**12), abs(Fraction(value)) / 10**15)
    if len(value.as_tuple().digits) < 13 or abs(Fraction(value) - Fraction(meant)) > tolerance:
        raise _BEYOND_LIMITS
    return meant.normalize(_WIDE)


def _within_limits(values: pl.Series, rows: pl.Series, origin: Origin) -> pl.Series:
    beyond = values.abs() >= 10**MAX_WHOLE_DIGITS
    if beyond.any():
        index = beyond.arg_true()[0]
        raise _BEYOND_LIMITS.at(origin, rows[index], values.name, values[index])
    return values


def _ambiguous(mark: Mark) -> BadCell:
    problem = f"and the file does not show whether its {_NAMES[mark]} marks decimals or thousands"
    hint = "give a mapping (--map) that says `decimal: point` or `decimal: comma`, or save it as a workbook"
    return BadCell("ambiguous-number", problem, hint)
