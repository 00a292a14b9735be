"""Collect the declarations of rules, and check the references between acts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from vigente.diagnostics import error, suggestion
from vigente.loader.scalars import get_flag, read_measure
from vigente.model.acts import NO_FEE, OUTCOMES, Act, Case, Declaration, Provision, Requirement
from vigente.model.measures import Measure
from vigente.model.rulebook import TIMES, Level, Rulebook
from vigente.model.tables import TableShape, TimeGrain
from vigente.model.text import SourceStr, location_of

_FIXED_KEYS = ("per", "unit", "optional", "takes", "default", "fact", "on_breach", "amount", "billed")
DECLARING_KEYS = (*_FIXED_KEYS, "title")


def collect_declarations(
    acts: Sequence[Act], levels: Mapping[str, Level], measures: Mapping[str, Measure]
) -> dict[str, Declaration]:
    """Build each rule's declaration from the first provision that declares it. Later ones may add choices."""
    by_rule: dict[str, list[tuple[Provision, Mapping[str, Any]]]] = {}
    for act in acts:
        for provision in act.provisions:
            by_rule.setdefault(str(provision.rule), []).append((provision, act.declaring[provision]))
    declarations = {}
    for name, mentions in by_rule.items():
        # A draft that reaches back may rank below the act that declares its rule.
        declaring = [pair for pair in mentions if any(key in pair[1] for key in DECLARING_KEYS)]
        if not declaring:
            hint = suggestion(
                name, by_rule.keys() - {name}, "a new rule needs a `title`, and its `per` and `unit`"
            )
            raise error("unknown-rule", f"no act declares a rule {name}", mentions[0][0].place, hint=hint)
        first, entries = declaring[0]
        _check_redeclaration(first, entries, (later for _, later in mentions))
        declaration = _read_declaration(first, entries, levels, measures)
        choices = [str(word) for _, later in mentions for word in later.get("choices", [])]
        declarations[name] = replace(
            declaration,
            choices=tuple(dict.fromkeys([*declaration.choices, *choices])),
        )
    return declarations


def declares_otherwise(entries: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Whether a provision declares its rule, and not as the other does."""
    declares = any(key in entries for key in DECLARING_KEYS)
    return declares and any(entries.get(key) != other.get(key) for key in _FIXED_KEYS)


def read_per(per: Sequence[SourceStr], levels: Mapping[str, Level]) -> tuple[str | None, TimeGrain]:
    """Split a `per` list into its level and its time grain."""
    for word in per:
        if word not in [*levels, *TIMES]:
            hint = suggestion(word, [*levels, *TIMES])
            raise error("unknown-level", f"{word} is not a level", word.place(), hint=hint)
    level_names, times = (
        [word for word in per if word in levels],
        [word for word in per if word not in levels],
    )
    if len(level_names) > 1 or len(times) > 1:
        hint = "to combine levels, declare one under `levels`, with `of`"
        raise error("bad-value", "`per` takes one level and one time at most", per[-1].place(), hint=hint)
    level = str(level_names[0]) if level_names else None
    return level, TimeGrain("period" if level and levels[level].rows else times[0] if times else "day")


def _read_declaration(
    provision: Provision,
    entries: Mapping[str, Any],
    levels: Mapping[str, Level],
    measures: Mapping[str, Measure],
) -> Declaration:
    level, time = read_per(entries.get("per", []), levels)
    requirement = None
    if "requirement" in entries:
        on_breach = entries.get("on_breach", "audit")
        totalled = "total_not_positive" in entries
        requirement = Requirement(on_breach, str(entries.get("hint", "")), entries.get("amount"), totalled)
    billed, value = get_flag(entries, "billed"), entries.get("default")
    if billed:
        _check_billable(provision, entries)
        value = SourceStr(f"{NO_FEE} {entries['unit']}")
    default = _default_provision(provision, value) if value else None
    return Declaration(
        name=provision.rule,
        title=str(entries.get("title", "")),
        level=level,
        time=TimeGrain.PERIOD if provision.call else time,
        measure=read_measure(entries["unit"], measures) if "unit" in entries else None,
        choices=OUTCOMES if requirement and not requirement.totalled else (),
        optional=get_flag(entries, "optional") or requirement is not None,
        takes=tuple(map(str, entries.get("takes", []))),
        fact=get_flag(entries, "fact"),
        default=default,
        requirement=requirement,
        billed=billed,
    )


@lru_cache(maxsize=1024)
def _default_provision(declaring: Provision, value: SourceStr) -> Provision:
    """Provisions compare by identity, and a draft should leave the other acts' declarations equal."""
    return Provision(declaring.rule, declaring.citation, date.min, (Case(None, value),))


def _check_billable(provision: Provision, entries: Mapping[str, Any]) -> None:
    others = [key for key in ("requirement", "procedure", "takes", "default") if key in entries]
    if others := others + ["optional"] * get_flag(entries, "optional"):
        message = f"{provision.rule} cannot be billed: it has `{others[0]}`"
        hint = "a billed rule is a plain amount, which is 0.00 where no provision gives it"
        raise error("cannot-bill", message, provision.place, hint=hint)
    if "unit" not in entries:
        message = f"{provision.rule} cannot be billed: it has no unit"
        raise error("cannot-bill", message, provision.place, hint="add the `unit` of the statement's amounts")


def _check_redeclaration(
    first: Provision, declared: Mapping[str, Any], others: Iterable[Mapping[str, Any]]
) -> None:
    for entries in others:
        for key in _FIXED_KEYS:
            if key in entries and entries[key] != declared.get(key):
                raise error(
                    "redeclared",
                    f"{first.rule} is already declared with another `{key}`",
                    location_of(next(spelling for spelling in entries if spelling == key)),
                    first.place,
                    hint=f"leave `{key}` out, or give the new rule a name of its own",
                )


def check_name_capture(rulebook: Rulebook) -> None:
    """Reject a new rule whose name an earlier act uses for a column or a choice."""
    tables = [
        table for table in rulebook.inputs.values() if table.shape in (TableShape.REGISTER, TableShape.SERIES)
    ]
    reserved = rulebook.choice_values | {column.name for table in tables for column in table.columns}
    for name in reserved & rulebook.declarations.keys():
        for act in rulebook.acts:
            if any(provision.rule == name for provision in act.provisions):
                break
            if reader := next((provision for provision in act.provisions if name in provision.names), None):
                message = f"a rule cannot be called {name}: {act.number} means a column or a choice by that"
                places = rulebook.declarations[name].name.place(), reader.place
                raise error("ambiguous-name", message, *places, hint="give the rule another name")


def check_references(acts: Sequence[Act]) -> None:
    """Reject duplicate act numbers and provision ids, and references to unknown acts, ids or events."""
    numbers: dict[str, Act] = {}
    ids: dict[str, Provision] = {}
    for act in acts:
        if (other := numbers.setdefault(act.number, act)) is not act:
            places = other.number.place(), act.number.place()
            raise error("duplicate-act", f"two acts are called {act.number}", *places, hint="rename one")
        for provision in (provision for provision in act.provisions if provision.id):
            if (duplicate := ids.setdefault(provision.id, provision)) is not provision:
                message = f"two provisions have the id {provision.id}"
                raise error("duplicate-id", message, duplicate.place, provision.place, hint="rename one")
    revocations = [revocation for act in acts for revocation in act.revocations]
    for revocation in revocations:
        known, noun = (list(numbers), "act") if revocation.whole_act else (list(ids), "provision with the id")
        if revocation.target not in known:
            hint = suggestion(revocation.target, known) or "give the provision an `id`"
            raise error(
                "unknown-act", f"there is no {noun} {revocation.target}", revocation.target.place(), hint=hint
            )
    for target in (entry.target for act in acts for entry in act.supersessions):
        if target not in numbers:
            raise error(
                "unknown-act", f"there is no act {target}", target.place(), hint=suggestion(target, numbers)
            )
    conditions = [provision.subject_to for act in acts for provision in act.provisions]
    events = [event for event in conditions + [revocation.until for revocation in revocations] if event]
    for record in (record for act in acts for record in act.records):
        if record.event not in events:
            hint = suggestion(record.event, events) or "name it in a `subject_to` or a suspension"
            raise error("unknown-event", f"nothing waits for {record.event}", record.event.place(), hint=hint)
