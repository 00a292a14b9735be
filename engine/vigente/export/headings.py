"""The names of columns and tables, in plain words."""

import re
from collections.abc import Collection
from dataclasses import replace

from vigente.diagnostics import Diagnostic
from vigente.model.rulebook import Rulebook

_ACRONYM = re.compile(r"\b[A-Z]{2,}\b")
# A formula in backticks is matched whole, and a part of a path or of a call not at all, so those stay.
_WORD = re.compile(r"`[^`]*`|(?<![\w./\\-])[a-z]\w*(?![\w/\\(-]|\.\w)")


class Headings:
    """Words a name as the rulebooks do: with their units, their acronyms and their rules' titles.

    >>> Headings().label("imbalance_fee")
    'Imbalance fee'
    """

    def __init__(self, *books: Rulebook) -> None:
        rules = [rule for book in books for rule in book.declarations.values()]
        cells = [cell for book in books for table in book.inputs.values() for cell in table.columns]
        outputs = [output for book in books for output in book.outputs.values()]
        measures = [measure for book in books for measure in book.measures.values()]
        measures += filter(None, [*(rule.measure for rule in rules), *(cell.measure for cell in cells)])
        self._units = {measure.suffix: str(measure.name) for measure in measures if measure.suffix}
        self._titles = {str(rule.name): " ".join(rule.title.split()) for rule in rules}
        for column in (column for output in outputs for column in output.columns):
            self._titles.setdefault(column.name, self._titles.get(column.source, ""))
        prose = [*self._titles.values(), *(output.title for output in outputs)]
        prose += [book.payments.member for book in books if book.payments]
        self._acronyms = {word.lower(): word for word in _ACRONYM.findall(" ".join(prose))}
        keys = (key for output in outputs for key in (output.name, *output.level.keys, *output.by))
        self._names = {*self._titles, *keys, *(event for book in books for event in book.events)}
        self._inputs = {*(cell.header for cell in cells), *(name for book in books for name in book.inputs)}

    def label(self, header: str) -> str:
        """Return a column's heading, such as `Zonal price (EUR/MWh)`."""
        name, unit = self._split(header)
        return self.name(name) + (f" ({unit})" if unit else "")

    def name(self, header: str) -> str:
        """Return the heading without its unit."""
        words = self.words(header)
        return words[:1].upper() + words[1:]

    def words(self, header: str) -> str:
        """Return the name as it reads within a sentence."""
        return " ".join(self._acronyms.get(word, word) for word in self._split(header)[0].split("_"))

    def prose(self, text: str, exact: Collection[str] = ()) -> str:
        """Word the names of rules, output columns and events in a sentence, except the `exact` ones."""

        def word(name: str) -> str:
            return self.words(name) if self._split(name)[0] in self._names and name not in exact else name

        return _WORD.sub(lambda match: word(match[0]), text)

    def notice(self, diagnostic: Diagnostic) -> Diagnostic:
        """Word a message about figures. An error keeps the names of inputs, which files must have."""
        exact = self._inputs if diagnostic.severity == "error" else ()
        texts = diagnostic.message, diagnostic.hint, *diagnostic.notes
        message, hint, *notes = (self.prose(text, exact) for text in texts)
        return replace(diagnostic, message=message, notes=tuple(notes), hint=hint)

    def title(self, header: str) -> str:
        """Return the title of the column's rule, if it has one."""
        return self._titles.get(self._split(header)[0], "")

    def _split(self, header: str) -> tuple[str, str]:
        suffixes = (suffix for suffix in self._units if header.endswith(suffix))
        suffix = "" if header in self._titles else max(suffixes, key=len, default="")
        return header.removesuffix(suffix), self._units.get(suffix, "")
