"""The Python API of `explain`."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Literal, Unpack

from vigente.commands.diff.request import DiffRequest
from vigente.commands.explain.answer import answer, settle_and_answer
from vigente.commands.explain.causes import CauseQuestion, break_down_cause
from vigente.commands.explain.cells import Cell, find_cell, names_cell, pop_time, require_cell
from vigente.commands.explain.question import (
    Question,
    is_month,
    is_monthly,
    matching_outputs,
    read_time,
    select_column,
)
from vigente.commands.explain.result import BreakdownResult, ExplainResult
from vigente.commands.explain.sums import break_down
from vigente.commands.explain.tally import Tally
from vigente.commands.explain.typed import typed_command
from vigente.diagnostics import VigenteError, error, warning
from vigente.model.calendar import DayRange, month_end
from vigente.model.rulebook import Output, Rulebook
from vigente.pipeline import Session, load_inputs
from vigente.settlement.computation import Computation
from vigente.settlement.inputs import LoadedInputs, add_skipped_files
from vigente.settlement.options import Day, File, Options, Sources, day_of

Moment = str | date | datetime
Where = Mapping[str, object]

_LARGEST_LINES = 5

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


def explain(
    data: Sources,
    *,
    at: Moment | None = None,
    unit: str | None = None,
    where: Where | None = None,
    rule: str | None = None,
    table: str | None = None,
    minutes: int | None = None,
    full: bool = False,
    **options: Unpack[Options],
) -> ExplainResult | BreakdownResult:
    """Explain one figure of `data`, or of the stored run in that folder.

    `at` is a local time within the period, or a day or a month. `where` names the member by its keys, and
    `unit` is short for one of them. With no `rule`, the figure is the last required column of the first
    table that fits. `minutes` chooses among lengths of period. With `full`, no sum is folded.

    With no `at`, `where` names a cell of a summary, as in `{"brp": "ALFA", "month": "2025-03"}`.
    A cell, or a member's month, is split into its parts and not derived.
    """
    session = Session.open(data, options)
    rulebook = session.timeline.rulebook
    question, cell = _interpret(rulebook, at, _keys(unit, where), rule, table, minutes)

    def attempt(loaded: LoadedInputs) -> ExplainResult | BreakdownResult:
        with add_skipped_files(loaded.skipped):
            result = (
                BreakdownResult(**vars(break_down(session, loaded, cell, _tally(data, options, full))))
                if cell
                else ExplainResult(**vars(settle_and_answer(session, loaded.data, question, full=full)))
            )
        return replace(result, diagnostics=(*loaded.skipped, *result.diagnostics))

    # Try all the days first: a figure may depend on which days are run, and must agree with `run`.
    try:
        return attempt(session.stored_run.checked_inputs if session.stored_run else session.inputs)
    except VigenteError as exception:
        cause = exception.diagnostics[0]
        days = _days_in_question(question, cell, session) if cause.code in _DAY_SPECIFIC_CODES else None
        if days is None:
            raise
    own_days: Options = {**session.options, "from_": days.first, "to": days.last}
    result = attempt(load_inputs(session.sources or (), rulebook, own_days))
    if isinstance(result, ExplainResult) and not result.root.known:
        return result
    message = f"this is the figure of a run for {days} alone, as a run of all the days would stop"
    hint = f"`run` gives it with --from {days.first} --to {days.last}"
    notice = warning("other-days-refused", message, *cause.places, notes=[cause.message], hint=hint)
    return replace(result, diagnostics=(notice, *result.diagnostics))


def explain_cause(
    data: Sources | None = None,
    *,
    cause: str,
    base: Day | File | None = None,
    causes: Literal["rules", "acts"] | None = None,
    unit: str | None = None,
    where: Where | None = None,
    rule: str | None = None,
    table: str | None = None,
    full: bool = False,
    **options: Unpack[Options],
) -> BreakdownResult:
    """Explain one cause of the `diff` that has the same `data`, `base`, `table` and options.

    `cause` names a rule or an act, and `causes` says which if that is in doubt. `rule` is the column
    compared, and `where` narrows the lines as for a sum. With `full`, every line is listed.
    """
    if causes not in (None, "rules", "acts"):
        raise error("bad-option", f"a diff has no causes by {causes}", hint="use rules or acts")
    keys, request = _keys(unit, where), DiffRequest(Session.start(data, options), base, ())
    time = pop_time(keys)
    question = CauseQuestion(cause, keys, time, table, rule, causes)
    return BreakdownResult(**vars(break_down_cause(request, question, _tally(data or {}, options, full))))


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
    followed: Collection[str] = (),
    output: Output | None = None,
) -> ExplainResult:
    """Explain a figure of a computation that is already settled. See `explain`.

    An input of a procedure that reads one of the `followed` rules is not folded.
    """
    question = Question(*read_time(at, computation.days.zone), _keys(unit, where), rule, table, minutes)
    return ExplainResult(**vars(answer(computation, question, full=full, followed=followed, output=output)))


def _tally(data: Sources, options: Options, full: bool) -> Tally:
    return Tally(typed_command(data, options), None if full else _LARGEST_LINES)


def _keys(unit: str | None, where: Where | None) -> dict[str, str]:
    keys = {name: str(value) for name, value in (where or {}).items()}
    if unit is not None and keys.setdefault("unit", unit) != unit:
        raise error("bad-option", f"the unit is both {unit} and {keys['unit']}", hint="give it once")
    return keys


def _interpret(
    rulebook: Rulebook,
    at: Moment | None,
    keys: dict[str, str],
    rule: str | None,
    table: str | None,
    minutes: int | None,
) -> tuple[Question, Cell | None]:
    """Return the question, and the cell if it is about a sum. A `month` or `day` in `keys` is its time."""
    if at is not None:
        question = Question(*read_time(at, rulebook.timezone), keys, rule, table, minutes, is_month(at))
        return question, find_cell(question, rulebook)
    time = pop_time(keys)
    day = read_time(time, rulebook.timezone)[0] if time else rulebook.first_day
    question = Question(day, None, keys, rule, table, minutes, is_month(time))
    if time and (rule or table) and not names_cell(question, rulebook):
        return question, find_cell(question, rulebook)
    return question, require_cell(question, rulebook, timeless=not time)


def _days_in_question(question: Question, cell: Cell | None, session: Session) -> DayRange | None:
    """Return the question's day, or its month for a monthly figure. None if the run excludes it."""
    rulebook, options, first, last = session.timeline.rulebook, session.options, question.day, question.day
    if cell and cell.day is None:
        return None
    if (
        cell.whole_month
        if cell
        else is_monthly(select_column(question, rulebook, matching_outputs(question, rulebook))[0])
    ):
        first, last = first.replace(day=1), month_end(first)
        data = load_inputs(session.sources or (), rulebook, {**options, "allow_gaps": True}).data
        if data.fact_table and (data_days := data.fact_table.days(rulebook.timezone)):
            first, last = max(first, data_days.first), min(last, data_days.last)
    first, last = (
        max(first, day_of(options.get("from_")) or first),
        min(last, day_of(options.get("to")) or last),
    )
    return DayRange(first, last, rulebook.timezone) if first <= last else None
