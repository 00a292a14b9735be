"""Dispatch to a command, and turn any exception into a message and an exit status."""

import argparse
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

from vigente import __version__
from vigente.cli.process import tune
from vigente.commands.arguments import StoreOnce
from vigente.diagnostics import as_diagnostics, error, join_words
from vigente.runtime.atomic import tracking_writes
from vigente.runtime.streams import safe_streams, stdout

COMMANDS = {
    "demo": "write invented data and settle it",
    "run": "settle data under the law in force on each day",
    "inspect": "say what each file is, which days it covers, and what is still needed",
    "explain": "show how one figure came about",
    "diff": "compare a scenario with a base, and say which change moved how much",
    "sweep": "settle for each of a rule's values, and say who wins and who loses",
    "reconcile": "compare published values, or a statement, with what the rules give",
    "audit": "test a run against the rulebook's requirements",
    "report": "write a page of statistics and charts",
    "ledger": "remember what was billed, and say what is due now and why",
    "replay": "repeat a stored run, and prove that it gives the same results",
    "rules": "show the law on a day, a rule's history, or what differs between two days",
    "check": "find faults in the rules, with no data",
    "test": "run the rulebook's worked cases",
    "init": "start a rulebook of your own",
    "review": "compare two versions of a rulebook: provisions, days, figures, cases and money",
    "pin": "keep a copy of the rulebook that yours extends, so that no release changes it",
    "upgrade": "show what the current base would change, and move the pin to it",
    "approve": "record an approval of an act, or of a whole rulebook",
    "serve": "open the workbench in a browser",
}
BAD_INPUT = 2
_OUTPUT_LOST = 3
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    # These settings suit a short-lived process. A server would leak memory under them.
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
            for action in (None, "store"):
                command.register("action", action, StoreOnce)
            _command_module(name).configure(command)
    return parser.parse_args(arguments)


def _command_module(command: str) -> ModuleType:
    """Import a command lazily, so that `--help` is quick."""
    return import_module("vigente.workbench.cli" if command == "serve" else f"vigente.commands.{command}.cli")


def _execute(arguments: argparse.Namespace) -> int:
    with _interruptible(), tracking_writes() as written:
        try:
            status: int = _command_module(arguments.command).execute(arguments)
            return _final_status(status, written)
        except KeyboardInterrupt:
            print(f"stopped; {_describe_written(written) or 'nothing was written'}", file=sys.stderr)
            return _INTERRUPTED
        except Exception as fault:
            print(*as_diagnostics(fault), sep="\n\n", file=sys.stderr)
            return BAD_INPUT


def _final_status(status: int, written: Sequence[Path]) -> int:
    """Adjust the exit status if writing to stdout failed.

    A non-zero status is kept. A broken pipe, as from `head`, is not an error.
    """
    stdout().flush()
    failure = stdout().failure
    if failure is None or isinstance(failure, BrokenPipeError):
        return status
    message = f"cannot write to standard output: {failure.strerror or failure}"
    notes = [_describe_written(written)] if written else []
    print(error("cannot-write", message, notes=notes, hint="send it somewhere else"), file=sys.stderr)
    return status or (_OUTPUT_LOST if written else BAD_INPUT)


def _describe_written(written: Sequence[Path]) -> str:
    return f"{join_words(written)} had been written in full" if written else ""


@contextmanager
def _interruptible() -> Iterator[None]:
    """Raise `KeyboardInterrupt` on SIGTERM and SIGHUP, so that temporary files are removed.

    A signal that is ignored, as under `nohup`, stays ignored.
    """
    signals = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    previous_handlers = {signum: signal.getsignal(signum) for signum in signals}
    stopping = False

    def stop(*_: object) -> None:
        """A closing terminal sends its signal twice, and the second must not cut the clean-up short."""
        nonlocal stopping
        if not stopping:
            stopping = True
            raise KeyboardInterrupt

    # Only the main thread may set handlers.
    with suppress(ValueError):
        for signum in signals:
            if previous_handlers[signum] != signal.SIG_IGN:
                signal.signal(signum, stop)
    try:
        yield
    finally:
        with suppress(ValueError):
            for signum in () if stopping else signals:
                signal.signal(signum, previous_handlers[signum])
