"""vigente's start, and its reading and checking of the data, with no rule computed and nothing stored."""

import sys
from importlib import import_module

from vigente.cli.process import tune

if __name__ == "__main__":
    tune()
    # A run pays for all of these imports before it reads anything.
    import_module("vigente.api.running")
    from vigente.api.intake import take_in
    from vigente.api.options import regime_for

    take_in(sys.argv[1:], regime_for({}).rulebook, {})
