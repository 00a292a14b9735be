"""Turn `--set RULE=VALUE` into an act, so that later stages treat it as any other draft."""

from collections.abc import Iterable, Mapping
from datetime import date

from vigente.diagnostics import error
from vigente.model.acts import Act, Case, Citation, Provision
from vigente.model.text import Document, SourceStr, one_line


def read_setting(text: str, option: str = "--set") -> Act:
    """Read `RULE=VALUE` as an act that gives the rule that value on every day.

    >>> read_setting("standard_band = 10%").provisions[0].formula
    ['10%']
    """
    name, _, formula = (one_line(part) for part in text.partition("="))
    if not (name.isidentifier() and formula):
        hint = "write RULE=VALUE, with quotes around it if the value has a space"
        raise error("bad-option", f"{option} {text} does not give a rule a value", hint=hint)
    document = Document(option, f"{name}={formula}")
    number = SourceStr(f"set {document.content}", document)
    rule, value = SourceStr(name, document), SourceStr(formula, document, len(name) + 1)
    provision = Provision(rule, Citation(str(number)), date.max, (Case(None, value),))
    title = f"{name} is {formula} on every day"
    return Act(number, title, date.max, document, (provision,), declaring={provision: {}})


def read_settings(given: str | Iterable[str] | Mapping[str, object]) -> tuple[Act, ...]:
    if isinstance(given, Mapping):
        given = [f"{name}={value}" for name, value in given.items()]
    by_rule: dict[str, Act] = {}
    for act in map(read_setting, [given] if isinstance(given, str) else given):
        first = by_rule.setdefault(act.provisions[0].rule, act)
        if first.number != act.number:
            message = f"--set is given twice for one rule: {first.document.content}, {act.document.content}"
            raise error("bad-option", message, hint="leave one out, or compare values with `vigente sweep`")
    return tuple(by_rule.values())
