"""The option `--json`: one JSON document on standard output, even if the command is refused."""

import json
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from vigente.diagnostics import Diagnostic, as_diagnostics

JSON_FORMAT = 1


def add_json_option(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON, for a program")


def print_json(ok: bool, diagnostics: Iterable[Diagnostic], **more: object) -> None:
    from vigente.export.record import diagnostic_to_json

    messages = [diagnostic_to_json(diagnostic) for diagnostic in diagnostics]
    print(json.dumps({"format": JSON_FORMAT, "ok": ok, **more, "diagnostics": messages}, indent=2))


@contextmanager
def errors_as_json(enabled: bool) -> Iterator[None]:
    """Print an error of this block as JSON too, and let it go on to set the exit status."""
    try:
        yield
    except Exception as fault:
        if enabled:
            print_json(False, as_diagnostics(fault))
        raise
