"""Open a CSV file, and detect its separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from vigente.ingest.formats.lines import MAX_LINE_BYTES, CsvRows, check_line_lengths, read_block
from vigente.ingest.formats.sheet import TOP_ROWS, Sheet, SheetRow, first_rows, unreadable
from vigente.ingest.formats.text import TextFile, without_bom

HEAD_CHARACTERS = 1 << 17
SEPARATORS = ",;\t|"


def read_delimited(file: TextFile, path: Path | None = None) -> Sheet:
    with file.open() as stream:
        text = without_bom(read_block(stream, HEAD_CHARACTERS))
        while text.count("\n") < TOP_ROWS and (more := read_block(stream, HEAD_CHARACTERS)):
            text += more
    head = text.encode(errors="replace")
    if b"\0" in head:
        hint = "save it as CSV, xlsx or Parquet"
        raise unreadable(file.label, "it is not text, a workbook or Parquet", hint)
    check_line_lengths(head, file.label, 1)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    text = head.decode()
    separator = file.options.separator or _separator(text)
    lines = CsvRows(file, separator, lambda notice: sheet.report(notice))
    sheet: Sheet = Sheet(file.label, "CSV", _top(text, separator), lines.below, path, separator=separator)
    return sheet


def _separator(text: str) -> str:
    """Choose the separator that best splits a header into as many names as most lines have cells."""
    if declared := re.match(r'"?sep=([,;\t|])"?\n', text):
        return declared[1]

    def fit(separator: str) -> tuple[bool, int, int]:
        rows = [cells for _, cells in _top(text, separator)]
        usual = max(2, Counter(map(len, rows)).most_common(1)[0][0]) if rows else 2
        counts = (sum(map(_is_name, cells)) for cells in rows if len(cells) >= usual)
        names = next((count for count in counts if count > 1), 0)
        split = sum(len(cells) > 1 for cells in rows)
        most = 2 * split >= len(rows)
        # A wide table's header may have one name and then only times or numbers.
        return names > 0 and most, names, split if most and not names else 0

    others = [separator for separator in SEPARATORS[1:] if separator in text]
    return max(SEPARATORS[0], *others, key=fit) if others else SEPARATORS[0]


def _is_name(cell: str) -> bool:
    return any(map(str.isalpha, cell))


def _top(text: str, separator: str) -> list[SheetRow]:
    def rows() -> Iterator[SheetRow]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            yield from ((reader.line_num, cells) for cells in reader)

    return first_rows(rows())
