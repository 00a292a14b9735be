"""Temporary files for tables that do not fit in memory."""

import shutil
import tempfile
import weakref
from itertools import count
from pathlib import Path
from threading import Lock

from vigente.diagnostics import VigenteError, error


class ScratchFiles:
    """Call it for a new temporary path. The files are deleted with this object, or at exit."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._lock = Lock()
        self._numbers = count()

    def __call__(self) -> Path:
        with self._lock:
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="vigente-"))
                weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
            return self._folder / f"{next(self._numbers)}.arrow"


def scratch_error(fault: OSError) -> VigenteError:
    hint = "make room there, or point the environment variable TMPDIR at a larger disk"
    return error("cannot-write", f"cannot use {tempfile.gettempdir()}: {fault.strerror or fault}", hint=hint)
