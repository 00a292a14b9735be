"""Explain why one provision applied and its rivals did not."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from vigente.commands.explain.tree import Basis, Rival
from vigente.compiler.analysis.chronology import Chronology
from vigente.compiler.law import ties
from vigente.compiler.timeline import LawTimeline, kept_rules
from vigente.model.acts import Provision
from vigente.model.scenario import short_name
from vigente.model.text import one_line


class Precedence:
    """The order of provisions on one delivery day."""

    def __init__(
        self, timeline: LawTimeline, day: date, chronologies: tuple[Chronology, Chronology] | None = None
    ) -> None:
        self._timeline, self._day, self.program = timeline, day, timeline.program(day)
        actual, keep = timeline.actual or timeline, timeline.scenario.keep
        self.kept = kept_rules(actual.program(day), keep) if keep else set()
        self._scenario, self._actual = chronologies or (Chronology(timeline), Chronology(actual))

    def on(self, day: date) -> "Precedence":
        return self if day == self._day else Precedence(self._timeline, day, (self._scenario, self._actual))

    def basis(self, winner: Provision, unmet: Mapping[Provision, str], *, with_rivals: bool) -> Basis:
        """Describe the winner. `unmet` maps each provision tried before it to its `when`, with values."""
        authority = self._chronology(winner).authority(winner, self._day)
        citation, place = authority.citation, winner.place
        return Basis(
            rule=str(winner.rule),
            act=str(citation.act),
            cite=str(citation.cite),
            citation=str(citation),
            evidence=str(citation.evidence),
            source=one_line(citation.source),
            note=one_line(citation.note),
            since=authority.since,
            place=f"{short_name(place.file)}:{place.line}",
            rivals=tuple(dict.fromkeys(self._rivals(winner, unmet))) if with_rivals else (),
            quote=one_line(winner.quote),
        )

    def _rivals(self, winner: Provision, unmet: Mapping[Provision, str]) -> Iterator[Rival]:
        rulebook = self._timeline.rulebook
        chain: Sequence[Provision] = self._timeline.program(self._day).provisions(winner.rule)
        for other, worked in unmet.items():
            yield Rival(self._citation(other), "not met", f"needs {worked}")
        for other in chain[chain.index(winner) + 1 :]:
            if other is rulebook.declarations[winner.rule].default:
                continue
            if ties(winner, other) and other.when:
                yield Rival(self._citation(other), "not met", f"needs {one_line(other.when)}")
            else:
                reason = "adopted earlier" if other.adopted < winner.adopted else "in force from earlier"
                if self._chronology(other).spans.get(other) == []:
                    reason += "; wholly displaced, so it never applies"
                yield Rival(self._citation(other), "outranked", reason)
        in_force = {(other.act, other.place.line, other.place.column) for other in chain}
        # Otherwise this is a step of a comparison, where a rule keeps the base's provisions until its turn.
        held_back = "--keep leaves it out" if winner.rule in self.kept else "a later cause brings it in"
        for other in rulebook.provisions():
            if (
                other.rule == winner.rule
                and (other.act, other.place.line, other.place.column) not in in_force
            ):
                reason = self._scenario.why_inactive(other, self._day) or held_back
                yield Rival(str(other.citation), "not in force", reason)

    def _citation(self, rival: Provision) -> str:
        successor = self._chronology(rival).supersession(rival, self._day)
        return (
            f"{rival.citation}, superseded by {successor.citation.act}" if successor else str(rival.citation)
        )

    def _chronology(self, provision: Provision) -> Chronology:
        return self._actual if provision.rule in self.kept else self._scenario
