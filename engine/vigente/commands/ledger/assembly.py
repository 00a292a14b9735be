"""Gather a version's inputs: the month's own, and those of the earlier months that its rules read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from vigente.commands.ledger.intake import FileStore
from vigente.commands.ledger.merging import Months, union_by_table, with_days
from vigente.diagnostics import error
from vigente.model.calendar import DAY, day_from_number, day_number
from vigente.model.day_sets import ALL_DAYS, DaySet
from vigente.model.rulebook import Rulebook
from vigente.model.tables import InputTable, TimeGrain
from vigente.settlement.options import StoredOptions
from vigente.store.ledger.entries import json_hash
from vigente.store.ledger.months import Input, MonthData, Publication, StoredFile


@dataclass(frozen=True)
class Assembly:
    """One run's inputs, each file once. `publications` has the law of published values from each day."""

    data: MonthData
    publications: dict[date, Publication]

    @cached_property
    def digest(self) -> str:
        data, corrections = (
            [given.to_json() | {"publication": None} for given in self.data.of_role(role)]
            for role in ("data", "correction")
        )
        laws = [[str(day), law.version, str(law.on)] for day, law in self.publications.items()]
        days = replace(self.data, inputs=()).to_json()
        return json_hash([days, sorted(map(json_hash, data)), corrections, laws])

    @property
    def maps(self) -> list[StoredFile]:
        maps = list(dict.fromkeys(file for given in self.data.inputs for file in given.maps))
        names = [file.name for file in maps]
        for name in (name for name in names if names.count(name) > 1):
            message = f"the files of {self.data.month} came with two different mappings named {name}"
            hint = "give the new one another name, and let its `files` fit only the new files"
            raise error("bad-mapping", message, hint=hint)
        return maps

    def options(self, files: FileStore) -> StoredOptions:
        """The options of a run of these inputs. Each file was read strictly when it came in."""
        data, flags = self.data, self.data.flags
        return {
            "from_": data.first,
            "to": data.last,
            "maps": [files.path(file) for file in self.maps],
            "correct": [files.path(given.file) for given in data.of_role("correction")],
            "spread": "spread" in flags,
            "allow_gaps": "allow_gaps" in flags,
            "fill_gaps": "fill_gaps" in flags,
            "verified": frozenset(files.path(given.file) for given in data.inputs),
            "windows": {(given.role, files.path(given.file)): given.days for given in data.inputs},
        }


def assemble(months: Months, month: str, reach: date, book: Rulebook) -> Assembly:
    """Choose, for each table and each day from `reach` on, the month whose files give it."""
    own = months[month]
    earlier = [months[name] for name in sorted(months) if f"{reach:%Y-%m}" <= name < month]
    shares = [
        (source, spec.name, days)
        for spec in book.inputs.values()
        for source, days in _shares(spec, own, earlier, reach)
    ]
    pieces = []
    for source in (*earlier, own):
        share = union_by_table({table: days} for one, table, days in shares if one is source)
        for given in source.inputs:
            pieces += with_days(given, {t: days & share[t] for t, days in given.days.items() if t in share})
    inputs = {
        (given.role, given.file): replace(
            given, days=union_by_table(p.days for p in pieces if (p.role, p.file) == (given.role, given.file))
        )
        for given in pieces
    }
    flags = own.flags.union(*(source.flags - {"allow_gaps"} for source in earlier))
    return Assembly(MonthData(own.first, own.last, tuple(inputs.values()), flags), _publications(pieces))


def _shares(
    spec: InputTable, own: MonthData, earlier: Sequence[MonthData], reach: date
) -> Iterator[tuple[MonthData, DaySet]]:
    """Share out a table's days: to their own month, then to an earlier one that has them, then to `own`."""
    givers = [source for source in earlier if source.held(spec.name)]
    before = DaySet.between(None, own.calendar_days.first - DAY)
    # A coarser table is small, so it keeps its history for the outputs that bill nothing.
    first = reach.replace(day=1) if spec.time == TimeGrain.PERIOD else None
    free = DaySet.between(first, own.calendar_days.last)
    claims = [(source, source.held(spec.name) & source.calendar_days) for source in givers]
    claims += [(source, source.held(spec.name) & before) for source in givers]
    if spec.time is None:
        free = ALL_DAYS
        claims = [(source, source.calendar_days) for source in givers]
        claims += [(source, DaySet.between(None, source.first)) for source in givers[:1]]
    elif spec.time == TimeGrain.YEAR:
        claims = [(source, source.held(spec.name)) for source in (own, *reversed(givers))]
    for source, days in (*claims, (own, ALL_DAYS)):
        yield source, days & free
        free -= days


def _publications(pieces: Sequence[Input]) -> dict[date, Publication]:
    """Where files of several laws meet on a day, the first to come decides, so that none hides a change."""
    published = sorted(
        (
            (given.publication, DaySet.union(given.days.values()), given.role)
            for given in pieces
            if given.publication
        ),
        key=lambda piece: piece[2] == "correction",
    )
    laws: dict[date, Publication] = {}
    edges = {edge for _, days, _ in published for span in days.spans for edge in span}
    for edge in sorted(edges):
        law = next((law for law, days, _ in published if edge in days), None)
        if law and [law] != list(laws.values())[-1:]:
            laws[day_from_number(max(edge, day_number(date.min)))] = law
    return laws
