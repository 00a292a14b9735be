"""The timelines that lead from one law to another, one act at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from vigente.compiler.law import LawResolver
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import VigenteError
from vigente.loader.folders import RULEBOOK_FILE
from vigente.loader.rulebooks import replace_acts
from vigente.model.acts import Act
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario

# The keys of rulebook.yaml that decide no figure. What `extends` brings in is compared in its own right.
_DESCRIPTIVE = ("format", "title", "about", "extends", "includes", "payments")
_OPTIONS = ("keep", "rules_of", "assume")


@dataclass(frozen=True)
class LawChange:
    """An act that is added, edited or removed. With no act, a change to `rulebook.yaml` or to an option."""

    name: str
    before: Act | None = None
    after: Act | None = None

    @property
    def act(self) -> Act | None:
        return self.after or self.before

    @property
    def heading(self) -> str:
        """The change for a reader, such as `Dearer tolls (7/2025, edited)`."""
        if self.act is None:
            return self.name
        if self.act.is_setting:
            return self.act.title if self.after else f"No longer: {self.act.title}"
        how = "" if not self.before else ", edited" if self.after else ", removed"
        return f"{self.act.title or 'The act'} ({self.name}{how})"


@dataclass(frozen=True)
class ActStep:
    """The law after one more change, or after several if an `obstacle` leaves no valid law between them."""

    changes: tuple[LawChange, ...]
    timeline: LawTimeline
    obstacle: str = ""

    @property
    def name(self) -> str:
        return " + ".join(change.name for change in self.changes)

    @property
    def heading(self) -> str:
        return " + ".join(change.heading for change in self.changes)


def act_steps(base: LawTimeline, target: LawTimeline) -> list[ActStep]:
    """Return the steps from `base` to `target`: `rulebook.yaml`, the options, then the acts by `adopted`.

    The last step's timeline is `target`, and equal laws have no step. In every step, published values keep
    the law that they have in `target`. A step may still fail to compile, if it needs a later act.
    """
    moves = list(_moves(_Law.of(base), _Law.of(target)))
    steps, pending, obstacle = [], [], ""
    for count, (change, law) in enumerate(moves, start=1):
        pending.append(change)
        try:
            timeline = target if count == len(moves) else law.timeline(base, target)
        except VigenteError as fault:
            obstacle = obstacle or fault.diagnostics[0].message
        else:
            steps.append(ActStep(tuple(pending), timeline, obstacle))
            pending, obstacle = [], ""
    return steps


@dataclass(frozen=True)
class _Standing:
    """How a scenario holds an act. One that is not yet `known` gives only its facts."""

    act: Act
    is_draft: bool
    left_out: bool
    known: bool

    @property
    def applied(self) -> Act | None:
        return self.act if self.known and not self.left_out else None

    @property
    def effect(self) -> object:
        return None if self.left_out else (self.act.document.content.splitlines(), self.known)


@dataclass(frozen=True)
class _Law:
    """A law taken apart: `rulebook.yaml` as `book` has it, the scenario's options, and the acts by number."""

    book: Rulebook
    options: Scenario
    acts: Mapping[str, _Standing]

    @staticmethod
    def of(timeline: LawTimeline) -> "_Law":
        scenario, acts = timeline.scenario, {}
        for act in timeline.rulebook.acts:
            is_draft = any(act.number == draft.number for draft in scenario.added)
            known = is_draft or act.adopted <= (scenario.known_on or date.max)
            acts[str(act.number)] = _Standing(act, is_draft, act.number in scenario.without, known)
        return _Law(timeline.rulebook, scenario, acts)

    def timeline(self, base: LawTimeline, target: LawTimeline) -> LawTimeline:
        held = sorted(self.acts.values(), key=lambda standing: standing.act.adopted)
        book = self._rulebook([standing.act for standing in held], base, target)
        some_unknown = not all(standing.known for standing in held)
        scenario = Scenario(
            rules_of=self.options.rules_of,
            # An added act counts whenever it was adopted, so this leaves just the known ones.
            known_on=date.min if some_unknown else None,
            added=tuple(act for act in book.acts if some_unknown and self.acts[act.number].known),
            without=tuple(standing.act.number for standing in held if standing.left_out),
            assume=tuple(event for event in self.options.assume if event in book.events),
        )
        keep = tuple(name for name in self.options.keep if name in book.declarations)
        enacted = self._rulebook([s.act for s in held if not s.is_draft], base, target) if keep else book
        actual = build_timeline(enacted.as_published, Scenario())
        resolver = LawResolver(book, scenario)
        timeline = LawTimeline(book, scenario, resolver.law, resolver.breaks, actual)
        return timeline.with_kept(keep).with_publication_of(target)

    def _rulebook(self, acts: list[Act], *ends: LawTimeline) -> Rulebook:
        """Return the rulebook with these acts. One that an end has is reused, with all compiled from it."""
        for book in (end.rulebook for end in ends):
            if book.config is self.book.config and set(book.acts) == set(acts):
                return book
        return replace_acts(self.book, tuple(acts))


def _moves(law: _Law, goal: _Law) -> Iterator[tuple[LawChange, _Law]]:
    """Yield each difference between two laws, and the law once it and those before it are made."""
    if _structure(law.book) != _structure(goal.book):
        yield LawChange(RULEBOOK_FILE), (law := replace(law, book=goal.book))
    for option in _OPTIONS:
        wanted: dict[str, Any] = {option: getattr(goal.options, option)}
        if (options := replace(law.options, **wanted)) != law.options:
            typed = " ".join(Scenario(**wanted).options()) or f"no --{option.replace('_', '-')}"
            yield LawChange(typed), (law := replace(law, options=options))
    either = {**law.acts, **goal.acts}
    for number in sorted(either, key=lambda number: (either[number].act.adopted, number in goal.acts)):
        old, new = law.acts.get(number), goal.acts.get(number)
        acts = {**law.acts, number: new} if new else {n: s for n, s in law.acts.items() if n != number}
        law = replace(law, acts=acts)
        if (old and old.effect) != (new and new.effect):
            before, after = (standing.applied if standing else None for standing in (old, new))
            yield LawChange(number, before, after), law


def _structure(book: Rulebook) -> object:
    config = {key: value for key, value in book.config.items() if key not in _DESCRIPTIVE}
    return config, [file.content for folder in book.folders for file in folder.mappings]
