"""`vigente upgrade`."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import TYPE_CHECKING

from vigente.commands.json_output import errors_as_json
from vigente.commands.review.cli import add_review_options, print_review, review_options

if TYPE_CHECKING:
    from vigente.commands.upgrade.api import Upgrade


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder of your pinned rulebook")
    parser.add_argument("--dry-run", action="store_true", help="show the review, and leave the pin as it is")
    add_review_options(parser)


def execute(arguments: Namespace) -> int:
    from vigente.commands.review.record import to_json
    from vigente.commands.upgrade.api import upgrade

    with errors_as_json(arguments.json):
        show = None if arguments.json else partial(print_review, arguments=arguments)
        done = upgrade(arguments.folder, dry_run=arguments.dry_run, show=show, **review_options(arguments))
    if arguments.json:
        print(json.dumps(to_json(done.review) | {"moved": done.moved}, indent=2))
    else:
        print(f"\n{_outcome(done)}")
    return 0 if done.review.ok else 1


def _outcome(done: Upgrade) -> str:
    if done.moved:
        return "Moved the pin."
    if done.review.ok:
        return "The pin has not moved. To move it, leave out --dry-run."
    if done.review.exceeding:
        return "The pin has not moved, since an amount is over the limit."
    if done.review.fail_above is not None and done.review.money and done.review.money.masked:
        return "The pin has not moved, since a change is not priced. To accept that, leave out --fail-above."
    return "The pin has not moved. Mend the errors above first."
