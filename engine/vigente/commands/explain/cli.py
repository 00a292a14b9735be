"""`vigente explain`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from vigente.commands.arguments import add_data_options, add_law_options, all_options
from vigente.diagnostics import error
from vigente.export.terminal import print_diagnostics

_EXIT_UNKNOWN = 2


def configure(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the figure")
    group.add_argument(
        "--at", metavar="TIME", required=True, help="a local time in the period, or a day, or a month"
    )
    group.add_argument("--unit", metavar="U", help="short for --where unit=U")
    group.add_argument(
        "--where",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="a key of the member; for a row of an input, row=N or a column's value",
    )
    group.add_argument("--rule", metavar="R", help="a rule or a column (default: the table's last)")
    group.add_argument("--table", metavar="NAME", help="the output table (default: the first that fits)")
    group.add_argument("--minutes", metavar="N", type=int, help="the length of the period, if several fit")
    parser.add_argument("--full", action="store_true", help="show every term of long sums")
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")
    parser.add_argument("--out", metavar="FILE", help="write a page (.html), or a .json or .txt file")
    parser.add_argument("--force", action="store_true", help="replace an earlier explanation")
    add_data_options(parser)
    add_law_options(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.explain.api import explain

    explained = explain(
        arguments.data,
        at=arguments.at,
        unit=arguments.unit,
        where=_parse_where(arguments.where),
        rule=arguments.rule,
        table=arguments.table,
        minutes=arguments.minutes,
        full=arguments.full,
        **all_options(arguments),
    )
    print_diagnostics([])
    if arguments.out:
        explained.write(arguments.out, force=arguments.force)
    if arguments.json:
        print(explained.json(), end="")
    elif arguments.out:
        print(f"{explained.root.label} = {explained.root.value}\nWrote {arguments.out}")
    else:
        print(explained.text(), end="")
    print_diagnostics(explained.diagnostics)
    return 0 if explained.root.known else _EXIT_UNKNOWN


def _parse_where(options: Sequence[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in options:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not (key and equals) or pairs.setdefault(key, value) != value:
            raise error("bad-option", f"cannot use --where {pair}", hint="write KEY=VALUE, once for each key")
    return pairs
