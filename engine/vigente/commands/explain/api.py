"""The Python API of `explain`."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date, datetime
from pathlib import Path
from typing import Unpack
from zoneinfo import ZoneInfo

from vigente.commands.explain.answer import Answer, answer, settle_and_answer
from vigente.commands.explain.question import Question, is_monthly, matching_outputs, read_time, select_column
from vigente.commands.explain.rendering import explanation_html, explanation_json, explanation_text
from vigente.diagnostics import VigenteError, error, join_words, warning
from vigente.export.guard import OutputFile
from vigente.export.signatures import is_our_explanation
from vigente.model.calendar import DAY, DayRange, earlier_day
from vigente.model.rulebook import Rulebook
from vigente.pipeline import Session, load_inputs
from vigente.settlement.computation import Computation
from vigente.settlement.inputs import LoadedInputs, add_skipped_files
from vigente.settlement.options import File, Options, Sources, day_of

Moment = str | date | datetime
Where = Mapping[str, object]

# Errors that may concern only some days of a run.
_DAY_SPECIFIC_CODES = (
    "data-gap",
    "missing-input",
    "missing-days",
    "no-earlier-value",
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
class ExplainResult(Answer):
    """The derivation of one figure: a tree under `root`, which renders as text, JSON or HTML."""

    def text(self) -> str:
        return explanation_text(self)

    def json(self) -> str:
        return explanation_json(self)

    def html(self) -> str:
        return explanation_html(self)

    def write(self, file: File, *, force: bool = True) -> None:
        """Write HTML, JSON or text, according to the file's extension.

        An earlier explanation is replaced, unless `force` is false. Any other file is kept.
        """
        renderers = {".html": self.html, ".json": self.json, ".txt": self.text}
        if (render := renderers.get(Path(file).suffix.lower())) is None:
            hint = f"end its name in {join_words(renderers, 'or')}"
            raise error("bad-option", f"cannot tell what to write in {file}", hint=hint)
        with OutputFile(Path(file), is_our_explanation, force).open() as staging:
            staging.write_text(render(), encoding="utf-8", newline="\n")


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
) -> ExplainResult:
    """Explain one figure of `data`, or of the stored run in that folder.

    `at` is a local time within the period, or a day or a month. `where` names the member by its keys, and
    `unit` is short for one of them. With no `rule`, the figure is the last required column of the first
    table that fits. `minutes` chooses among lengths of period. With `full`, no sum is folded.
    """
    session = Session.open(data, options)
    timeline, sources, options = session.timeline, session.sources or (), session.options
    question = _make_question(timeline.rulebook.timezone, at, unit, where, rule, table, minutes)

    def attempt(loaded: LoadedInputs) -> ExplainResult:
        with add_skipped_files(loaded.skipped):
            result = settle_and_answer(timeline, loaded.data, question, session.progress, full=full)
        return _to_result(replace(result, diagnostics=(*loaded.skipped, *result.diagnostics)))

    # Try all the days first: a figure may depend on which days are run, and must agree with `run`.
    try:
        return attempt(session.inputs)
    except VigenteError as exception:
        cause = exception.diagnostics[0]
        days = (
            _days_in_question(question, timeline.rulebook, sources, options)
            if cause.code in _DAY_SPECIFIC_CODES
            else None
        )
        if days is None:
            raise
    result = attempt(
        load_inputs(sources, timeline.rulebook, {**options, "from_": days.first, "to": days.last})
    )
    if not result.root.known:
        return result
    message = f"this is the figure of a run for {days} alone, as a run of all the days would stop"
    hint = f"`run` gives it with --from {days.first} --to {days.last}"
    notice = warning("other-days-refused", message, *cause.places, notes=[cause.message], hint=hint)
    return replace(result, diagnostics=(notice, *result.diagnostics))


def explain_computation(
    computation: Computation,
    *,
    at: Moment,
    unit: str | None = None,
    where: Where | None = None,
    rule: str | None = None,
    table: str | None = None,
    minutes: int | None = None,
    full: bool = False,
) -> ExplainResult:
    """Explain a figure of a computation that is already settled. See `explain`."""
    question = _make_question(computation.days.zone, at, unit, where, rule, table, minutes)
    return _to_result(answer(computation, question, full=full))


def _to_result(result: Answer) -> ExplainResult:
    return ExplainResult(**{field.name: getattr(result, field.name) for field in fields(result)})


def _days_in_question(
    question: Question, rulebook: Rulebook, sources: Sources, options: Options
) -> DayRange | None:
    """Return the question's day, or its month for a monthly figure. None if the run excludes it."""
    first = last = question.day
    if is_monthly(select_column(question, rulebook, matching_outputs(question, rulebook))[0]):
        first, last = first.replace(day=1), earlier_day(first, -1, "month") - DAY
        fact_table = load_inputs(sources, rulebook, {**options, "allow_gaps": True}).data.fact_table
        if fact_table and (data_days := fact_table.days(rulebook.timezone)):
            first, last = max(first, data_days.first), min(last, data_days.last)
    first, last = (
        max(first, day_of(options.get("from_")) or first),
        min(last, day_of(options.get("to")) or last),
    )
    return DayRange(first, last, rulebook.timezone) if first <= last else None


def _make_question(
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
