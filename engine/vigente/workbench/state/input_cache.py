"""Cache the rulebook and the loaded inputs, and reload them when their files change."""

import threading
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import cast

from vigente.commands.diff.mixing import has_same_inputs
from vigente.loader.folders import yaml_files
from vigente.model.rulebook import Rulebook
from vigente.pipeline import load_inputs
from vigente.runtime.progress import Progress
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import Files, Options, paths, rulebook_of


class InputCache:
    """`last_rulebook` may be stale, which is enough for a menu. For figures, call `rulebook`."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._rulebook_lock, self._data_lock = threading.Lock(), threading.Lock()
        self.last_rulebook = rulebook_of(options)
        self._rulebook_stamp = _stamp(self._rule_files())
        self._loaded: list[LoadedInputs] = []
        self._data_stamp: object = None

    def rulebook(self) -> Rulebook:
        with self._rulebook_lock:
            if (stamp := _stamp(self._rule_files())) != self._rulebook_stamp:
                self.last_rulebook, self._rulebook_stamp = rulebook_of(self._options), stamp
            return self.last_rulebook

    def loaded(self, sources: Sequence[Path], rulebook: Rulebook, progress: Progress) -> LoadedInputs:
        """Load the data for this rulebook, or reuse a load by one that reads inputs in the same way."""
        other_files = [*paths(self._options.get("maps")), *paths(cast(Files, self._options.get("correct")))]
        with self._data_lock:
            if (stamp := (self._rulebook_stamp, _stamp([*sources, *other_files]))) != self._data_stamp:
                self._loaded, self._data_stamp = [], stamp
            for loaded in self._loaded:
                if has_same_inputs(rulebook, loaded.data.rulebook):
                    return loaded
            self._loaded.append(load_inputs(sources, rulebook, {**self._options, "progress": progress}))
            return self._loaded[-1]

    def _rule_files(self) -> list[Path]:
        folders = [
            path
            for folder in self.last_rulebook.folders
            for path in (folder.path, folder.path / "acts", folder.path / "mappings")
        ]
        return [path for folder in folders for path in yaml_files(folder)]


def _stamp(given: Iterable[Path]) -> list[object]:
    """Return the size, modification time and inode of each file, and of the files in each folder."""
    stamps: list[object] = []
    for source in given:
        for path in sorted(source.iterdir()) if source.is_dir() else [source]:
            status = path.stat() if path.is_file() else None
            stamps.append((path, status and (status.st_size, status.st_mtime_ns, status.st_ino)))
    return stamps
