"""Compares one scenario with a base: the lines that moved, their totals, the causes and the warnings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from vigente.commands.diff.act_attribution import ActAttributionPlan
from vigente.commands.diff.attribution import DATA, REPUBLISHED, RULEBOOK, AttributionPlan
from vigente.commands.diff.causes import Cause, find_causes, merged_cause_warnings
from vigente.commands.diff.empty_cells import EmptyCells, find_empty_cells
from vigente.commands.diff.fees import billed_only_by, choose_compared_table, with_fee_tables
from vigente.commands.diff.lines import ChangedLines, moved_lines
from vigente.commands.diff.mixing import has_same_inputs, redeclared_inputs
from vigente.commands.diff.rewording import first_days
from vigente.commands.diff.sides import Side, SideEvaluation, common_days
from vigente.commands.diff.subject import Subject, subject_between
from vigente.commands.diff.totals import EXACT, Accumulator, TotalsComparison
from vigente.compiler.analysis.impact import changed_columns, columns_reading, impact_hint, impact_notes
from vigente.diagnostics import Diagnostic, error, join_words, note, warning
from vigente.export.bills import Bill
from vigente.model.acts import Provision
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Payments
from vigente.model.tables import TimeGrain
from vigente.runtime.progress import Progress, no_progress

SPLIT = "causes_split"


@dataclass(frozen=True)
class Comparison:
    """One scenario against one base. `provisions` are those that the computed figures rest on.

    `rules` says which rulebook the base had, and which the scenario. `bill` says who pays the figure.
    """

    base: str
    scenario: str
    rules: tuple[str, str]
    days: DayRange
    subject: Subject
    base_total: Decimal
    total: Decimal
    causes: tuple[Cause, ...]
    changes: ChangedLines
    totals: dict[str, pl.DataFrame]
    kept: tuple[str, ...]
    provisions: tuple[Provision, ...]
    diagnostics: tuple[Diagnostic, ...]
    bill: Bill | None

    @property
    def change(self) -> Decimal:
        return EXACT.subtract(self.total, self.base_total)

    @property
    def payments(self) -> Payments | None:
        return self.bill.payments if self.bill else None

    @property
    def tables(self) -> tuple[str, ...]:
        return ("changes", "causes", *self.totals, *[SPLIT] * self.subject.adds)

    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        """Yield a table in sorted batches, at least one."""
        if name == "changes":
            return self.changes.frames()
        if name == SPLIT:
            return iter([self.split_causes()])
        return iter([self._causes_table() if name == "causes" else self.totals[name]])

    def split_causes(self, *, headed: bool = False) -> pl.DataFrame:
        """Return each cause's change in each group that it moved. If `headed`, by heading and not by name."""
        groups, change = self.subject.groups, self.subject.change
        nothing = self.totals["totals"].clear().select(*groups, pl.lit("").alias("cause"), change)
        parts = (
            cause.split.select(
                *groups, pl.lit(cause.heading if headed else cause.name).alias("cause"), change
            )
            for cause in self.causes
        )
        return pl.concat([nothing, *parts], how="vertical_relaxed").sort(groups, maintain_order=True)

    def headed_causes(self) -> pl.DataFrame:
        """Return the table of causes for a reader: each by its heading, and with who gains by it."""
        table = self._causes_table()
        titled = table.select(
            pl.Series("title", [cause.heading for cause in self.causes], pl.String), self.subject.change
        )
        return self.with_beneficiary(titled).hstack(table.drop(self.subject.change))

    def with_beneficiary(self, table: pl.DataFrame) -> pl.DataFrame:
        change = self.subject.change
        return self.bill.with_beneficiary(table, change) if self.bill and change in table.columns else table

    def _causes_table(self) -> pl.DataFrame:
        change = self.subject.change
        rows = [
            (cause.name, cause.change, "; ".join(cause.acts), "; ".join(cause.articles), _cause_note(cause))
            for cause in self.causes
        ]
        scale = max(-int(n.as_tuple().exponent) for n in (self.change, *(c.change for c in self.causes)))
        words = dict.fromkeys(("acts", "articles", "note"), pl.String())
        schema = {"cause": pl.String(), change: pl.Decimal(38, scale), **words}
        return pl.DataFrame(rows, schema, orient="row").with_columns(pl.col(list(words)).replace("", None))


def compare(
    base: Side,
    scenario: Side,
    table: str | None = None,
    column: str | None = None,
    progress: Progress = no_progress,
    *,
    by_acts: bool = False,
) -> Comparison:
    """Compare the two sides. An error in the base is raised as a `BaseError`."""
    subject, days, diagnostics = choose_subject(base, scenario, table, column)
    if empty := _empty_cells(base, scenario, days, subject, progress):
        subject = subject.with_empty_cells()
        diagnostics.append(empty.warning(subject))
    old = SideEvaluation(base, days, subject, progress, is_base=True)
    new = SideEvaluation(scenario, days, subject, progress, reuse=old.computation)
    accumulators, changes = (
        TotalsComparison(Accumulator(subject), Accumulator(subject)),
        ChangedLines(subject, days),
    )
    for compared in subject.tables:
        before, after = old.frames_with(new, compared)
        if empty and compared is subject:
            before, after = map(empty.exclude, before), map(empty.exclude, after)
        before = accumulators.base.accumulate(before, compared)
        after = accumulators.scenario.accumulate(after, compared)
        for lines in moved_lines(before, after, compared):
            changes.add(lines, compared)
    opening = _opening_steps(base, scenario)
    plan = (ActAttributionPlan if by_acts else AttributionPlan)(
        base.timeline,
        scenario.timeline,
        base.data,
        scenario.data,
        days,
        subject,
        opening,
        old.rules(),
        new.rules(),
    )
    start, end = accumulators.ends()
    assert new.computation
    causes = _drop_idle_steps(list(find_causes(plan, start, end, new.computation, empty)), plan, changes)
    diagnostics += [*new.diagnostics(), *old.diagnostics(), *merged_cause_warnings(causes)]
    if not subject.adds:
        weighted = (
            ", weighted by the length of each period" if subject.output.time == TimeGrain.PERIOD else ""
        )
        message = f"{subject.figure} does not add up, so its totals and causes are means{weighted}"
        diagnostics.append(
            note("not-an-amount", message, hint="read the lines that moved, or choose a --column")
        )
    rules = base.rules or base.timeline.rulebook.name, scenario.rules or scenario.timeline.rulebook.name
    if not changes.rows:
        changed_inputs = redeclared_inputs(base.timeline.rulebook, scenario.data.rulebook)
        changed_inputs |= base.stored.changed_inputs if base.stored else set()
        diagnostics += _no_effect_warnings(plan, causes, rules, changed_inputs, diagnostics)
    used = old.provisions() + new.provisions()
    return Comparison(
        base=base.title,
        scenario=scenario.title,
        rules=rules,
        days=days,
        subject=subject,
        base_total=start.whole,
        total=end.whole,
        causes=tuple(causes),
        changes=changes,
        totals=accumulators.tables(),
        kept=tuple(map(str, scenario.timeline.scenario.keep)),
        provisions=distinct_provisions(used),
        diagnostics=tuple({(d.code, d.message): d for d in diagnostics}.values()),
        bill=subject.bill_in(scenario.timeline.rulebook),
    )


def choose_subject(
    base: Side, scenario: Side, table: str | None, column: str | None
) -> tuple[Subject, DayRange, list[Diagnostic]]:
    """Return the figure and the days to compare, with any notice that the days were narrowed."""
    books = base.timeline.rulebook, scenario.timeline.rulebook
    output, summary = choose_compared_table(*books, scenario.data, table, column)
    days, diagnostics = common_days(base, scenario, output)
    dates = first_days(days, base.timeline, scenario.timeline)
    subject = subject_between(base.timeline, scenario.timeline, dates, output, summary, column)
    if table != output.name:
        subject = with_fee_tables(subject, base.timeline, scenario.timeline, summary, dates)
    return subject, days, diagnostics


def _empty_cells(
    base: Side, scenario: Side, days: DayRange, subject: Subject, progress: Progress
) -> EmptyCells | None:
    """Find the figure's empty cells in a pass of their own. Raise if they leave nothing to compare."""
    if not any(subject.may_be_empty_in(side.timeline) for side in (base, scenario)):
        return None
    subject = subject.with_empty_cells()
    old = SideEvaluation(base, days, subject, progress, is_base=True)
    new = SideEvaluation(scenario, days, subject, progress, reuse=old.computation)
    empty = find_empty_cells(old.frames(), new.frames(), subject)
    if empty and empty.covers_a_side:
        notice = empty.warning(subject)
        message = f"there is nothing to compare: {subject.figure} is empty in every line of one side"
        raise error("not-comparable", message, notes=notice.notes[:1], hint=notice.hint)
    return empty


def _opening_steps(base: Side, scenario: Side) -> tuple[str, ...]:
    """Name the steps that lead from the base's data to the scenario's."""
    old, new = base.timeline.rulebook, scenario.timeline.rulebook
    if has_same_inputs(old, scenario.data.rulebook):
        other_fees = billed_only_by(old, new) or billed_only_by(new, old)
        return (*([DATA] if base.stored else []), *([RULEBOOK] if other_fees else []))
    return (DATA, RULEBOOK) if base.stored and base.stored.changed_inputs else (RULEBOOK,)


def _drop_idle_steps(causes: list[Cause], plan: AttributionPlan, changes: ChangedLines) -> list[Cause]:
    """Drop the opening and closing steps that moved nothing, unless no other cause explains a moved line."""
    if causes[1:] and causes[-1].names == (REPUBLISHED,) and not causes[-1].moves:
        causes = causes[:-1]
    opening, count = plan.opening, len(plan.opening) + len(plan.dropped_fees)
    first, rest = causes[:count], causes[count:]
    kept = [cause for cause in first if cause.moves or not set(cause.names) <= set(opening)] + rest
    return kept if kept or not changes.rows else causes


def _no_effect_warnings(
    plan: AttributionPlan,
    causes: list[Cause],
    rules: tuple[str, str],
    changed_inputs: set[str],
    diagnostics: list[Diagnostic],
) -> list[Diagnostic]:
    """Warn that no line moved, and name the other columns that the changed rules and inputs reach."""
    subject, table = plan.subject, plan.subject.output.name
    by_rules = changed_columns(plan.base, plan.scenario, plan.days, plan.data.published)
    by_inputs = columns_reading(changed_inputs, plan.scenario, plan.days)
    outputs = plan.scenario.rulebook.outputs
    others = {
        name: [
            column
            for column in dict.fromkeys([*by_rules.get(name, ()), *by_inputs.get(name, ())])
            if (name, column) != (table, subject.column)
            and not any(name == fees.output.name for fees in subject.fee_tables)
        ]
        for name in (
            *by_rules,
            *(name for name in by_inputs if all(map(plan.data.has, outputs[name].needs))),
        )
    }
    elsewhere = {name: columns for name, columns in others.items() if columns}
    idle = [entry for entry in diagnostics if entry.code == "no-effect"]
    if idle and {*impact_notes(elsewhere)} <= {line for entry in idle for line in entry.notes}:
        return []
    if causes:
        reason = f", though the sides differ in {join_words(cause.name for cause in causes)}"
        hint = f"on these days and with these data, that leaves {subject.column} as it was"
    else:
        keep = plan.scenario.scenario.keep
        kept = f", once {join_words(keep)} {'is' if len(keep) == 1 else 'are'} kept" if keep else ""
        reason = f": both sides have the same rules for {subject.column} on {plan.days}{kept}"
        hint = (
            f"the data give the same {subject.column} as the stored run's did"
            if DATA in plan.opening
            else "name a scenario or a --base that differs on these days"
        )
    under = join_words(dict.fromkeys(rules), "and under")
    scope = f"only {subject.figure} in {subject.table_names} was compared, under {under}"
    notes = [scope, *impact_notes(elsewhere)]
    return [warning("no-effect", f"no line moved{reason}", notes=notes, hint=impact_hint(elsewhere) or hint)]


def _cause_note(cause: Cause) -> str:
    remarks = [] if cause.by_rules else ["not the effect of a rule" + " alone" * bool(cause.rewordings)]
    return "; ".join([*remarks, *([f"taken together, as {cause.obstacle}"] if cause.obstacle else [])])


def distinct_provisions(provisions: Iterable[Provision]) -> tuple[Provision, ...]:
    """Sort provisions, and drop the duplicates that come from two copies of a rulebook."""
    ordered = sorted(provisions, key=lambda p: (p.adopted, p.act, p.rule.offset, p.formula))
    return tuple({(p.rule, p.citation, p.start, p.when, tuple(p.formula)): p for p in ordered}.values())
