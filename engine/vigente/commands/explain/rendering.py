"""An explanation as text, as JSON and as a page."""

import json
from dataclasses import asdict
from datetime import date
from fractions import Fraction

from vigente.commands.explain import text
from vigente.commands.explain.answer import Answer
from vigente.settlement.formatting import digits

JSON_FORMAT = 1


def explanation_text(answer: Answer) -> str:
    root = answer.root
    heading = f"{root.label} {answer.subject}\n{answer.rulebook}, under {answer.scenario}"
    return "\n\n".join([text.printable(heading), text.as_text(root), *text.assumptions(root)]) + "\n"


def explanation_json(answer: Answer) -> str:
    document = {
        "format": JSON_FORMAT,
        "rulebook": answer.rulebook,
        "scenario": answer.scenario,
        "subject": answer.subject,
        "diagnostics": [
            {"severity": said.severity, "code": said.code, "message": said.message, "hint": said.hint}
            for said in answer.diagnostics
        ],
        "explanation": asdict(answer.root),
    }
    return json.dumps(document, indent=2, default=_exactly) + "\n"


def explanation_html(answer: Answer) -> str:
    from vigente.export.pages import render

    return render("explain/explanation.html", answer=answer, words=text)


def _exactly(value: Fraction | date) -> str:
    """A number is a string, so that no reader makes a float of it. One whose decimals never end is `1/3`."""
    if isinstance(value, date):
        return value.isoformat()
    return str(value) if digits(value).endswith("…") else digits(value)
