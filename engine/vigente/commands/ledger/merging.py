"""Put new data and corrections into what the ledger holds for a month."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date

from vigente.model.calendar import DAY, day_number
from vigente.model.day_sets import ALL_DAYS, DaySet
from vigente.model.rulebook import Rulebook
from vigente.model.tables import InputTable, TableShape, TimeGrain
from vigente.store.ledger.months import Input, MonthData, StoredFile

Months = Mapping[str, MonthData]
_FINE = (TimeGrain.PERIOD, TimeGrain.DAY)


def with_days(given: Input, days: Mapping[str, DaySet]) -> list[Input]:
    """Return the input with these days, or nothing if there are none."""
    kept = {table: some for table, some in days.items() if some}
    return [replace(given, days=kept)] if kept else []


def of_shape(month: MonthData, shape: TableShape, book: Rulebook) -> MonthData:
    """Return the month with only its data for the tables of that shape, and without its corrections."""
    inputs = (
        kept
        for given in month.of_role("data")
        for kept in with_days(given, {t: d for t, d in given.days.items() if book.inputs[t].shape == shape})
    )
    return replace(month, inputs=tuple(inputs))


def without_days(inputs: Sequence[Input], held: MonthData) -> list[Input]:
    """Take from each input the days of a month on which `held` has that table already."""
    known = union_by_table(given.days for given in held.inputs)
    return [
        kept
        for given in inputs
        for kept in with_days(
            given, {t: days - (known.get(t, DaySet()) & held.days) for t, days in given.days.items()}
        )
    ]


def with_data(
    old: MonthData, new: Sequence[Input], days: DaySet, spared: DaySet, book: Rulebook
) -> MonthData:
    """Let new files take the place of the old, table by table, on the days that they give.

    `days` are those that the new data settle. On the `spared` days the old data stay in any case.
    """
    until_month_end = DaySet.between(None, old.calendar_days.last)
    register_days = ALL_DAYS
    if old.first < days.first:
        register_days -= DaySet.between(None, days.first - DAY)
    if old.last > days.last:
        register_days -= DaySet.between(days.last + DAY, None)

    def counted(spec: InputTable, given: DaySet) -> DaySet:
        if spec.time is None:
            return register_days & given if given & until_month_end else DaySet()
        # Where a day may have no row, the lack of one is news too.
        if not given or spec.shape == TableShape.ROWS:
            given |= days
        return (given & until_month_end) - (spared if spec.time in _FINE else DaySet())

    added = [
        kept
        for given in new
        for kept in with_days(given, {t: counted(book.inputs[t], some) for t, some in given.days.items()})
    ]
    arrived = replace(old, inputs=tuple(added))
    staying = [
        kept
        for given in old.of_role("data")
        for kept in with_days(given, {t: some - arrived.held(t) for t, some in given.days.items()})
    ]
    inputs = (*staying, *added, *old.of_role("correction"))
    return MonthData(min(old.first, days.first), max(old.last, days.last), inputs, old.flags)


def corrected_days(
    correction: Input, month: MonthData, months: Months, reach: date, book: Rulebook
) -> dict[str, DaySet]:
    """Return the days of a correction that belong to a month.

    Those are its own, and earlier ones that its rules read from its own files since no month has them.
    """
    found = {}
    for table, days in correction.days.items():
        time = book.inputs[table].time
        if time in (None, TimeGrain.YEAR):
            found[table] = days if days & month.days else DaySet()
            continue
        owned = DaySet.union(other.held(table) & other.calendar_days for other in months.values())
        history = (DaySet.between(reach.replace(day=1), month.first - DAY) & month.held(table)) - owned
        found[table] = days & (history | (month.days if time in _FINE else month.calendar_days))
    return found


def with_correction(month: MonthData, correction: Input) -> MonthData:
    """Add a correction. One that the month has already keeps its place, and gains any further days."""
    for index, given in enumerate(month.inputs):
        if (given.role, given.file) == (correction.role, correction.file):
            widened = replace(given, days=union_by_table([given.days, correction.days]))
            return replace(month, inputs=(*month.inputs[:index], widened, *month.inputs[index + 1 :]))
    return replace(month, inputs=(*month.inputs, correction))


def inherited_corrections(month: MonthData, before: MonthData, book: Rulebook) -> list[Input]:
    """Return the corrections of a register that reach on into a new month, which has that very file too."""

    def files(data: MonthData, table: str, day: date) -> set[StoredFile]:
        return {one.file for one in data.of_role("data") if day_number(day) in one.days.get(table, DaySet())}

    registers = [name for name, spec in book.inputs.items() if spec.time is None]
    same = {
        table for table in registers if files(month, table, month.first) == files(before, table, before.last)
    }
    return [
        kept
        for given in before.of_role("correction")
        for kept in with_days(
            given, {t: days for t, days in given.days.items() if t in same and days & month.days}
        )
    ]


def union_by_table(several: Iterable[Mapping[str, DaySet]]) -> dict[str, DaySet]:
    tables: dict[str, DaySet] = {}
    for table, days in (item for one in several for item in one.items()):
        tables[table] = tables.get(table, DaySet()) | days
    return tables
