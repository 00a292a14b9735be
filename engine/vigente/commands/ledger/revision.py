"""Work out what is due for each month, and split each adjustment by cause."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

from vigente import __version__
from vigente.commands.diff.act_steps import act_steps
from vigente.commands.diff.mixing import has_same_inputs
from vigente.commands.ledger.assembly import Assembly, assemble
from vigente.commands.ledger.bills import amount_changes, differ, read_bill, refuse_unlike, statement_of
from vigente.commands.ledger.laws import LawCache, bills_alike, first_day_read
from vigente.commands.ledger.long_files import LongFiles
from vigente.commands.ledger.merging import Months
from vigente.commands.ledger.request import Request
from vigente.commands.ledger.rows import same_rows
from vigente.commands.ledger.versions import VersionWriter
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, join_words, note, warning
from vigente.model.rulebook import Rulebook
from vigente.pipeline import read_sources
from vigente.runtime.progress import no_progress
from vigente.settlement.inputs import LoadedInputs, load_discovered
from vigente.settlement.options import StoredOptions
from vigente.settlement.result import ComputedResult, Result, TableCache
from vigente.settlement.settle import Sink, settle
from vigente.store.ledger.entries import Basis, Bill, Cause, Entry
from vigente.store.ledger.months import MonthData
from vigente.store.versions import library_versions

FIRST_BILL = "first bill"
SKIP_UNCHANGED = True
"""Tests turn this off, to compare the result with that of settling every month and every step."""


@dataclass(frozen=True)
class Revision:
    """A month's next version. `data` is the month's own, and `read` is all that its run reads."""

    data: MonthData
    read: MonthData
    basis: Basis
    previous: Entry | None
    bill: Bill
    causes: tuple[Cause, ...]


@dataclass(frozen=True)
class _Step:
    name: str
    heading: str
    assembly: Assembly
    law: LawTimeline


@dataclass
class Reviser:
    """Goes through the months in order. With a `writer`, each run that it makes is staged as a version.

    An `entered` stored run reads nothing from the ledger, so that it keeps its figures.
    """

    request: Request
    laws: LawCache
    writer: VersionWriter | None
    entered: bool = False
    notices: list[Diagnostic] = field(default_factory=list)
    _loads: list[tuple[str, LoadedInputs]] = field(default_factory=list)
    _long_files: LongFiles = field(default_factory=LongFiles)

    def __post_init__(self) -> None:
        self._files, self._book = self.request.intake.files, self.laws.today.rulebook
        self._progress = self.request.intake.options.get("progress", no_progress)
        self._software = {"vigente": __version__, **library_versions(self._book.timezone)}

    def revise(self) -> tuple[list[Revision], list[str]]:
        """Return the new versions, and the months that were found unchanged."""
        revisions, unchanged, behind = [], [], []
        for month in sorted(self.request.delivered if self.entered else self.request.months):
            self._loads.clear()
            if not self._is_wanted(month):
                behind += [month] if self._is_behind(month) else []
            elif revision := self._with_month_named(month):
                revisions.append(revision)
                continue
            else:
                unchanged.append(month)
            for change in self.request.changes:
                change.months[month] = self._files.ledger.latest[month].data
        if behind:
            message = f"what is due for {join_words(behind)} has changed too, and is left as it was billed"
            self.notices.append(
                warning("ledger-behind", message, hint="see `ledger due`, with no data or --month")
            )
        return revisions, unchanged

    def _is_wanted(self, month: str) -> bool:
        """With data, only their own months are, and those whose inputs they change."""
        request = self.request
        if request.chosen or not request.delivered or month in request.delivered:
            return month in (request.chosen or [month])
        reach = self._files.ledger.latest[month].basis.reach
        before, after = (self._assemble(request.changes[end].months, month, reach) for end in (0, -1))
        return before.digest != after.digest

    def _is_behind(self, month: str) -> bool:
        previous = self._files.ledger.latest[month]
        try:
            if self._cannot_have_changed(previous):
                return False
            assembly = self._assemble(self.request.months, month, self._reach(month))
            return differ(previous.bill, self._bill(assembly, self.laws.today))
        except VigenteError:
            return True

    def _with_month_named(self, month: str) -> Revision | None:
        try:
            return self._revision(month)
        except VigenteError as fault:
            first, *others = fault.diagnostics
            notes = [*first.notes, f"this is in {month}"]
            if (
                first.code == "data-gap"
                and month in self.request.delivered
                and month in self._files.ledger.latest
            ):
                notes.append("new data replace all the rows of their days; give only some with --correct")
            raise VigenteError(replace(first, notes=tuple(notes)), *others) from None

    def _revision(self, month: str) -> Revision | None:
        ledger, data = self._files.ledger, self.request.months[month]
        if (previous := ledger.latest.get(month)) and self._cannot_have_changed(previous):
            return None
        assembly = self._assemble(self.request.months, month, reach := self._reach(month))
        result = self._settle_in_full(assembly)
        bill = read_bill(result.frames(statement_of(self._book).name), self._book)
        for entry in ledger.entries[-1:]:
            refuse_unlike(entry.bill, bill)
        self.notices += self._run_notices(result, data, previous)
        if (
            previous
            and not differ(previous.bill, bill)
            and not self._has_new_values(previous, assembly, reach)
        ):
            return None
        if not data.is_whole:
            message = f"{month} is a part month: it covers only {data.day_range(self._book.timezone)}"
            self.notices.append(warning("part-month", message, hint="add the other days when you have them"))
        causes = (
            self._causes(previous, reach, bill)
            if previous
            else [Cause(FIRST_BILL, "First bill", bill.totals)]
        )
        basis = Basis(assembly.digest, self.laws.digest, reach, self._software)
        return Revision(data, assembly.data, basis, previous, bill, tuple(causes))

    def _run_notices(self, result: Result, data: MonthData, previous: Entry | None) -> Iterator[Diagnostic]:
        """Pass on what the run says, less what was said when an earlier correction came."""
        old = set(previous.data.files() if previous else ())
        fresh = [given for given in data.of_role("correction") if given.file not in old]
        labels = tuple(str(self._files.path(given.file)) for given in fresh)
        prices = join_words(given.file.name for given in fresh if given.publication)
        for notice in result.diagnostics:
            if notice.code == "published-stale" and prices:
                message = f"{prices} does not count where published values are worked out anew"
                hint = "give values that were published under the new law as data, with --published-on"
                yield warning("correction-stale", message, notes=[notice.message], hint=hint)
            elif notice.code == "corrected-again":
                if notice.subject.startswith(labels):
                    yield notice
            elif notice.code != "unused-mapping":
                yield notice

    def _cannot_have_changed(self, previous: Entry) -> bool:
        basis = previous.basis
        assembly = self._assemble(self.request.months, previous.month, basis.reach)
        return (
            SKIP_UNCHANGED
            and (basis.inputs, basis.software) == (assembly.digest, self._software)
            and self._alike(self.laws.of(previous.name), self.laws.today, assembly)
        )

    def _has_new_values(self, previous: Entry, assembly: Assembly, reach: date) -> bool:
        """Whether the month's own data say something new, which a later act may yet give a price."""
        old, new = previous.data, self.request.months[previous.month]
        if old == new:
            return False
        dates = [{given.publication.on for given in data.inputs if given.publication} for data in (old, new)]
        if old.days != new.days or dates[1] - dates[0] - {None}:
            return True
        try:
            before = self._load(self._assemble(self.request.changes[0].months, old.month, reach), self._book)
        except VigenteError:
            return True
        return not same_rows(
            before.data, self._load(assembly, self._book).data, new.day_range(self._book.timezone)
        )

    # Causes.

    def _causes(self, previous: Entry, reach: date, due: Bill) -> Iterator[Cause]:
        """Settle after each step. One that cannot be settled alone shares a cause with the next."""
        steps, before, pending = list(self._steps(previous, reach)), previous.bill, list[_Step]()
        for step in steps:
            pending.append(step)
            try:
                after = due if step is steps[-1] else self._bill(step.assembly, step.law)
                refuse_unlike(before, after)
            except VigenteError as fault:
                message = f"in {previous.month}, {step.name} cannot be priced alone, and shares a cause"
                self.notices.append(note("shared-cause", message, notes=[fault.diagnostics[0].message]))
                continue
            if moved := amount_changes(before.totals, after.totals):
                yield Cause(
                    " + ".join(s.name for s in pending), " + ".join(s.heading for s in pending), moved
                )
            before, pending = after, []

    def _steps(self, previous: Entry, reach: date) -> Iterator[_Step]:
        """Yield the changes of data under the last version's law, and then those of law."""
        month, basis, law = previous.month, previous.basis, self.laws.of(previous.name)
        digest, steps = basis.inputs, list[_Step]()
        for index, change in enumerate(self.request.changes):
            assembly = self._assemble(change.months, month, basis.reach)
            if assembly.digest != digest:
                steps.append(_Step(change.name, change.heading, assembly, law))
            elif index == 0 and basis.software != self._software:
                steps.append(_Step("software", "Another version of vigente, or of a library", assembly, law))
            digest = assembly.digest
        assembly = self._assemble(self.request.months, month, min(reach, basis.reach))
        for act in act_steps(law, self.laws.today) if law is not self.laws.today else ():
            if not (SKIP_UNCHANGED and self._alike(law, act.timeline, assembly)):
                steps.append(_Step(act.name, act.heading, assembly, act.timeline))
            law = act.timeline
        yield from steps or [_Step("recomputed", "The same data and law, computed anew", assembly, law)]

    def _alike(self, one: LawTimeline, other: LawTimeline, assembly: Assembly) -> bool:
        if one is other:
            return True
        before, after = (self.laws.applied(law, assembly.publications) for law in (one, other))
        return bills_alike(before, after, assembly.data.day_range(self._book.timezone))

    # Settling.

    def _reach(self, month: str) -> date:
        return first_day_read(self.laws.today, self.request.months[month].day_range(self._book.timezone))

    def _assemble(self, months: Months, month: str, reach: date) -> Assembly:
        return assemble({month: months[month]} if self.entered else months, month, reach, self._book)

    def _load(self, assembly: Assembly, book: Rulebook) -> LoadedInputs:
        for digest, loaded in self._loads:
            if digest == assembly.digest and has_same_inputs(book, loaded.data.rulebook):
                return loaded
        sources = [self._files.path(given.file) for given in assembly.data.of_role("data")]
        options: StoredOptions = {**assembly.options(self._files), "progress": self._progress}
        options["scheduler"] = self.request.intake.options.get("scheduler")
        self._loads[1:] = []
        found = self._long_files.narrow(read_sources(sources, book, options), book, options)
        corrections = read_sources(options["correct"], book, options, correcting=True)
        self._loads.append((assembly.digest, loaded := load_discovered(found, corrections, book, options)))
        return loaded

    def _settle(self, assembly: Assembly, law: LawTimeline, export: Sink | None = None) -> Result:
        """Compute every table for `export`, or else just the statement."""
        timeline, cache = self.laws.applied(law, assembly.publications), TableCache(export)
        inputs, only = self._load(assembly, law.rulebook), None if export else statement_of(law.rulebook).name
        return ComputedResult(settle(timeline, inputs.data, cache.add, only, self._progress), inputs, cache)

    def _bill(self, assembly: Assembly, law: LawTimeline) -> Bill:
        return read_bill(self._settle(assembly, law).frames(statement_of(law.rulebook).name), law.rulebook)

    def _settle_in_full(self, assembly: Assembly) -> Result:
        if self.writer is None:
            return self._settle(assembly, self.laws.today)
        return self.writer.stage(assembly, partial(self._settle, assembly, self.laws.today))
