"""Hypotheses about which law was applied: that of another day, or ours without one act."""

from collections.abc import Hashable, Iterator
from datetime import date
from functools import partial
from itertools import groupby

from vigente.commands.reconcile.diagnosis.bench import Bench, Fit, Trial
from vigente.commands.reconcile.diagnosis.hypotheses import Hypothesis, Premises, Reproduction, as_yaml
from vigente.compiler.analysis.consolidation import effective_provisions
from vigente.diagnostics import VigenteError
from vigente.model.acts import Provision
from vigente.model.calendar import DAY
from vigente.model.scenario import Scenario


def other_laws(bench: Bench, before: Fit) -> Iterator[Trial]:
    """Try each law as it is and, where it would set published values aside, also with those kept."""
    premises = before.premises
    ours, published = _fingerprint(bench, premises), tuple(premises.data.published)
    rules = {name for dependencies in bench.dependencies(premises) for name in dependencies.names}
    for words, scenario in (*_other_days(bench, premises), *_acts_left_out(bench, premises)):
        changed = premises.under(scenario)
        variants = [(words, scenario, changed)]
        day = bench.days.first
        if stale := [
            n for n in published if premises.timeline.trusts(n, day) > changed.timeline.trusts(n, day)
        ]:
            kept = scenario.extended(Scenario(keep=tuple(stale)))
            variants.append((f"{words}, with the published values kept", kept, premises.under(kept)))
        for text, options, other in variants:
            if _fingerprint(bench, other) not in (ours, None):
                cited = _set_aside(premises, other, rules, day)
                yield from bench.attempt(
                    Hypothesis(text, other, partial(_adopt, text, options, other), cited)
                )


def _other_days(bench: Bench, premises: Premises) -> list[tuple[str, Scenario]]:
    """One scenario for each span of days under the same law, the nearest first."""
    timeline, spans = premises.timeline, []
    firsts = timeline.first_days(timeline.all_days())
    ends = dict(zip(firsts, [*(f"to {day - DAY}" for day in firsts[1:]), "on"], strict=True))
    for _, run in groupby(firsts, lambda day: _fingerprint(bench, premises.under(Scenario(rules_of=day)))):
        days = list(run)
        spans.append((days[0], f"the law in force from {days[0]} {ends[days[-1]]}"))
    ours = timeline.scenario.rules_of or bench.days.first
    return [(words, Scenario(rules_of=day)) for day, words in sorted(spans, key=lambda s: abs(s[0] - ours))]


def _acts_left_out(bench: Bench, premises: Premises) -> Iterator[tuple[str, Scenario]]:
    timeline = premises.timeline
    last = timeline.scenario.rules_of or bench.days.last
    for act in reversed(timeline.rulebook.acts):
        matters = act.revocations or act.records or any(p.start <= last for p in act.provisions)
        if matters and not act.is_setting and act.number not in timeline.scenario.without:
            title = f" ({act.title})" if act.title else ""
            yield f"act {act.number}{title} is left out", Scenario(without=(str(act.number),))


def _fingerprint(bench: Bench, premises: Premises) -> Hashable:
    """Equal for two laws that give the same lines. None for one that cannot give them."""
    try:
        return tuple(map(bench.compute(premises).cache_key, bench.details))
    except VigenteError:
        return None


def _set_aside(ours: Premises, theirs: Premises, rules: set[str], day: date) -> tuple[Provision, ...]:
    """Our leading provisions for those rules that the other law lacks."""
    program, other = ours.timeline.program(day), theirs.timeline.program(day)
    names = sorted(rules & program.rulebook.declarations.keys())
    leading = (provision for name in names for provision in effective_provisions(program, name)[:1])
    return tuple(provision for provision in leading if provision not in other.provisions(provision.rule)[:1])


def _adopt(title: str, scenario: Scenario, premises: Premises, number: int) -> tuple[Premises, Reproduction]:
    entries = {"rules_of": scenario.rules_of, "without": list(scenario.without), "keep": list(scenario.keep)}
    text = as_yaml({"title": title, **{key: value for key, value in entries.items() if value}})
    return premises, Reproduction(f"scenario-{number}.yaml", text, " ".join(scenario.options()))
