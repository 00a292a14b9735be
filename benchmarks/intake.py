"""vigente's start, and its reading and checking of the data, with no rule computed and nothing stored."""

import sys
from importlib import import_module

from vigente.cli.process import tune
from vigente.pipeline import Session

if __name__ == "__main__":
    tune()
    # A run pays for all of these imports before it reads anything.
    import_module("vigente.commands.run.api")
    from vigente.pipeline import load_inputs

    load_inputs(sys.argv[1:], Session(None, {}).timeline.rulebook, {})
