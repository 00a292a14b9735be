"""Reads the file of one act."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from vigente.diagnostics import error, join_words
from vigente.loader.scalars import date_at, read_date
from vigente.loader.schemas import load
from vigente.loader.yaml_tree import Entries
from vigente.model.acts import (
    Act,
    Case,
    Citation,
    EventRecord,
    ProcedureCall,
    Provision,
    Revocation,
    Supersession,
)
from vigente.model.text import Document, SourceStr

_BODIES = ("value", "cases", "holds", "total_not_positive", "procedure")


def read_act(document: Document, *, undated: bool = False) -> Act:
    """An `undated` act, such as the conventions, is always known and ranks below every other."""
    head = load(document, "act")
    if not undated and "adopted" not in head:
        hint = "add the day on which the act became known, as `adopted: YYYY-MM-DD`"
        raise error("missing-key", "adopted must be given", head["act"].place(), hint=hint)
    adopted = date_at(head, "adopted", date.min)
    written = head.get("provisions", [])
    provisions = [_provision(entries, head, adopted) for entries in written]
    revocations = [_halt(entries, head) for entries in head.get("repeals", []) + head.get("suspends", [])]
    records = [
        EventRecord(_citation(entries, head), entries["event"], read_date(entries["on"]))
        for entries in head.get("records", [])
    ]
    return Act(
        head["act"],
        str(head.get("title", "")),
        adopted,
        document,
        tuple(provisions),
        tuple(revocations),
        tuple(records),
        dict(zip(provisions, written, strict=True)),
        tuple(_supersession(entries, head) for entries in head.get("supersedes", [])),
    )


def _citation(entries: Entries, head: Entries) -> Citation:
    return Citation(
        str(head["act"]),
        str(entries.get("cite", "")),
        entries.get("evidence", "assumed"),
        str(entries.get("source", head.get("source", ""))),
        str(entries.get("note", "")),
    )


def _provision(entries: Entries, head: Entries, adopted: date) -> Provision:
    citation = _citation(entries, head)
    since = entries.get("from", head.get("from"))
    _label(entries, f"{citation}, from {since}" if since else str(citation))
    start, end = read_date(since) if since else date.min, date_at(entries, "until", date.max)
    if end < start:
        message = f"this provision ends on {end}, before it begins on {start}"
        raise error("bad-date", message, entries["until"].place(), hint="`until` is the last day in force")
    name, body = _one_of(entries, "rule", "requirement"), _one_of(entries, *_BODIES)
    if name == "rule" and body in ("holds", "total_not_positive"):
        hint = "write `requirement:` for `rule:`, or give a `value`"
        raise error("bad-value", f"only a requirement can have {body}", entries[body].place(), hint=hint)
    return Provision(
        rule=entries[name],
        citation=citation,
        adopted=adopted,
        cases=_cases(entries, body),
        start=start,
        end=end,
        when=entries.get("when"),
        subject_to=entries.get("subject_to"),
        id=str(entries.get("id", "")),
        call=ProcedureCall(entries[body], entries.get("given", {})) if body == "procedure" else None,
        warning=" ".join(entries.get("warning", "").split()),
    )


def _cases(entries: Entries, body: str) -> tuple[Case, ...]:
    if body == "procedure":
        return ()
    if body == "holds":
        return Case(entries[body], SourceStr('"met"')), Case(None, SourceStr('"breached"'))
    if body != "cases":
        return (Case(None, entries[body]),)
    for case in entries[body]:
        if set(case) != {"when", "then"} and (set(case) != {"otherwise"} or case is not entries[body][-1]):
            message = "a case has `when` and `then`; only the last may have `otherwise`, alone"
            raise error("bad-value", message, case.start.place(), hint="start each case with `- `")
    return tuple(Case(case.get("when"), case.get("then") or case["otherwise"]) for case in entries[body])


def _halt(entries: Entries, head: Entries) -> Revocation:
    citation = _citation(entries, head)
    _label(entries, str(citation))
    target = _one_of(entries, "act", "provision")
    start = date_at(entries, "from", date_at(head, "from", date.min))
    return Revocation(citation, entries[target], target == "act", start, entries.get("until"))


def _supersession(entries: Entries, head: Entries) -> Supersession:
    start = date_at(entries, "from", date_at(head, "from", date.min))
    return Supersession(_citation(entries, head), entries["act"], start)


def _one_of(entries: Entries, *keys: str) -> str:
    present = [key for key in keys if key in entries]
    if not present:
        message = f"{join_words(keys[:2], 'or')} must be given"
        raise error("missing-key", message, entries.start.place(), hint=f"add {join_words(keys, 'or')}")
    if len(present) > 1:
        raise error(
            "bad-value",
            f"{join_words(present)} cannot stand together",
            entries.start.place(),
            hint="keep one",
        )
    return present[0]


def _label(node: Any, context: str) -> None:
    """Lets every scalar of a provision name its article in messages."""
    if isinstance(node, SourceStr):
        node.context = context
        return
    node.start.context = context
    for child in node.values() if isinstance(node, Mapping) else node:
        _label(child, context)
