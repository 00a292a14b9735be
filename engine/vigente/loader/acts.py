"""Read an act's YAML file."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from vigente.diagnostics import error, join_words
from vigente.loader.amendments import SECTIONS
from vigente.loader.scalars import get_date, read_date
from vigente.loader.schemas import load_validated
from vigente.loader.yaml_tree import YamlMapping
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
from vigente.model.text import Document, SourceStr, one_line

_BODY_KEYS = ("value", "cases", "holds", "total_not_positive", "procedure")


def read_act(document: Document, *, undated: bool = False) -> Act:
    """Read an act. An `undated` one, such as the conventions, is always known and has the lowest rank."""
    root = load_validated(document, "act")
    if not undated and "adopted" not in root:
        hint = "add the day on which the act became known, as `adopted: YYYY-MM-DD`"
        raise error("missing-key", "adopted must be given", root["act"].place(), hint=hint)
    adopted = get_date(root, "adopted", date.min)
    provision_entries = root.get("provisions", [])
    provisions = [_read_provision(entries, root, adopted) for entries in provision_entries]
    revocations = [
        _read_revocation(entries, root) for entries in root.get("repeals", []) + root.get("suspends", [])
    ]
    records = [
        EventRecord(_read_citation(entries, root), entries["event"], read_date(entries["on"]))
        for entries in root.get("records", [])
    ]
    return Act(
        root["act"],
        str(root.get("title", "")),
        adopted,
        document,
        tuple(provisions),
        tuple(revocations),
        tuple(records),
        dict(zip(provisions, provision_entries, strict=True)),
        tuple(_read_supersession(entries, root) for entries in root.get("supersedes", [])),
        {section: root[section] for section in SECTIONS if section in root},
    )


def _read_citation(entries: YamlMapping, root: YamlMapping) -> Citation:
    return Citation(
        str(root["act"]),
        str(entries.get("cite", "")),
        entries.get("evidence", "assumed"),
        str(entries.get("source", root.get("source", ""))),
        str(entries.get("note", "")),
    )


def _read_provision(entries: YamlMapping, root: YamlMapping, adopted: date) -> Provision:
    citation = _read_citation(entries, root)
    start_text = entries.get("from", root.get("from"))
    _set_context(entries, f"{citation}, from {start_text}" if start_text else str(citation))
    start, end = read_date(start_text) if start_text else date.min, get_date(entries, "until", date.max)
    if end < start:
        message = f"this provision ends on {end}, before it begins on {start}"
        raise error("bad-date", message, entries["until"].place(), hint="`until` is the last day in force")
    name_key, body_key = (
        _exactly_one_key(entries, "rule", "requirement"),
        _exactly_one_key(entries, *_BODY_KEYS),
    )
    if name_key == "rule" and body_key in ("holds", "total_not_positive"):
        hint = "write `requirement:` for `rule:`, or give a `value`"
        raise error(
            "bad-value", f"only a requirement can have {body_key}", entries[body_key].place(), hint=hint
        )
    return Provision(
        rule=entries[name_key],
        citation=citation,
        adopted=adopted,
        cases=_read_cases(entries, body_key),
        start=start,
        end=end,
        when=entries.get("when"),
        subject_to=entries.get("subject_to"),
        id=str(entries.get("id", "")),
        call=ProcedureCall(entries[body_key], entries.get("given", {})) if body_key == "procedure" else None,
        warning=one_line(entries.get("warning", "")),
        quote=str(entries.get("quote", "")),
    )


def _read_cases(entries: YamlMapping, body_key: str) -> tuple[Case, ...]:
    if body_key == "procedure":
        return ()
    if body_key == "holds":
        return Case(entries[body_key], SourceStr('"met"')), Case(None, SourceStr('"breached"'))
    if body_key != "cases":
        return (Case(None, entries[body_key]),)
    for case in entries[body_key]:
        if set(case) != {"when", "then"} and (
            set(case) != {"otherwise"} or case is not entries[body_key][-1]
        ):
            message = "a case has `when` and `then`; only the last may have `otherwise`, alone"
            raise error("bad-value", message, case.start.place(), hint="start each case with `- `")
    return tuple(Case(case.get("when"), case.get("then") or case["otherwise"]) for case in entries[body_key])


def _read_revocation(entries: YamlMapping, root: YamlMapping) -> Revocation:
    citation = _read_citation(entries, root)
    _set_context(entries, str(citation))
    target = _exactly_one_key(entries, "act", "provision")
    start = get_date(entries, "from", get_date(root, "from", date.min))
    return Revocation(citation, entries[target], target == "act", start, entries.get("until"))


def _read_supersession(entries: YamlMapping, root: YamlMapping) -> Supersession:
    start = get_date(entries, "from", get_date(root, "from", date.min))
    return Supersession(_read_citation(entries, root), entries["act"], start)


def _exactly_one_key(entries: YamlMapping, *keys: str) -> str:
    """Return the one of `keys` that is present. Raise an error for none or several."""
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


def _set_context(node: Any, context: str) -> None:
    """Attach the citation to every scalar under `node`, for use in diagnostics."""
    if isinstance(node, SourceStr):
        node.context = context
        return
    node.start.context = context
    for child in node.values() if isinstance(node, Mapping) else node:
        _set_context(child, context)
