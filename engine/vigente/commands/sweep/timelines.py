"""Builds the law for each value of a sweep, and refuses a rule that no value could move."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from vigente.commands.sweep.values import Variation
from vigente.compiler.analysis.impact import table_readings
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import LawTimeline, kept_rules
from vigente.diagnostics import error, suggestion
from vigente.loader.rulebooks import with_acts
from vigente.loader.settings import read_setting
from vigente.model.acts import Provision
from vigente.model.calendar import DayRange
from vigente.model.scenario import Scenario


def timelines_for(timeline: LawTimeline, rule: str, values: Sequence[str]) -> list[LawTimeline]:
    """Return the timeline as `--set` would make it, for each value.

    One rulebook holds all the settings and each timeline leaves out the others, so they share compiled rules.
    """
    old = [act for act in timeline.scenario.added if act.is_setting and act.provisions[0].rule == rule]
    settings = [read_setting(f"{rule}={value}", "--vary") for value in values]
    book = replace(timeline.rulebook, acts=tuple(act for act in timeline.rulebook.acts if act not in old))
    shared = partial(
        replace,
        timeline.with_publication_of(timeline),
        rulebook=with_acts(book, settings),
        actual=timeline.actual or timeline,
    )
    scenarios = (
        Scenario(added=(act,), without=tuple(other.number for other in settings if other is not act))
        for act in settings
    )
    keep = timeline.scenario.keep
    return [shared(scenario=timeline.scenario.extended(scenario)).with_kept(keep) for scenario in scenarios]


def setting_of(timeline: LawTimeline) -> Provision:
    """The provision that gives the varied rule its value."""
    return timeline.scenario.added[-1].provisions[0]


def check_variation(timeline: LawTimeline, variation: Variation) -> None:
    """Raise for what is wrong whatever the data: an unknown, kept or unread rule, or a value's type."""
    rule, book = variation.rule, timeline.rulebook
    if rule not in book.declarations:
        hint = suggestion(rule, book.declarations)
        raise error("unknown-rule", f"the rulebook has no rule {rule} to vary", hint=hint)
    for value in variation.samples:
        check_drafts(varied := timelines_for(timeline, rule, [value])[0])
    refuse_kept(varied, rule, varied.all_days())
    readings = (
        reading
        for day in reversed(varied.first_days(varied.all_days()))
        for output in book.outputs.values()
        if not output.sums
        for reading in table_readings(varied, output, DayRange(day, day, book.timezone), varied.breaks)
    )
    # A table that does not compile has no roots. Its own error says more, so it is left to the run.
    if not any(rule in each.dependencies.names or not each.dependencies.roots for each in readings):
        hint = "vary a rule that an output reads, or add the act that reads this one with --with"
        raise error("rule-not-read", f"no figure of {book.name} reads {rule}", hint=hint)


def refuse_kept(timeline: LawTimeline, rule: str, days: DayRange) -> None:
    setting, actual = setting_of(timeline), timeline.actual or timeline
    if not any(setting in timeline.law(day)[rule] for day in timeline.first_days(days)):
        keep = timeline.scenario.keep
        keepers = [name for name in keep if rule in kept_rules(actual.program(days.last), [name])] or keep
        options = " ".join(f"--keep {name}" for name in keepers)
        message = f"{options} leaves {rule} as the actual law has it, so it cannot be varied"
        raise error("keep-cancels", message, hint="keep less, or vary another rule")
