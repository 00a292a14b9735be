"""Takes a rulebook apart into the entries that a review compares. Comments and layout are left behind."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from vigente.commands.review.origins import SETTINGS, Origin, mapped_table, mappings, origin_of, origins_of
from vigente.compiler.syntax.parser import without_layout
from vigente.compiler.timeline import LawTimeline
from vigente.loader.amendments import SECTIONS, amend_sections
from vigente.loader.declarations import DECLARING_KEYS
from vigente.loader.folders import RULEBOOK_FILE
from vigente.loader.yaml_tree import parse_yaml
from vigente.model.acts import Act, Provision, Revocation
from vigente.model.rulebook import Rulebook
from vigente.model.text import one_line

_PROSE = re.compile("title|about|note|cite|evidence|source|quote|hint|warning|caveat|publisher")
_FORMULA = re.compile(r"value|when|holds|total_not_positive|default|amount|where|exists|(cases|given)\..*")
_DECIDING_SETTINGS = ("published_under", "currency", "timezone", "first_day", "last_day", "period", "units")


@dataclass(frozen=True, eq=False)
class Entry:
    """A provision, a declaration, a table or the like. Where `origins` make a figure differ, so may it."""

    kind: str
    name: str
    written: Mapping[str, Any]
    origins: Collection[Origin] = ()
    title: str = ""
    act: str = ""

    @property
    def key(self) -> tuple[str, str, str]:
        return self.kind, self.name, self.act

    @cached_property
    def lines(self) -> dict[tuple[str, str], str]:
        """Each value as a line to show, by its path and its text without layout."""
        return {
            (path, _normalised(path, text)): f"{path}: {one_line(text)}"
            for path, text in _flattened(self.written)
        }

    @property
    def substance(self) -> set[tuple[str, str]]:
        """The keys of the lines that are not prose."""
        return {key for key in self.lines if not _PROSE.fullmatch(key[0])}


def entries_of(timeline: LawTimeline) -> Iterator[Entry]:
    book = timeline.rulebook
    for act in book.acts:
        yield from _act_entries(act, book)
    if options := replace(timeline.scenario, added=()).options():
        yield Entry("scenario", "options", {"options": options}, {SETTINGS, *origins_of(book.provisions())})
    for key, value in book.config.items():
        if key not in (*SECTIONS, "format", "replaced_currency"):
            origins = [SETTINGS] if key in _DECIDING_SETTINGS else []
            yield Entry("setting", str(key), {key: value}, origins, RULEBOOK_FILE)
    for section, declared in amend_sections(book.config, book.acts).items():
        kind = section.removesuffix("s")
        for name, written in declared.items():
            yield Entry(kind, str(name), written, {(kind, name)}, str(written.get("title", "")))
    for file, mapping in mappings(book):
        yield Entry("mapping", file, mapping, {mapped_table(mapping)}, str(mapping.get("title", "")))


def _act_entries(act: Act, book: Rulebook) -> Iterator[Entry]:
    number, root = str(act.number), {} if act.is_setting else parse_yaml(act.document)
    start = {"from": root["from"]} if "from" in root else {}
    revoked = {revocation: _revoked(revocation, book) for revocation in act.revocations}
    recorded = {record: _waiting_for(record.event, book) for record in act.records}
    if head := {key: root[key] for key in ("title", "adopted", "source", "note") if key in root}:
        origins = origins_of(act.provisions).union(*revoked.values(), *recorded.values())
        yield Entry("act", number, head, origins, act.title, number)
    for provision in act.provisions:
        written = {**start, **(act.declaring[provision] or {"value": provision.cases[0].then})}
        yield from _provision_entries(provision, written, book)
    revocations = root.get("repeals", []) + root.get("suspends", [])
    for revocation, written in zip(act.revocations, revocations, strict=True):
        kind = "suspension" if revocation.until else "repeal"
        yield Entry(kind, str(revocation.target), start | written, revoked[revocation], act=number)
    for record, written in zip(act.records, root.get("records", []), strict=True):
        yield Entry("event", str(record.event), written, recorded[record], act=number)
    for written in root.get("supersedes", []):
        yield Entry("supersession", str(written["act"]), start | written, act=number)


def _provision_entries(provision: Provision, written: dict[str, Any], book: Rulebook) -> Iterator[Entry]:
    """The provision, after the declaration of its rule if it carries that."""
    name, rule = str(provision.rule), book.declarations[provision.rule]
    written.pop("rule", None)
    if rule.name is provision.rule:
        declared = {key: written.pop(key) for key in [*written] if key in (*DECLARING_KEYS, "choices")}
        origins = {("rule", name), *([origin_of(rule.default)] if rule.default else [])}
        yield Entry("declaration", name, declared, origins, rule.title, provision.act)
    yield Entry("provision", name, written, {origin_of(provision)}, rule.title, provision.act)


def _revoked(revocation: Revocation, book: Rulebook) -> set[Origin]:
    """The provisions that it ends, and those whose suspension it lifts."""
    lifted = [each for act in book.acts if act.number == revocation.target for each in act.revocations]
    return origins_of(p for p in book.provisions() if any(r.reaches(p) for r in (revocation, *lifted)))


def _waiting_for(event: str, book: Rulebook) -> set[Origin]:
    pauses = [each for act in book.acts for each in act.revocations if each.until == event]
    return origins_of(
        p for p in book.provisions() if p.subject_to == event or any(r.reaches(p) for r in pauses)
    )


def _flattened(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Yield each scalar, or list of scalars, with its path.

    >>> list(_flattened({"per": ["unit", "day"], "cases": [{"then": "1"}], "zone": {}}))
    [('per', '[unit, day]'), ('cases.1.then', '1'), ('zone', '{}')]
    """
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        yield path, f"[{', '.join(value)}]"
    elif isinstance(value, list | Mapping) and value:
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value, 1):
            yield from _flattened(item, f"{path}.{key}" if path else str(key))
    elif path:
        yield path, str(value)


def _normalised(path: str, text: str) -> str:
    if _FORMULA.fullmatch(path):
        return without_layout(text)
    return one_line(text) if _PROSE.fullmatch(path) else text.strip()
