"""Turn the arguments of `add` and `due` into the changes that they make to the months' data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from vigente.commands.ledger.assembly import assemble
from vigente.commands.ledger.bills import statement_of
from vigente.commands.ledger.intake import Intake
from vigente.commands.ledger.laws import first_day_read
from vigente.commands.ledger.merging import (
    Months,
    corrected_days,
    inherited_corrections,
    of_shape,
    union_by_table,
    with_correction,
    with_data,
    with_days,
    without_days,
)
from vigente.commands.ledger.rows import keys_on, same_rows
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, SourceLocation, error, join_words, note, warning
from vigente.export.record import FLAGS
from vigente.model.calendar import DAY, DayRange
from vigente.model.day_sets import DaySet
from vigente.model.tables import TableShape
from vigente.pipeline import load_inputs
from vigente.settlement.days import run_days
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import Options, Sources, day_of
from vigente.settlement.settle import wanted_outputs
from vigente.store.ledger.months import Input, MonthData, Publication, days_of_month
from vigente.store.stored_run import StoredRun

_GIVE_AGAIN = "give a correction again with --correct, unless the new data include it"


@dataclass
class Change:
    """A cause, and the months' data once it and those before it are in."""

    name: str
    heading: str
    months: dict[str, MonthData]


@dataclass
class Request:
    """Builds the `changes` in order. The first is the ledger as it stands.

    `chosen` has the months of `--month`, and `delivered` those that the data are for.
    """

    intake: Intake
    law: LawTimeline
    chosen: Sequence[str]
    changes: list[Change] = field(default_factory=list)
    delivered: list[str] = field(default_factory=list)
    notices: list[Diagnostic] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._ledger, self._book, self._options = (
            self.intake.files.ledger,
            self.law.rulebook,
            self.intake.options,
        )
        held = {month: entry.data for month, entry in self._ledger.latest.items()}
        self.changes.append(Change("earlier months", "Changed data of earlier months", held))

    @property
    def months(self) -> Months:
        return self.changes[-1].months

    def add_data(self, sources: Sources, replaces: bool) -> None:
        inputs, months = self.intake.read(sources, "data"), dict(self.months)
        for month, days in self._days_by_month(inputs).items():
            old = None if replaces else months.get(month)
            dated = [self._dated(given, month) for given in inputs]
            months[month] = new = self._merged(old, dated, days)
            if old:
                self.notices += (*self._kept_notices(old, new, inputs), *self._lost_members(old, new))
                if repeated := self._repeated_publication(old, new):
                    months[month] = self._merged(old, without_days(dated, repeated), days)
            elif not replaces and (before := max((name for name in months if name < month), default=None)):
                months[month] = self._with_inherited(months[month], months[before])
            self.delivered.append(month)
        self.changes.append(Change("new data", "New data", months))

    def report_waiting_corrections(self) -> None:
        """Warn of earlier corrections whose rows were left out for days that have only now come."""
        held = self.changes[0].months
        for month in self.delivered:
            data = self.months[month]
            arrived = data.days - held[month].days if month in held else data.days
            near = DaySet.between(data.calendar_days.first - DAY, data.calendar_days.last + DAY)
            neighbours = [old for old in held.values() if arrived and old.calendar_days & near]
            for file, correction in {
                c.file: c for old in neighbours for c in old.of_role("correction")
            }.items():
                applied = union_by_table(one.days for one in data.of_role("correction") if one.file == file)
                if self.intake.days_corrected(correction) & (arrived - DaySet.union(applied.values())):
                    message = f"{file.name} came before the new days of {month}, and does not correct them"
                    self.notices.append(warning("correction-dropped", message, hint=_GIVE_AGAIN))

    def add_run(self, run: StoredRun) -> None:
        """Give each of a stored run's months just the run's own data and corrections."""
        data = self.intake.read(run.sources, "data")
        corrections = self.intake.read(run.options["correct"], "correction")
        months = dict(self.months)
        for month, days in self._split(DaySet.between(run.days.first, run.days.last)).items():
            own = self._merged(None, [self._dated(given, month, inherit=False) for given in data], days)
            for correction in corrections:
                own = with_correction(own, self._dated(correction, month, inherit=False))
            if month in months:
                reason = f"the stored run {run.folder.name} takes the place of all that {month} had"
                self._report_dropped(months[month].of_role("correction"), own, reason)
            months[month] = own
            self.delivered.append(month)
        self.notices += self._left_out(corrections)
        self.changes.append(Change(run.folder.name, f"The data of the stored run {run.folder.name}", months))

    def add_corrections(self, sources: Sources | None) -> None:
        corrections = self.intake.read(sources, "correction")
        names = [self.intake.labels[given.file].name for given in corrections]
        for correction, name in zip(corrections, names, strict=True):
            if names.count(name) > 1:
                name = f"{self.intake.labels[correction.file].parent.name}/{name}"
            self.changes.append(
                Change(name, f"Correction {name}", {**self.months, **self._corrected(correction)})
            )

    def add_publication_date(self) -> None:
        """Give `--published-on` to the values that have no date yet."""
        on = day_of(self._options.get("published_on"))

        def dated(given: Input) -> Input:
            law = given.publication
            return replace(given, publication=replace(law, on=law.on or on)) if law else given

        months = {m: replace(d, inputs=tuple(map(dated, d.inputs))) for m, d in self._chosen_months().items()}
        self.changes.append(
            Change(f"--published-on {on}", f"Values published on {on}", {**self.months, **months})
        )

    def _chosen_months(self) -> Months:
        return {month: data for month, data in self.months.items() if month in (self.chosen or [month])}

    def _days_by_month(self, inputs: Sequence[Input]) -> dict[str, DaySet]:
        """The days that data settle. Prices alone, or the like, go to the months that they meet."""
        first, last = self._limits
        if settled := self._settled_days(inputs):
            return self._split(settled & DaySet.between(first, last))
        timed = [days for given in inputs for t, days in given.days.items() if self._book.inputs[t].time]
        given = DaySet.between(first, last) & (DaySet.union(timed) if timed else DaySet.between(None, None))
        return self._split(DaySet.union(data.days for data in self.months.values()) & given)

    def _settled_days(self, inputs: Sequence[Input]) -> DaySet:
        book, lines = self._book, self._book.outputs[str(statement_of(self._book).sums)]
        given = [(book.inputs[table], days) for one in inputs for table, days in one.days.items()]
        if complete := DaySet.union(days for spec, days in given if spec.complete):
            return complete
        if self.months and not any(spec.time and spec.name in lines.needs for spec, _ in given):
            return DaySet()
        sources = [self.intake.files.path(one.file) for one in inputs]
        options: Options = {**self._options, "correct": ()}
        loaded = load_inputs(sources, book, options)
        wanted_outputs(book, loaded.data, lines.name)
        days, _ = run_days(self.law, loaded.data, lines)
        return DaySet.between(days.first, days.last)

    @property
    def _limits(self) -> tuple[date | None, date | None]:
        return day_of(self._options.get("from_")), day_of(self._options.get("to"))

    def _split(self, days: DaySet) -> dict[str, DaySet]:
        every_day = DayRange(days.first, days.last, self._book.timezone) if days else ()
        found = {m: days & days_of_month(m) for m in sorted({f"{day:%Y-%m}" for day in every_day})}
        months = {month: some for month, some in found.items() if some}
        if not months or not months.keys() >= set(self.chosen):
            wanted = (
                join_words([month for month in self.chosen if month not in months]) if self.chosen else ""
            )
            notes = [f"they are for {join_words(months)}"] if months else []
            hint = "check --month, --from and --to; a new month needs all its tables"
            raise error(
                "no-days", f"the data settle no day{wanted and f' of {wanted}'}", notes=notes, hint=hint
            )
        return {month: some for month, some in months.items() if month in (self.chosen or months)}

    def _merged(self, old: MonthData | None, inputs: Sequence[Input], days: DaySet) -> MonthData:
        spared = old.days - DaySet.between(*self._limits) if old else DaySet()
        merged = with_data(old or MonthData(days.first, days.last, ()), inputs, days, spared, self._book)
        return self._flagged(merged)

    def _with_inherited(self, month: MonthData, before: MonthData) -> MonthData:
        for correction in inherited_corrections(month, before, self._book):
            message = (
                f"{month.month} has the register of {before.month}, so {correction.file.name} corrects it too"
            )
            self.notices.append(note("correction-kept", message, hint="to leave it out, add with --replace"))
            month = with_correction(month, correction)
        lasting = [given for given in before.of_role("correction") if self._lasts_into(given, month)]
        self._report_dropped(lasting, month, f"{month.month} has another register than {before.month}")
        return month

    def _lasts_into(self, correction: Input, month: MonthData) -> bool:
        return any(not self._book.inputs[t].time and d & month.days for t, d in correction.days.items())

    def _left_out(self, corrections: Sequence[Input]) -> Iterator[Diagnostic]:
        """Warn of a stored run's corrections that have rows in the ledger's other months."""
        for correction in corrections:
            days = DaySet.union(days for t, days in correction.days.items() if self._book.inputs[t].time)
            if others := [
                month
                for month, data in self.months.items()
                if month not in self.delivered and days & data.days and correction.file not in data.files()
            ]:
                message = f"the rows of {correction.file.name} for {join_words(others)} are outside the run"
                yield warning("corrects-nothing", message, hint="to count them, give it with --correct")

    def _report_dropped(self, corrections: Sequence[Input], month: MonthData, reason: str) -> None:
        if names := [given.file.name for given in corrections if given.file not in set(month.files())]:
            message = f"{reason}, so it is not corrected by {join_words(names)}"
            self.notices.append(warning("correction-dropped", message, hint=_GIVE_AGAIN))

    def _repeated_publication(self, old: MonthData, new: MonthData) -> MonthData | None:
        """Return the month's published files, if new ones with no date only repeat their values.

        The old ones must stay: the new would pass for today's law, and so undo an act that reaches back.
        """
        before, after = (of_shape(data, TableShape.PUBLISHED, self._book) for data in (old, new))
        if self._options.get("published_on") or not before.inputs or before.inputs == after.inputs:
            return None
        one, other = self._load(before), self._load(after)
        return before if same_rows(one.data, other.data, old.day_range(self._book.timezone)) else None

    def _lost_members(self, old: MonthData, new: MonthData) -> Iterator[Diagnostic]:
        """Warn if a new register lacks members that were billed, as when each party's folder comes alone."""
        before, after = (of_shape(data, TableShape.REGISTER, self._book) for data in (old, new))
        if before.inputs == after.inputs:
            return
        sides = self._load(before), self._load(after)
        for name in union_by_table(given.days for given in before.inputs):
            had, has = (keys_on(side.data.tables[name], old.day_range(self._book.timezone)) for side in sides)
            if lost := join_words(" ".join(key) for key in sorted(had - has)):
                message = f"{new.month} is now billed without {lost}, which its new table {name} lacks"
                hint = "give all of a month's data together, or change some rows with --correct"
                yield warning("member-dropped", message, hint=hint)

    def _load(self, month: MonthData) -> LoadedInputs:
        files, assembly = (
            self.intake.files,
            assemble({month.month: month}, month.month, month.first, self._book),
        )
        sources = [files.path(given.file) for given in assembly.data.inputs]
        return load_inputs(sources, self._book, assembly.options(files))

    def _flagged(self, month: MonthData) -> MonthData:
        return replace(month, flags=month.flags | {name for name in FLAGS if self._options.get(name)})

    def _dated(self, given: Input, month: str, inherit: bool = True) -> Input:
        """Note the law of a file's published values. A file that the ledger has already keeps its own."""
        if not any(self._book.inputs[table].shape == TableShape.PUBLISHED for table in given.days):
            return given
        on = day_of(self._options.get("published_on"))
        entries = sorted(self._ledger.entries if inherit else (), key=lambda entry: entry.month == month)
        laws = [one.publication for entry in entries for one in entry.data.inputs if one.file == given.file]
        if laws and laws[-1] and on in (None, laws[-1].on):
            return replace(given, publication=laws[-1])
        return replace(given, publication=Publication(f"{month}/{self._ledger.next_version(month)}", on))

    def _kept_notices(self, old: MonthData, new: MonthData, inputs: Sequence[Input]) -> Iterator[Diagnostic]:
        """Say what stays of a month's earlier files, if the data bring any new one."""
        fresh = [given for given in new.inputs if given.file not in set(old.files())]
        hint = "to let the new data stand alone, add them with --replace"
        overriding = [
            correction.file.name
            for correction in new.of_role("correction")
            if any(
                days & given.days.get(t, DaySet()) for t, days in correction.days.items() for given in fresh
            )
        ]
        if overriding:
            message = f"{new.month} is still corrected by {join_words(overriding)}, over the new data"
            yield warning("correction-kept", message, hint=hint)
        arrived = {given.file for given in inputs}
        staying = [
            given.file.name
            for given in new.of_role("data")
            if given.file not in arrived and DaySet.union(given.days.values()) & new.days
        ]
        if fresh and staying:
            message = f"where the new data say nothing, {new.month} keeps its earlier {join_words(staying)}"
            yield note("data-kept", message, hint=hint)

    def _corrected(self, correction: Input) -> Months:
        """Return the months that a correction belongs to, with it. Report the days that belong to none."""
        months, used = {}, DaySet()
        for month, data in self._chosen_months().items():
            reach = first_day_read(self.law, data.day_range(self._book.timezone))
            days = corrected_days(correction, data, self.months, reach, self._book)
            used |= DaySet.union(days.values())
            if self.chosen:
                # It must not reach on into the months that are added later.
                days = {t: some & DaySet.between(None, data.calendar_days.last) for t, some in days.items()}
            for own in with_days(self._dated(correction, month), days):
                months[month] = self._flagged(with_correction(data, own))
        self._report_unused(correction, months, used)
        return months

    def _report_unused(self, correction: Input, months: Months, used: DaySet) -> None:
        path = self.intake.labels[correction.file]
        place, unused = SourceLocation(str(path)), DaySet.union(correction.days.values()) - used
        spans = ", ".join(
            str(first) if first == last else f"{first} to {last}" for first, last in unused.to_json()
        )
        where = "the months chosen" if self.chosen else "the ledger"
        if not months:
            message = f"{path.name} corrects no day of {where}"
            notes = [f"its rows are for {spans}" if unused else "it has no rows"]
            raise error(
                "corrects-nothing",
                message,
                place,
                notes=notes,
                hint="check its dates, or add that month first",
            )
        if unused:
            message = f"the rows of {path.name} for {spans} are outside {where}, and are left out"
            self.notices.append(
                warning(
                    "corrects-nothing", message, place, hint="check those dates, or give it again for them"
                )
            )
        if all(self.months[month] == data for month, data in months.items()):
            message = f"{path.name} is in {join_words(months)} already"
            hint = "to undo a later correction, give the values in a new file"
            self.notices.append(note("already-recorded", message, hint=hint))
