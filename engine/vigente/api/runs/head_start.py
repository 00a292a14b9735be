"""Hashes a run's largest input while the program is still loading, and the other cores are idle."""

from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from threading import Thread

from vigente.writers.hashes import file_hash

SMALLEST_BYTES = 10_000_000

State = tuple[int, int]
_BEGUN: dict[tuple[Path, State | None], Future[str | None]] = {}


def state_of(path: Path) -> State | None:
    """What changes when a file does."""
    status = path.stat() if path.exists() else None
    return (status.st_size, status.st_mtime_ns) if status else None


def begin_hashing(sources: Iterable[Path]) -> None:
    """Any fault is left for whoever reads the file to report."""
    with suppress(OSError):
        files = (file for path in sources for file in (path.iterdir() if path.is_dir() else [path]))
        states = [(state, file) for file in files if file.is_file() and (state := state_of(file))]
        if states and (largest := max(states))[0][0] >= SMALLEST_BYTES:
            state, path = largest
            digest = _BEGUN[path, state] = Future[str | None]()
            Thread(target=_hash, args=(path, digest), daemon=True).start()


def hash_of(path: Path, state: State | None) -> str:
    """Work that was begun counts only if the file was in that same state then."""
    begun = _BEGUN.pop((path, state), None)
    return (begun and begun.result()) or file_hash(path)


def _hash(path: Path, digest: Future[str | None]) -> None:
    found = None
    try:
        with suppress(OSError):
            found = file_hash(path)
    finally:
        digest.set_result(found)
