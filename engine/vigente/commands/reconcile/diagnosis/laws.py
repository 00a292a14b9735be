"""Hypotheses about which law was applied: that of another day, or ours without one act."""

from collections.abc import Hashable, Iterator
from datetime import date
from functools import partial
from itertools import groupby

from vigente.commands.reconcile.diagnosis.fitting import Fit, Fitter, Trial
from vigente.commands.reconcile.diagnosis.hypotheses import Assumptions, Hypothesis, Reproduction, as_yaml
from vigente.compiler.analysis.consolidation import effective_provisions
from vigente.diagnostics import VigenteError
from vigente.model.acts import Provision
from vigente.model.calendar import DAY
from vigente.model.scenario import Scenario


def other_laws(fitter: Fitter, before: Fit) -> Iterator[Trial]:
    """Try each law as it is and, where it would set published values aside, also with those kept."""
    assumptions = before.assumptions
    ours, published = _fingerprint(fitter, assumptions), tuple(assumptions.data.published)
    rules = {name for dependencies in fitter.dependencies(assumptions) for name in dependencies.names}
    for words, scenario in (*_other_days(fitter, assumptions), *_acts_left_out(fitter, assumptions)):
        changed = assumptions.under(scenario)
        variants = [(words, scenario, changed)]
        day = fitter.days.first
        if stale := [
            n for n in published if assumptions.timeline.trusts(n, day) > changed.timeline.trusts(n, day)
        ]:
            kept = scenario.extended(Scenario(keep=tuple(stale)))
            variants.append((f"{words}, with the published values kept", kept, assumptions.under(kept)))
        for text, options, other in variants:
            if _fingerprint(fitter, other) not in (ours, None):
                cited = _set_aside(assumptions, other, rules, day)
                yield from fitter.attempt(
                    Hypothesis(text, other, partial(_adopt, text, options, other), cited)
                )


def _other_days(fitter: Fitter, assumptions: Assumptions) -> list[tuple[str, Scenario]]:
    """One scenario for each span of days under the same law, the nearest first."""
    timeline, spans = assumptions.timeline, []
    firsts = timeline.first_days(timeline.all_days())
    ends = dict(zip(firsts, [*(f"to {day - DAY}" for day in firsts[1:]), "on"], strict=True))
    for _, run in groupby(
        firsts, lambda day: _fingerprint(fitter, assumptions.under(Scenario(rules_of=day)))
    ):
        days = list(run)
        spans.append((days[0], f"the law in force from {days[0]} {ends[days[-1]]}"))
    ours = timeline.scenario.rules_of or fitter.days.first
    return [(words, Scenario(rules_of=day)) for day, words in sorted(spans, key=lambda s: abs(s[0] - ours))]


def _acts_left_out(fitter: Fitter, assumptions: Assumptions) -> Iterator[tuple[str, Scenario]]:
    timeline = assumptions.timeline
    last = timeline.scenario.rules_of or fitter.days.last
    for act in reversed(timeline.rulebook.acts):
        matters = act.revocations or act.records or any(p.start <= last for p in act.provisions)
        if matters and not act.is_setting and act.number not in timeline.scenario.without:
            title = f" ({act.title})" if act.title else ""
            yield f"act {act.number}{title} is left out", Scenario(without=(str(act.number),))


def _fingerprint(fitter: Fitter, assumptions: Assumptions) -> Hashable:
    """Equal for two laws that give the same lines. None for one that cannot give them."""
    try:
        return tuple(map(fitter.compute(assumptions).cache_key, fitter.details))
    except VigenteError:
        return None


def _set_aside(ours: Assumptions, theirs: Assumptions, rules: set[str], day: date) -> tuple[Provision, ...]:
    """Our leading provisions for those rules that the other law lacks."""
    program, other = ours.timeline.program(day), theirs.timeline.program(day)
    names = sorted(rules & program.rulebook.declarations.keys())
    leading = (provision for name in names for provision in effective_provisions(program, name)[:1])
    return tuple(provision for provision in leading if provision not in other.provisions(provision.rule)[:1])


def _adopt(
    title: str, scenario: Scenario, assumptions: Assumptions, number: int
) -> tuple[Assumptions, Reproduction]:
    entries = {"rules_of": scenario.rules_of, "without": list(scenario.without), "keep": list(scenario.keep)}
    text = as_yaml({"title": title, **{key: value for key, value in entries.items() if value}})
    return assumptions, Reproduction(f"scenario-{number}.yaml", text, " ".join(scenario.options()))
