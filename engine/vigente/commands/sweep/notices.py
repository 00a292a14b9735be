"""Gathers the warnings that each value's run would give, and gives each of them once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from vigente.commands.diff.comparison import distinct_provisions
from vigente.commands.diff.mixing import recompute_published
from vigente.commands.diff.sides import Side, SideEvaluation
from vigente.commands.diff.totals import EXACT
from vigente.commands.sweep.groups import Grouping
from vigente.commands.sweep.settling import settle_together
from vigente.commands.sweep.timelines import setting_of
from vigente.compiler.analysis.drafts import added_provisions
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, note, warning
from vigente.execute.usage import Usage
from vigente.model.acts import Provision
from vigente.model.rulebook import Output
from vigente.settlement.computation import Computation
from vigente.settlement.notices.months import month_warnings
from vigente.settlement.notices.scenarios import check_keep, unused_provision_warnings, unused_published
from vigente.settlement.notices.usage import absent_table_notes, unlisted_key_warnings, usage_notices


class SweepNotices:
    """The first value's computation stands for all: it is given what each of the others rests on."""

    def __init__(
        self, rule: str, base: Side, evaluated: SideEvaluation, groupings: Sequence[Grouping]
    ) -> None:
        self._rule, self._base, self._evaluated, self._groupings = rule, base, evaluated, groupings
        self._subject = groupings[0].table
        self._first: Computation
        self._count = 0
        self._breaches: dict[Diagnostic, list[str]] = {}
        self._recomputed: dict[Diagnostic, None] = {}
        self._trusted_on_one_side: dict[date, frozenset[str]] = defaultdict(frozenset)

    def add_breaches(self, value: str, breaches: Iterable[Diagnostic]) -> None:
        for breach in breaches:
            self._breaches.setdefault(breach, []).append(value)

    def add(self, computation: Computation) -> None:
        """Record a value that has been settled."""
        if not self._count:
            self._first = computation
        self._count += 1
        self._recomputed |= dict.fromkeys(unused_published(computation))
        timeline, used, base = computation.timeline, computation.usage, self._base.timeline
        own, first = setting_of(timeline), setting_of(self._first.timeline)
        self._first.usage.add(
            Usage({first if p is own else p for p in used.provisions}, used.tables, used.published)
        )
        for day in {*timeline.first_days(computation.days), *base.first_days(computation.days)}:
            names = computation.data.published
            self._trusted_on_one_side[day] |= {
                n for n in names if timeline.trusts(n, day) != base.trusts(n, day)
            }

    def provisions(self) -> Sequence[Provision]:
        """The provisions that some figure rests on, apart from the settings of the varied rule."""
        used = self._first.usage.provisions - {setting_of(self._first.timeline)}
        return distinct_provisions([*used, *self._evaluated.provisions()])

    def refuse_unread(self) -> None:
        first, subject = self._first, self._subject
        if (setting := setting_of(first.timeline)) not in first.usage.provisions:
            idle = (d for d in unused_provision_warnings(first, self._outputs) if setting.place in d.places)
            message = f"no {subject.figure} in {subject.table_names} reads {self._rule} on {first.days}"
            notes = [line for reason in idle for line in (reason.message, *reason.notes[1:])]
            hint = "add the act that brings it into play with --with, or choose another --table or --column"
            raise error("rule-not-read", message, notes=notes, hint=hint)

    def diagnostics(self) -> Iterator[Diagnostic]:
        first, outputs = self._first, self._outputs
        yield from first.data.notices
        yield from self._gap_warnings()
        for breach, values in self._breaches.items():
            where = f"this is with {self._rule} at {join_words(values)}"
            yield breach if len(values) == self._count else replace(breach, notes=(*breach.notes, where))
        yield from check_keep(first.timeline, first.days, outputs[0])
        yield from self._draft_warnings()
        yield from month_warnings(first, outputs)
        yield from self._recomputed
        yield from absent_table_notes(first)
        yield from unlisted_key_warnings(first)
        yield from usage_notices(first.usage, first.data, first)
        yield from self._evaluated.diagnostics()

    @property
    def _outputs(self) -> list[Output]:
        return self._subject.figures_in(self._first.timeline)

    def _draft_warnings(self) -> Iterator[Diagnostic]:
        """A draft's own provision for the varied rule is idle by design, so it earns only a note."""
        replaced = [p for p in added_provisions(self._first.timeline)[:-1] if p.rule == self._rule]
        for provision in replaced:
            yield note("no-effect", f"each value replaces {self._rule} as {provision.citation} has it")
        places = {provision.place for provision in replaced}
        found = unused_provision_warnings(self._first, self._outputs)
        yield from (diagnostic for diagnostic in found if places.isdisjoint(diagnostic.places))

    def _gap_warnings(self) -> Iterator[Diagnostic]:
        """Warn if one side takes a published value that the other works out, and measure the gap."""
        base, computed, stale = self._base, self._evaluated.computation, self._trusted_on_one_side
        taken = self._first.usage.published.union(
            computed.usage.published if computed else base.data.published
        )
        if not (names := sorted(taken & frozenset[str]().union(*stale.values()))):
            return
        notes = ["any gap between the two is part of the change, and is no effect of the rules"]
        with suppress(VigenteError):
            laws = {"published": base.timeline, "recomputed": recompute_published(base.timeline, stale)}
            bases = {name: Computation(law, base.data, self._first.days) for name, law in laws.items()}
            published, recomputed = settle_together(bases, self._groupings)
            if gap := EXACT.subtract(recomputed.total, published.total):
                notes.append(f"under the base's law, it changes {self._subject.figure} by {gap:+,f}")
        message = f"one side takes the published {join_words(names)}, and the other works that out"
        yield warning(
            "published-gap", message, notes=notes, hint="`vigente diff` gives it a cause of its own"
        )
