"""Strings that keep their source location."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from vigente.diagnostics import SourceLocation


@dataclass(frozen=True)
class Document:
    """A file's text. One that was restated in another currency keeps its `original`."""

    name: str
    content: str
    original: Document | None = None

    @property
    def written(self) -> Document:
        """The text as it is in its file."""
        return self.original or self

    @cached_property
    def lines(self) -> list[str]:
        return self.content.split("\n")

    def place(self, index: int, width: int = 1) -> SourceLocation:
        line = self.content.count("\n", 0, index)
        column = index - self.content.rfind("\n", 0, index)
        return SourceLocation(self.name, line + 1, column, width, self.lines[line])


class SourceStr(str):
    """A YAML scalar. `context` names the provision that it belongs to, for messages."""

    document: Document
    offset: int
    context: str

    def __new__(cls, value: str, document: Document | None = None, offset: int = 0) -> SourceStr:
        text = super().__new__(cls, value)
        text.document = document or Document("<text>", value)
        text.offset = offset
        text.context = ""
        return text

    def place(self, start: int = 0, end: int | None = None) -> SourceLocation:
        """Locate `self[start:end]` in the file. YAML folds and indents, so both texts are scanned in step."""
        content, index = self.document.content, self.offset
        for character in self[: start + 1]:
            if not character.isspace():
                index = max(content.find(character, index), index - 1) + 1
        width = (len(self) if end is None else end) - start
        return replace(self.document.place(max(self.offset, index - 1), width), context=self.context)


def one_line(text: str) -> str:
    return " ".join(text.split())


def location_of(text: str) -> SourceLocation:
    return (text if isinstance(text, SourceStr) else SourceStr(text)).place()


@dataclass(frozen=True)
class Span:
    text: SourceStr
    start: int
    end: int

    def __str__(self) -> str:
        return one_line(self.text[self.start : self.end])

    @property
    def place(self) -> SourceLocation:
        return self.text.place(self.start, self.end)

    @staticmethod
    def of(text: str) -> Span:
        return Span(text if isinstance(text, SourceStr) else SourceStr(text), 0, len(text))
