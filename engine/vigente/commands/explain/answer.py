"""Build the explanation that a `Question` asks for."""

from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from vigente.commands.explain.builder import ExplanationRegistry
from vigente.commands.explain.derivation import Derivation
from vigente.commands.explain.excerpt import Excerpt
from vigente.commands.explain.figures import LocatedFigure, find_figure
from vigente.commands.explain.precedence import Precedence
from vigente.commands.explain.question import Question, is_monthly, matching_outputs, select_column
from vigente.commands.explain.tree import Explanation
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, join_words
from vigente.execute.errors import unknown_value_error
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange, month_end
from vigente.model.rulebook import Output, Rulebook
from vigente.pipeline import Session
from vigente.settlement.computation import Computation
from vigente.settlement.days import run_days
from vigente.settlement.formatting import describe_law
from vigente.settlement.notices.scenarios import differs_from_actual
from vigente.settlement.settle import settle, wanted_outputs


@dataclass(frozen=True)
class Answer:
    """An explanation with its heading. `subject` names the member and the time.

    If the figure is unknown, an error in `diagnostics` gives the cause. `figure` is its evaluation under
    `timeline`.
    """

    root: Explanation
    subject: str
    rulebook: str
    scenario: str
    diagnostics: tuple[Diagnostic, ...]
    figure: LocatedFigure = field(compare=False, repr=False)
    timeline: LawTimeline = field(compare=False, repr=False)

    @property
    def headline(self) -> str:
        return f"{self.root.label} = {self.root.value}"


def answer(
    computation: Computation,
    question: Question,
    *,
    full: bool = False,
    followed: Collection[str] = (),
    output: Output | None = None,
) -> Answer:
    """`output` stands in for the rulebook's table, as when a diff has given a side a total that it lacks."""
    timeline = computation.timeline
    tables = [output] if output else _available_outputs(question, timeline, computation.data)
    output, column = select_column(question, timeline.rulebook, tables)
    figure = find_figure(computation, question, output, column, full=full)
    precedence = Precedence(timeline, figure.step.point.day)
    registry = ExplanationRegistry(figure.scalar, precedence.program, followed)
    root = Derivation(registry, precedence, full=full).rule(figure.step)
    if root.kind == "formula":
        is_trivial = len(root.parts) == 1 and root.worked == root.value and not root.roundings
        root = root.parts[0] if is_trivial else replace(root, label=str(column.name))
    if not column.addends:
        root = replace(root, notes=(*root.notes, *_billed_total_notes(timeline.rulebook, column.source)))
    diagnostics = () if root.known else unknown_value_error(figure.step, figure.scalar.context).diagnostics
    rulebook = str(timeline.rulebook.name)
    return Answer(root, figure.subject, rulebook, describe_law(timeline), diagnostics, figure, timeline)


def _billed_total_notes(rulebook: Rulebook, rule: str) -> Iterator[str]:
    """Say so where a column has the rule's name, and billed fees besides."""
    for output in rulebook.outputs.values():
        for column in output.columns:
            if column.name == rule and (
                fees := [name for name in column.addends[1:] if rule in column.addends]
            ):
                yield (
                    f"this is the rule alone. The column {rule} of {output.name} adds {join_words(fees)}: "
                    f"ask for it with --table {output.name}"
                )


def settle_and_answer(session: Session, data: Dataset, question: Question, *, full: bool = False) -> Answer:
    """Settle the table too, so that a figure is explained only if `run` would give it.

    If the run fails because this figure is unknown, explain that instead. A stored run that has the table
    has passed this test, so only the figure's day is settled, for its warnings.
    """
    timeline, progress = session.timeline, session.progress
    tables = _available_outputs(question, timeline, data)
    output = select_column(question, timeline.rulebook, tables)[0] if tables or question.rule else None
    table = (
        next((table for table in tables if table is output), None)
        or _fee_table_of(question.rule, timeline.rulebook, data)
        or wanted_outputs(timeline.rulebook, data)[0]
    )
    computation = Computation(timeline, data, run_days(timeline, data, table)[0], progress)
    result = answer(computation, question, full=full)
    if session.stored_run and table.name in session.stored_run.tables:
        return replace(result, diagnostics=(*_day_notices(computation, table, question), *result.diagnostics))
    try:
        diagnostics = settle(timeline, data, lambda name, frame: None, table.name, progress).diagnostics
    except VigenteError as exception:
        if result.root.known or exception.diagnostics[0].code != result.diagnostics[0].code:
            raise
        cause = exception.diagnostics[0]
        return replace(result, diagnostics=(cause,)) if cause.keep else result
    if (
        output
        and table is not output
        and (
            _has_new_level(timeline, output)
            or differs_from_actual(timeline, computation.days, [output], data.published)
        )
    ):
        # The scenario changes this figure, so a hint to look beyond the table that was settled would mislead.
        diagnostics = tuple(each for each in diagnostics if not (each.code == "no-effect" and each.hint))
    if (statement := timeline.rulebook.statement) and statement.fee_tables:
        # Each fee is in one table, so it is no news that this table does without the others.
        diagnostics = tuple(each for each in diagnostics if f"no row of {table.name}:" not in each.message)
    return replace(result, diagnostics=(*diagnostics, *result.diagnostics))


def _day_notices(run: Computation, table: Output, question: Question) -> tuple[Diagnostic, ...]:
    first = max(question.day, run.days.first)
    last = month_end(first) if is_monthly(table) else first
    excerpt = Excerpt(run, DayRange(min(first, run.days.last), min(last, run.days.last), run.days.zone))
    deque(excerpt.batches(table), maxlen=0)
    return excerpt.notices([table])


def _has_new_level(timeline: LawTimeline, output: Output) -> bool:
    """Tell whether the table is per a level that only the scenario's acts declare."""
    return (
        output.level.name
        in timeline.rulebook.levels.keys() - (timeline.actual or timeline).rulebook.levels.keys()
    )


def _fee_table_of(rule: str | None, rulebook: Rulebook, data: Dataset) -> Output | None:
    tables = (
        rulebook.outputs[name] for name in (rulebook.statement.fee_tables if rulebook.statement else ())
    )
    billing = (table for table in tables if any(rule in column.addends for column in table.columns))
    return next((table for table in billing if all(map(data.has, table.needs))), None)


def _available_outputs(question: Question, timeline: LawTimeline, data: Dataset) -> list[Output]:
    outputs = matching_outputs(question, timeline.rulebook)
    if question.table:
        wanted_outputs(timeline.rulebook, data, question.table)
    return [output for output in outputs if all(map(data.has, output.needs))]
