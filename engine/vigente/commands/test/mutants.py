"""Makes copies of an act, each with one slip in an expression or one date moved by a day."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

from vigente.commands.test.mutations import neighbours, slips_in
from vigente.commands.test.parts import expressions_of
from vigente.diagnostics import SourceLocation
from vigente.loader.scalars import read_date
from vigente.loader.yaml_tree import parse_yaml
from vigente.model.acts import Act, Case, Provision
from vigente.model.text import SourceStr


@dataclass(frozen=True, eq=False)
class Mutant:
    """`mutated` stands in for `act`. A moved date changes the law on one `day`; a slip, one `provision`."""

    act: Act
    mutated: Act
    rule: str
    place: SourceLocation
    was: str
    becomes: str
    day: date | None = None
    provision: Provision | None = None


def mutants_of(act: Act) -> list[Mutant]:
    found = [*_slipped(act), *_moved(act)]
    return sorted(found, key=lambda mutant: (mutant.place.line, mutant.place.column))


def _slipped(act: Act) -> Iterator[Mutant]:
    for provision, entries in act.declaring.items():
        default = entries.get("default")
        for text in [*expressions_of(provision), *([default] if isinstance(default, SourceStr) else [])]:
            for slip in slips_in(text):
                other = SourceStr(slip.applied(), text.document, text.offset)
                other.context = text.context
                if text is default:
                    mutated = replace(
                        act, declaring={**act.declaring, provision: {**entries, "default": other}}
                    )
                else:
                    mutated = _swapping(act, {provision: _rewritten(provision, text, other)})
                site = None if text is default else provision
                was, place = str(slip.around), slip.spot.place
                yield Mutant(act, mutated, provision.rule, place, was, slip.becomes, provision=site)


def _rewritten(provision: Provision, old: SourceStr, new: SourceStr) -> Provision:
    def swapped(text: Any) -> Any:
        return new if text is old else text

    call = provision.call
    if call:
        given = {table: {k: swapped(v) for k, v in fields.items()} for table, fields in call.given.items()}
        call = replace(call, given=given)
    cases = tuple(Case(swapped(case.when), swapped(case.then)) for case in provision.cases)
    return replace(provision, when=swapped(provision.when), cases=cases, call=call)


def _swapping(act: Act, swaps: Mapping[Provision, Provision]) -> Act:
    declaring = {swaps.get(provision, provision): entries for provision, entries in act.declaring.items()}
    return replace(act, provisions=tuple(declaring), declaring=declaring)


def _moved(act: Act) -> Iterator[Mutant]:
    """A date is moved where it is written, so an act's own `from` moves all that takes it."""
    head = parse_yaml(act.document)
    revocations = [*head.get("repeals", []), *head.get("suspends", [])]

    def moves(entries: Any, key: str, rule: str, change: Callable[[date], Act]) -> Iterator[Mutant]:
        if key in entries:
            old = read_date(entries[key])
            for new in neighbours(old):
                day = max(old, new) if key == "until" else min(old, new)
                yield Mutant(
                    act, change(new), rule, entries[key].place(), f"{key} {old}", f"{key} {new}", day
                )

    heirs = [provision for provision, entries in act.declaring.items() if "from" not in entries]
    halt_heirs = [number for number, entries in enumerate(revocations) if "from" not in entries]
    if heirs or halt_heirs:
        yield from moves(head, "from", "", partial(_starting, act, heirs, halt_heirs))
    for provision, entries in act.declaring.items():
        yield from moves(entries, "from", provision.rule, partial(_starting, act, [provision], []))
        yield from moves(entries, "until", provision.rule, partial(_ending, act, provision))
    for number, entries in enumerate(revocations):
        yield from moves(entries, "from", "", partial(_starting, act, [], [number]))
    for number, entries in enumerate(head.get("records", [])):
        yield from moves(entries, "on", "", partial(_recording, act, number))


def _starting(act: Act, provisions: list[Provision], revocations: list[int], day: date) -> Act:
    moved = tuple(
        replace(revocation, start=day) if n in revocations else revocation
        for n, revocation in enumerate(act.revocations)
    )
    return _swapping(replace(act, revocations=moved), {each: replace(each, start=day) for each in provisions})


def _ending(act: Act, provision: Provision, day: date) -> Act:
    return _swapping(act, {provision: replace(provision, end=day)})


def _recording(act: Act, number: int, day: date) -> Act:
    records = (replace(record, day=day) if n == number else record for n, record in enumerate(act.records))
    return replace(act, records=tuple(records))
