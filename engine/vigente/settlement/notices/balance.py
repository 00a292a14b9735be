"""Checks that the columns of a summary add up to its total."""

import re
from collections.abc import Iterator

import polars as pl

from vigente.diagnostics import Diagnostic, join_words, warning
from vigente.model.acts import Provision
from vigente.model.batches import OutputBatch
from vigente.model.rulebook import Output, Rulebook

_PLAIN_SUM = re.compile(r"\s*\w+(\s*\+\s*\w+)*\s*")


def unbalanced_totals(book: Rulebook, summary: Output, batch: OutputBatch) -> Iterator[Diagnostic]:
    """Warn where a summary's columns do not add up to its total, as when a new fee has no column.

    A total is a column that some provision defines as a plain sum of other columns.
    """
    columns = [column for name in reversed(summary.summed_tables) for column in book.outputs[name].columns]
    sources = {column.name: str((column.addends or [column.source])[0]) for column in columns}
    sources |= {
        column.name: column.name for column in columns if column.addends and "total" not in column.addends
    }
    billed = {addend for column in columns for addend in column.addends} - {"total"}
    totals = {sources[column.name] for column in columns if column.addends}
    headers = {sources[column.source]: batch.headers[column.name] for column in summary.columns}
    for rule, total in headers.items():
        provisions = [provision for provision in book.provisions() if provision.rule == rule]
        if not any(_is_sum_of(provision, set(headers)) for provision in provisions):
            continue
        named = {word for provision in provisions for word in provision.names}
        named |= billed if rule in totals else set()
        unit = book.declarations[rule].measure
        others = [
            name
            for name, declaration in book.declarations.items()
            if name in named and declaration.measure == unit
        ]
        terms = [header for name, header in headers.items() if name in named and name != rule]
        gaps = batch.cells.select(pl.col(total) - pl.sum_horizontal(terms)).to_series()
        if (gaps != 0).any():
            hidden = [name for name in others if name not in headers]
            message = f"in {summary.name}, {join_words(terms)} do not add up to {total}"
            notes = [f"the largest difference in a row is {gaps.abs().max()!s}"]
            notes += [f"{rule} also includes {join_words(hidden)}, with no column"] if hidden else []
            hint = f"give each part of {rule} a column in {summary.sums} and {summary.name}"
            places = [p.place for p in provisions if not _is_sum_of(p, set(headers))]
            yield warning("does-not-add-up", message, *places[:3], notes=notes, hint=hint)


def _is_sum_of(provision: Provision, columns: set[str]) -> bool:
    plain = len(provision.cases) == 1 and _PLAIN_SUM.fullmatch(provision.cases[0].then)
    enough = len(provision.names) >= (1 if provision.rule == "total" else 2)
    return bool(plain) and enough and not provision.when and set(provision.names) <= columns
