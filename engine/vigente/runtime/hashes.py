"""SHA-256 of files, read as streams."""

import hashlib
from pathlib import Path

# Large, since a thread must wait for the interpreter twice in each.
_CHUNK = 4 << 20


def file_hash(path: Path) -> str:
    return GrowingHash(path).finish()


def text_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class GrowingHash:
    """The hash of a file that is only ever appended to, kept up while it is being written."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._digest = hashlib.sha256()
        self._done = 0

    def catch_up(self) -> None:
        with self._path.open("rb") as file:
            file.seek(self._done)
            while chunk := file.read(_CHUNK):
                self._digest.update(chunk)
                self._done += len(chunk)

    def finish(self) -> str:
        self.catch_up()
        return self._digest.hexdigest()
