"""Finds faults in the rules on every day that the rulebook covers, with no data."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial

from vigente.compiler.analysis.months import mid_month_rule_changes, mid_month_table_changes
from vigente.compiler.logic import Assumption, find_witness
from vigente.compiler.program import Program
from vigente.compiler.schedule import walk_stages
from vigente.compiler.syntax.parser import parse
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline, ValidityInterval
from vigente.diagnostics import Diagnostic, VigenteError, warning
from vigente.model.acts import Provision
from vigente.model.calendar import DAY, DayRange
from vigente.model.operators import Operator
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import Aggregate, Conditional, Node, Op, ProcedureInvocation, Rule, RuleRef
from vigente.model.rulebook import Output, Rulebook


def lint(timeline: LawTimeline) -> list[Diagnostic]:
    """Report each fault once, with the first day on which it shows."""
    found: dict[tuple[object, ...], Diagnostic] = {}
    spans: dict[tuple[object, ...], DayRange] = {}
    reached: set[Provision] = set()
    seen: set[Rule] = set()

    def attempt(search: Callable[[], Iterable[Diagnostic]], days: DayRange | None = None) -> None:
        try:
            diagnostics = list(search())
        except VigenteError as fault:
            diagnostics = list(fault.diagnostics)
        for diagnostic in diagnostics:
            key = diagnostic.code, frozenset(diagnostic.places)
            found.setdefault(key, diagnostic)
            if days:
                spans[key] = replace(spans.get(key, days), last=days.last)

    book = timeline.rulebook
    for interval in timeline.validity_intervals(timeline.all_days()):
        for name in book.declarations:
            attempt(partial(_rule_faults, interval.program, name, reached, seen), interval.days)
            attempt(partial(_stage_faults, timeline, interval, name), interval.days)
        for output in book.outputs.values():
            attempt(partial(_output_faults, interval.program, output), interval.days)
    for output in book.outputs.values():
        attempt(partial(mid_month_table_changes, timeline, output, timeline.all_days()))
    for name in book.declarations:
        attempt(partial(mid_month_rule_changes, timeline, name, timeline.all_days()))
    for provision in book.provisions():
        if provision not in reached:
            attempt(partial(_try_on_top, timeline, provision))
    return [_dated(fault, spans[key], book) if key in spans else fault for key, fault in found.items()]


def _dated(fault: Diagnostic, days: DayRange, book: Rulebook) -> Diagnostic:
    """Say when a fault first shows, and from which day a later start would avoid it."""
    notes = [f"first on {days.first}"] if fault.code in ("no-provision", "gap", "tie", "cycle") else []
    if fault.code in ("no-provision", "level-mismatch") and days.last < book.last_day:
        cured = days.last + DAY
        notes.append(f"it does not arise from {cured} on, so `from: {cured}` on the provision would cure it")
    return replace(fault, notes=(*fault.notes, *notes))


def check_drafts(timeline: LawTimeline) -> None:
    """Compile the scenario's added provisions before any data is read, whether or not they will apply."""
    for provision in (provision for act in timeline.scenario.added for provision in act.provisions):
        _try_on_top(timeline, provision)


def _rule_faults(
    program: Program, name: str, reached: set[Provision], seen: set[Rule]
) -> Iterator[Diagnostic]:
    declaration = program.rulebook.declarations[name]
    if not program.provisions(name) or declaration.takes or program.solve(name):
        return
    rule = program.rule(name)
    if declaration.requirement and declaration.requirement.amount:
        program.expression(declaration.requirement.amount, rule.level, rule.time)
    if rule in seen:
        return
    seen.add(rule)
    for node in rule.body.walk():
        if isinstance(node, Conditional):
            reached.update(branch.provision for branch in node.branches if branch.provision)
    yield from _uncovered_reads(rule.body, [])
    if isinstance(rule.body, Conditional):
        yield from _dead_cases(rule.body)


def _stage_faults(timeline: LawTimeline, interval: ValidityInterval, name: str) -> Iterator[Diagnostic]:
    """Compile the rule's terms under the law of each day that they are taken from."""
    program = interval.program
    if program.provisions(name) and not (program.rulebook.declarations[name].takes or program.solve(name)):
        for _, plan in walk_stages(timeline, Dependencies.of(program.rule(name)), interval.days):
            claims: list[Assumption] = [(plan.condition.body, True)] if plan.condition else []
            yield from _uncovered_reads(plan.term.body, claims)


def _output_faults(program: Program, output: Output) -> Iterator[Diagnostic]:
    """A table none of whose rules has a provision is simply not part of this law."""
    declared = [column.source for column in output.columns if column.source in program.rulebook.declarations]
    if output.sums or (declared and not any(program.provisions(name) for name in declared)):
        return
    for column in compile_table(program, output).columns:
        if column.rule and column.required:
            yield from _uncovered_reads(column.rule.body, [])


def _try_on_top(timeline: LawTimeline, provision: Provision) -> list[Diagnostic]:
    """Compile a provision that never applies on top of its day's law, since a scenario may apply it."""
    book = timeline.rulebook
    for text in filter(None, provision.expressions):
        parse(text)
    law = dict(timeline.law(min(max(provision.start, book.first_day), book.last_day)))
    siblings = next(act.provisions for act in book.acts if act.number == provision.act)
    for peer in reversed([sibling for sibling in siblings if sibling.start == provision.start]):
        if law[peer.rule][:1] != (peer,):
            law[peer.rule] = (peer, *(other for other in law[peer.rule] if other is not peer))
    if not book.declarations[provision.rule].takes:
        program = Program(book, law)
        if not program.solve(provision.rule):
            program.find(provision.rule)
    return []


def _uncovered_reads(node: Node, claims: list[Assumption]) -> Iterator[Diagnostic]:
    """Finds reads of a rule in situations that none of its provisions covers."""
    match node:
        case RuleRef(rule=Rule(body=Conditional(branches=branches))) if _is_partial(node.rule):
            unmet = [(branch.condition, False) for branch in branches if branch.condition]
            situation = find_witness(unmet + (claims if node.keys is None else []))
            if situation is not None:
                message = f"{node.rule.name} is read when {situation}, and no provision gives it then"
                yield warning(
                    "gap", message, node.span.place, hint="add a provision for that, or a `default`"
                )
        case Conditional():
            for branch in node.branches:
                if branch.condition:
                    yield from _uncovered_reads(branch.condition, claims)
                    yield from _uncovered_reads(branch.value, [*claims, (branch.condition, True)])
                    claims = [*claims, (branch.condition, False)]
                else:
                    yield from _uncovered_reads(branch.value, claims)
            return
        case Op(operator=Operator.AND | Operator.OR, operands=[left, right]):
            yield from _uncovered_reads(left, claims)
            yield from _uncovered_reads(right, [*claims, (left, node.operator == Operator.AND)])
            return
        case Aggregate(range=range_):
            claims = [(range_.condition, True)] if range_.condition else []
        case ProcedureInvocation():
            return
    for child in node.children:
        yield from _uncovered_reads(child, claims)


@lru_cache(maxsize=512)
def _is_partial(rule: Rule) -> bool:
    """Whether there is any situation that none of the rule's provisions covers."""
    conditions = (
        [branch.condition for branch in rule.body.branches] if isinstance(rule.body, Conditional) else [None]
    )
    return conditions[-1] is not None and find_witness([(c, False) for c in conditions if c]) is not None


def _dead_cases(chain: Conditional) -> Iterator[Diagnostic]:
    for provision in chain.branches:
        claims: list[Assumption] = [(provision.condition, True)] if provision.condition else []
        for branch in provision.value.branches if isinstance(provision.value, Conditional) else ():
            own = [(branch.condition, True)] if branch.condition else []
            if branch.case and find_witness(claims + own, as_declared=True) is None:
                message = f"this case of {chain.rule} can never be reached"
                place = (branch.case.when or branch.case.then).place()
                yield warning("dead-branch", message, place, hint="the cases above it leave nothing for it")
            claims += [(condition, False) for condition, _ in own]
