"""`vigente serve`."""

import sys
import webbrowser
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from importlib.util import find_spec

from vigente.commands.arguments import add_data_options, add_law_options, all_options
from vigente.runtime.streams import stdout

_HIGHEST_PORT = 65535


def configure(parser: ArgumentParser) -> None:
    add_data_options(parser, needed=False)
    add_law_options(parser)
    parser.add_argument(
        "--folder", metavar="DIR", default=".", help="where drafts and uploads are kept (default: here)"
    )
    parser.add_argument("--port", metavar="N", type=_port, default=0, help="the port (default: a free one)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def execute(arguments: Namespace) -> int:
    from vigente.diagnostics import error

    if find_spec("nicegui") is None:
        raise error("missing-extra", 'the workbench needs the extra `web`: pip install ".[web]"')

    from vigente.workbench.server import serve
    from vigente.workbench.state.session import WorkbenchSession

    def announce(address: str) -> None:
        print(address, flush=True)
        if failure := stdout().failure:
            raise error("cannot-write", f"cannot write the address to standard output: {failure.strerror}")
        print("The workbench is at that address. Keep it to yourself. Ctrl-C stops it.", file=sys.stderr)
        if sys.stdout.isatty() and not arguments.no_browser:
            webbrowser.open(address)

    serve(
        WorkbenchSession(arguments.data, arguments.folder, **all_options(arguments)), arguments.port, announce
    )
    return 0


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > _HIGHEST_PORT:
        raise ArgumentTypeError(f"a port is a number up to {_HIGHEST_PORT}")
    return int(text)
