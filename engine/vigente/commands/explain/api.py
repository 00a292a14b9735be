"""`explain`: how one figure came about."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date, datetime
from pathlib import Path
from typing import Unpack
from zoneinfo import ZoneInfo

from vigente.commands.explain.answer import Answer, answer, answer_as_run
from vigente.commands.explain.question import Question, asked, fitting, read_time
from vigente.commands.explain.rendering import explanation_html, explanation_json, explanation_text
from vigente.diagnostics import VigenteError, error, join_words, warning
from vigente.export.guard import OutputFile
from vigente.export.signatures import is_our_explanation
from vigente.model.calendar import DAY, DayRange, earlier_day
from vigente.model.rulebook import Rulebook
from vigente.model.tables import TimeGrain
from vigente.pipeline import Session, load_inputs
from vigente.settlement.computation import Computation
from vigente.settlement.inputs import LoadedInputs, add_skipped_files
from vigente.settlement.options import File, Options, Sources, day_of, paths
from vigente.store.reopening import is_stored_run, reopen

Moment = str | date | datetime
Where = Mapping[str, object]

# Refusals that may concern only some days of a run.
_DATED = (
    "data-gap",
    "missing-input",
    "outside-span",
    "needs-spread",
    "day-not-covered",
    "unknown-member",
    "no-provision",
    "gap",
    "unguarded-none",
    "division-by-zero",
    "unsolvable",
    "requirement",
)


@dataclass(frozen=True)
class Explained(Answer):
    """The derivation of one figure, as a tree under `root`, and in the forms that people pass on."""

    def text(self) -> str:
        return explanation_text(self)

    def json(self) -> str:
        return explanation_json(self)

    def html(self) -> str:
        return explanation_html(self)

    def write(self, file: File, *, force: bool = True) -> None:
        """Writes the page, the JSON or the text, by the file's ending.

        An earlier explanation is replaced, unless `force` is false. Any other file is kept.
        """
        forms = {".html": self.html, ".json": self.json, ".txt": self.text}
        if (form := forms.get(Path(file).suffix.lower())) is None:
            hint = f"end its name in {join_words(forms, 'or')}"
            raise error("bad-option", f"cannot tell what to write in {file}", hint=hint)
        with OutputFile(Path(file), is_our_explanation, force).open() as staging:
            staging.write_text(form(), encoding="utf-8", newline="\n")


def explain(
    data: Sources,
    *,
    at: Moment,
    unit: str | None = None,
    where: Where | None = None,
    rule: str | None = None,
    table: str | None = None,
    minutes: int | None = None,
    full: bool = False,
    **options: Unpack[Options],
) -> Explained:
    """Explains one figure of `data`, or of the stored run in that folder.

    `at` is a local time within the period, or a day or a month. `where` names the member by its keys, and
    `unit` is short for one of them. With no `rule`, the figure is the last required column of the first
    table that fits. `minutes` chooses among lengths of period. With `full`, no sum is folded.
    """
    session = _start(data, options)
    timeline, sources, options = session.timeline, session.sources or (), session.options
    question = _question(timeline.rulebook.timezone, at, unit, where, rule, table, minutes)

    def attempt(loaded: LoadedInputs) -> Explained:
        with add_skipped_files(loaded.passed_over):
            found = answer_as_run(timeline, loaded.data, question, session.progress, full=full)
        return _explained(replace(found, diagnostics=(*loaded.passed_over, *found.diagnostics)))

    # All the days come first: a figure may depend on which days are run, and must agree with `run`.
    try:
        return attempt(session.inputs)
    except VigenteError as fault:
        cause = fault.diagnostics[0]
        days = _days_asked(question, timeline.rulebook, sources, options) if cause.code in _DATED else None
        if days is None:
            raise
    found = attempt(
        load_inputs(sources, timeline.rulebook, {**options, "from_": days.first, "to": days.last})
    )
    if not found.root.known:
        return found
    message = f"this is the figure of a run for {days} alone, as a run of all the days would stop"
    hint = f"`run` gives it with --from {days.first} --to {days.last}"
    notice = warning("other-days-refused", message, *cause.places, notes=[cause.message], hint=hint)
    return replace(found, diagnostics=(notice, *found.diagnostics))


def explain_in(
    computation: Computation,
    *,
    at: Moment,
    unit: str | None = None,
    where: Where | None = None,
    rule: str | None = None,
    table: str | None = None,
    minutes: int | None = None,
    full: bool = False,
) -> Explained:
    """As `explain`, within a computation that has already been settled."""
    question = _question(computation.days.zone, at, unit, where, rule, table, minutes)
    return _explained(answer(computation, question, full=full))


def _explained(found: Answer) -> Explained:
    return Explained(**{field.name: getattr(found, field.name) for field in fields(found)})


def _days_asked(question: Question, book: Rulebook, sources: Sources, options: Options) -> DayRange | None:
    """The question's day or, for a monthly figure, its month. None if that is not among the run's days."""
    first = last = question.day
    if asked(question, book, fitting(question, book))[0].time == TimeGrain.MONTH:
        first, last = first.replace(day=1), earlier_day(first, -1, "month") - DAY
        fact_table = load_inputs(sources, book, {**options, "allow_gaps": True}).data.fact_table
        if fact_table and (held := fact_table.days(book.timezone)):
            first, last = max(first, held.first), min(last, held.last)
    first, last = (
        max(first, day_of(options.get("from_")) or first),
        min(last, day_of(options.get("to")) or last),
    )
    return DayRange(first, last, book.timezone) if first <= last else None


def _start(data: Sources, options: Options) -> Session:
    """A session for the data as given, or as a stored run had them."""
    session = Session.start(data, options)
    given = [] if isinstance(data, Mapping) else paths(data)
    if not any(map(is_stored_run, given)):
        return session
    if len(given) > 1 or any(value for name, value in options.items() if name != "progress"):
        hint = "give the folder alone; to try other rules or data, explain the data instead"
        raise error("bad-option", "a stored run is explained with its own data and options", hint=hint)
    return Session.of_stored_run(reopen(given[0], session.progress))


def _question(
    zone: ZoneInfo,
    at: Moment,
    unit: str | None,
    where: Where | None,
    rule: str | None,
    table: str | None,
    minutes: int | None,
) -> Question:
    keys = {name: str(value) for name, value in (where or {}).items()}
    if unit is not None and keys.setdefault("unit", unit) != unit:
        raise error("bad-option", f"the unit is both {unit} and {keys['unit']}", hint="give it once")
    return Question(*read_time(at, zone), keys, rule, table, minutes)
