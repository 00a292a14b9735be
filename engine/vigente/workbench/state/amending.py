"""Generate the text of a draft that restates a provision, ready to be edited."""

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

_FORMULA_KEYS = ("when", "value", "cases", "holds", "total_not_positive", "procedure", "given")
_FIRST_ITEM = re.compile(r"^provisions:.*\n(?:[ ]*(?:#.*)?\n)*?(?=( *)- )", re.MULTILINE)
_LIST_HEAD = re.compile(r"^provisions:.*\n", re.MULTILINE)
_EARLIER = re.compile(r"\bearlier\b(?!\s*\])")
_WIDTH = 72


def new_draft(rulebook: Rulebook, rule: RuleInForce, provision: Provision) -> str:
    """Return a new act, adopted after every other so that it ranks first."""
    adopted = max([date.today(), *(act.adopted + DAY for act in rulebook.acts)])
    head = f"act: draft\ntitle: An amendment of {provision.rule}\nadopted: {adopted}\nprovisions:\n"
    return head + textwrap.indent(_provision_yaml(rulebook, rule, provision), "  ")


def add_to_draft(draft: str, rulebook: Rulebook, rule: RuleInForce, provision: Provision) -> str:
    """Insert the provision at the start of the draft's list, and leave the rest of the text unchanged."""
    head, first = _LIST_HEAD.search(draft), _FIRST_ITEM.search(draft)
    if head is None or first is None:
        hint = "start a new draft, or write `provisions:` with an item below it"
        raise error("bad-value", "the open draft has no list of provisions to add to", hint=hint)
    item = textwrap.indent(_provision_yaml(rulebook, rule, provision), first[1])
    return f"{draft[: head.end()]}{item}\n{draft[head.end() :]}"


def _provision_yaml(rulebook: Rulebook, rule: RuleInForce, provision: Provision) -> str:
    declared = (act.declaring[provision] for act in rulebook.acts if provision in act.declaring)
    source = next(declared, None) or {"value": provision.cases[0].then}
    since = rule.authorities[rule.provisions.index(provision)].since
    entries = {
        "requirement" if "requirement" in source else "rule": provision.rule,
        "cite": "art. 1",
        "from": max(since or date.min, rulebook.first_day),
    } | {key: source[key] for key in _FORMULA_KEYS if key in source}
    comments = [f"Copied from {provision.citation}."]
    above = rule.provisions[: rule.provisions.index(provision)]
    comments += [f"It will rank above {other.citation} too." for other in above]
    if any(_EARLIER.search(line) for line in provision.formula):
        comments.append("Here `earlier` is what the law gives now, that provision included.")
    comment = "".join(f"# {line}\n" for text in comments for line in textwrap.wrap(text, _WIDTH))
    return comment + yaml.safe_dump([_to_builtin(entries)], sort_keys=False, allow_unicode=True, width=_WIDTH)


def _to_builtin(node: object) -> object:
    if isinstance(node, Mapping):
        return {str(key): _to_builtin(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_to_builtin(value) for value in node]
    return " ".join(node.split()) if isinstance(node, str) else node
