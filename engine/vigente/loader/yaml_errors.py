"""Turn a YAML syntax error into a diagnostic at the mistake, which may be above where parsing stopped."""

import re

import yaml

from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.model.text import Document

_KEY_AND_VALUE = re.compile(r"([^\W\d]\w*)(?:\s*[:=]\s*|\s+|$)(.*)")
_BRACKETS = {"while parsing a flow mapping": "{}", "while parsing a flow sequence": "[]"}
_DEFAULT_HINT = "indent with spaces, and put quotes around a value that holds `: ` or, inside { }, a comma"


def syntax_error(
    exception: yaml.MarkedYAMLError, document: Document, quoted: yaml.ScalarEvent | None
) -> VigenteError:
    """Locate the likely mistake. `quoted` is the last quoted scalar that spanned several lines."""
    stop = (
        document.place(exception.problem_mark.index)
        if exception.problem_mark
        else SourceLocation(document.name)
    )
    start = document.place(exception.context_mark.index) if exception.context_mark else stop
    if quoted and quoted.start_mark and quoted.end_mark and quoted.end_mark.line + 1 == stop.line:
        return _unclosed_quote(document.place(quoted.start_mark.index))
    if exception.context == "while scanning a quoted scalar" and (
        start.line < stop.line or "end of stream" in str(exception.problem)
    ):
        return _unclosed_quote(start)
    if exception.context == "while scanning a simple key":
        return _malformed_key(start, "; if the line continues the one above, indent it further")
    if str(exception.problem).startswith("mapping values") and (above := _first_entry_above(stop, document)):
        return _malformed_key(above)
    if (brackets := _BRACKETS.get(str(exception.context))) and start.line < stop.line:
        message = f"this {brackets[0]} is still open on line {stop.line}, where YAML cannot go on"
        hint = f"close it with {brackets[1]}, or put a comma between its items"
        return error("bad-yaml", message, start, *([stop] if stop.excerpt else []), hint=hint)
    return error("bad-yaml", f"this is not valid YAML: {exception.problem}", stop, hint=_DEFAULT_HINT)


def colon_hint(text: str) -> str:
    """Suggest the missing colon. Return "" if the text does not begin with a word.

    >>> colon_hint("value 10%")
    'put a colon and a space after the key, as in `value: 10%`'
    """
    if not (match := _KEY_AND_VALUE.match(text)):
        return ""
    return f"put a colon and a space after the key, as in `{f'{match[1]}: {match[2]}'.strip()}`"


def _unclosed_quote(place: SourceLocation) -> VigenteError:
    mark = place.excerpt[place.column - 1]
    return error("bad-yaml", "this quote is not closed", place, hint=f"end the value with {mark}")


def _malformed_key(place: SourceLocation, hint_suffix: str = "") -> VigenteError:
    text = place.excerpt[place.column - 1 :].strip()
    if re.match(r"-\w", text):
        return error("bad-yaml", "a space must follow this dash", place, hint=f"write `- {text[1:]}`")
    if re.match(r"\w+:\S", text):
        return error("bad-yaml", "a space must follow the colon", place, hint=colon_hint(text))
    hint = (colon_hint(text) or "write `key: value`") + hint_suffix
    return error("bad-yaml", "this line has no colon after its key", place, hint=hint)


def _first_entry_above(stop: SourceLocation, document: Document) -> SourceLocation | None:
    """Return the line above if it opens a block and lacks `: `, so that YAML joined it to this one."""
    content_lines = [
        (number, line)
        for number, line in enumerate(document.lines[: stop.line - 1], 1)
        if line.strip() and not line.lstrip().startswith(("#", "---"))
    ]
    if not content_lines or ": " in stop.excerpt[: stop.column - 1]:
        return None
    number, line = content_lines[-1]
    text = re.sub(r"^\s*(- +)?", "", line)
    opens = text != line.lstrip() or len(content_lines) == 1 or content_lines[-2][1].rstrip().endswith(":")
    if not opens or re.match(r"(?!-\w).*:(\s|$)", text):
        return None
    return SourceLocation(document.name, number, len(line) - len(text) + 1, excerpt=line)
