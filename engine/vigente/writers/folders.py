"""A folder of results, or one file, appears whole or not at all."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from vigente.diagnostics import Place, VigenteError, error


@contextmanager
def whole_folder(target: Path, marker: str, *, force: bool = False) -> Iterator[Path]:
    """Gives a hidden folder to write in, which takes the target's place if nothing goes wrong.

    Even `force` replaces only a folder that holds `marker`, the file by which results of this kind are known.
    """
    refuse_taken(target, marker, force)
    target = target.resolve()
    staging, old = _beside(target, "partial"), _beside(target, "old")
    try:
        staging.mkdir(parents=True)
        yield staging
        refuse_taken(target, marker, force)
        if target.exists():
            target.rename(old)
        staging.rename(target)
    except OSError as fault:
        raise _unwritable(target, fault) from None
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        for leftover in (staging, old):
            shutil.rmtree(leftover, ignore_errors=True)


@contextmanager
def whole_file(target: Path) -> Iterator[Path]:
    """Gives a hidden path to write to, which replaces the target if nothing goes wrong."""
    if target.exists() and not target.is_file():
        message = f"{target} exists, and is not a file"
        raise error("output-exists", message, Place(str(target)), hint="give the name of a file")
    target = target.resolve()
    staging = _beside(target, "partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield staging
        staging.replace(target)
    except OSError as fault:
        raise _unwritable(target, fault) from None
    finally:
        with suppress(OSError):
            staging.unlink()


def _beside(target: Path, state: str) -> Path:
    return target.with_name(f".{target.name[:60]}.{secrets.token_hex(4)}.{state}")


def _unwritable(target: Path, fault: OSError) -> VigenteError:
    hint = "check the space and the permissions there, and close any file of it that is open in Excel"
    return error("cannot-write", f"cannot write {target}: {fault.strerror or fault}", hint=hint)


def refuse_taken(target: Path, marker: str, force: bool) -> None:
    if not target.exists() or (target.is_dir() and not any(target.iterdir())):
        if target.resolve() != Path.cwd():
            return
    elif force and (target / marker).is_file() and not Path.cwd().is_relative_to(target.resolve()):
        return
    ours = (target / marker).is_file() and not force
    hint = "choose another folder" + (
        ", or replace it with --force" if ours else "; this one holds other things"
    )
    raise error("output-exists", f"{target} already exists", Place(str(target)), hint=hint)
