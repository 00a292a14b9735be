"""Atomic writes: a file or a folder is staged beside its target, and appears whole or not at all.

Each takes a `check`, which is called just before the swap and raises to keep what is there.
"""

import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from vigente.diagnostics import SourceLocation, error

_written: ContextVar[list[Path]] = ContextVar("written")


@contextmanager
def atomic_file(target: Path, check: Callable[[], None]) -> Iterator[Path]:
    """Yield a staging path, which then replaces the target and takes its permissions."""
    with reporting_write_errors(target):
        refuse_non_file(target)
        resolved = target.resolve()
        staging = _hidden_sibling(resolved, "partial")
        try:
            resolved.parent.mkdir(parents=True, exist_ok=True)
            yield staging
            check()
            with suppress(OSError):
                shutil.copymode(resolved, staging)
            staging.replace(resolved)
            _written.get([]).append(target)
        finally:
            with suppress(OSError):
                staging.unlink()


@contextmanager
def atomic_directory(target: Path, check: Callable[[], None]) -> Iterator[Path]:
    """Yield a staging folder, which then replaces the target unless that changes during the check."""
    with reporting_write_errors(target):
        resolved = target.resolve()
        staging, old = _hidden_sibling(resolved, "partial"), _hidden_sibling(resolved, "old")
        checked = None
        try:
            staging.mkdir(parents=True)
            yield staging
            checked = _snapshot(resolved)
            check()
            if resolved.exists():
                resolved.rename(old)
            # Nobody can save into the folder under its hidden name, so this check has no race.
            if _snapshot(old) != checked:
                message = f"{target} changed while it was being replaced"
                raise error(
                    "output-exists", message, SourceLocation(str(target)), hint="look in it, and run again"
                )
            staging.rename(resolved)
        finally:
            if checked is not None and resolved.exists() and not staging.exists():
                _written.get([]).append(target)
                shutil.rmtree(old, ignore_errors=True)
            else:
                try:
                    if old.exists():
                        old.rename(resolved)
                finally:
                    shutil.rmtree(staging, ignore_errors=True)


def write_files(staging: Path, files: Mapping[str, bytes | Path]) -> None:
    """Fill a staging folder. Each relative path gets its bytes, or a copy of a file."""
    for name, content in files.items():
        (staging / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, Path):
            shutil.copyfile(content, staging / name)
        else:
            (staging / name).write_bytes(content)


@contextmanager
def tracking_writes() -> Iterator[list[Path]]:
    """Yield a list that collects each file and folder that this thread commits."""
    token = _written.set([])
    try:
        yield _written.get()
    finally:
        _written.reset(token)


@contextmanager
def reporting_write_errors(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as fault:
        hint = "check the space and the permissions there, and close any file of it that is open in Excel"
        raise error("cannot-write", f"cannot write {target}: {fault.strerror or fault}", hint=hint) from None


def refuse_non_file(target: Path) -> None:
    if target.exists() and not target.is_file():
        message = f"{target} exists, and is not a file"
        raise error("output-exists", message, SourceLocation(str(target)), hint="give the name of a file")


def _hidden_sibling(target: Path, state: str) -> Path:
    return target.with_name(f".{target.name[:60]}.{secrets.token_hex(4)}.{state}")


def _snapshot(folder: Path) -> set[tuple[Path, int, int]]:
    entries = ((path.relative_to(folder), path.lstat()) for path in folder.rglob("*"))
    return {(name, status.st_size, status.st_mtime_ns) for name, status in entries}
