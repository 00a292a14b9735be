"""SHA-256 of files, read as streams."""

import hashlib
from pathlib import Path

# Large, since the thread must take the GIL twice for each chunk.
_CHUNK = 4 << 20

FileStamp = tuple[int, int]


def file_hash(path: Path) -> str:
    return IncrementalHash(path).finish()


def file_stamp(path: Path) -> FileStamp | None:
    """Return the file's size and modification time, or None if it is missing."""
    status = path.stat() if path.exists() else None
    return (status.st_size, status.st_mtime_ns) if status else None


def text_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class IncrementalHash:
    """The incremental hash of an append-only file, updated while the file is being written."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._digest = hashlib.sha256()
        self._offset = 0

    def update(self) -> None:
        with self._path.open("rb") as file:
            file.seek(self._offset)
            while chunk := file.read(_CHUNK):
                self._digest.update(chunk)
                self._offset += len(chunk)

    def finish(self) -> str:
        self.update()
        return self._digest.hexdigest()
