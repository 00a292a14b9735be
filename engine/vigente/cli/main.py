"""Picks the command, and turns whatever goes wrong into a message and an exit status."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from vigente import __version__
from vigente.cli.process import tune

COMMANDS = {
    "demo": "write invented data and settle it",
    "run": "settle data under the law in force on each day",
    "inspect": "say what each file is, which days it covers, and what is still needed",
    "explain": "show how one figure came about",
    "diff": "compare a scenario with a base, and say which change moved how much",
    "reconcile": "compare published values, or a statement, with what the rules give",
    "audit": "test a run against the rulebook's requirements",
    "report": "write a page of statistics and charts",
    "replay": "repeat a stored run, and prove that it gives the same results",
    "rules": "show the law on a day, a rule's history, or what differs between two days",
    "check": "find faults in the rules, with no data",
    "test": "run the rulebook's worked cases",
    "init": "start a rulebook of your own",
    "approve": "record an approval of an act",
    "serve": "open the workbench in a browser",
}
BAD_INPUT = 2
_INTERRUPTED = 130


class _Once(argparse.Action):
    """Refuses a second value, where argparse would drop the first without a word."""

    given = False

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, values: Any, option: Any = None
    ) -> None:
        if self.given and values != (first := getattr(namespace, self.dest)):
            parser.error(f"{option} is given twice, as {first} and as {values}; it takes one value")
        self.given = True
        setattr(namespace, self.dest, values)


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        tune()
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    parser = argparse.ArgumentParser(
        prog="vigente",
        description="Applies regulation, written as versioned YAML, exactly and with reasons.",
        epilog="Start with `vigente demo`. `vigente COMMAND --help` lists a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"vigente {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose.capitalize()}.", allow_abbrev=False
        )
        if arguments[:1] == [name]:
            for storing in (None, "store"):
                command.register("action", storing, _Once)
            import_module(f"vigente.cli.{name}").configure(command)
    return _execute(parser.parse_args(arguments))


def _execute(arguments: argparse.Namespace) -> int:
    from vigente.diagnostics import explained

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Being told to stop unwinds like Ctrl-C, so that temporary files are removed.
    with suppress(ValueError):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status: int = import_module(f"vigente.cli.{arguments.command}").execute(arguments)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        print("stopped; nothing was written", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as fault:
        print(*explained(fault), sep="\n\n", file=sys.stderr)
        return BAD_INPUT
