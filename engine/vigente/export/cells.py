"""Convert Polars columns to Excel cell values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

_EXACT_DIGITS = 15
_MAX_TEXT = 32_767
_UNIX_EPOCH = 25_569
_FIRST_SERIAL = 61
_DAY_MS = 86_400_000

CellValue = str | float | bool | None


@dataclass(frozen=True)
class ExcelColumn:
    header: str
    values: Sequence[CellValue]
    format: str
    width: int
    align: str = "left"
    multiline: bool = False


def to_excel_columns(series: pl.Series) -> list[ExcelColumn]:
    """Convert a series. Excel has no time zones, so a zoned time becomes local time plus an offset column."""
    dtype, name = series.dtype, series.name
    if isinstance(dtype, pl.Datetime):
        local_time = _date_column(series.dt.replace_time_zone(None), "yyyy-mm-dd hh:mm")
        offsets = [_text_column(series.dt.strftime("%:z").alias(f"{name}_offset"))] if dtype.time_zone else []
        return [local_time, *offsets]
    if dtype == pl.Date:
        return [_date_column(series, "yyyy-mm-dd")]
    if dtype == pl.Boolean:
        return [ExcelColumn(name, series.to_list(), "General", len("FALSE"))]
    if dtype.is_float():
        values = [
            None if finite is not True else value
            for value, finite in zip(series, series.is_finite(), strict=True)
        ]
        return [ExcelColumn(name, values, "General", 12, "right")]
    if dtype.is_numeric():
        return [_number_column(series, dtype.scale if isinstance(dtype, pl.Decimal) else 0)]
    return [_text_column(series.cast(pl.String))]


def write_cell(worksheet: Any, row: int, column: int, value: CellValue, style: Any) -> None:
    if isinstance(value, float):
        worksheet.write_number(row, column, value, style)
    elif isinstance(value, bool):
        worksheet.write_boolean(row, column, value, style)
    elif value and value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter treats such a string as rich-text XML, unless it is split into fragments.
        worksheet.write_rich_string(row, column, value[0], value[1], value[2:_MAX_TEXT], style)
    elif value:
        worksheet.write_string(
            row, column, value if len(value) <= _MAX_TEXT else value[: _MAX_TEXT - 1] + "…", style
        )


def _number_column(series: pl.Series, scale: int) -> ExcelColumn:
    """Convert numbers. One with more than 15 significant digits stays text, since Excel would round it."""
    texts = series.cast(pl.String)
    digits = texts.str.replace_all(r"\D", "").str.strip_chars("0").str.len_bytes()
    values: list[CellValue] = texts.cast(pl.Float64).to_list()
    for index in (digits > _EXACT_DIGITS).arg_true():
        values[index] = texts[index]
    decimals = "." + "0" * scale if scale else ""
    return ExcelColumn(series.name, values, f"#,##0{decimals}", _max_length(texts) * 4 // 3, "right")


def _date_column(series: pl.Series, format: str) -> ExcelColumn:
    """Convert dates or times to serial numbers. Those before March 1900, which Excel miscounts, stay text."""
    serials = series.cast(pl.Datetime("ms")).dt.epoch("ms") / _DAY_MS + _UNIX_EPOCH
    values: list[CellValue] = serials.to_list()
    for index in (serials < _FIRST_SERIAL).arg_true():
        values[index] = series[index].isoformat()
    return ExcelColumn(series.name, values, format, len(format))


def _text_column(series: pl.Series) -> ExcelColumn:
    multiline = series.str.contains("\n", literal=True).any()
    return ExcelColumn(series.name, series.to_list(), "@", _max_length(series), multiline=multiline)


def _max_length(texts: pl.Series) -> int:
    return int(texts.to_frame().select(pl.first().str.len_chars().max()).item() or 0)
