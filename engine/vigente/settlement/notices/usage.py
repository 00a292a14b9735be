"""Diagnostics about the provisions, published values and input tables that a result used."""

from collections.abc import Iterable, Iterator

from vigente.diagnostics import Diagnostic, join_words, note, warning
from vigente.execute.usage import Usage
from vigente.ingest.tables.dataset import Dataset
from vigente.model.acts import Provision
from vigente.model.tables import TableShape
from vigente.settlement.computation import Computation
from vigente.settlement.notices.provisional import provisional_notes
from vigente.settlement.notices.publication import undated_published


def usage_notices(usage: Usage, data: Dataset, computation: Computation | None = None) -> list[Diagnostic]:
    """Return caveats and input notices; with a `computation`, also warn of undated published values."""
    return [
        *(undated_published(computation, usage.published) if computation else ()),
        *_caveats(usage.provisions),
        *(notice for name in sorted(usage.tables) for notice in data.tables[name].notices),
        *provisional_notes(usage, data, computation.days.last if computation else None),
    ]


def _caveats(used: Iterable[Provision]) -> list[Diagnostic]:
    """Return the caveats of the provisions used. One that a published value replaced was not used."""
    flagged = sorted((p for p in used if p.warning), key=lambda p: (p.adopted, p.act, p.rule.offset))
    return [
        warning("caveat", f"{p.citation}: {p.warning}", notes=[f"the run uses {p.rule}"]) for p in flagged
    ]


def absent_table_notes(computation: Computation) -> list[Diagnostic]:
    """Note each table of rows that was read but never given, in case it was forgotten."""
    tables = (computation.data.tables[name] for name in sorted(computation.usage.tables))
    return [
        note("missing-table", f"no {table.spec.name} table was given, so it counts as having no rows")
        for table in tables
        if table.spec.shape == TableShape.ROWS and not table.origins
    ]


def unlisted_key_warnings(computation: Computation) -> Iterator[Diagnostic]:
    """Warn of rows whose key is not in its register, since no member's total includes them."""
    data = computation.data
    for table in (data.tables[name] for name in sorted(computation.usage.tables)):
        for index, name in enumerate(table.spec.key_names if table.spec.shape == TableShape.ROWS else ()):
            level = computation.timeline.rulebook.levels.get(name)
            if level is None or not level.table or level.keys != (name,):
                continue
            if unlisted := {key[index] for key in table.keys} - {key for (key,) in data.members(level)}:
                message = f"{table.spec.name} has rows for {join_words(sorted(unlisted))}"
                message += f", which {level.table} does not list, so they count toward no {name}"
                hint = f"check the spelling, or add them to {level.table}"
                yield warning("unknown-member", message, table.origins[0].place(), hint=hint)
