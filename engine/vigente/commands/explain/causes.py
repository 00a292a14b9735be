"""Explain one cause of a diff: what changed, by how much, and in which lines."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

import polars as pl

from vigente.commands.diff.causes import Cause
from vigente.commands.diff.comparison import Comparison, compare
from vigente.commands.diff.lines import moved_lines
from vigente.commands.diff.request import DiffRequest
from vigente.commands.diff.rewording import Rewording, formula_lines
from vigente.commands.diff.sides import Side, SideEvaluation
from vigente.commands.explain.breakdown import Breakdown, Change, Wording
from vigente.commands.explain.cells import TIME_KEYS, payments_of
from vigente.commands.explain.tally import AMOUNT, LINES, MONTH, Tally, day_of_row, matching_rows
from vigente.diagnostics import error, join_words, pluralise, suggestion
from vigente.export.payments import describe_change, sign_convention
from vigente.model.acts import Provision
from vigente.model.text import one_line
from vigente.runtime.progress import Progress
from vigente.settlement.inputs import add_skipped_files


@dataclass(frozen=True)
class CauseQuestion:
    """`where` narrows the lines, and `time` is a month or a day. `causes` is `rules`, `acts` or None."""

    name: str
    where: Mapping[str, str] = field(default_factory=dict)
    time: str | None = None
    table: str | None = None
    column: str | None = None
    causes: str | None = None


def break_down_cause(request: DiffRequest, question: CauseQuestion, tally: Tally) -> Breakdown:
    """Run the diff, and split the cause that the question names."""
    (scenario,) = request.scenarios.values()
    base, progress = request.base, request.session.progress
    by_acts = question.causes == "acts" if question.causes else _names_act(question.name, base, scenario)
    with add_skipped_files(request.inputs.skipped):
        comparison = compare(base, scenario, question.table, question.column, progress, by_acts=by_acts)
    cause = _find_cause(comparison, question.name)
    breakdown = split_cause(cause, comparison, (base, scenario), tally, progress, question)
    notices = *request.inputs.skipped, *request.notices(), *comparison.diagnostics
    return replace(breakdown, diagnostics=notices)


def split_cause(
    cause: Cause,
    comparison: Comparison,
    sides: tuple[Side, Side],
    tally: Tally,
    progress: Progress,
    question: CauseQuestion,
) -> Breakdown:
    """Compare the lines just before the cause's step with those just after it."""
    scenario, subject = sides[1], comparison.subject.figure_alone()
    _refuse_unless_additive(comparison)
    keys = [key for key in dict.fromkeys((*subject.by, *subject.output.level.keys)) if key not in TIME_KEYS]
    if strangers := question.where.keys() - set(keys):
        hint = f"use {join_words([*keys, *TIME_KEYS], 'or')}"
        raise error("no-figure", f"this diff is not by {join_words(sorted(strangers))}", hint=hint)
    tally = replace(tally, keys=keys)
    before, after = sides_of_cause(cause, sides)
    old = SideEvaluation(before, comparison.days, subject, progress)
    new = SideEvaluation(after, comparison.days, subject, progress, reuse=old.computation)
    for table in subject.tables:
        if any(table.exists_in(side.timeline) for side in (before, after)):
            for lines in moved_lines(*old.frames_with(new, table), table):
                tally.add(table.output, table.column, _narrow(lines.rename({table.change: AMOUNT}), question))
    narrowed = ", ".join(filter(None, (*question.where.values(), question.time)))
    assert narrowed or tally.amount == cause.change, f"the lines of {cause.name} do not add up to it"
    rulebook = scenario.timeline.rulebook
    return Breakdown(
        label=f"{cause.heading}: the change in {subject.column}",
        subject=f"for {narrowed}" if narrowed else "",
        amount=tally.amount,
        unit=str(subject.measure.name),
        rulebook=str(rulebook.name),
        scenario=f"{comparison.scenario}, against {comparison.base}",
        sentences=tuple(_sentences(cause, comparison, scenario, tally, narrowed)),
        splits=tuple(
            tally.split(key, with_days=False) for key in (MONTH, *keys) if key not in question.where
        ),
        largest=tuple(tally.largest),
        changes=tuple(map(_change, cause.rewordings)),
    )


def _names_act(name: str, *sides: Side) -> bool:
    books = [side.timeline.rulebook for side in sides]
    is_rule = any(name in book.declarations for book in books)
    return not is_rule and any(act.number == name for book in books for act in book.acts)


def _find_cause(comparison: Comparison, name: str) -> Cause:
    """Find a cause by its name, or by one of the names that it joins. `->` will do for an arrow."""
    name = name.replace("->", "→")
    if cause := next((cause for cause in comparison.causes if name in (cause.name, *cause.names)), None):
        return cause
    names = [cause.name for cause in comparison.causes]
    hint = suggestion(name, names) or "the sides have the same rules and data: give a scenario, or a --base"
    raise error("unknown-cause", f"this diff has no cause {name}", hint=hint)


def _refuse_unless_additive(comparison: Comparison) -> None:
    subject = comparison.subject
    if not subject.adds or not subject.output.column(subject.column).required:
        fault = "is empty in some lines" if subject.adds else "does not add up"
        message = f"{subject.figure} {fault}, so a cause cannot be split into lines"
        raise error("not-comparable", message, hint="choose an amount with --rule")


def sides_of_cause(cause: Cause, ends: tuple[Side, Side]) -> tuple[Side, Side]:
    """Return the law and the data just before a cause's step, and just after it."""
    before, after = (
        Side(step.name, step.timeline, step.data) if step and step.data else end
        for step, end in zip((cause.before, cause.after), ends, strict=True)
    )
    return before, after


def _narrow(lines: pl.DataFrame, question: CauseQuestion) -> pl.DataFrame:
    lines = matching_rows(lines, question.where)
    day = day_of_row(lines).cast(pl.String)
    return lines.filter(day.str.starts_with(question.time)) if question.time else lines


def _sentences(
    cause: Cause, comparison: Comparison, scenario: Side, tally: Tally, narrowed: str
) -> Iterator[str]:
    subject, unit = comparison.subject, comparison.subject.measure.name
    payments = payments_of(scenario.timeline.rulebook, subject.output.name, subject.column, subject.measure)

    def change(amount: Decimal) -> str:
        return (describe_change(payments, amount, unit) if amount else f"0 {unit}").strip()

    lines = pluralise(int(tally.sums[LINES].sum()), "line")
    opening = f"For {narrowed}" if narrowed else f"Over {comparison.days}"
    yield f"{opening}, this cause moves {lines}, with a net effect of {change(tally.amount)}."
    if narrowed:
        yield f"Over the whole diff, it comes to {change(cause.change)}."
    if cause.articles:
        yield f"It comes from {'; '.join(cause.articles)}."
    if cause.obstacle:
        yield f"It joins {join_words(cause.names)}, as {cause.obstacle}."
    if len(comparison.causes) > 1:
        place = f"{comparison.causes.index(cause) + 1} of {len(comparison.causes)}"
        yield f"It is cause {place}, which together make {change(comparison.change)}."
        yield "Each is measured with the causes before it already applied."
    yield from [sign_convention(payments)] * bool(payments)


def _change(rewording: Rewording) -> Change:
    before, after = (tuple(map(_wording, side)) for side in (rewording.before, rewording.after))
    return Change(str(rewording.rule), one_line(rewording.title), str(rewording.days), before, after)


def _wording(provision: Provision) -> Wording:
    formula = formula_lines(provision)
    if provision.when:
        formula = [f"when {one_line(provision.when)}:", *(f"  {line}" for line in formula)]
    citation = provision.citation
    return Wording(str(citation), str(citation.evidence), tuple(formula), one_line(provision.quote))
