"""vigente's start, and its reading and checking of the data, with no rule computed and nothing stored."""

import sys
from importlib import import_module

from vigente.cli.process import tune

if __name__ == "__main__":
    tune()
    # A run pays for all of these imports before it reads anything.
    import_module("vigente.api.running")
    from vigente.api.intake import load_inputs
    from vigente.api.options import timeline_for

    load_inputs(sys.argv[1:], timeline_for({}).rulebook, {})
