"""Generate mutants of an act: one expression edited, one date moved by a day, or one fee left unbilled."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

from vigente.commands.test.expressions import expressions_of
from vigente.commands.test.mutations import adjacent_days, mutations_of
from vigente.diagnostics import SourceLocation
from vigente.loader.scalars import read_date
from vigente.loader.yaml_tree import parse_yaml
from vigente.model.acts import Act, Case, Provision
from vigente.model.text import SourceStr


@dataclass(frozen=True, eq=False)
class Mutant:
    """`mutated` replaces `act`. A date mutant sets the affected `day`; an expression mutant, `provision`."""

    act: Act
    mutated: Act
    rule: str
    place: SourceLocation
    was: str
    becomes: str
    day: date | None = None
    provision: Provision | None = None


def mutants_of(act: Act) -> list[Mutant]:
    mutants = [*_expression_mutants(act), *_date_mutants(act), *_billing_mutants(act)]
    return sorted(mutants, key=lambda mutant: (mutant.place.line, mutant.place.column))


def _expression_mutants(act: Act) -> Iterator[Mutant]:
    for provision, entries in act.declaring.items():
        default = entries.get("default")
        for text in [*expressions_of(provision), *([default] if isinstance(default, SourceStr) else [])]:
            for mutation in mutations_of(text):
                mutated_text = SourceStr(mutation.apply(), text.document, text.offset)
                mutated_text.context = text.context
                if text is default:
                    mutated = replace(
                        act, declaring={**act.declaring, provision: {**entries, "default": mutated_text}}
                    )
                else:
                    mutated = _replace_provisions(
                        act, {provision: _replace_expression(provision, text, mutated_text)}
                    )
                site = None if text is default else provision
                was, place = str(mutation.context), mutation.span.place
                yield Mutant(act, mutated, provision.rule, place, was, mutation.becomes, provision=site)


def _billing_mutants(act: Act) -> Iterator[Mutant]:
    for provision, entries in act.declaring.items():
        if isinstance(flag := entries.get("billed"), SourceStr) and flag == "true":
            unbilled = {**entries, "billed": SourceStr("false", flag.document, flag.offset)}
            mutated = replace(act, declaring={**act.declaring, provision: unbilled})
            yield Mutant(act, mutated, provision.rule, flag.place(), "billed: true", "billed: false")


def _replace_expression(provision: Provision, old: SourceStr, new: SourceStr) -> Provision:
    def swap(text: Any) -> Any:
        return new if text is old else text

    call = provision.call
    if call:
        given = {table: {k: swap(v) for k, v in fields.items()} for table, fields in call.given.items()}
        call = replace(call, given=given)
    cases = tuple(Case(swap(case.when), swap(case.then)) for case in provision.cases)
    return replace(provision, when=swap(provision.when), cases=cases, call=call)


def _replace_provisions(act: Act, swaps: Mapping[Provision, Provision]) -> Act:
    declaring = {swaps.get(provision, provision): entries for provision, entries in act.declaring.items()}
    return replace(act, provisions=tuple(declaring), declaring=declaring)


def _date_mutants(act: Act) -> Iterator[Mutant]:
    """Move each date as written. Moving the act's `from` moves everything that inherits it."""
    root = parse_yaml(act.document)
    revocations = [*root.get("repeals", []), *root.get("suspends", [])]

    def shift_date(entries: Any, key: str, rule: str, change: Callable[[date], Act]) -> Iterator[Mutant]:
        if key in entries:
            old = read_date(entries[key])
            for new in adjacent_days(old):
                day = max(old, new) if key == "until" else min(old, new)
                yield Mutant(
                    act, change(new), rule, entries[key].place(), f"{key} {old}", f"{key} {new}", day
                )

    inheriting_provisions = [
        provision for provision, entries in act.declaring.items() if "from" not in entries
    ]
    inheriting_revocations = [index for index, entries in enumerate(revocations) if "from" not in entries]
    if inheriting_provisions or inheriting_revocations:
        yield from shift_date(
            root, "from", "", partial(_with_start, act, inheriting_provisions, inheriting_revocations)
        )
    for provision, entries in act.declaring.items():
        yield from shift_date(entries, "from", provision.rule, partial(_with_start, act, [provision], []))
        yield from shift_date(entries, "until", provision.rule, partial(_with_end, act, provision))
    for index, entries in enumerate(revocations):
        yield from shift_date(entries, "from", "", partial(_with_start, act, [], [index]))
    for index, entries in enumerate(root.get("records", [])):
        yield from shift_date(entries, "on", "", partial(_with_event_day, act, index))


def _with_start(act: Act, provisions: list[Provision], revocations: list[int], day: date) -> Act:
    moved = tuple(
        replace(revocation, start=day) if n in revocations else revocation
        for n, revocation in enumerate(act.revocations)
    )
    return _replace_provisions(
        replace(act, revocations=moved), {each: replace(each, start=day) for each in provisions}
    )


def _with_end(act: Act, provision: Provision, day: date) -> Act:
    return _replace_provisions(act, {provision: replace(provision, end=day)})


def _with_event_day(act: Act, index: int, day: date) -> Act:
    records = (replace(record, day=day) if n == index else record for n, record in enumerate(act.records))
    return replace(act, records=tuple(records))
