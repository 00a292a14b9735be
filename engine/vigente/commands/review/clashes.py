"""Points out where a team's acts and those of the rulebook that it builds on get in each other's way."""

from collections.abc import Collection, Iterator
from itertools import product

from vigente.commands.review.days import common_intervals, describe_days
from vigente.commands.review.origins import origin_of, origins_of, wording
from vigente.compiler.program import Program
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, join_words, note, warning
from vigente.loader.acts import read_act
from vigente.loader.folders import RULEBOOK_FILE, UNDATED_FILES
from vigente.loader.yaml_tree import parse_yaml
from vigente.model.acts import Act, Provision
from vigente.model.calendar import DayRange
from vigente.model.day_sets import merge_days
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import InputRef
from vigente.model.rulebook import Rulebook, RulebookFolder


def find_clashes(old: Rulebook, new: LawTimeline) -> list[Diagnostic]:
    known = origins_of(old.provisions())
    fresh = {provision for provision in new.rulebook.provisions() if origin_of(provision) not in known}
    found = list(_hidden_acts(old, new.rulebook))
    for inherited, own in _layers(new.rulebook):
        found += _overlaps(new, [provision for provision in inherited if provision in fresh], own)
        found += _double_charges(new, inherited, own, fresh, old.declarations)
    return found


def _layers(book: Rulebook) -> Iterator[tuple[list[Provision], list[Provision]]]:
    """For each of the teams' folders, yield the provisions of the folders below it, and its own."""
    below: list[Provision] = []
    for folder in book.folders:
        own = [provision for act in _acts_in(folder, book) for provision in act.provisions]
        if _is_teams(folder, book):
            yield below, own
        below = [*below, *own]


def _is_teams(folder: RulebookFolder, book: Rulebook) -> bool:
    return folder.by_path or (folder is book.folders[-1] and "extends" in book.config)


def _acts_in(folder: RulebookFolder, book: Rulebook) -> list[Act]:
    return [act for act in book.acts if act.document in folder.documents.values()]


# The same number.


def _hidden_acts(old: Rulebook, new: Rulebook) -> Iterator[Diagnostic]:
    """Warn of an act that is newly hidden, or has changed out of sight. Of the rest, leave a note."""
    known = [parse_yaml(act.document) for _, act in _hidden(old)]
    ours = {act.number: act for f in new.folders if _is_teams(f, new) for act in _acts_in(f, new)}
    for folder, act in _hidden(new):
        if (own := ours.get(act.number)) is None:
            continue
        message = f"your act {act.number} hides the act of that number in {folder.name}, which does not apply"
        lacking = {p.rule for p in act.provisions} - {p.rule for p in own.provisions}
        notes = [f"only the hidden one provides {join_words(sorted(lacking))}"] if lacking else []
        hint = "delete yours to follow that one, or give yours another number to keep both"
        places = own.number.place(), act.number.place()
        if parse_yaml(act.document) in known:
            yield note("hidden-act", message, *places, notes=notes, hint=hint)
        else:
            yield warning("hidden-act", message, *places, notes=notes, hint=hint)


def _hidden(book: Rulebook) -> Iterator[tuple[RulebookFolder, Act]]:
    applied = {act.document for act in book.acts}
    for folder in book.folders:
        for name, document in folder.documents.items():
            if name != RULEBOOK_FILE and document not in (*applied, *folder.mappings):
                yield folder, read_act(document, undated=name in UNDATED_FILES)


# The same rule on the same days.


def _overlaps(
    timeline: LawTimeline, inherited: list[Provision], own: list[Provision]
) -> Iterator[Diagnostic]:
    for theirs, ours in product(inherited, own):
        if theirs.rule == ours.rule and (days := _days_in_force(timeline, theirs, ours)):
            chain = timeline.law(days[0].first)[ours.rule]
            upper, lower = sorted((ours, theirs), key=chain.index)
            message = (
                f"your {ours.citation} and the newly inherited {theirs.citation} "
                f"both give {ours.rule}, for {describe_days(days)}"
            )
            if "earlier" in upper.names:
                effect = f"{upper.citation} builds on {lower.citation} through `earlier`, so both count"
                hint = "if they enact the same thing, it counts twice: delete yours, or end it with `until`"
                yield warning("counted-twice", message, ours.place, theirs.place, notes=[effect], hint=hint)
            else:
                effect = f"{upper.citation} ranks first, and prevails wherever it applies"
                hint = "if the inherited act is now the law, delete yours, or end it with `until`"
                yield warning("acts-overlap", message, ours.place, theirs.place, notes=[effect], hint=hint)


def _days_in_force(timeline: LawTimeline, *provisions: Provision) -> list[DayRange]:
    return merge_days(
        days
        for days in common_intervals(timeline)
        if all(provision in timeline.program(days.first).law[provision.rule] for provision in provisions)
    )


# The same charge under two names.


def _double_charges(
    timeline: LawTimeline,
    inherited: list[Provision],
    own: list[Provision],
    fresh: Collection[Provision],
    old_rules: Collection[str],
) -> Iterator[Diagnostic]:
    """Warn of two fees with the same title or formula, or of a new inherited one with the same basis."""
    rules, seen = timeline.rulebook.declarations, set()
    for theirs, ours in product(_charges(timeline, inherited), _charges(timeline, own)):
        pair = rules[theirs.rule], rules[ours.rule]
        if pair[0] is pair[1] or pair in seen or not (theirs in fresh or ours in fresh):
            continue
        if not (days := _days_in_force(timeline, theirs, ours)):
            continue
        is_new_fee = theirs.rule not in old_rules
        if notes := list(_likenesses(timeline.program(days[0].first), theirs, ours, is_new_fee)):
            seen.add(pair)
            message = (
                f"your rule {ours.rule} ({ours.citation}) and the inherited {theirs.rule} "
                f"({theirs.citation}) may charge the same thing twice, for {describe_days(days)}"
            )
            hint = "if they are one charge, delete yours, or end it with `until`"
            yield warning("counted-twice", message, ours.place, theirs.place, notes=notes, hint=hint)


def _charges(timeline: LawTimeline, provisions: list[Provision]) -> list[Provision]:
    """The provisions of rules that are billed, that the statement sums, or that those name in their unit."""
    book = timeline.rulebook
    rules = book.declarations
    summed = {column.source for column in book.statement.columns} if book.statement else set()
    named = {
        name
        for provision in book.provisions()
        if provision.rule in summed
        for name in provision.names
        if name in rules and rules[name].measure == rules[provision.rule].measure
    }
    return [provision for provision in provisions if provision.rule in summed | named]


def _likenesses(program: Program, theirs: Provision, ours: Provision, is_new_fee: bool) -> Iterator[str]:
    """Say how two charges are alike. If one is worked out from the other, they are not the same."""
    try:
        one, other = (Dependencies.of(program.rule(provision.rule)) for provision in (theirs, ours))
    except VigenteError:
        return
    if theirs.rule in other.names or ours.rule in one.names:
        return
    titles = [program.rulebook.declarations[provision.rule].title.casefold() for provision in (theirs, ours)]
    if wording(theirs) == wording(ours):
        yield "they have the same formula"
    if titles[0] and titles[0] == titles[1]:
        yield "they have the same title"
    if is_new_fee and _basis(one) == _basis(other):
        yield f"both rest on {join_words(_basis(one)) or 'no measured input'}"


def _basis(dependencies: Dependencies) -> list[str]:
    """The inputs' columns of numbers that are read."""
    columns = (node.column for node in dependencies.nodes if isinstance(node, InputRef))
    return sorted({column.name for column in columns if column and column.kind == "number"})
