"""Parse exact numbers from text with either decimal mark."""

import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import partial
from typing import Literal

import polars as pl

from vigente.ingest.cells.distinct import UNKNOWN_FIGURES, CellError, clean_text, map_distinct
from vigente.ingest.formats.sheet import NOT_CALCULATED, STORED_NUMBER, is_text
from vigente.model.sources import Origin
from vigente.model.tables import MAX_DECIMALS, MAX_WHOLE_DIGITS

DecimalSeparator = Literal[".", ","]

_WIDE = Context(prec=200)
OTHER_MARK: dict[DecimalSeparator, DecimalSeparator] = {".": ",", ",": "."}
MARK_NAMES = {".": "point", ",": "comma"}
_BEYOND_LIMITS = CellError(
    "limit-exceeded",
    f"and a number may have {MAX_WHOLE_DIGITS} digits before the point and {MAX_DECIMALS} after",
    "check it; to have decimals rounded off, give its column `round` in a mapping (--map)",
)
_GRAMMAR = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other} '’])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?(?P<exponent>[eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, other in OTHER_MARK.items()
}


def read_numbers(
    cells: pl.Series,
    rows: pl.Series,
    mark: DecimalSeparator,
    origin: Origin,
    decimals: int | None = None,
    watch: Callable[[pl.Series], None] = lambda _: None,
) -> pl.Series:
    """Parse a column as decimals, with as many places as its longest number needs, or round to `decimals`.

    `watch` is shown every cell that is more than digits with a sign and the `mark`.
    """
    if decimals is not None:
        watch(cells)
        parse = partial(normalise_number, mark=mark if is_text(cells) else ".", decimals=decimals)
        rounded = map_distinct(cells.cast(pl.String), rows, parse, pl.String(), origin)
        return _check_limits(rounded.cast(pl.Decimal(38, decimals)), rows, origin)
    if isinstance(cells.dtype, pl.Decimal) and cells.dtype.scale <= MAX_DECIMALS:
        return _check_limits(cells.cast(pl.Decimal(38, cells.dtype.scale)), rows, origin)
    if cells.dtype == pl.Float64:
        if (short := _short_floats(cells)) is not None:
            return short
        cells = _without_plain_noise(cells)
    written, cells, mark = cells, cells.cast(pl.String), mark if is_text(cells) else "."
    if (plain := _plain_numbers(cells, mark)) is not None:
        return plain
    irregular = (~cells.str.contains(f"^{_plain_pattern(mark, MAX_DECIMALS)}$")).arg_true()
    watch(written[irregular])
    normalised = map_distinct(
        cells[irregular], rows[irregular], lambda cell: normalise_number(cell, mark), pl.String(), origin
    )
    cells = _with_point(cells, mark).clone().scatter(irregular, normalised)
    places = (cells.str.len_bytes() - cells.str.find(".", literal=True) - 1).max()
    return cells.cast(pl.Decimal(38, places if isinstance(places, int) else 0))


def normalise_number(cell: object, mark: DecimalSeparator, decimals: int | None = None) -> str | None:
    """Rewrite a number as plain digits with a point. Halves are rounded away from zero.

    >>> normalise_number("(1.234,50)", ",")
    '-1234.50'
    """
    text = clean_text(cell)
    if text.lower() in UNKNOWN_FIGURES:
        return None
    if text == NOT_CALCULATED:
        hint = "open the workbook in a spreadsheet, recalculate all its formulas, and save it"
        raise CellError("bad-number", "a formula that was never calculated", hint)
    if text.startswith(STORED_NUMBER):
        text, mark = text[1:], "."
    text = re.sub(r"\s", " ", re.sub("[−–]", "-", text))
    text = re.sub(r"^(-?)€ ?| ?€$", r"\1", text)
    if negative := re.fullmatch(r"- ?(.+)|\((.+)\)|(.+)-", text):
        text = next(filter(None, negative.groups()))
    parts = _GRAMMAR[mark].fullmatch(text if negative else text.removeprefix("+"))
    if not parts or not (parts["whole"] or parts["fraction"]) or (parts["gap"] and parts["exponent"]):
        hint = (
            f"this file's decimal mark is a {MARK_NAMES[mark]}: write it like 1234{mark}5, or leave it empty"
        )
        raise CellError("bad-number", "which is not a number", hint)
    if len(text) > 100:
        raise _BEYOND_LIMITS
    digits = re.sub(r"\D", "", parts["whole"]) or "0"
    value = Decimal(f"{'-' if negative else ''}{digits}.{parts['fraction'] or ''}{parts['exponent'] or ''}")
    if value.copy_abs() >= 10**MAX_WHOLE_DIGITS:
        raise _BEYOND_LIMITS
    if decimals is not None:
        value = value.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _WIDE)
    elif _places(value) > MAX_DECIMALS:
        value = _without_noise(value.normalize(_WIDE))
    return f"{value:f}"


def scale_numbers(
    values: pl.Series, factor: Fraction, minutes: pl.Series | None, rows: pl.Series, origin: Origin
) -> pl.Series:
    """Multiply `values` exactly by `factor`, and by `minutes` if they are given."""
    billionths = pl.lit(values.cast(pl.Decimal(38, MAX_DECIMALS))).to_physical() * factor.numerator
    if minutes is not None:
        billionths *= pl.lit(minutes).cast(pl.Int128)
    exact, rest = pl.select(exact=billionths // factor.denominator, rest=billionths % factor.denominator)
    if (inexact := rest.cast(pl.Int64) != 0).any():
        index = inexact.arg_true()[0]
        problem = f"which has more than {MAX_DECIMALS} decimals once its unit is converted"
        fault = CellError("limit-exceeded", problem, "round it further, or convert it yourself")
        raise fault.at(origin, rows[index], values.name, values[index])
    # These are whole billionths, so the division has nothing to round.
    result = pl.select(pl.lit(exact).cast(pl.Decimal(38, MAX_DECIMALS)) / 10**MAX_DECIMALS).to_series()
    shorter = (result.cast(pl.Decimal(38, scale)) for scale in range(MAX_DECIMALS + 1))
    return _check_limits(
        next(short for short in shorter if (short == result).all()).alias(values.name), rows, origin
    )


def _plain_numbers(cells: pl.Series, mark: DecimalSeparator) -> pl.Series | None:
    """Fast path: every cell is only a sign and digits, with no more decimals than the first cells have."""
    places = map(len, re.findall(f"[{mark}]([0-9]+)", cells.head(1000).str.join(";").item()))
    number = _plain_pattern(mark, scale := min(MAX_DECIMALS, max(places, default=0)))
    # One match of all the cells is quicker than one of each. A cell that holds the joint fails the cast.
    if not cells.str.join(";").str.contains(f"^(?:{number}(?:;{number})*)?$").all():
        return None
    values = _with_point(cells, mark).cast(pl.Decimal(38, scale), strict=False)
    return values if values.null_count() == cells.null_count() else None


def _plain_pattern(mark: DecimalSeparator, scale: int) -> str:
    return rf"-?[0-9]{{1,{MAX_WHOLE_DIGITS}}}" + (rf"(?:[{mark}][0-9]{{1,{scale}}})?" if scale else "")


def _with_point(cells: pl.Series, mark: DecimalSeparator) -> pl.Series:
    return cells if mark == "." else cells.str.replace(",", ".", literal=True)


def _places(value: Decimal) -> int:
    return -int(value.as_tuple().exponent)


def _without_noise(value: Decimal) -> Decimal:
    """Remove binary floating-point noise: 0.30000000000000004 becomes 0.3."""
    if _places(value) <= MAX_DECIMALS:
        return value
    rounded = value.quantize(Decimal(1).scaleb(max(-MAX_DECIMALS, value.adjusted() - 12)), context=_WIDE)
    tolerance = max(Fraction(1, 10**12), abs(Fraction(value)) / 10**15)
    if len(value.as_tuple().digits) < 13 or abs(Fraction(value) - Fraction(rounded)) > tolerance:
        raise _BEYOND_LIMITS
    return rounded.normalize(_WIDE)


def _short_floats(floats: pl.Series) -> pl.Series | None:
    """Convert floats to decimals, if all have a few places and at most 15 digits.

    Only one decimal of that length converts back to a given float, and that round trip is checked.
    """
    for scale in range(7):
        integers = (floats.head(100) * 10**scale).round()
        if _round_trips(integers, scale, floats.head(100)):
            integers = (floats * 10**scale).round()
            if (integers.abs() < 10 ** min(15, MAX_WHOLE_DIGITS + scale)).all() and _round_trips(
                integers, scale, floats
            ):
                digits: pl.Series = integers.cast(pl.Int128, wrap_numerical=True)
                return digits.reinterpret(dtype=pl.Decimal(38, scale))
    return None


def _round_trips(integers: pl.Series, scale: int, floats: pl.Series) -> bool:
    # Polars multiplies by the reciprocal of a single divisor, which is not the same as dividing.
    return bool((integers / pl.repeat(10.0**scale, len(integers), eager=True) == floats).all())


def _without_plain_noise(floats: pl.Series) -> pl.Series:
    """Apply `_without_noise` to its commonest cases in one vector operation."""
    size, short = floats.abs(), floats.round(6)
    noisy = size.is_between(0.1, 1e6) & ((floats - short).abs() <= size.clip(1000) * 5e-16)
    return short.zip_with(noisy.fill_null(False), floats)


def _check_limits(values: pl.Series, rows: pl.Series, origin: Origin) -> pl.Series:
    if any(
        isinstance(end, Decimal) and end.copy_abs() >= 10**MAX_WHOLE_DIGITS
        for end in (values.min(), values.max())
    ):
        index = (values.abs() >= 10**MAX_WHOLE_DIGITS).arg_true()[0]
        raise _BEYOND_LIMITS.at(origin, rows[index], values.name, values[index])
    return values
