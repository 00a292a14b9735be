"""Warnings about monthly figures: months that a run covers in part, and law that changes within one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from vigente.compiler.analysis.months import mid_month_rule_changes, mid_month_table_changes
from vigente.diagnostics import Diagnostic, VigenteError, join_words, warning
from vigente.model.calendar import DAY, DayRange, month_end
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.table import StagePlan
from vigente.model.rulebook import Output
from vigente.settlement.computation import Computation
from vigente.settlement.moves import move_warnings


def month_warnings(computation: Computation, outputs: Sequence[Output]) -> Iterator[Diagnostic]:
    timeline, days = computation.timeline, computation.days
    scheduled = [pair for output in outputs for pair in computation.plans(output)]
    plans = [plan.dependencies for _, plan in scheduled]
    for interval, plan in scheduled:
        if isinstance(plan, StagePlan):
            yield from move_warnings(plan, interval.days, computation.data, timeline.rulebook)
    yield from _unbooked_fee_warnings(computation, outputs)
    for output in outputs:
        yield from mid_month_table_changes(timeline, output, days)
    for name in sorted({name for dependencies in plans for name in dependencies.names}):
        yield from mid_month_rule_changes(timeline, name.partition(".")[0], days)
    if computation.data.data_options.allow_gaps:
        yield from _partial_sums(computation, plans)


def _partial_sums(computation: Computation, plans: Sequence[Dependencies]) -> Iterator[Diagnostic]:
    nodes = (node for dependencies in plans for node in dependencies.stages.values())
    sums = {str(node.span) for node in nodes if node.stage.is_monthly_sum and node.type.kind != "date"}
    if sums:
        message = (
            f"with --allow-gaps, a month's sum has only the periods with data: {join_words(sorted(sums))}"
        )
        yield warning("partial-sum", message, notes=[f"the data cover {computation.data.days}"])


def unbooked_fees(computation: Computation, outputs: Sequence[Output]) -> list[str]:
    """Return the monthly fees that are left out because the run ends before they are booked."""
    book, last = computation.timeline.rulebook, computation.days.last
    law = computation.timeline.law(max(last.replace(day=1), book.first_day))
    rest = DayRange(last + DAY, min(month_end(last), book.last_day), computation.days.zone)
    monthly = [] if rest.is_empty else [output for output in outputs if output.month_end]
    columns = [
        column for output in monthly if _has_members(computation, output, rest) for column in output.columns
    ]
    return [str(fee) for column in columns for fee in column.addends if law.get(fee)]


def _has_members(computation: Computation, output: Output, days: DayRange) -> bool:
    """Whether the table may have a member on those days. One that ends sooner has had its fee booked."""
    members = replace(output, columns=(), month_end=False)
    try:
        later = Computation(computation.timeline, computation.data, days).executor(members, False, (), False)
        later.run_stages()
        return any(each.space.size and each.member_mask().values.any() for each in later.slices)
    except VigenteError:
        return True


def _unbooked_fee_warnings(computation: Computation, outputs: Sequence[Output]) -> Iterator[Diagnostic]:
    last = computation.days.last
    if fees := unbooked_fees(computation, outputs):
        message = f"{last:%Y-%m} is without {join_words(fees)}, since the run ends on {last}"
        notes = ["a monthly fee is booked on the member's last day in the month"]
        yield warning("fee-not-booked", message, notes=notes, hint=f"run up to {month_end(last)}")
