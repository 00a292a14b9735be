"""`sweep`: settles for each of a rule's values, and says who wins and who loses."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Unpack

from vigente.commands.diff.comparison import choose_subject
from vigente.commands.diff.request import DiffRequest
from vigente.commands.diff.sides import Side
from vigente.commands.sweep.curves import curves_of
from vigente.commands.sweep.evaluation import SweepEvaluation, SweepPlan
from vigente.commands.sweep.files import write_sweep
from vigente.commands.sweep.groups import check_groups
from vigente.commands.sweep.report import SweepReport
from vigente.commands.sweep.result import Sweep
from vigente.commands.sweep.timelines import check_variation, refuse_kept, timelines_for
from vigente.commands.sweep.values import Variation, Vary, read_variation
from vigente.diagnostics import Diagnostic, error
from vigente.export.headings import Headings
from vigente.loader.settings import read_settings
from vigente.pipeline import Session
from vigente.runtime.progress import Progress
from vigente.settlement.inputs import add_skipped_files
from vigente.settlement.options import Day, File, Options, Sources, several


def sweep(
    data: Sources | None = None,
    *,
    vary: Vary,
    by: str | Sequence[str] = (),
    base: Day | File | None = None,
    table: str | None = None,
    column: str | None = None,
    out: File | None = None,
    force: bool = False,
    **options: Unpack[Options],
) -> Sweep:
    """Settle the scenario that the options give, for each value in `vary`, and compare each with `base`.

    `vary` is `"RULE=5%..30%:1%"`, `"RULE=A,B,C"` or `{RULE: values}`. `by` names columns of a register.
    `base`, `table` and `column` are as in `diff`. With `out`, writes the tables, a workbook and a page there.
    """
    variation, session = read_variation(vary), Session.start(data, options)
    if any(act.provisions[0].rule == variation.rule for act in read_settings(options.get("set") or ())):
        raise error("bad-option", f"{variation.rule} is both set and varied", hint="leave its --set out")
    request = DiffRequest(session, base, ())
    check_variation(request.timeline, variation)
    check_groups(request.timeline.rulebook, several(by))
    with session.output_folder(out, "sweep", force, base).open() if out else nullcontext() as folder:
        with add_skipped_files(skipped := request.inputs.skipped):
            sides = request.base, *request.scenarios.values()
            report = sweep_sides(sides, variation, several(by), table, column, session.progress)
        notices = dict.fromkeys([*skipped, *request.notices(), *report.diagnostics])
        report = replace(report, diagnostics=tuple(notices))
        if folder:
            write_sweep(folder, report)
    return Sweep(report, session.input_paths(base))


def sweep_sides(
    sides: Sequence[Side],
    variation: Variation,
    by: Sequence[str],
    table: str | None,
    column: str | None,
    progress: Progress,
) -> SweepReport:
    """Sweep a base and a scenario whose data are loaded. The variation and the groups must be checked."""
    plan, notices = _plan(sides, variation, by, table, column)
    (evaluation := SweepEvaluation(plan, progress)).run()
    return _report(plan, evaluation, notices)


def _plan(
    sides: Sequence[Side], variation: Variation, by: Sequence[str], table: str | None, column: str | None
) -> tuple[SweepPlan, list[Diagnostic]]:
    """Choose the figure and the days as `diff` would for the first value."""
    base, scenario = sides
    (first,) = timelines_for(scenario.timeline, variation.rule, variation.values[:1])
    subject, days, notices = choose_subject(base, replace(scenario, timeline=first), table, column)
    refuse_kept(first, variation.rule, days)
    if not subject.adds:
        message = f"{subject.figure} in {subject.output.name} does not add up, and a sweep gives totals"
        raise error("not-comparable", message, hint="choose an amount with --table or --column")
    groups = list(dict.fromkeys(by)) or [key for key in subject.by if key not in subject.times][:1]
    return SweepPlan(base, scenario, variation, subject.figure_alone(), days, groups), notices


def _report(plan: SweepPlan, evaluation: SweepEvaluation, notices: Iterable[Diagnostic]) -> SweepReport:
    timeline, subject, variation = plan.scenario.timeline, plan.subject, plan.variation
    book = timeline.rulebook
    bill = subject.bill_in(book)
    sums = {value: evaluation.sums[value] for value in variation.ascending}
    return SweepReport(
        variation=variation,
        title=book.declarations[variation.rule].title,
        names=Headings(plan.base.timeline.rulebook, book),
        base=_describe(plan.base),
        scenario=_describe(plan.scenario),
        drafts=timeline.scenario.drafts,
        days=plan.days,
        subject=subject,
        payments=bill.payments if bill else None,
        by=plan.by,
        curves=curves_of(evaluation.base_sums, sums, plan.by),
        provisions=evaluation.notices.provisions(),
        diagnostics=tuple(dict.fromkeys([*notices, *evaluation.notices.diagnostics()])),
    )


def _describe(side: Side) -> str:
    """Say what a side is. A draft goes by its act's number, since its path means nothing to a reader."""
    scenario = side.timeline.scenario
    if side.stored or scenario.title or not scenario.drafts:
        return f"{side.title} (rules: {side.rules})"
    rest = replace(scenario, added=tuple(act for act in scenario.added if act.is_setting))
    acts = (f"the act {act.number}" for act in scenario.drafts)
    return f"{', '.join([*acts, *rest.options()])} (rules: {side.rules})"
