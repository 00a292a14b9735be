"""Turn a statement with a row for each fee into one with a column for each."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from vigente.diagnostics import SourceLocation, error, join_words
from vigente.ingest.cells.words import normalise_header
from vigente.runtime.external_sort import grouped_blocks
from vigente.runtime.spool import Spool

FEE, AMOUNT = "fee", "amount"
_TOTAL, _COPY = "total", "@copy"
_MINUTES_IN_A_GROUP = 30 * 24 * 60


def fees_as_columns(
    rows: Spool, keys: Sequence[str], suffixes: Mapping[str, str], file: str
) -> Iterator[pl.DataFrame]:
    """Join the rows that share their `keys`. A fee that is named again starts another line.

    `suffixes` has each header's unit. Other amounts are added up. Any other cell is kept if its rows agree.
    """
    amount = _amount_column(suffixes, file)
    suffix = suffixes[amount]
    headers = {fee: normalise_header(fee).removesuffix(suffix) + suffix for fee in _fees(rows, amount, file)}
    fees = [
        pl.col(amount).filter(pl.col(FEE) == name).first().alias(name)
        for name in dict.fromkeys(headers.values())
    ]
    others = [
        pl.when(pl.col(name).count() > 0).then(pl.col(name).sum())
        if suffixes[name] == suffix
        else pl.when(pl.col(name).drop_nulls().n_unique() == 1).then(pl.col(name).drop_nulls().first())
        for name in suffixes
        if name not in ("row", *keys, FEE, amount, *headers.values())
    ]
    copy = pl.int_range(pl.len()).over(*keys, FEE).alias(_COPY)
    groups = [pl.col(key) // _MINUTES_IN_A_GROUP if key == "start" else pl.col(key) for key in keys]
    for (block,) in grouped_blocks(groups, rows):
        block = block.sort("row", maintain_order=True).with_columns(pl.col(FEE).replace(headers))
        lines = block.group_by(*keys, copy, maintain_order=True).agg(pl.col("row").min(), *fees, *others)
        yield lines.drop(_COPY)


def _amount_column(suffixes: Mapping[str, str], file: str) -> str:
    amounts = [name for name, suffix in suffixes.items() if name.removesuffix(suffix) in (AMOUNT, _TOTAL)]
    if len(amounts) != 1 or not suffixes[amounts[0]]:
        message = f"the column {FEE} needs one column for its amounts, with their unit"
        notes = [f"it has {join_words(name for name in suffixes if name != 'row')}"]
        hint = f"keep one, and call it {AMOUNT} and the unit, as in {AMOUNT}_eur"
        raise error("missing-column", message, SourceLocation(file), notes=notes, hint=hint)
    return amounts[0]


def _fees(rows: Spool, amount: str, file: str) -> list[str]:
    """Return the fees in the order of their first rows. Every amount must have one."""
    needs_fee = pl.col(FEE).is_not_null() | pl.col(amount).is_not_null()
    firsts = pl.concat(block.filter(needs_fee).group_by(FEE).agg(pl.col("row").min()) for block in rows)
    firsts = firsts.sort("row", FEE)
    for row in firsts.filter(pl.col(FEE).is_null())["row"].head(1):
        hint = "name its fee, or remove the row"
        raise error("missing-cell", f"this amount has no {FEE}", SourceLocation(file, row), hint=hint)
    return firsts[FEE].unique(maintain_order=True).to_list()
