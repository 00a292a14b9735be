"""Renders a review's outline as text, as Markdown and as a page."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import accumulate
from textwrap import fill, indent
from typing import assert_never

from vigente.commands.review.outline import Block, Bullets, Heading, Listing, Paragraph, Table
from vigente.diagnostics import Diagnostic
from vigente.export.pages import format_cell, render
from vigente.export.terminal import format_table
from vigente.runtime.streams import printable

_WIDTH = 110
_COMMENT_LENGTH = 60_000
_COMMENT_ROWS = 40


def as_html(blocks: Sequence[Block]) -> str:
    return render("review/review.html", title=blocks[0], blocks=[(type(b).__name__, b) for b in blocks[1:]])


def as_text(blocks: Sequence[Block]) -> str:
    return printable("\n\n".join(map(_text, blocks)) + "\n")


def _text(block: Block) -> str:
    match block:
        case Heading(_, level):
            text = str(block)
            return text if level > 2 else f"{text}\n{'=-'[level - 1] * len(text)}"
        case Paragraph(text):
            return _wrapped(text)
        case Bullets(items):
            return "\n".join(_wrapped(f"* {item}", "  ") for item in items)
        case Table(headers, rows):
            return format_table(headers, rows)
        case Listing(lines):
            return indent("\n".join(lines), "  ")
        case Diagnostic():
            return "\n".join([_wrapped(_headline(block), "  "), *(f"  {line}" for line in _details(block))])
        case _:
            assert_never(block)


def _wrapped(text: str, margin: str = "") -> str:
    return fill(text, _WIDTH, subsequent_indent=margin, break_on_hyphens=False, break_long_words=False)


def as_markdown(blocks: Sequence[Block]) -> str:
    parts = [_markdown(block) for block in blocks]
    count = sum(length <= _COMMENT_LENGTH for length in accumulate(len(part) + 2 for part in parts))
    ending = ["**This is cut short. The rest is in review.html.**"] if parts[count:] else []
    return printable("\n\n".join(parts[:count] + ending) + "\n")


def _markdown(block: Block) -> str:
    match block:
        case Heading(_, level):
            return f"{'#' * (level + 1)} {_escaped(str(block))}"
        case Paragraph(text):
            return _escaped(text)
        case Bullets(items):
            return "\n".join(f"- {_escaped(item)}" for item in items)
        case Table():
            return "\n".join(_markdown_table(block))
        case Listing(lines):
            fence = max(["``", *re.findall("`+", "\n".join(lines))], key=len) + "`"
            return "\n".join([f"{fence}diff", *lines, fence])
        case Diagnostic():
            details = (f"> - {_escaped(line)}" for line in _details(block))
            return "\n".join([f"> **{_escaped(_headline(block))}**", *details])
        case _:
            assert_never(block)


def _markdown_table(table: Table) -> Iterator[str]:
    def line(cells: Sequence[object]) -> str:
        return f"| {' | '.join(_escaped(format_cell(cell)) for cell in cells)} |"

    body, total = (table.rows[:-1], table.rows[-1:]) if table.total else (table.rows, ())
    yield line(table.headers)
    yield line(["--:" if isinstance(cell, Decimal) else "---" for cell in table.rows[0]])
    yield from map(line, body[:_COMMENT_ROWS])
    if rest := body[_COMMENT_ROWS:]:
        yield line([f"{len(rest):,} more in review.html", *[""] * len(table.headers[1:])])
    yield from map(line, total)


def _escaped(text: str) -> str:
    r"""Keep users' text from becoming markup, or mentioning someone. An underscore within a word is safe.

    >>> print(_escaped("<b>net_fee</b> *2*"))
    \<b\>net_fee\</b\> \*2\*
    """
    marked = re.sub(r"[\\`*\[\]<>|~&#$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return re.sub(r"(?<!\w)@", "@&#8288;", marked)


def _headline(diagnostic: Diagnostic) -> str:
    return f"{diagnostic.severity}[{diagnostic.code}]: {diagnostic.message}"


def _details(diagnostic: Diagnostic) -> list[str]:
    hint = [f"hint: {diagnostic.hint}"] if diagnostic.hint else []
    return [*map(str, diagnostic.places), *diagnostic.notes, *hint]
