"""The result of `review`."""

import json
from dataclasses import dataclass
from pathlib import Path

from vigente.commands.review.days import describe_days
from vigente.commands.review.findings import Findings
from vigente.commands.review.outline import headlines, outline
from vigente.commands.review.record import to_json
from vigente.commands.review.rendering import as_html, as_markdown, as_text
from vigente.export.guard import OutputFolder
from vigente.export.summary import Excerpt, Summarised, Summary
from vigente.settlement.options import File


@dataclass(frozen=True, repr=False)
class Review(Findings, Summarised):
    """What a review found, with its four forms."""

    _inputs: tuple[Path, ...] = ()

    def text(self) -> str:
        return as_text(outline(self))

    def markdown(self) -> str:
        """Return a comment for a pull request, cut short if it would be too long for one."""
        return as_markdown(outline(self))

    def html(self) -> str:
        """Return the self-contained page."""
        return as_html(outline(self))

    def json(self) -> str:
        return json.dumps(to_json(self), indent=2) + "\n"

    def write(self, out: File, *, force: bool = False) -> None:
        """Write the four forms in a new folder."""
        forms = {"txt": self.text(), "md": self.markdown(), "html": self.html(), "json": self.json()}
        with OutputFolder(Path(out), "review", force, self._inputs).open() as folder:
            for suffix, text in forms.items():
                (folder / f"review.{suffix}").write_bytes(text.encode())

    def _summary(self) -> Summary:
        rows = [(d.kind, d.name, d.act, d.change, describe_days(d.days)) for d in self.differences]
        tables = [Excerpt.of_rows("differences", ["kind", "name", "act", "change", "delivery days"], rows)]
        if money := self.money:
            headers = [*money.keys, "before", "after", "change"]
            amounts = [(*row.key, row.before, row.after, row.change) for row in money.moved]
            tables.append(
                Excerpt.of_rows(f"amounts that move, in {money.unit}", headers, amounts, bars="change")
            )
        return Summary(self.title, list(headlines(self)), tables, self.diagnostics)
