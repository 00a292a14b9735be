"""The function `review`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from itertools import chain
from pathlib import Path
from typing import Unpack, cast

from vigente.commands.review.cases import compare_cases
from vigente.commands.review.clashes import find_clashes
from vigente.commands.review.days import common_intervals, describe_days, overlaps
from vigente.commands.review.differences import Difference, days_reached, find_differences
from vigente.commands.review.money import Money, compare_money
from vigente.commands.review.result import Review
from vigente.commands.review.versions import Version, open_version
from vigente.compiler.analysis.drafts import check_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, warning
from vigente.export.headings import Headings
from vigente.export.paths import without_folders
from vigente.model.calendar import DayRange
from vigente.model.day_sets import merge_days
from vigente.model.rulebook import Output, Rulebook
from vigente.pipeline import Session
from vigente.settlement.options import File, Options, ReadingOptions, Sources, check_option_names


def review(
    old: File,
    new: File,
    data: Sources | None = None,
    *,
    fail_above: Decimal | int | str | None = None,
    out: File | None = None,
    force: bool = False,
    **options: Unpack[ReadingOptions],
) -> Review:
    """Compare two versions of a rulebook: each a folder, a shipped name, a stored run, or `DIR@REV` in git.

    With `data`, also compare the statements. With `out`, write the review there in its four forms.
    """
    with open_version(old) as before, open_version(new) as after:
        if before.name == after.name:
            before = replace(before, name=f"{before.name} (old)")
            after = replace(after, name=f"{after.name} (new)")
        return review_versions(before, after, data, options, fail_above, out, force)


def review_versions(
    old: Version,
    new: Version,
    data: Sources | None,
    options: ReadingOptions,
    fail_above: Decimal | int | str | None,
    out: File | None,
    force: bool,
) -> Review:
    limit = None if fail_above is None else _limit(str(fail_above))
    session = _session(data, options, limit)
    if out:  # Refuse a folder that is in the way before the work, as well as after it.
        session.output_folder(out, "review", force)
    differences, figures = find_differences(old.timeline, new.timeline, session.progress)
    books = old.rulebook, new.rulebook
    cases_run, cases = compare_cases(*books, session.progress) if differences or figures else (0, [])
    said = [*(_new_faults(old, new) if differences else ()), *find_clashes(old.rulebook, new.timeline)]
    try:
        money, warnings = compare_money(old, new, session) if data else (None, [])
    except VigenteError as fault:
        clues = (each for each in said if each.severity == "warning")
        raise VigenteError(*fault.diagnostics, *clues) from None
    if money:
        said += [*_masked(money, limit), *_unpriced(differences, money, new.rulebook), *warnings]
    result = Review(
        old=old.name,
        new=new.name,
        descriptions=(old.description, new.description),
        covered=merge_days(common_intervals(old.timeline, new.timeline))[0],
        differences=tuple(differences),
        figures=tuple(figures),
        cases_run=cases_run,
        cases=tuple(cases),
        money=money,
        payments=new.rulebook.payments,
        headings=Headings(*books),
        fail_above=limit,
        diagnostics=tuple(_shortened(each, old, new) for each in said),
        _inputs=session.input_paths(),
    )
    if out:
        result.write(out, force=force)
    return result


def _session(data: Sources | None, options: ReadingOptions, limit: Decimal | None) -> Session:
    check_option_names(options, ReadingOptions.__annotations__)
    if data:
        return Session.open(data, cast(Options, options))
    if limit is not None or any(value for name, value in options.items() if name != "progress"):
        raise error("bad-option", "--fail-above and the options about data need data", hint="add --data DATA")
    return Session(None, cast(Options, options))


def _limit(text: str) -> Decimal:
    with suppress(InvalidOperation):
        if (limit := Decimal(text)).is_finite() and limit >= 0:
            return limit
    raise error("bad-option", f"--fail-above {text} is not an amount", hint="write a number, such as 1500.50")


def _new_faults(old: Version, new: Version) -> list[Diagnostic]:
    """What `check` finds in the new side and not in the old."""
    faults = [fault for fault in check_timeline(new.timeline) if fault.severity != "note"]
    known = {(fault.code, fault.message) for fault in check_timeline(old.timeline)} if faults else set()
    return [fault for fault in faults if (fault.code, fault.message) not in known]


def _masked(money: Money, limit: Decimal | None) -> Iterator[Diagnostic]:
    """Say if published values hide a change. No limit can then be tested, so with one this is an error."""
    if money.masked:
        message = f"the change reaches {join_words(money.masked)}, but published values stand in for that"
        notes = ["the amounts are what a run would bill, so they leave out that part of the change"]
        hint = "to price it, leave those values out, or date them before the act with --published-on"
        said = warning("change-masked", message, notes=notes, hint=hint)
        yield said if limit is None else replace(said, severity="error")


def _unpriced(differences: Sequence[Difference], money: Money, book: Rulebook) -> Iterator[Diagnostic]:
    """Warn of the differences that could move no amount, only because the data are for other days."""
    reached = [days for each in differences if (days := _billed_days(each, book.outputs[money.table]))]
    if missed := [days for days in reached if not overlaps(days, money.days)]:
        what = "the change" if missed == reached else "a part of the change"
        days_missed = describe_days(merge_days(chain(*missed)))
        message = f"{what} reaches the bill for {days_missed}, but not for {money.days}"
        yield warning("days-not-priced", message, hint="to see what it costs, give data for days it reaches")


def _billed_days(difference: Difference, statement: Output) -> list[DayRange]:
    """The days of the rows that a statement sums. Its own are whole months, which data may only begin."""
    months = days_reached(figure for figure in difference.figures if figure.table == statement.name)
    days = days_reached(figure for figure in difference.figures if figure.table in statement.summed_tables)
    return months and (days or months)


def _shortened(diagnostic: Diagnostic, *versions: Version) -> Diagnostic:
    """Name each file from its rulebook's folder on, so that the review shows no path of this machine."""
    names = {
        document.name: f"{folder.name}/{name}"
        for version in versions
        for folder in version.rulebook.folders
        for name, document in folder.documents.items()
    }
    places = (replace(p, file=names.get(p.file) or Path(p.file).name) for p in diagnostic.places)
    message, hint, *notes = map(without_folders, (diagnostic.message, diagnostic.hint, *diagnostic.notes))
    return replace(diagnostic, message=message, places=tuple(places), notes=tuple(notes), hint=hint)
