"""The results of `explain`, which render as text, JSON or HTML."""

import json
from abc import abstractmethod
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from vigente.commands.explain import text as words
from vigente.commands.explain.answer import Answer
from vigente.commands.explain.breakdown import Breakdown
from vigente.commands.explain.breakdown_text import breakdown_text
from vigente.diagnostics import error, join_words
from vigente.export.guard import OutputFile
from vigente.export.signatures import is_our_explanation
from vigente.export.summary import Excerpt, Summarised, Summary
from vigente.runtime.streams import printable
from vigente.settlement.formatting import format_number
from vigente.settlement.options import File

JSON_FORMAT = 1
_HEADING_KEYS = ("rulebook", "scenario", "subject", "diagnostics")
_MESSAGE_KEYS = ("severity", "code", "message", "hint")


class _Writable(Summarised):
    @abstractmethod
    def text(self) -> str: ...

    @abstractmethod
    def json(self) -> str: ...

    @abstractmethod
    def html(self) -> str: ...

    def write(self, file: File, *, force: bool = True) -> None:
        """Write HTML, JSON or text, according to the file's extension.

        An earlier explanation is replaced, unless `force` is false. Any other file is kept.
        """
        renderers = {".html": self.html, ".json": self.json, ".txt": self.text}
        if (form := renderers.get(Path(file).suffix.lower())) is None:
            hint = f"end its name in {join_words(renderers, 'or')}"
            raise error("bad-option", f"cannot tell what to write in {file}", hint=hint)
        with OutputFile(Path(file), is_our_explanation, force).open() as staging:
            staging.write_text(form(), encoding="utf-8", newline="\n")


@dataclass(frozen=True, repr=False)
class ExplainResult(_Writable, Answer):
    """The derivation of one figure: a tree under `root`."""

    def text(self) -> str:
        heading = f"{self.root.label} {self.subject}\n{self.rulebook}, under {self.scenario}"
        return f"{printable(heading)}\n\n{self._tree()}\n"

    def json(self) -> str:
        return _json(self, {"explanation": asdict(self.root)})

    def html(self) -> str:
        from vigente.export.pages import render

        return render("explain/explanation.html", answer=self, words=words)

    def _tree(self) -> str:
        return "\n\n".join([words.as_text(self.root), *words.assumptions(self.root)])

    def _summary(self) -> Summary:
        title, law = (
            f"{self.root.label} {self.subject} = {self.root.value}",
            f"{self.rulebook}, under {self.scenario}",
        )
        return Summary(title, [law], diagnostics=self.diagnostics, verbatim=self._tree())


@dataclass(frozen=True, repr=False)
class BreakdownResult(_Writable, Breakdown):
    """A sum or a cause, split into its parts."""

    def text(self) -> str:
        return breakdown_text(self)

    def json(self) -> str:
        fields = asdict(replace(self, diagnostics=()))
        return _json(self, {"breakdown": {k: v for k, v in fields.items() if k not in _HEADING_KEYS}})

    def html(self) -> str:
        from vigente.export.pages import render

        return render("explain/breakdown.html", breakdown=self)

    def _summary(self) -> Summary:
        amount = f"amount ({self.unit})" if self.unit else "amount"
        tables = [
            Excerpt.of_rows(f"by {s.by}", [s.by, amount], [(p.name, p.amount) for p in s.parts], bars=amount)
            for s in self.splits
        ]
        lines = [f"{self.rulebook}, under {self.scenario}", *self.sentences]
        return Summary(self.headline, lines, tables, self.diagnostics)


def _json(answer: Answer | Breakdown, content: dict[str, object]) -> str:
    document = {
        "format": JSON_FORMAT,
        "rulebook": answer.rulebook,
        "scenario": answer.scenario,
        "subject": answer.subject,
        "diagnostics": [{key: getattr(each, key) for key in _MESSAGE_KEYS} for each in answer.diagnostics],
    }
    return json.dumps(document | content, indent=2, default=_json_default) + "\n"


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
