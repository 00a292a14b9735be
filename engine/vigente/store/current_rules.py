"""Finds today's version of the rulebook that a stored run was made under, and says how the two differ."""

from collections.abc import Iterator
from pathlib import Path

from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, note, warning
from vigente.loader.rulebooks import HEAD, load_rulebook, shipped_rulebooks
from vigente.model.rulebook import Rulebook
from vigente.store.inputs import relative_path
from vigente.store.reopening import StoredRun
from vigente.store.rules import used_shipped_rulebook


def current_rulebook(run: StoredRun) -> Rulebook:
    return load_rulebook(_locate(run))


def changes_since(run: StoredRun) -> Iterator[Diagnostic]:
    """Warns, where a run's own copy of the rules applies, if the rulebook is no longer the same."""
    name = run.record.rulebook["name"]
    try:
        source = _locate(run)
    except VigenteError as fault:
        message = f"{name} cannot be found, so the run's own rules apply, and may be out of date"
        yield warning("rulebook-not-found", message, hint=fault.diagnostics[0].hint)
        return
    try:
        differences = _differences(run.timeline.rulebook, load_rulebook(source))
    except VigenteError as fault:
        differences = [f"it cannot be read now: {fault.diagnostics[0].message}"]
    if differences:
        message = f"{name} has changed since {run.name} was stored, and this diff uses the run's own rules"
        hint = f"to use it as it is today, add --rules {_as_option(source)}"
        yield warning("rulebook-changed", message, notes=differences, hint=hint)


def found_by_name(run: StoredRun) -> Iterator[Diagnostic]:
    """Says which folder was taken for the rulebook of a run that does not record where it was."""
    if not used_shipped_rulebook(run.record) and "path" not in run.record.rulebook:
        message = (
            f"{run.name} records only its rulebook's name, so {_as_option(_locate(run))} was taken for it"
        )
        yield note(
            "rulebook-by-name", message, hint="if that is another rulebook, give yours with --rules DIR"
        )


def dropped_acts(run: StoredRun, book: Rulebook) -> Iterator[Diagnostic]:
    """Warns if another rulebook than the run's is applied, and lacks some of its acts."""
    own = run.timeline.rulebook
    numbers = {act.number for act in (*book.acts, *run.timeline.scenario.added)}
    if own.name != book.name and (dropped := [act.number for act in own.acts if act.number not in numbers]):
        message = f"{run.name} was made under {own.name}, and {book.name} lacks its {join_words(dropped)}"
        hint = f"the change includes undoing that; to keep it, give the folder of {own.name} with --rules"
        yield warning("acts-dropped", message, hint=hint)


def _locate(run: StoredRun) -> str | Path:
    """A shipped rulebook's name, or a folder: beside the run as before, or else at its old path."""
    entry, home = run.record.rulebook, run.folder.resolve()
    name: str = entry["name"]
    if used_shipped_rulebook(run.record):
        return name
    if "path" in entry:
        places: list[Path] = [
            (home / path).resolve() for path in (entry.get("relative"), entry["path"]) if path
        ]
        found = [place for place in places if (place / HEAD).is_file()][:1]
        notes = [f"it is not at {place}" for place in dict.fromkeys(places)]
    else:
        near = (folder if folder.name == name else folder / name for folder in (Path.cwd(), *home.parents))
        found = list(dict.fromkeys(place.resolve() for place in near if (place / HEAD).is_file()))
        notes = ["the run records only its name", *(f"it may be {place}" for place in found)]
    if len(found) == 1:
        return found[0]
    copy = _as_option(run.folder / entry["folder"])
    hint = f"give its folder with --rules DIR; if it is lost, --rules {copy} has its acts as they were"
    message = f"{run.name} was made under the rulebook {name}, which cannot be found"
    raise error("rulebook-not-found", message, notes=notes, hint=hint)


def _differences(stored: Rulebook, current: Rulebook) -> list[str]:
    old, new = (
        {
            f"{folder.name}/{name}": file.content
            for folder in book.folders
            for name, file in folder.documents.items()
        }
        for book in (stored, current)
    )
    files = {
        "added": new.keys() - old.keys(),
        "edited": {name for name in old.keys() & new.keys() if old[name] != new[name]},
        "removed": old.keys() - new.keys(),
    }
    return [f"{change}: {join_words(sorted(names))}" for change, names in files.items() if names]


def _as_option(source: str | Path) -> str:
    """What to type after `--rules`, from the working folder."""
    if isinstance(source, str):
        return source
    path = Path(relative_path(source.resolve(), Path.cwd()) or source).as_posix()
    path = f"./{path}" if path in shipped_rulebooks() else path
    return f'"{path}"' if " " in path else path
