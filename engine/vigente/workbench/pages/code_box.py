"""The text box of one draft. It has its own undo, completes names, and marks faults at their lines."""

import json
from collections.abc import Callable, Iterable, Iterator
from importlib.resources import files
from itertools import accumulate

from nicegui import ui

from vigente.diagnostics import Diagnostic, SourceLocation
from vigente.model.rulebook import Rulebook

_COMPLETION = files("vigente.workbench.pages").joinpath("completion.js").read_text("utf-8")


class CodeBox(ui.codemirror):
    def __init__(self, text: str) -> None:
        super().__init__(text, language="YAML", theme="githubLight", indent="  ", line_wrapping=True)

    def complete_from(self, rulebook: Rulebook) -> None:
        """Offer the rulebook's rules with their titles, and its inputs' columns."""
        columns = (
            (column.name, f"A column of {table.name}")
            for table in rulebook.inputs.values()
            for column in table.columns
        )
        titles = dict(columns) | {name: rule.title for name, rule in rulebook.declarations.items()}
        options = [{"label": name, "detail": " ".join(title.split())} for name, title in titles.items()]
        self.client.run_javascript(f"({_COMPLETION})({self.id}, {json.dumps(options)})")

    def show_faults(self, faults: Iterable[Diagnostic], is_here: Callable[[SourceLocation], bool]) -> None:
        lines = self.value.split("\n")
        self.decorations = [
            decoration
            for fault in faults
            for place in fault.places
            if fault.severity != "note" and is_here(place) and 0 < place.line <= len(lines)
            for decoration in _decorations(fault, place, lines)
        ]


def _decorations(
    diagnostic: Diagnostic, place: SourceLocation, lines: list[str]
) -> Iterator[dict[str, object]]:
    severity = diagnostic.severity
    start = [0, *accumulate(len(line) + 1 for line in lines)][place.line - 1]
    end, mark_start = start + len(lines[place.line - 1]), start + max(place.column - 1, 0)
    yield {"kind": "line", "line": place.line, "class": f"at-{severity}"}
    if mark_start < (mark_end := min(mark_start + place.width, end)):
        yield {"kind": "mark", "from": mark_start, "to": mark_end, "class": f"spot-{severity}"}
    remark = diagnostic.message if severity == "error" else diagnostic.code
    yield {"kind": "widget", "position": end, "text": remark, "class": f"remark-{severity}"}
