"""Find the current version of a stored run's rulebook, and compare it with the run's copy."""

from collections.abc import Iterator
from pathlib import Path

from vigente.diagnostics import Diagnostic, VigenteError, error, join_words, note, warning
from vigente.loader.folders import RULEBOOK_FILE, shipped_rulebooks
from vigente.loader.pins import changed_files
from vigente.loader.rulebooks import load_rulebook
from vigente.model.rulebook import Rulebook
from vigente.store.inputs import relative_path
from vigente.store.rules import used_shipped_rulebook
from vigente.store.stored_run import StoredRun


def current_rulebook(run: StoredRun) -> Rulebook:
    return load_rulebook(_locate_rulebook(run))


def rulebook_change_warnings(run: StoredRun) -> Iterator[Diagnostic]:
    """Warn if the rulebook has changed or gone since the run stored its copy."""
    name = run.record.rulebook["name"]
    try:
        source = _locate_rulebook(run)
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
        hint = f"to use it as it is today, add --rules {_rules_argument(source)}"
        yield warning("rulebook-changed", message, notes=differences, hint=hint)


def rulebook_lookup_notes(run: StoredRun) -> Iterator[Diagnostic]:
    """Note which folder was used, if the run records only its rulebook's name."""
    if not used_shipped_rulebook(run.record) and "path" not in run.record.rulebook:
        folder = _rules_argument(_locate_rulebook(run))
        message = f"{run.name} records only its rulebook's name, so {folder} was taken for it"
        yield note(
            "rulebook-by-name", message, hint="if that is another rulebook, give yours with --rules DIR"
        )


def dropped_act_warnings(run: StoredRun, rulebook: Rulebook) -> Iterator[Diagnostic]:
    """Warn if `rulebook` is not the run's rulebook, and lacks some of its acts."""
    stored = run.timeline.rulebook
    numbers = {act.number for act in (*rulebook.acts, *run.timeline.scenario.added)}
    if stored.name != rulebook.name and (
        dropped := [act.number for act in stored.acts if act.number not in numbers]
    ):
        message = (
            f"{run.name} was made under {stored.name}, and {rulebook.name} lacks its {join_words(dropped)}"
        )
        hint = f"the change includes undoing that; to keep it, give the folder of {stored.name} with --rules"
        yield warning("acts-dropped", message, hint=hint)


def _locate_rulebook(run: StoredRun) -> str | Path:
    """Return a shipped rulebook's name, or the rulebook's folder. Try the relative path first."""
    entry, run_folder = run.record.rulebook, run.folder.resolve()
    name: str = entry["name"]
    if used_shipped_rulebook(run.record):
        return name
    if "path" in entry:
        candidates: list[Path] = [
            (run_folder / path).resolve() for path in (entry.get("relative"), entry["path"]) if path
        ]
        matches = [candidate for candidate in candidates if (candidate / RULEBOOK_FILE).is_file()][:1]
        notes = [f"it is not at {candidate}" for candidate in dict.fromkeys(candidates)]
    else:
        near = (
            folder if folder.name == name else folder / name for folder in (Path.cwd(), *run_folder.parents)
        )
        matches = list(
            dict.fromkeys(candidate.resolve() for candidate in near if (candidate / RULEBOOK_FILE).is_file())
        )
        notes = ["the run records only its name", *(f"it may be {candidate}" for candidate in matches)]
    if len(matches) == 1:
        return matches[0]
    copy = _rules_argument(run.folder / entry["folder"])
    hint = f"give its folder with --rules DIR; if it is lost, --rules {copy} has its acts as they were"
    message = f"{run.name} was made under the rulebook {name}, which cannot be found"
    raise error("rulebook-not-found", message, notes=notes, hint=hint)


def _differences(stored: Rulebook, current: Rulebook) -> list[str]:
    old, new = (
        {
            f"{folder.name}/{name}": file.content
            for folder in rulebook.folders
            for name, file in folder.documents.items()
        }
        for rulebook in (stored, current)
    )
    return [f"{change}: {join_words(names)}" for change, names in changed_files(old, new).items()]


def _rules_argument(source: str | Path) -> str:
    """Format a rulebook as the argument of `--rules`, relative to the working folder."""
    if isinstance(source, str):
        return source
    path = Path(relative_path(source.resolve(), Path.cwd()) or source).as_posix()
    path = f"./{path}" if path in shipped_rulebooks() else path
    return f'"{path}"' if " " in path else path
