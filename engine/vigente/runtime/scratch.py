"""Temporary files for tables that are too large to hold."""

import shutil
import tempfile
import weakref
from itertools import count
from pathlib import Path
from threading import Lock


class ScratchFiles:
    """Temporary files. They go with this object, or at the latest when the program ends."""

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
