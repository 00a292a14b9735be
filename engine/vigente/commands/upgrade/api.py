"""The function `upgrade`."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Unpack

from vigente.commands.review.api import review_versions
from vigente.commands.review.result import Review
from vigente.commands.review.versions import Version
from vigente.diagnostics import error, noting_errors
from vigente.loader.pins import read_pin
from vigente.loader.rulebooks import load_rulebook
from vigente.settlement.options import File, ReadingOptions, Sources
from vigente.store.pins import write_pin


@dataclass(frozen=True)
class Upgrade:
    review: Review
    moved: bool


def upgrade(
    folder: File,
    data: Sources | None = None,
    *,
    dry_run: bool = False,
    fail_above: Decimal | int | str | None = None,
    out: File | None = None,
    force: bool = False,
    show: Callable[[Review], object] | None = None,
    **options: Unpack[ReadingOptions],
) -> Upgrade:
    """Review a rulebook on its current base against its pinned one, and then move the pin.

    The pin stays with `dry_run`, or if the review is not `ok`. `show` gets the review before it moves.
    """
    path = Path(folder)
    pinned = load_rulebook(path)
    if read_pin(path) is None:
        message = f"{path} has no pin, so it already follows the rulebook that it extends"
        raise error("no-pin", message, hint=f'keep that as it is today with: vigente pin "{path}"')
    with noting_errors("this is on the current base, so the pin has not moved"):
        current = load_rulebook(path, ignore_pin=True)
    origin = f"{pinned.name} as in its folder"
    old = Version.of(pinned, f"{pinned.name} as pinned", origin)
    new = Version.of(current, f"{pinned.name} upgraded", origin)
    result = review_versions(old, new, data, options, fail_above, out, force)
    if show:
        show(result)
    if moved := result.ok and not dry_run:
        write_pin(current)
    return Upgrade(result, moved)
