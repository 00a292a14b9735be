"""What a diff takes from a stored run: its rulebook, scenario and inputs, and which inputs have changed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from vigente.diagnostics import error
from vigente.export.record import FLAGS
from vigente.loader.rulebooks import replace_acts
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.runtime.hashes import file_hash
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import Options, Sources, StoredOptions, mapping_files, paths
from vigente.store.stored_run import StoredRun


def stored_rulebook(run: StoredRun) -> Rulebook:
    """Return the run's copy of the rulebook, without the run's drafts."""
    book, drafts = run.timeline.rulebook, run.timeline.scenario.added
    acts = tuple(act for act in book.acts if act not in drafts)
    return replace_acts(book, acts)


def merge_scenario(run: StoredRun, extra: Scenario, book: Rulebook) -> Scenario:
    """Add options to the run's scenario. A draft that has since joined the rulebook is not added again."""
    stored, adopted = run.timeline.scenario, {act.number for act in book.acts}
    drafts = tuple(act for act in stored.added if act.number not in adopted)
    return replace(stored, added=drafts, title=stored.title if drafts == stored.added else "").extended(extra)


def merge_options(run: StoredRun, extra: Options) -> StoredOptions:
    """Add options to the run's data options."""
    stored = run.options
    return {
        **extra,
        "from_": extra.get("from_") or stored["from_"],
        "to": extra.get("to") or stored["to"],
        "maps": paths(stored["maps"]) + paths(extra.get("maps")),
        "correct": _merge_corrections(stored["correct"], extra.get("correct")),
        "spread": stored["spread"] or extra.get("spread", False),
        "allow_gaps": stored["allow_gaps"] or extra.get("allow_gaps", False),
        "fill_gaps": stored["fill_gaps"] or extra.get("fill_gaps", False),
        "windows": stored["windows"],
        # A new correction may be a DataFrame too.
        "verified": stored["verified"] - {None} if extra.get("correct") else stored["verified"],
    }


def _merge_corrections(earlier: Sources, later: Sources | None) -> Sources:
    if not (earlier and later):
        return later or earlier
    if not isinstance(earlier, Mapping) and not isinstance(later, Mapping):
        return paths(earlier) + paths(later)
    if isinstance(earlier, Mapping) and isinstance(later, Mapping) and not earlier.keys() & later.keys():
        return {**earlier, **later}
    hint = "give the data again, with all the corrections"
    raise error("not-comparable", "these corrections cannot be added to the stored run's own", hint=hint)


class InputChanges:
    """Compares loaded inputs with those that a stored run recorded, by the hashes of their files."""

    def __init__(self, run: StoredRun, inputs: LoadedInputs, options: Options) -> None:
        self._run, self._inputs, self._options = run, inputs, options
        self._sources = [("data", source) for source in inputs.discovered.sources]
        self._sources += [("correction", source) for source in inputs.corrections.sources]
        files = {source.origin.path for _, source in self._sources}
        self._hashes = {file: file_hash(file) for file in files if file}

    def tables(self) -> frozenset[str]:
        """Return the input tables that may differ. A table that is not among them is the same.

        A run does not record which table a file held, so all may differ if one of its files is left out.
        """
        recorded = {(e.role, Path(e.path or "").name, e.sha256) for e in self._run.record.inputs}
        current = list(self._files())
        left_out = {file[:2] for file in recorded} - {file[:2] for file, _ in current}
        if left_out or self._options_differ():
            return frozenset(self._inputs.data.tables)
        replaced = {file[:2] for file in recorded - {file for file, _ in current}}
        return frozenset(table for file, table in current if file not in recorded or file[:2] in replaced)

    def shares_file(self, tables: set[str]) -> bool:
        """Whether any of these tables is read from a file that the run read."""
        recorded = {entry.sha256 for entry in self._run.record.inputs}
        return any(
            role == "data" and table in tables and digest in recorded
            for (role, _, digest), table in self._files()
        )

    def dropped_corrections(self) -> list[str]:
        """Return the names of the run's correction files that are not given again."""
        given = {digest for (role, _, digest), _ in self._files() if role == "correction"}
        corrections = (entry for entry in self._run.record.inputs if entry.role == "correction")
        return [Path(entry.path).name for entry in corrections if entry.path and entry.sha256 not in given]

    def _files(self) -> Iterator[tuple[tuple[str, str, str], str]]:
        """Yield each source's role, file name and hash, and its table. A DataFrame has no name or hash."""
        for role, source in self._sources:
            path = source.origin.path
            yield (role, path.name, self._hashes[path]) if path else (role, "", ""), source.table

    def _options_differ(self) -> bool:
        recorded = self._run.record.options
        maps = [self._run.folder / name for name in recorded["maps"]], mapping_files(self._options)
        old, new = ([file_hash(path) for path in files] for files in maps)
        return old != new or any(recorded[flag] != bool(self._options.get(flag)) for flag in FLAGS)
