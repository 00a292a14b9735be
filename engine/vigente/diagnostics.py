"""The one kind of message that vigente gives, and the exception that carries it."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Literal

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class SourceLocation:
    """A position in a file. Lines and columns count from 1; 0 means not known."""

    file: str
    line: int = 0
    column: int = 0
    width: int = 1
    excerpt: str = ""
    context: str = ""

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part)

    def quoted(self) -> list[str]:
        """The address, then the line itself with the spot underlined."""
        lines = [f"{self}  ({self.context})" if self.context else str(self)]
        if text := self.excerpt.strip():
            offset = max(0, self.column - 1 - self.excerpt.index(text))
            skipped = max(0, offset - 80)
            text, offset = text[skipped : skipped + 160], offset - skipped
            lines.append(f"   {text}")
            if self.column:
                lines.append("   " + " " * offset + "^" * max(1, min(self.width, len(text) - offset)))
        return lines


@dataclass(frozen=True)
class Diagnostic:
    """An error, a warning or a note. Each code has an entry under `docs/errors/`.

    `keep` names rules that, kept as the actual law has them, are known to get past this refusal.
    `subject` is the table, column or file at fault, for code that must know. No code reads `message`.
    """

    code: str
    message: str
    places: tuple[SourceLocation, ...] = ()
    notes: tuple[str, ...] = ()
    hint: str = ""
    severity: Severity = "error"
    keep: tuple[str, ...] = ()
    subject: str = ""

    def __str__(self) -> str:
        details = [line for place in self.places for line in place.quoted()] + list(self.notes)
        if self.hint:
            details.append(f"hint: {self.hint}")
        return "\n  ".join([f"{self.severity}[{self.code}]: {self.message}", *details])


class VigenteError(Exception):
    """Bad input or usage. `diagnostics` says what, where and why."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


def error(
    code: str,
    message: str,
    *places: SourceLocation,
    notes: Iterable[str] = (),
    hint: str = "",
    subject: str = "",
) -> VigenteError:
    return VigenteError(Diagnostic(code, message, places, tuple(notes), hint, subject=subject))


def warning(
    code: str, message: str, *places: SourceLocation, notes: Iterable[str] = (), hint: str = ""
) -> Diagnostic:
    return Diagnostic(code, message, places, tuple(notes), hint, "warning")


def note(
    code: str, message: str, *places: SourceLocation, notes: Iterable[str] = (), hint: str = ""
) -> Diagnostic:
    return Diagnostic(code, message, places, tuple(notes), hint, "note")


def newer_format_error(subject: str, found: object, known: int, place: SourceLocation) -> VigenteError:
    message = f"this {subject} has format {found}, and this vigente reads format {known}"
    return error("newer-format", message, place, hint="upgrade vigente")


@contextmanager
def noting_errors(remark: str, kind: type[VigenteError] = VigenteError) -> Iterator[None]:
    """Add a note to any error of this block, and raise it again as `kind`."""
    try:
        yield
    except VigenteError as fault:
        raise kind(*(replace(each, notes=(*each.notes, remark)) for each in fault.diagnostics)) from None


def as_diagnostics(fault: Exception) -> tuple[Diagnostic, ...]:
    """Turn any exception into diagnostics. A traceback is shown only with VIGENTE_DEBUG."""
    if isinstance(fault, VigenteError):
        return fault.diagnostics
    if isinstance(fault, OSError):
        message = f"{fault.filename or 'a file'}: {fault.strerror or fault}"
        return (Diagnostic("cannot-write", message, hint="check the path and the disk"),)
    if isinstance(fault, RecursionError | MemoryError):
        message = "this is too deep or too large to work out"
        return (Diagnostic("limit-exceeded", message, hint="split the rules or the days"),)
    if os.environ.get("VIGENTE_DEBUG"):
        raise fault
    hint = "this is a fault in vigente; set VIGENTE_DEBUG=1 for the details, and please report it"
    return (Diagnostic("internal", f"{type(fault).__name__}: {fault}", hint=hint),)


def join_words(words: Iterable[object], joiner: str = "and", most: int = 12) -> str:
    """Join words as a list in prose, cut short after `most`.

    >>> join_words("abc", "or")
    'a, b or c'
    """
    texts = [str(word) for word in words]
    if len(texts) > most:
        texts[most:] = [f"{len(texts) - most} more"]
    return f"{', '.join(texts[:-1])} {joiner} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def pluralise(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A hint for a word that is not among the known ones."""
    by_spelling = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), by_spelling, n=1):
        return f"did you mean {by_spelling[close[0]]}?"
    return otherwise or (f"use {join_words(by_spelling.values(), 'or')}" if by_spelling else "")
