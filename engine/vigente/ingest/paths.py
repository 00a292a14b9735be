"""The files that the user named, each of them once."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.ingest.formats.sheet import unreadable


def files_in(data: Sequence[Path]) -> Iterator[Path]:
    seen: dict[Path, Path] = {}
    for given in map(Path, data):
        try:
            given.stat()
            paths = sorted(given.iterdir(), key=lambda path: path.name) if given.is_dir() else [given]
        except OSError as fault:
            raise unreadable(str(given), fault.strerror, "check the path") from None
        for path in paths:
            if path.is_file() and path.resolve() in seen:
                raise _given_twice(seen[path.resolve()], path)
            seen[path.resolve()] = path
            if path.is_file() or path.is_dir():
                yield path
            else:
                raise unreadable(str(path), "it is not an ordinary file", "give a file or a folder")


def refuse_copies(paths: Iterable[Path]) -> None:
    by_size = defaultdict(list)
    for path in paths:
        by_size[path.stat().st_size].append(path)
    seen: dict[bytes, Path] = {}
    for path in (path for alike in by_size.values() if len(alike) > 1 for path in alike):
        with path.open("rb") as file:
            first = seen.setdefault(hashlib.file_digest(file, "sha256").digest(), path)
        if first != path:
            raise _given_twice(first, path)


def _given_twice(first: Path, second: Path) -> VigenteError:
    places = SourceLocation(str(first)), SourceLocation(str(second))
    return error("same-file-twice", "the same file is given twice", *places, hint="leave one out")
