"""Walks a route, and gives each step the change that it makes. The changes add up to the whole."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from vigente.commands.diff.attribution import NOT_RULES, RECOMPUTED, REPUBLISHED, AttributionPlan
from vigente.commands.diff.joint_pass import evaluate_together
from vigente.commands.diff.rewording import Rewording
from vigente.commands.diff.totals import EXACT, Total
from vigente.diagnostics import Diagnostic, VigenteError, join_words, warning
from vigente.model.acts import Provision
from vigente.model.rulebook import Output
from vigente.settlement.computation import Computation


@dataclass(frozen=True)
class Cause:
    """One step or, if the `obstacle` kept them from being computed apart, several.

    `rewordings` also has the rules that this step brings into play.
    """

    names: tuple[str, ...]
    change: Decimal
    rewordings: tuple[Rewording, ...] = ()
    obstacle: str = ""

    @property
    def name(self) -> str:
        return " + ".join(self.names)

    @property
    def by_rules(self) -> bool:
        """Whether this is the doing of rules, and of nothing else."""
        return not any(name in NOT_RULES for name in self.names)

    @property
    def acts(self) -> list[str]:
        return list(dict.fromkeys(str(provision.act) for provision in self._provisions))

    @property
    def articles(self) -> list[str]:
        return list(dict.fromkeys(str(provision.citation) for provision in self._provisions))

    @property
    def _provisions(self) -> list[Provision]:
        return [provision for rewording in self.rewordings for provision in rewording.decisive]


def find_causes(
    route: AttributionPlan, start: Decimal, end: Decimal, computed: Computation
) -> Iterator[Cause]:
    """`start` and `end` are the totals of the two sides. The last step ends at `end`, and costs nothing."""
    pending: list[str] = []
    obstacle, reached, in_play = "", start, route.needed(route.base)
    for step, total in zip(route.steps, [*_totals(route, computed), end], strict=False):
        pending.append(step.name)
        if isinstance(total, VigenteError):
            obstacle = obstacle or total.diagnostics[0].message
            continue
        entering = route.needed(step.timeline) - in_play
        rewordings = _rewordings(route, pending, entering)
        yield Cause(tuple(dict.fromkeys(pending)), EXACT.subtract(total, reached), rewordings, obstacle)
        pending, obstacle, reached, in_play = [], "", total, in_play | entering


def inseparable(causes: Sequence[Cause]) -> Iterator[Diagnostic]:
    """Warns where what is no rule's doing could not be told from what is."""
    for cause in causes:
        others = [name for name in cause.names if name in NOT_RULES]
        rules = [name for name in cause.names if name not in NOT_RULES]
        if others and rules:
            gap = RECOMPUTED in others or REPUBLISHED in others
            what = "the gap between published and recomputed values" if gap else join_words(others)
            yield warning(
                "causes-merged",
                f"{what} cannot be told from the change to {join_words(rules)}",
                notes=[f"their joint {cause.change:,f} is not the effect of the rules alone", cause.obstacle],
                hint="add that data to separate them",
            )


def _totals(route: AttributionPlan, previous: Computation) -> list[Decimal | VigenteError]:
    """After each step but the last, the total or why there is none. All go through the data together."""
    asked: dict[int, tuple[Computation, Output]] = {}
    totals: dict[int, Decimal | VigenteError] = {}
    for index, step in enumerate(route.steps[:-1]):
        try:
            previous = Computation(step.timeline, route.data, route.days, previous.progress, reuse=previous)
            asked[index] = previous, route.subject.figure_in(step.timeline)
        except VigenteError as fault:
            totals[index] = fault
    summing = {column.name for _, output in asked.values() for column in output.columns if route.subject.adds}
    streams = dict(
        zip(asked, evaluate_together(list(asked.values()), traced=False, summing=summing), strict=True)
    )
    sums = {index: Total(route.subject) for index in streams}
    while streams:
        for index, stream in list(streams.items()):
            try:
                sums[index].add(next(stream))
            except (StopIteration, VigenteError) as end:
                totals[index] = end if isinstance(end, VigenteError) else sums[index].value
                del streams[index]
    return [totals[index] for index in sorted(totals)]


def _rewordings(route: AttributionPlan, swapped: Sequence[str], entering: set[str]) -> tuple[Rewording, ...]:
    """A rule that begins to be read belongs here, unless it has a step of its own."""
    own_step = {step.name for step in route.steps}
    names = [*swapped, *(name for name in route.reworded if name in entering - own_step)]
    return tuple(span for name in names for span in route.reworded.get(name, ()))
