"""Answers a question: from a computation, or from data after all that a run would check."""

from dataclasses import dataclass, replace

from vigente.commands.explain.derivation import Derivation
from vigente.commands.explain.figures import find_figure
from vigente.commands.explain.provisions import Ranking
from vigente.commands.explain.question import Question, asked, fitting
from vigente.commands.explain.tree import Explanation
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError
from vigente.execute.errors import unknown_value_error
from vigente.ingest.tables.dataset import Dataset
from vigente.model.rulebook import Output
from vigente.runtime.progress import Progress
from vigente.settlement.computation import Computation
from vigente.settlement.days import run_days
from vigente.settlement.formatting import describe_law
from vigente.settlement.notices.scenarios import differs
from vigente.settlement.settle import settle, wanted_outputs


@dataclass(frozen=True)
class Answer:
    """`subject` says for whom and when. If the figure is unknown, an error among `diagnostics` says why."""

    root: Explanation
    subject: str
    rulebook: str
    scenario: str
    diagnostics: tuple[Diagnostic, ...]


def answer(computation: Computation, question: Question, *, full: bool = False) -> Answer:
    timeline = computation.timeline
    output, column = asked(question, timeline.rulebook, _tables(question, timeline, computation.data))
    figure = find_figure(computation, question, output, column)
    root = Derivation(figure.scalar, Ranking(timeline, figure.step.point.day), full=full).rule(figure.step)
    if root.kind == "formula":
        alone = len(root.parts) == 1 and root.worked == root.value and not root.roundings
        root = root.parts[0] if alone else replace(root, label=str(column.name))
    said = () if root.known else unknown_value_error(figure.step, figure.scalar.context).diagnostics
    return Answer(root, figure.subject, str(timeline.rulebook.name), describe_law(timeline), said)


def answer_as_run(
    timeline: LawTimeline, data: Dataset, question: Question, progress: Progress, *, full: bool = False
) -> Answer:
    """Settles the table first, so that no figure is explained that a run would refuse to give.

    If it is this very figure that cannot be known, that is explained instead.
    """
    tables = _tables(question, timeline, data)
    output = asked(question, timeline.rulebook, tables)[0] if tables or question.rule else None
    table = (
        next((table for table in tables if table is output), None)
        or wanted_outputs(timeline.rulebook, data)[0]
    )
    plain = Computation(timeline, data, run_days(timeline, data, table)[0], progress)
    found = answer(plain, question, full=full)
    try:
        said = settle(timeline, data, lambda name, frame: None, table.name, progress).diagnostics
    except VigenteError as fault:
        if found.root.known or fault.diagnostics[0].code != found.diagnostics[0].code:
            raise
        advice = fault.diagnostics[0]
        return replace(found, diagnostics=(advice,)) if advice.keep else found
    if output and table is not output and differs(timeline, plain.days, [output], data.published):
        # The scenario changes this figure, so a hint to look beyond the table that was settled would mislead.
        said = tuple(notice for notice in said if not (notice.code == "no-effect" and notice.hint))
    return replace(found, diagnostics=(*said, *found.diagnostics))


def _tables(question: Question, timeline: LawTimeline, data: Dataset) -> list[Output]:
    outputs = fitting(question, timeline.rulebook)
    if question.table:
        wanted_outputs(timeline.rulebook, data, question.table)
    return [output for output in outputs if all(map(data.has, output.needs))]
