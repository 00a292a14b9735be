"""Turn a statement with a row for each fee into one with a column for each."""

from collections.abc import Sequence

import polars as pl

from vigente.diagnostics import SourceLocation, error, join_words
from vigente.ingest.cells.words import normalise_header

FEE, AMOUNT = "fee", "amount"
_TOTAL, _COPY = "total", "@copy"


def fees_as_columns(
    lines: pl.DataFrame, keys: Sequence[str], suffixes: dict[str, str], file: str
) -> pl.DataFrame:
    """Join the rows that share their `keys`. A fee that is named again starts another line.

    `suffixes` has each header's unit. Other amounts are added up. Any other cell is kept if its rows agree.
    """
    amounts = [name for name, suffix in suffixes.items() if name.removesuffix(suffix) in (AMOUNT, _TOTAL)]
    if len(amounts) != 1 or not (suffix := suffixes[amounts[0]]):
        message = f"the column {FEE} needs one column for its amounts, with their unit"
        notes = [f"it has {join_words(name for name in lines.columns if name != 'row')}"]
        hint = f"keep one, and call it {AMOUNT} and the unit, as in {AMOUNT}_eur"
        raise error("missing-column", message, SourceLocation(file), notes=notes, hint=hint)
    amount = pl.col(amounts[0])
    headers = {
        fee: normalise_header(fee).removesuffix(suffix) + suffix
        for fee in lines[FEE].drop_nulls().unique(maintain_order=True)
    }
    lines = lines.with_columns(pl.col(FEE).replace(headers))
    for row in lines.filter(pl.col(FEE).is_null() & amount.is_not_null())["row"].head(1):
        hint = "name its fee, or remove the row"
        raise error("missing-cell", f"this amount has no {FEE}", SourceLocation(file, row), hint=hint)
    fees = [
        amount.filter(pl.col(FEE) == name).first().alias(name) for name in dict.fromkeys(headers.values())
    ]
    others = [
        pl.when(pl.col(name).count() > 0).then(pl.col(name).sum())
        if suffixes[name] == suffix
        else pl.when(pl.col(name).drop_nulls().n_unique() == 1).then(pl.col(name).drop_nulls().first())
        for name in lines.columns
        if name not in ("row", *keys, FEE, *amounts, *headers.values())
    ]
    copy = pl.int_range(pl.len()).over(*keys, FEE).alias(_COPY)
    joined = lines.group_by(*keys, copy, maintain_order=True).agg(pl.col("row").min(), *fees, *others)
    return joined.drop(_COPY)
