"""Detect the edition of Terna's files, and refuse two editions of one period."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import polars as pl

from vigente.diagnostics import Diagnostic, error, note, warning
from vigente.ingest.raw_table import RawTable
from vigente.ingest.typed import parse_table, read_all
from vigente.model.calendar import to_local

PRELIMINARY = "Terna's preliminary figures"
DAILY = "Terna's daily figures"
FINAL = "Terna's monthly figures"
UNSTATED = "Terna's figures, of no stated edition"

_WORDS = {
    PRELIMINARY: ("prelim", "provvisori"),
    DAILY: ("giornalier", "daily"),
    FINAL: ("mensil", "monthly", "definitiv", "final"),
}


def detect_edition(titles: Sequence[str]) -> str:
    """Return the edition that a file's title, sheet or name states."""
    text = " ".join(titles)
    return next(
        (edition for edition, words in _WORDS.items() if any(word in text for word in words)), UNSTATED
    )


def check_editions(raw_tables: Sequence[RawTable]) -> list[RawTable]:
    """Add a notice to each table that is not final, or that may overlap another edition."""
    checked = list(raw_tables)
    terna = {
        index: raw_table
        for index, raw_table in enumerate(raw_tables)
        if raw_table.origin.layout in (*_WORDS, UNSTATED)
    }
    for index, raw_table in terna.items():
        if raw_table.origin.layout in (PRELIMINARY, DAILY):
            message = f"these are {raw_table.origin.layout}, which its monthly summary may revise"
            checked[index] = _with_notice(raw_table, note("not-final", message, raw_table.origin.place()))
    if len(terna) < 2 or all(raw_table.origin.layout == DAILY for raw_table in terna.values()):
        return checked
    covered = {index: _hours(raw_table) for index, raw_table in terna.items()}
    for (index, one), (other_index, other) in combinations(terna.items(), 2):
        editions = {one.origin.layout, other.origin.layout}
        shared = covered[index] & covered[other_index]
        if not shared or (len(editions) == 1 and UNSTATED not in editions):
            continue
        when = f"{to_local(min(shared)[0] * 60, one.dialect.timezone):%Y-%m-%d %H:%M}"
        places = one.origin.place(), other.origin.place()
        if UNSTATED not in editions:
            message = f"{one.origin.layout} and {other.origin.layout} both cover {when}"
            raise error(
                "mixed-editions", message, *places, hint="keep only one edition: the monthly one is final"
            )
        message = f"two of Terna's files cover {when}, and they do not both say whether they are final"
        hint = "check that they are one edition; put preliminary, daily or monthly in each file's name"
        checked[index] = _with_notice(checked[index], warning("mixed-editions", message, *places, hint=hint))
    return checked


def _with_notice(raw_table: RawTable, notice: Diagnostic) -> RawTable:
    return replace(raw_table, notices=(*raw_table.notices, notice))


def _hours(raw_table: RawTable) -> set[tuple[int, ...]]:
    """Return the table's hours since 1970, each with its macrozone."""
    return set(
        read_all(parse_table(raw_table))
        .select(pl.col("start") // 60, *raw_table.table.key_names)
        .unique()
        .rows()
    )
