"""Turns a YAML syntax error into a message that marks the slip, which may be above where parsing stopped."""

import re

import yaml

from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.model.text import Document

_KEY_AND_VALUE = re.compile(r"([^\W\d]\w*)(?:\s*[:=]\s*|\s+|$)(.*)")
_BRACKETS = {"while parsing a flow mapping": "{}", "while parsing a flow sequence": "[]"}
_GENERAL = "indent with spaces, and put quotes around a value that holds `: ` or, inside { }, a comma"


def syntax_error(
    fault: yaml.MarkedYAMLError, document: Document, quoted: yaml.ScalarEvent | None
) -> VigenteError:
    """`quoted` is the last value read that is in quotes and spans several lines."""
    stop = document.place(fault.problem_mark.index) if fault.problem_mark else SourceLocation(document.name)
    start = document.place(fault.context_mark.index) if fault.context_mark else stop
    if quoted and quoted.start_mark and quoted.end_mark and quoted.end_mark.line + 1 == stop.line:
        return _unclosed_quote(document.place(quoted.start_mark.index))
    if fault.context == "while scanning a quoted scalar" and (
        start.line < stop.line or "end of stream" in str(fault.problem)
    ):
        return _unclosed_quote(start)
    if fault.context == "while scanning a simple key":
        return _not_a_key(start, "; if the line continues the one above, indent it further")
    if str(fault.problem).startswith("mapping values") and (above := _first_entry_above(stop, document)):
        return _not_a_key(above)
    if (brackets := _BRACKETS.get(str(fault.context))) and start.line < stop.line:
        message = f"this {brackets[0]} is still open on line {stop.line}, where YAML cannot go on"
        hint = f"close it with {brackets[1]}, or put a comma between its items"
        return error("bad-yaml", message, start, *([stop] if stop.excerpt else []), hint=hint)
    return error("bad-yaml", f"this is not valid YAML: {fault.problem}", stop, hint=_GENERAL)


def colon_hint(text: str) -> str:
    """The hint for `value:10%` or `value 10%`; empty if the text does not begin with a word."""
    if not (found := _KEY_AND_VALUE.match(text)):
        return ""
    return f"put a colon and a space after the key, as in `{f'{found[1]}: {found[2]}'.strip()}`"


def _unclosed_quote(place: SourceLocation) -> VigenteError:
    mark = place.excerpt[place.column - 1]
    return error("bad-yaml", "this quote is not closed", place, hint=f"end the value with {mark}")


def _not_a_key(place: SourceLocation, otherwise: str = "") -> VigenteError:
    text = place.excerpt[place.column - 1 :].strip()
    if re.match(r"-\w", text):
        return error("bad-yaml", "a space must follow this dash", place, hint=f"write `- {text[1:]}`")
    if re.match(r"\w+:\S", text):
        return error("bad-yaml", "a space must follow the colon", place, hint=colon_hint(text))
    hint = (colon_hint(text) or "write `key: value`") + otherwise
    return error("bad-yaml", "this line has no colon after its key", place, hint=hint)


def _first_entry_above(stop: SourceLocation, document: Document) -> SourceLocation | None:
    """The line above, if it opens a block and has no `: `. YAML then reads it and this line as one value."""
    filled = [
        (number, line)
        for number, line in enumerate(document.lines[: stop.line - 1], 1)
        if line.strip() and not line.lstrip().startswith(("#", "---"))
    ]
    if not filled or ": " in stop.excerpt[: stop.column - 1]:
        return None
    number, line = filled[-1]
    text = re.sub(r"^\s*(- +)?", "", line)
    opens = text != line.lstrip() or len(filled) == 1 or filled[-2][1].rstrip().endswith(":")
    if not opens or re.match(r"(?!-\w).*:(\s|$)", text):
        return None
    return SourceLocation(document.name, number, len(line) - len(text) + 1, excerpt=line)
