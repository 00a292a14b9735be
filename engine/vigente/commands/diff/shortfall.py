"""One message for all the data that several scenarios lack."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from vigente.commands.diff.sides import Side
from vigente.commands.diff.subject import choose_table
from vigente.diagnostics import Diagnostic, VigenteError, join_words
from vigente.settlement.days import run_days
from vigente.settlement.missing_inputs import MissingInput, find_missing_inputs

_LACK_OF_DATA = ("missing-input", "missing-table", "missing-days", "needs-spread")


@dataclass(frozen=True)
class Shortfall:
    """The error that stopped a scenario, and every input that it `needs`, not only the first."""

    error: Diagnostic
    needs: Sequence[MissingInput]


def find_shortfall(side: Side, table: str | None, fault: VigenteError) -> Shortfall | None:
    """Return None if the scenario failed for another reason than a lack of data."""
    first, needs = fault.diagnostics[0], []
    if first.code not in _LACK_OF_DATA:
        return None
    with suppress(VigenteError):
        output, _ = choose_table(side.timeline.rulebook, side.data, table)
        days, _ = run_days(side.timeline, side.data, output)
        needs = find_missing_inputs(side.timeline, side.data, days, output)
    return Shortfall(first, needs)


def shortfall_error(shortfalls: Mapping[str, Shortfall]) -> Diagnostic:
    """Say each thing that is needed once, with the scenarios that need it."""
    wanted: dict[str, list[str]] = {}
    for name, shortfall in shortfalls.items():
        for line in _remedies(shortfall):
            wanted.setdefault(line, []).append(name)
    return Diagnostic(
        next(iter(shortfalls.values())).error.code,
        f"{join_words(shortfalls)} cannot be computed from these data",
        notes=tuple(f"for {join_words(names)}: {line}" for line, names in wanted.items()),
        hint="add all of that, and compare again",
    )


def _remedies(shortfall: Shortfall) -> Iterator[str]:
    error = shortfall.error
    yield from map(_describe, shortfall.needs)
    if error.subject not in (need.table for need in shortfall.needs):
        yield "; ".join(filter(None, (error.message, error.hint)))
    elif error.keep:
        yield f"with no more data, {' '.join(f'--keep {name}' for name in error.keep)} would do"


def _describe(need: MissingInput) -> str:
    what = f"more of {need.table}, which lacks {join_words(need.lacks, most=3)}"
    parts = [
        ("" if need.certain else "perhaps ") + (what if need.lacks else f"the table {need.table}"),
        need.publisher and f"from {need.publisher}",
        f"or else the published {join_words(need.instead)}" if need.instead else "",
    ]
    return ", ".join(filter(None, parts))
