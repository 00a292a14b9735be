"""The text with which a draft starts: a provision as it stands, ready to be changed."""

import re
import textwrap
from collections.abc import Mapping
from datetime import date

import yaml

from vigente.compiler.analysis.consolidation import RuleInForce
from vigente.diagnostics import error
from vigente.model.acts import Provision
from vigente.model.calendar import DAY
from vigente.model.rulebook import Rulebook

_SUBSTANCE = ("when", "value", "cases", "holds", "total_not_positive", "procedure", "given")
_FIRST_ITEM = re.compile(r"^provisions:.*\n(?:[ ]*(?:#.*)?\n)*?(?=( *)- )", re.MULTILINE)
_LIST_HEAD = re.compile(r"^provisions:.*\n", re.MULTILINE)
_EARLIER = re.compile(r"\bearlier\b(?!\s*\])")
_WIDTH = 72


def new_draft(book: Rulebook, rule: RuleInForce, provision: Provision) -> str:
    """A whole act, adopted after every other so that it ranks first."""
    adopted = max([date.today(), *(act.adopted + DAY for act in book.acts)])
    head = f"act: draft\ntitle: An amendment of {provision.rule}\nadopted: {adopted}\nprovisions:\n"
    return head + textwrap.indent(_item(book, rule, provision), "  ")


def added_to(draft: str, book: Rulebook, rule: RuleInForce, provision: Provision) -> str:
    """The draft with the provision at the head of its list, and all else as it was typed."""
    head, first = _LIST_HEAD.search(draft), _FIRST_ITEM.search(draft)
    if head is None or first is None:
        hint = "start a new draft, or write `provisions:` with an item below it"
        raise error("bad-value", "the open draft has no list of provisions to add to", hint=hint)
    item = textwrap.indent(_item(book, rule, provision), first[1])
    return f"{draft[: head.end()]}{item}\n{draft[head.end() :]}"


def _item(book: Rulebook, rule: RuleInForce, provision: Provision) -> str:
    declared = (act.declaring[provision] for act in book.acts if provision in act.declaring)
    written = next(declared, None) or {"value": provision.cases[0].then}
    since = rule.authorities[rule.provisions.index(provision)].since
    entries = {
        "requirement" if "requirement" in written else "rule": provision.rule,
        "cite": "art. 1",
        "from": max(since or date.min, book.first_day),
    } | {key: written[key] for key in _SUBSTANCE if key in written}
    remarks = [f"Copied from {provision.citation}."]
    above = rule.provisions[: rule.provisions.index(provision)]
    remarks += [f"It will rank above {other.citation} too." for other in above]
    if any(_EARLIER.search(line) for line in provision.formula):
        remarks.append("Here `earlier` is what the law gives now, that provision included.")
    comment = "".join(f"# {line}\n" for remark in remarks for line in textwrap.wrap(remark, _WIDTH))
    return comment + yaml.safe_dump([_plain(entries)], sort_keys=False, allow_unicode=True, width=_WIDTH)


def _plain(node: object) -> object:
    if isinstance(node, Mapping):
        return {str(key): _plain(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_plain(value) for value in node]
    return " ".join(node.split()) if isinstance(node, str) else node
