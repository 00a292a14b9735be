"""Settings for a process that is vigente's alone. Used as a library, vigente changes none of them."""

import atexit
import gc
import os
import sys


def tune() -> None:
    """To be called before NumPy is imported."""
    # Nothing here uses BLAS, whose threads would spin on every core as they start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and what is left at the end need not be collected.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # A thread that comes back from NumPy or Polars should not wait long for the interpreter.
    sys.setswitchinterval(0.0005)
