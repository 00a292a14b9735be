"""What every command says about the provisions, published values and tables that its figures rest on."""

from collections.abc import Iterable, Iterator

from vigente.diagnostics import Diagnostic, join_words, note, warning
from vigente.execute.usage import Usage
from vigente.ingest.tables.dataset import Dataset
from vigente.model.acts import Provision
from vigente.model.tables import TableShape
from vigente.settlement.computation import Computation
from vigente.settlement.notices.publication import undated_published


def notices(usage: Usage, data: Dataset, computation: Computation | None = None) -> list[Diagnostic]:
    """Caveats and the tables' notices. With a `computation` that relied on published values, their doubts."""
    return [
        *(undated_published(computation, usage.published) if computation else ()),
        *_caveats(usage.provisions),
        *(notice for name in sorted(usage.tables) for notice in data.tables[name].notices),
    ]


def _caveats(used: Iterable[Provision]) -> list[Diagnostic]:
    """A formula for which a published value stood in is not among the `used` ones, so it does not warn."""
    flagged = sorted((p for p in used if p.warning), key=lambda p: (p.adopted, p.act, p.rule.offset))
    return [
        warning("caveat", f"{p.citation}: {p.warning}", notes=[f"the run uses {p.rule}"]) for p in flagged
    ]


def absent_tables(computation: Computation) -> list[Diagnostic]:
    """A table of rows may rightly be empty, but one with no file at all may have been forgotten."""
    tables = (computation.data.tables[name] for name in sorted(computation.usage.tables))
    return [
        note("missing-table", f"no {table.spec.name} table was given, so it counts as having no rows")
        for table in tables
        if table.spec.shape == TableShape.ROWS and not table.origins
    ]


def unlisted_keys(computation: Computation) -> Iterator[Diagnostic]:
    """Rows for a member that its register lacks belong to no member, so no member's total has them."""
    data = computation.data
    for table in (data.tables[name] for name in sorted(computation.usage.tables)):
        for index, name in enumerate(table.spec.key_names if table.spec.shape == TableShape.ROWS else ()):
            level = data.rulebook.levels.get(name)
            if level is None or not level.table or level.keys != (name,):
                continue
            if strangers := {key[index] for key in table.keys} - {key for (key,) in data.members(level)}:
                message = f"{table.spec.name} has rows for {join_words(sorted(strangers))}"
                message += f", which {level.table} does not list, so they count toward no {name}"
                hint = f"check the spelling, or add them to {level.table}"
                yield warning("unknown-member", message, table.origins[0].place(), hint=hint)
