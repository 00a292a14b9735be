"""Picks the command, and turns whatever goes wrong into a message and an exit status."""

import argparse
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from vigente import __version__
from vigente.cli.process import tune
from vigente.diagnostics import as_diagnostics, error, join_words
from vigente.runtime.atomic import tracking_writes
from vigente.runtime.streams import safe_streams, stdout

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
_OUTPUT_LOST = 3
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
    # The settings suit a process that soon ends: a server would keep its garbage.
    if arguments is None and sys.argv[1:2] != ["serve"]:
        tune()
    with safe_streams():
        try:
            parsed = _parse(sys.argv[1:] if arguments is None else list(arguments))
        except SystemExit as stop:
            raise SystemExit(stop.code or _final_status(0, [])) from None
        return _execute(parsed)


def _parse(arguments: list[str]) -> argparse.Namespace:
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
            _module(name).configure(command)
    return parser.parse_args(arguments)


def _module(command: str) -> ModuleType:
    """Only the chosen command is imported, so that `--help` is quick."""
    return import_module("vigente.workbench.cli" if command == "serve" else f"vigente.commands.{command}.cli")


def _execute(arguments: argparse.Namespace) -> int:
    with _interruptible(), tracking_writes() as written:
        try:
            status: int = _module(arguments.command).execute(arguments)
            return _final_status(status, written)
        except KeyboardInterrupt:
            print(f"stopped; {_account_of(written) or 'nothing was written'}", file=sys.stderr)
            return _INTERRUPTED
        except Exception as fault:
            print(*as_diagnostics(fault), sep="\n\n", file=sys.stderr)
            return BAD_INPUT


def _final_status(status: int, written: Sequence[Path]) -> int:
    """Lost output never hides a finding. A reader that leaves early, as `head` does, is no error."""
    stdout().flush()
    failure = stdout().failure
    if failure is None or isinstance(failure, BrokenPipeError):
        return status
    message = f"cannot write to standard output: {failure.strerror or failure}"
    notes = [_account_of(written)] if written else []
    print(error("cannot-write", message, notes=notes, hint="send it somewhere else"), file=sys.stderr)
    return status or (_OUTPUT_LOST if written else BAD_INPUT)


def _account_of(written: Sequence[Path]) -> str:
    return f"{join_words(written)} had been written in full" if written else ""


@contextmanager
def _interruptible() -> Iterator[None]:
    """SIGTERM and SIGHUP unwind like Ctrl-C, so that temporary files are removed. `nohup` still works."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    earlier = {number: signal.getsignal(number) for number in numbers}
    stopping = False

    def stop(*_: object) -> None:
        """A closing terminal sends its signal twice, and the second must not cut the clean-up short."""
        nonlocal stopping
        if not stopping:
            stopping = True
            raise KeyboardInterrupt

    # Only the main thread may set handlers.
    with suppress(ValueError):
        for number in numbers:
            if earlier[number] != signal.SIG_IGN:
                signal.signal(number, stop)
    try:
        yield
    finally:
        with suppress(ValueError):
            for number in () if stopping else numbers:
                signal.signal(number, earlier[number])
