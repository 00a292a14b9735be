"""A folder of results appears whole, or not at all."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vigente.diagnostics import Place, error


@contextmanager
def whole_folder(target: Path, marker: str, *, force: bool = False) -> Iterator[Path]:
    """Gives a hidden folder to write in, which takes the target's place if nothing goes wrong.

    Even `force` replaces only a folder that holds `marker`, the file by which results of this kind are known.
    """
    _refuse_taken(target, marker, force)
    target = target.resolve()
    staging, old = (
        target.with_name(f".{target.name}.{secrets.token_hex(4)}.{end}") for end in ("partial", "old")
    )
    try:
        staging.mkdir(parents=True)
        yield staging
        _refuse_taken(target, marker, force)
        if target.exists():
            target.rename(old)
        staging.rename(target)
    except OSError as fault:
        hint = "check the space and the permissions there, and close any of its files that is open in Excel"
        raise error("cannot-write", f"cannot write {target}: {fault.strerror or fault}", hint=hint) from None
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        for leftover in (staging, old):
            shutil.rmtree(leftover, ignore_errors=True)


def _refuse_taken(target: Path, marker: str, force: bool) -> None:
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
