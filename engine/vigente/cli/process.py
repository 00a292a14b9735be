"""Process settings for a batch command. The workbench and the library change none of them."""

import atexit
import gc
import os
import sys
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def tune() -> None:
    """Tune the process. Call this before NumPy, Arrow or Polars is imported."""
    # Nothing here uses BLAS, whose threads would spin on every core as they start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and what is left at the end need not be collected.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    # A thread that returns from NumPy or Polars should not wait long for the GIL.
    sys.setswitchinterval(0.0005)
    if sys.platform == "linux":
        _reuse_memory()


def _reuse_memory() -> None:
    """Make the allocators reuse freed memory across blocks and threads, to avoid page faults."""
    from ctypes import CDLL

    arenas = 1 + (os.cpu_count() or 1) // 8
    os.environ.setdefault("_RJEM_MALLOC_CONF", f"narenas:{arenas},dirty_decay_ms:1000")
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Only GNU's C library has these settings.
    with suppress(AttributeError, OSError):
        for setting in ((_TRIM_THRESHOLD, 100 << 20), (_MMAP_THRESHOLD, 32 << 20), (_ARENA_MAX, arenas)):
            CDLL(None).mallopt(*setting)
