"""List the files that the user named, and refuse duplicates."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.ingest.formats.sheet import unreadable


def list_files(data: Sequence[Path]) -> Iterator[Path]:
    seen: dict[Path, Path] = {}
    for argument in map(Path, data):
        try:
            argument.stat()
            paths = (
                sorted(argument.iterdir(), key=lambda path: path.name) if argument.is_dir() else [argument]
            )
        except OSError as fault:
            raise unreadable(str(argument), fault.strerror, "check the path") from None
        for path in paths:
            if (resolved := path.resolve()) in seen and path.is_file():
                raise _duplicate_error(seen[resolved], path)
            seen[resolved] = path
            if path.is_file() or path.is_dir():
                yield path
            else:
                raise unreadable(str(path), "it is not an ordinary file", "give a file or a folder")


def refuse_copies(paths: Iterable[Path], *, across_folders: bool) -> None:
    """Refuse two files with the same bytes: in one folder or, if `across_folders`, anywhere."""
    by_size = defaultdict(list)
    for path in paths:
        by_size[path.stat().st_size].append(path)
    seen: dict[tuple[bytes, Path | None], Path] = {}
    for path in (path for same_size in by_size.values() if len(same_size) > 1 for path in same_size):
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").digest()
        first = seen.setdefault((digest, None if across_folders else path.parent), path)
        if first != path:
            raise _duplicate_error(first, path)


def _duplicate_error(first: Path, second: Path) -> VigenteError:
    places = SourceLocation(str(first)), SourceLocation(str(second))
    return error("same-file-twice", "the same file is given twice", *places, hint="leave one out")
