"""`vigente explain`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from vigente.commands.arguments import add_base_option, add_data_options, add_law_options, all_options
from vigente.diagnostics import error
from vigente.export.terminal import print_diagnostics

_EXIT_UNKNOWN = 2


def configure(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the figure")
    group.add_argument("--at", metavar="TIME", help="a local time in the period, or a day, or a month")
    group.add_argument("--unit", metavar="U", help="short for --where unit=U")
    group.add_argument(
        "--where",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="a key of the member; month=YYYY-MM for a sum; row=N or a column's value for an input's row",
    )
    group.add_argument("--rule", metavar="R", help="a rule or a column (default: the table's last)")
    group.add_argument("--table", metavar="NAME", help="the output table (default: the first that fits)")
    group.add_argument("--minutes", metavar="N", type=int, help="the length of the period, if several fit")
    group = parser.add_argument_group("a cause of a diff")
    group.add_argument("--cause", metavar="NAME", help="a rule or an act, as `diff` names it")
    add_base_option(group)
    group.add_argument("--causes", choices=("rules", "acts"), help="as for `diff` (default: what NAME is)")
    parser.add_argument("--full", action="store_true", help="show every term of long sums, and every line")
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")
    parser.add_argument("--out", metavar="FILE", help="write a page (.html), or a .json or .txt file")
    parser.add_argument("--force", action="store_true", help="replace an earlier explanation")
    add_data_options(parser, needed=False)
    add_law_options(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.explain.api import explain, explain_cause
    from vigente.commands.explain.result import ExplainResult

    _check_options(arguments)
    options = all_options(arguments, "unit", "rule", "table", "full") | {
        "where": _parse_where(arguments.where)
    }
    explained = (
        explain_cause(
            arguments.data, cause=arguments.cause, base=arguments.base, causes=arguments.causes, **options
        )
        if arguments.cause
        else explain(arguments.data, at=arguments.at, minutes=arguments.minutes, **options)
    )
    print_diagnostics([])
    if arguments.out:
        explained.write(arguments.out, force=arguments.force)
    if arguments.json:
        print(explained.json(), end="")
    elif arguments.out:
        print(f"{explained.headline}\nWrote {arguments.out}")
    else:
        print(explained.text(), end="")
    print_diagnostics(explained.diagnostics)
    return _EXIT_UNKNOWN if isinstance(explained, ExplainResult) and not explained.root.known else 0


def _check_options(arguments: Namespace) -> None:
    if arguments.cause and (arguments.at or arguments.minutes):
        hint = "narrow it with --where month=YYYY-MM, or --where day=YYYY-MM-DD"
        raise error("bad-option", "a cause takes no --at or --minutes", hint=hint)
    if not arguments.cause and (arguments.base or arguments.causes):
        raise error(
            "bad-option", "--base and --causes are for a cause of a diff", hint="name it with --cause"
        )
    if not (arguments.cause or arguments.data):
        raise error("missing-table", "there are no data to explain", hint="give the data, or a stored run")


def _parse_where(options: Sequence[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in options:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not (key and equals) or pairs.setdefault(key, value) != value:
            raise error("bad-option", f"cannot use --where {pair}", hint="write KEY=VALUE, once for each key")
    return pairs
