"""Opens CSV in any encoding and with any separator."""

import csv
import io
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from vigente.readers.formats.encodings import decode, wide_encoding
from vigente.readers.formats.lines import Lines, Opener
from vigente.readers.formats.sheet import Row, Sheet, top_of, unreadable

HEAD_BYTES = 1 << 17
SEPARATORS = ",;\t|"


def read_delimited(opener: Opener, label: str, path: Path | None = None) -> Sheet:
    try:
        with opener() as stream:
            head = stream.read(HEAD_BYTES)
    except (OSError, EOFError, zlib.error) as fault:
        raise unreadable(label, fault) from None
    text = decode(head, whole=len(head) < HEAD_BYTES)
    if "\0" in text:
        raise unreadable(label, "it is not text, a workbook or Parquet", "save it as CSV, xlsx or Parquet")
    recoding = wide_encoding(head) or ("latin-1" if re.search(r"\r[^\r\n]", text) else None)
    text = re.sub(r"\r+\n" if recoding is None else r"\r\n?", "\n", text) if "\r" in text else text
    if len(head) == HEAD_BYTES:
        text = text[: text.rfind("\n") + 1]
    separator = _separator(text)
    lines, top = Lines(opener, label, separator, recoding), _top(text, separator)
    return Sheet(label, "CSV", top, lines.below, path, separator=separator, typed_below=lines.typed_below)


def _separator(text: str) -> str:
    """The one that first splits a line into as many names as most lines have cells."""
    if declared := re.match(r'"?sep=([,;\t|])"?\n', text):
        return declared[1]

    def fit(separator: str) -> tuple[bool, int]:
        rows = [cells for _, cells in _top(text, separator)]
        usual = max(2, Counter(map(len, rows)).most_common(1)[0][0]) if rows else 2
        counts = (sum(map(_is_name, cells)) for cells in rows if len(cells) >= usual)
        names = next((count for count in counts if count > 1), 0)
        return names > 0 and 2 * sum(len(cells) > 1 for cells in rows) >= len(rows), names

    return max(SEPARATORS, key=fit)


def _is_name(cell: str) -> bool:
    return any(map(str.isalpha, cell))


def _top(text: str, separator: str) -> list[Row]:
    def rows() -> Iterator[Row]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            yield from ((reader.line_num, cells) for cells in reader)

    return top_of(rows())
