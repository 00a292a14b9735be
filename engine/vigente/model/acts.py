"""Acts, and the provisions, repeals and events in them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, get_args

from vigente.diagnostics import SourceLocation
from vigente.model.measures import Measure
from vigente.model.tables import TimeGrain
from vigente.model.text import Document, SourceStr, one_line

Evidence = Literal["text", "reported", "assumed"]


@dataclass(frozen=True)
class Citation:
    """The act and article behind a provision, and the grade of the evidence for it."""

    act: str
    cite: str = ""
    evidence: Evidence = "assumed"
    source: str = ""
    note: str = ""

    def __str__(self) -> str:
        if self.cite.startswith(self.act):
            return self.cite
        return f"{self.act}, {self.cite}" if self.cite else self.act


@dataclass(frozen=True)
class Case:
    when: SourceStr | None
    then: SourceStr


@dataclass(frozen=True)
class ProcedureCall:
    name: SourceStr
    given: Mapping[str, Mapping[str, SourceStr]]


@dataclass(frozen=True, eq=False)
class Provision:
    """One act's definition of one rule. `start` and `end` are delivery days as written, both included."""

    rule: SourceStr
    citation: Citation
    adopted: date
    cases: tuple[Case, ...]
    start: date = date.min
    end: date = date.max
    when: SourceStr | None = None
    subject_to: SourceStr | None = None
    id: str = ""
    call: ProcedureCall | None = None
    warning: str = ""
    quote: str = ""

    @property
    def act(self) -> str:
        return self.citation.act

    @property
    def place(self) -> SourceLocation:
        return self.rule.place()

    @property
    def expressions(self) -> list[SourceStr]:
        """Its condition, and those and the values of its cases."""
        texts = (self.when, *(text for case in self.cases for text in (case.when, case.then)))
        return [text for text in texts if text is not None]

    @property
    def names(self) -> list[str]:
        """The names that its expressions mention; of `table.column`, the table."""
        tables = self.call.given.values() if self.call else ()
        texts = [*self.expressions, *(text for table in tables for text in table.values())]
        lookless = (re.sub(r"\b(period|day|month)s?\s+earlier\b|\blast\s+\d+\s+\w+", "", t) for t in texts)
        return [word for text in lookless for word in re.findall(r"(?<![\w.])[^\W\d]\w*", text)]

    @property
    def formula(self) -> list[str]:
        """The formula as text, a line for each case."""
        if self.call:
            return [f"procedure {self.call.name}"]
        if len(self.cases) == 1 and not self.cases[0].when:
            return [one_line(self.cases[0].then)]
        lines = (
            f"if {case.when}: {case.then}" if case.when else f"otherwise: {case.then}" for case in self.cases
        )
        return [one_line(line) for line in lines]


@dataclass(frozen=True)
class Requirement:
    """What makes a rule a requirement. Its value is an outcome or, if `totalled`, a number to add up."""

    on_breach: Literal["stop", "warn", "audit"]
    hint: str = ""
    amount: SourceStr | None = None
    totalled: bool = False


NO_FEE = "0.00"
"""A billed rule where it is not in force. Its column never has fewer decimals."""

OUTCOMES = ("met", "breached", "exempt")


@dataclass(frozen=True)
class Declaration:
    """A rule's level, grain and type, which hold whichever provisions are in force."""

    name: SourceStr
    title: str = ""
    level: str | None = None
    time: TimeGrain = TimeGrain.DAY
    measure: Measure | None = None
    choices: tuple[str, ...] = ()
    optional: bool = False
    takes: tuple[str, ...] = ()
    fact: bool = False
    default: Provision | None = None
    requirement: Requirement | None = None
    billed: bool = False

    @property
    def header(self) -> str:
        return self.name + (self.measure.suffix if self.measure else "")


@dataclass(frozen=True)
class Revocation:
    """A repeal or, with an event in `until`, a suspension: of a whole act, or of one provision by its id."""

    citation: Citation
    target: SourceStr
    whole_act: bool
    start: date = date.min
    until: SourceStr | None = None

    def reaches(self, provision: Provision) -> bool:
        return self.target == (provision.act if self.whole_act else provision.id)


@dataclass(frozen=True)
class Supersession:
    """An act takes another's place and carries its rules on. This changes citations, and never a figure."""

    citation: Citation
    target: SourceStr
    start: date = date.min

    def __str__(self) -> str:
        since = "" if self.start == date.min else f" from {self.start}"
        return f"carried on by {self.citation}{since} ({self.citation.evidence})"

    def covers(self, citation: Citation) -> bool:
        """Whether it is the old act's own, or an amendment that cites one of that act's articles."""
        return citation.act == self.target or f"{citation.cite} ".startswith(f"{self.target} ")

    def carrying(self, old: Citation) -> Citation:
        """The old citation under the new act, with the weaker evidence of the two."""
        new = self.citation
        return Citation(
            new.act,
            ", ".join(filter(None, (new.cite, f"formerly {old}"))),
            max(new.evidence, old.evidence, key=get_args(Evidence).index),
            "; ".join(filter(None, (new.source, old.source and f"formerly: {old.source}"))),
            " ".join(filter(None, (new.note, old.note))),
        )


@dataclass(frozen=True)
class EventRecord:
    citation: Citation
    event: SourceStr
    day: date


@dataclass(frozen=True, eq=False)
class Act:
    """One file of law. `declaring` holds each provision's declaring keys, as written.

    `sections` holds the levels, inputs and outputs that it adds, also as written.
    """

    number: SourceStr
    title: str
    adopted: date
    document: Document
    provisions: tuple[Provision, ...] = ()
    revocations: tuple[Revocation, ...] = ()
    records: tuple[EventRecord, ...] = ()
    declaring: Mapping[Provision, Mapping[str, object]] = field(default_factory=dict)
    supersessions: tuple[Supersession, ...] = ()
    sections: Mapping[str, Mapping[SourceStr, Any]] = field(default_factory=dict)

    @property
    def is_setting(self) -> bool:
        """Whether it stands for a `--set RULE=VALUE`, which is its document's text. It outranks every act."""
        return self.adopted == date.max
