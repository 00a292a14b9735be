"""Render an explanation as text, JSON or HTML."""

import json
from dataclasses import asdict
from datetime import date
from fractions import Fraction

from vigente.commands.explain import text
from vigente.commands.explain.answer import Answer
from vigente.settlement.formatting import format_number

JSON_FORMAT = 1


def explanation_text(answer: Answer) -> str:
    root = answer.root
    heading = f"{root.label} {answer.subject}\n{answer.rulebook}, under {answer.scenario}"
    return (
        "\n\n".join([text.replace_unprintable(heading), text.as_text(root), *text.assumptions(root)]) + "\n"
    )


def explanation_json(answer: Answer) -> str:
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
        "explanation": asdict(answer.root),
    }
    return json.dumps(document, indent=2, default=_json_default) + "\n"


def explanation_html(answer: Answer) -> str:
    from vigente.export.pages import render

    return render("explain/explanation.html", answer=answer, words=text)


def _json_default(value: Fraction | date) -> str:
    """Write a number as a string, so that no reader makes it a float.

    >>> _json_default(Fraction(1, 8)), _json_default(Fraction(1, 3))
    ('0.125', '1/3')
    """
    if isinstance(value, date):
        return value.isoformat()
    return str(value) if format_number(value).endswith("…") else format_number(value)
