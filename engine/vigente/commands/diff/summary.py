"""How a diff shows itself in Python."""

from vigente.commands.diff.report import DiffReport
from vigente.diagnostics import pluralise
from vigente.export.payments import describe_change
from vigente.export.summary import Excerpt, Summary


def diff_summary(report: DiffReport) -> Summary:
    first, subject = report.first, report.first.subject
    title = f"Diff of {subject.aggregate} in {subject.table_names}, {first.days}"
    if report.several:
        scenarios = report.overview["scenarios"].drop("title", "kept")
        table = Excerpt.of("scenarios", scenarios, bars=subject.change)
        return Summary(title, report.headings, [table], report.diagnostics)
    change = describe_change(first.payments, first.change, subject.measure.name).rstrip()
    moved = pluralise(first.changes.rows, "line")
    outcome = f"From {first.base_total:,f} to {first.total:,f}: {change}. {moved} moved."
    totals, causes = report.relabel(first.totals["totals"]), next(first.frames("causes"))
    tables = [
        Excerpt.of("totals", totals, bars=totals.columns[-1]),
        Excerpt.of("causes", causes.select("cause", "acts", subject.change), bars=subject.change),
    ]
    caveat = [report.order_matters] if len(first.causes) > 1 else []
    return Summary(title, [*report.headings, outcome, *caveat], tables, report.diagnostics)
