"""Close up a sparse ods sheet. Its rows and cells state no place, only how often they repeat."""

from bisect import bisect_left
from io import BytesIO
from xml.sax import SAXException
from xml.sax.handler import ContentHandler
from xml.sax.saxutils import XMLGenerator
from xml.sax.xmlreader import AttributesImpl
from zipfile import ZipFile

from defusedxml.sax import parse

from vigente.ingest.formats.extents import MAX_EMPTY_CELLS, Extent, kept_columns
from vigente.ingest.formats.sheet import unreadable

CONTENT = "content.xml"

_TABLE, _ROW = "table:table", "table:table-row"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_ROW_REPEATS, _CELL_REPEATS = "table:number-rows-repeated", "table:number-columns-repeated"


def close_up_ods(archive: ZipFile, label: str) -> tuple[dict[str, bytes], list[int]]:
    """Return the parts to replace and the old numbers of their rows, or nothing if no sheet is sparse."""
    survey, closed = _Survey(label), BytesIO()
    try:
        parse(archive.open(CONTENT), survey)
    except SAXException as fault:
        raise unreadable(label, fault, "save it again, with no password") from None
    for extent in survey.extents:
        extent.check(label)
    if survey.padding <= MAX_EMPTY_CELLS and not any(extent.is_sparse for extent in survey.extents):
        return {}, []
    # Every row element stays, so that a run of empty rows becomes one row.
    rows = sorted(survey.first_rows.union(*(extent.rows for extent in survey.extents)))
    parse(archive.open(CONTENT), _Rewriter(closed, rows, kept_columns(survey.extents)))
    return {CONTENT: closed.getvalue()}, rows


class _Cursor:
    """The numbers of the rows and columns that the current row and cell stand for."""

    rows = columns = range(1, 1)

    def enter(self, name: str, attrs: AttributesImpl) -> None:
        if name in _CELLS:
            self.columns = _following(self.columns, attrs.get(_CELL_REPEATS))
        elif name == _ROW:
            self.rows, self.columns = _following(self.rows, attrs.get(_ROW_REPEATS)), range(1, 1)
        elif name == _TABLE:
            self.rows = range(1, 1)


class _Survey(ContentHandler):
    """Measures each sheet. `padding` counts the empty cells before a row's last run: calamine holds them."""

    def __init__(self, label: str) -> None:
        super().__init__()
        self._label, self._at = label, _Cursor()
        self.extents = [Extent()]
        self.first_rows: set[int] = set()
        self.padding = self._empty_run = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._at.enter(name, attrs)
        if name in _CELLS:
            self.padding += self._empty_run
            self._empty_run = self._at.columns.stop - self._at.columns.start
            if any(key.startswith(("office:", "table:formula")) for key in attrs.getNames()):
                self._empty_run = 0
                self.extents[-1].add_block(self._at.rows, self._at.columns, self._label)
        elif name == _ROW:
            self._empty_run = 0
            self.first_rows.add(self._at.rows.start)
        elif name == _TABLE:
            self.extents.append(Extent())


class _Rewriter(XMLGenerator):
    """Copies the document, repeating each row and cell only for the `rows` and `columns` that are kept."""

    def __init__(self, out: BytesIO, rows: list[int], columns: list[int]) -> None:
        super().__init__(out, "utf-8")
        self._rows, self._columns, self._at = rows, columns, _Cursor()

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._at.enter(name, attrs)
        changed = dict(attrs.items())
        if name in _CELLS:
            changed[_CELL_REPEATS] = str(_count_within(self._columns, self._at.columns))
        elif name == _ROW:
            changed[_ROW_REPEATS] = str(_count_within(self._rows, self._at.rows))
        super().startElement(name, AttributesImpl(changed))


def _following(last: range, repeats: str | None) -> range:
    if (count := int(repeats or 1)) < 1:
        raise SAXException(f"a row or cell is repeated {count} times")
    return range(last.stop, last.stop + count)


def _count_within(numbers: list[int], run: range) -> int:
    return bisect_left(numbers, run.stop) - bisect_left(numbers, run.start)
