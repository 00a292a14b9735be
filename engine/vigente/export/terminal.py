"""Terminal output: tables on stdout, diagnostics and progress on stderr."""

import re
import sys
import time
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal

from vigente.runtime.streams import stderr

_TERMINAL_DELAY = 1.5
_LOG_INTERVAL = 10.0
_SHOWN_ROWS = 40


class ProgressLine:
    """Shows progress after a delay: on one rewritten line in a terminal, or as occasional lines in a log."""

    def __init__(self) -> None:
        self._due = time.monotonic() + (_TERMINAL_DELAY if sys.stderr.isatty() else _LOG_INTERVAL / 2)

    def __call__(self, task: str, done: int, total: int | None) -> None:
        if (now := time.monotonic()) < self._due:
            return
        line = f"{task}: {done * 100 // total}%" if total else f"{task}: {done:,} rows"
        is_terminal = sys.stderr.isatty()
        if is_terminal:
            _overwrite_line(line)
        else:
            print(line, file=sys.stderr, flush=True)
        self._due = now + (0.2 if is_terminal else _LOG_INTERVAL)


def print_diagnostics(messages: Iterable[object]) -> None:
    """Clear the progress line, and print diagnostics."""
    sys.stdout.flush()
    if sys.stderr.isatty():
        _overwrite_line("")
    for message in messages:
        print(message, end="\n\n", file=sys.stderr)


def print_table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(format_table(headers, rows))


def print_excerpt(headers: Sequence[str], rows: Sequence[Sequence[object]], *sums: Sequence[object]) -> None:
    """Print a blank line, the first rows of a table that `--out` would write, and then rows of `sums`."""
    print(f"\n{format_table(headers, [*rows[:_SHOWN_ROWS], *sums])}")
    if len(rows) > _SHOWN_ROWS:
        print(f"({_SHOWN_ROWS} of {len(rows):,} rows; --out writes them all)")


def format_table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Align the columns: numbers to the right with thousands separators, the rest to the left."""
    cells = [list(headers), *([_format_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(isinstance(row[n], Decimal | int) for row in rows) for n in range(len(headers))]
    lines = []
    for line in cells:
        padded = (
            text.rjust(w) if right else text.ljust(w)
            for text, w, right in zip(line, widths, numeric, strict=True)
        )
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def _overwrite_line(text: str) -> None:
    stderr().write(f"{text[-78:]:<78}")
    stderr().return_to_line_start()


def _format_cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, datetime):
        return value.isoformat(timespec="minutes")
    text = "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
    return re.sub(r"[\n\t]", "?", text)
