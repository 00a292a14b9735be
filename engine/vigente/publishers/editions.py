"""Terna publishes a period's figures more than once. Two editions of one period must never meet."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import polars as pl

from vigente.diagnostics import Diagnostic, error, note, warning
from vigente.ingest.raw_table import RawTable
from vigente.ingest.typed import piece_of, whole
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


def layout_of(titles: Sequence[str]) -> str:
    """The edition that a file's title, sheet or name states."""
    text = " ".join(titles)
    return next(
        (edition for edition, words in _WORDS.items() if any(word in text for word in words)), UNSTATED
    )


def keep_editions_apart(drafts: Sequence[RawTable]) -> list[RawTable]:
    """The drafts, with a notice on each that is not final or may be mixed with another edition."""
    kept = list(drafts)
    terna = {index: draft for index, draft in enumerate(drafts) if draft.origin.layout in (*_WORDS, UNSTATED)}
    for index, draft in terna.items():
        if draft.origin.layout in (PRELIMINARY, DAILY):
            message = f"these are {draft.origin.layout}, which its monthly summary may revise"
            kept[index] = _with(draft, note("not-final", message, draft.origin.place()))
    if len(terna) < 2 or all(draft.origin.layout == DAILY for draft in terna.values()):
        return kept
    covered = {index: _hours(draft) for index, draft in terna.items()}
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
        kept[index] = _with(kept[index], warning("mixed-editions", message, *places, hint=hint))
    return kept


def _with(draft: RawTable, notice: Diagnostic) -> RawTable:
    return replace(draft, notices=(*draft.notices, notice))


def _hours(draft: RawTable) -> set[tuple[int, ...]]:
    """Each hour since 1970 that the draft has, with its macrozone."""
    return set(whole(piece_of(draft)).select(pl.col("start") // 60, *draft.table.key_names).unique().rows())
