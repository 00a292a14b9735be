"""The options that several commands share."""

from argparse import Action, ArgumentParser, Namespace
from typing import Any

from vigente.export.terminal import ProgressLine

_LAW = ("rules", "rules_of", "known_on", "with_", "set", "without", "assume", "keep", "scenario")
_DATA = ("from_", "to", "maps", "correct", "spread", "allow_gaps", "fill_gaps", "published_on", "scheduler")


class StoreOnce(Action):
    """Reject an option that is given twice. By default argparse silently keeps the last value."""

    given = False

    def __call__(self, parser: ArgumentParser, namespace: Namespace, values: Any, option: Any = None) -> None:
        if self.given and values != (first := getattr(namespace, self.dest)):
            parser.error(f"{option} is given twice, as {first} and as {values}; it takes one value")
        self.given = True
        setattr(namespace, self.dest, values)


def add_rulebook_option(parser: ArgumentParser) -> None:
    parser.add_argument("--rules", metavar="NAME|DIR", help="the rulebook (default: it-imbalance)")


def add_draft_option(parser: Any) -> None:
    parser.add_argument(
        "--with", dest="with_", metavar="FILE", action="append", default=[], help="add an act"
    )


def add_law_options(parser: ArgumentParser, *, several_scenarios: bool = False) -> None:
    add_rulebook_option(parser)
    group = parser.add_argument_group("scenario")
    group.add_argument("--rules-of", metavar="DATE", help="apply to every period the law in force on DATE")
    group.add_argument("--known-on", metavar="DATE", help="ignore acts adopted after DATE")
    add_draft_option(group)
    for option, value, purpose in (
        ("--set", "RULE=VALUE", "give the rule that value on every day"),
        ("--without", "ACT", "leave an act out, by its number"),
        ("--assume", "EVENT", "treat the event as having happened"),
        ("--keep", "RULE", "leave the rule, and all it depends on, as the actual law has them"),
    ):
        group.add_argument(option, metavar=value, action="append", default=[], help=purpose)
    action = "append" if several_scenarios else "store"
    group.add_argument(
        "--scenario",
        metavar="FILE",
        action=action,
        help="the same options in YAML, or a shipped scenario's name",
    )


def add_data_options(parser: ArgumentParser, *, needed: bool = True) -> None:
    parser.add_argument("data", metavar="DATA", nargs="+" if needed else "*", help="files or folders")
    add_reading_options(parser.add_argument_group("data"))


def add_reading_options(group: Any) -> None:
    group.add_argument("--from", dest="from_", metavar="DATE", help="the first day")
    group.add_argument("--to", metavar="DATE", help="the last day")
    group.add_argument(
        "--map",
        dest="maps",
        metavar="PATH",
        action="append",
        default=[],
        help="a mapping, or a folder of them",
    )
    group.add_argument("--correct", metavar="FILE", action="append", default=[], help="replace rows by key")
    group.add_argument("--spread", action="store_true", help="split an energy evenly over shorter periods")
    group.add_argument("--allow-gaps", action="store_true", help="list the gaps in positions, and go on")
    group.add_argument(
        "--fill-gaps", action="store_true", help="compute a published rule where it is not given"
    )
    group.add_argument(
        "--published-on", metavar="DATE", help="the published values follow the acts adopted by DATE"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="compute on the Dask cluster at this address")


def add_base_option(parser: Any) -> None:
    purpose = "what to compare with (default: the actual law)"
    parser.add_argument("--base", metavar="DATE|SCENARIO|RUN", help=purpose)


def named_options(arguments: Namespace, *names: str) -> Any:
    return {name: getattr(arguments, name) for name in names}


def law_options(arguments: Namespace) -> Any:
    return named_options(arguments, *_LAW)


def data_options(arguments: Namespace) -> Any:
    return named_options(arguments, *_DATA) | {"progress": ProgressLine()}


def all_options(arguments: Namespace, *own: str) -> Any:
    return law_options(arguments) | data_options(arguments) | named_options(arguments, *own)
