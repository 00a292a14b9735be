"""Render an explanation as text, JSON or HTML."""

import json
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from vigente.commands.explain import text
from vigente.commands.explain.answer import Answer
from vigente.commands.explain.breakdown import Breakdown
from vigente.export.summary import Excerpt, Summary
from vigente.runtime.streams import printable
from vigente.settlement.formatting import format_number

JSON_FORMAT = 1
_HEADING_KEYS = ("rulebook", "scenario", "subject", "diagnostics")


def explanation_text(answer: Answer) -> str:
    root = answer.root
    heading = f"{root.label} {answer.subject}\n{answer.rulebook}, under {answer.scenario}"
    return "\n\n".join([printable(heading), text.as_text(root), *text.assumptions(root)]) + "\n"


def explanation_json(answer: Answer) -> str:
    return _json(answer, {"explanation": asdict(answer.root)})


def breakdown_json(breakdown: Breakdown) -> str:
    fields = asdict(replace(breakdown, diagnostics=()))
    return _json(breakdown, {"breakdown": {k: v for k, v in fields.items() if k not in _HEADING_KEYS}})


def _json(answer: Answer | Breakdown, content: dict[str, object]) -> str:
    document = {
        "format": JSON_FORMAT,
        "rulebook": answer.rulebook,
        "scenario": answer.scenario,
        "subject": answer.subject,
        "diagnostics": [
            {
                "severity": diagnostic.severity,
                "code": diagnostic.code,
                "message": diagnostic.message,
                "hint": diagnostic.hint,
            }
            for diagnostic in answer.diagnostics
        ],
    }
    return json.dumps(document | content, indent=2, default=_json_default) + "\n"


def explanation_html(answer: Answer) -> str:
    from vigente.export.pages import render

    return render("explain/explanation.html", answer=answer, words=text)


def breakdown_html(breakdown: Breakdown) -> str:
    from vigente.export.pages import render

    return render("explain/breakdown.html", breakdown=breakdown)


def explanation_summary(answer: Answer) -> Summary:
    root = answer.root
    return Summary(
        f"{root.label} {answer.subject} = {root.value}",
        [f"{answer.rulebook}, under {answer.scenario}"],
        diagnostics=answer.diagnostics,
        verbatim="\n\n".join([text.as_text(root), *text.assumptions(root)]),
    )


def breakdown_summary(breakdown: Breakdown) -> Summary:
    amount = f"amount ({breakdown.unit})" if breakdown.unit else "amount"
    tables = [
        Excerpt.of_rows(f"by {s.by}", [s.by, amount], [(p.name, p.amount) for p in s.parts], bars=amount)
        for s in breakdown.splits
    ]
    lines = [f"{breakdown.rulebook}, under {breakdown.scenario}", *breakdown.sentences]
    return Summary(breakdown.headline, lines, tables, breakdown.diagnostics)


def _json_default(value: Fraction | Decimal | date) -> str:
    """Write a number as a string, so that no reader makes it a float.

    >>> _json_default(Fraction(1, 8)), _json_default(Fraction(1, 3))
    ('0.125', '1/3')
    """
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return f"{value:f}"
    return str(value) if format_number(value).endswith("…") else format_number(value)
