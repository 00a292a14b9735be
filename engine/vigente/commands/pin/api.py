"""The function `pin`."""

from pathlib import Path

from vigente.diagnostics import SourceLocation, error
from vigente.loader.folders import shipped_rulebooks
from vigente.loader.pins import PIN_FILE, PIN_FOLDER, Pin
from vigente.loader.rulebooks import load_rulebook
from vigente.settlement.options import File
from vigente.store.pins import write_pin


def pin(folder: File, *, force: bool = False) -> Pin:
    """Copy what the rulebook in `folder` builds on into it, so that no new release changes its figures.

    With `force`, replace its pin without a review.
    """
    path = Path(folder)
    if str(folder) in shipped_rulebooks() and not path.is_dir():
        hint = f"start a rulebook of your own with `vigente init DIR --rules {folder}`, and pin that"
        raise error("bad-option", f"{folder} is shipped, and cannot be pinned", hint=hint)
    if (existing := path / PIN_FOLDER / PIN_FILE).exists() and not force:
        hint = f'see what a new pin would change, and move it, with: vigente upgrade "{path}"'
        raise error("output-exists", f"{path} is already pinned", SourceLocation(str(existing)), hint=hint)
    return write_pin(load_rulebook(path, ignore_pin=True))
