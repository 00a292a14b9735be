"""What the commands print: tables on standard output, messages and progress on standard error."""

import re
import sys
import time
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal

from vigente.runtime.streams import stderr

_PATIENCE = 1.5
_LOG_INTERVAL = 10.0


class ProgressLine:
    """Silent for short work. Then it rewrites one line on a terminal, or adds a line at times to a log."""

    def __init__(self) -> None:
        self._due = time.monotonic() + (_PATIENCE if sys.stderr.isatty() else _LOG_INTERVAL / 2)

    def __call__(self, task: str, done: int, total: int | None) -> None:
        if (now := time.monotonic()) < self._due:
            return
        line = f"{task}: {done * 100 // total}%" if total else f"{task}: {done:,} rows"
        live = sys.stderr.isatty()
        if live:
            _overwrite_line(line)
        else:
            print(line, file=sys.stderr, flush=True)
        self._due = now + (0.2 if live else _LOG_INTERVAL)


def say(messages: Iterable[object]) -> None:
    """Prints diagnostics, after wiping any progress line."""
    sys.stdout.flush()
    if sys.stderr.isatty():
        _overwrite_line("")
    for message in messages:
        print(message, end="\n\n", file=sys.stderr)


def print_table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Figures to the right, with thousands marked; everything else to the left."""
    cells = [list(headers), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    figures = [any(isinstance(row[n], Decimal | int) for row in rows) for n in range(len(headers))]
    for line in cells:
        padded = (
            text.rjust(w) if right else text.ljust(w)
            for text, w, right in zip(line, widths, figures, strict=True)
        )
        print("  ".join(padded).rstrip())


def _overwrite_line(text: str) -> None:
    stderr().write(f"{text[-78:]:<78}")
    stderr().return_to_line_start()


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, datetime):
        return value.isoformat(timespec="minutes")
    text = "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
    return re.sub(r"[\n\t]", "?", text)
