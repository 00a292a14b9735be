"""Recognise a file that vigente wrote by its content."""

import re
from pathlib import Path
from zipfile import BadZipFile, ZipFile

_FOOTER = re.compile(rb"<footer>Written by vigente [^<]*</footer>\s*</body>\s*</html>\s*\Z")
_EXPLANATIONS = {
    ".json": re.compile(rb'\{\n  "format": \d+,\n  "rulebook": .*\n  "scenario": .*\n  "subject": '),
    ".txt": re.compile(rb".+\n.+, under .+\n\n.+ = |.+ = .+\n.+, under .+\n\n"),
}
_FIXED_DATE = re.compile(rb"<dcterms:modified[^>]*>2000-01-01T00:00:00Z<")
_SAMPLE_BYTES = 1 << 16


def is_our_page(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _SAMPLE_BYTES))
        return bool(_FOOTER.search(file.read()))


def is_our_explanation(path: Path) -> bool:
    if (opening := _EXPLANATIONS.get(path.suffix.lower())) is None:
        return is_our_page(path)
    with path.open("rb") as file:
        return bool(opening.match(file.read(_SAMPLE_BYTES)))


def is_our_workbook(path: Path) -> bool:
    """Check for vigente's fixed modification date, which a spreadsheet program replaces on saving."""
    try:
        with ZipFile(path) as package, package.open("docProps/core.xml") as properties:
            return bool(_FIXED_DATE.search(properties.read(_SAMPLE_BYTES)))
    except (BadZipFile, KeyError):
        return False
