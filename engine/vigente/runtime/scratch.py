"""Temporary files for tables that do not fit in memory."""

import shutil
import tempfile
import weakref
from itertools import count
from pathlib import Path
from threading import Lock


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
