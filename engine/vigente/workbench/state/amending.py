"""Write a copy of a provision that changes nothing until it is edited.

A draft ranks above every act. So the copy is confined to the cases and the days that the original decides.
"""

import re
import textwrap
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import groupby, pairwise

import yaml

from vigente.compiler.analysis.chronology import undisplaced
from vigente.compiler.analysis.overlaps import EARLIER, builds_on_earlier, rivals
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import error
from vigente.model.acts import Provision
from vigente.model.calendar import DAY
from vigente.model.rulebook import Rulebook

_BODY_KEYS = ("value", "cases", "holds", "total_not_positive", "procedure", "given", "warning")
_FIRST_ITEM = re.compile(r"^provisions:.*\n(?:[ ]*(?:#.*)?\n)*?(?=( *)- )", re.MULTILINE)
_LIST_HEAD = re.compile(r"^provisions:.*\n", re.MULTILINE)
_WIDTH = 72


def new_act(rulebook: Rulebook | None, number: str, title: str, provision: str) -> str:
    """Return an act with one provision, adopted after every other so that it ranks first."""
    adopted = max([date.today(), *(act.adopted + DAY for act in (rulebook.acts if rulebook else ()))])
    head = f"act: {number}\ntitle: {title}\nadopted: {adopted}\nprovisions:\n"
    return head + textwrap.indent(provision, "  ")


def add_provision(act: str, provision: str) -> str:
    """Insert the provision at the start of the act's list, and leave the rest of the text unchanged."""
    head, first = _LIST_HEAD.search(act), _FIRST_ITEM.search(act)
    if head is None or first is None:
        hint = "start a new draft, or write `provisions:` with an item below it"
        raise error("bad-value", "that draft has no list of provisions to add to", hint=hint)
    return f"{act[: head.end()]}{textwrap.indent(provision, first[1])}\n{act[head.end() :]}"


def copy_provision(law: LawTimeline, provision: Provision, day: date) -> str:
    """Restate the provision as it applies around that day, as an item of a list in YAML."""
    first, last, above = _stretch(law, provision, day)
    declared = (act.declaring[provision] for act in law.rulebook.acts if provision in act.declaring)
    source = next(declared, None) or {"value": provision.cases[0].then}
    exclusions = [str(other.when) for other in above if other.when and not _mentions_earlier(other.when)]
    is_restated = len(exclusions) == len(above) and not builds_on_earlier(provision)
    entries = {
        "requirement" if "requirement" in source else "rule": provision.rule,
        "cite": "art. 1",
        "from": first,
        "until": last if last < law.rulebook.last_day else None,
        "subject_to": provision.subject_to,
        "when": _condition(provision.when, exclusions),
    } | ({key: source.get(key) for key in _BODY_KEYS} if is_restated else {"value": EARLIER})
    comments = _comments(provision, above, is_restated)
    comment = "".join(f"# {line}\n" for text in comments for line in textwrap.wrap(text, _WIDTH))
    given = _to_builtin({key: value for key, value in entries.items() if value})
    return comment + yaml.safe_dump([given], sort_keys=False, allow_unicode=True, width=_WIDTH)


def _stretch(law: LawTimeline, provision: Provision, day: date) -> tuple[date, date, list[Provision]]:
    """Return the first and last day around `day` on which the provision has the same rivals, and those."""

    def standing(days: tuple[date, date]) -> list[Provision] | None:
        program = law.program(days[0])
        applies = provision in undisplaced(program.provisions(provision.rule))
        return rivals(program, provision) if applies else None

    starts = [*law.first_days(law.all_days()), law.rulebook.last_day + DAY]
    for above, group in groupby(pairwise(starts), standing):
        intervals = list(group)
        if above is not None and intervals[0][0] <= day < intervals[-1][1]:
            return intervals[0][0], intervals[-1][1] - DAY, above
    message = f"{provision.citation} does not apply on {day}, as the law is known today"
    raise error("no-provision", message, hint="empty Known on, and amend a provision that is in force")


def _condition(own: str | None, exclusions: list[str]) -> str | None:
    """
    >>> _condition("a or b", ["c"])
    '(a or b) and not (c)'
    """
    if not exclusions:
        return own
    terms = [f"({own})"] if own else []
    return " and ".join([*terms, *(f"not ({other})" for other in dict.fromkeys(exclusions))])


def _mentions_earlier(text: str) -> bool:
    return bool(re.search(rf"\b{EARLIER}\b", text))


def _comments(provision: Provision, above: list[Provision], is_restated: bool) -> Iterator[str]:
    yield f"Copied from {provision.citation}."
    if not is_restated:
        yield f"It reads: {'; '.join(provision.formula)}"
        yield "Restating that would change the law, so `earlier` stands for it."
    for other in above:
        yield f"{other.citation} decides some of its cases."
    if _mentions_earlier(provision.when or "") or not is_restated:
        yield "Here `earlier` is what the law gives now, that provision included."


def _to_builtin(node: object) -> object:
    if isinstance(node, Mapping):
        return {str(key): _to_builtin(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_to_builtin(value) for value in node]
    return " ".join(node.split()) if isinstance(node, str) else node
