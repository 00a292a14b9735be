"""A rulebook and data that are read once, and again whenever their files change, so no figure is stale."""

import threading
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import cast

from vigente.commands.diff.mixing import reads_alike
from vigente.loader.rulebooks import yaml_files
from vigente.model.rulebook import Rulebook
from vigente.pipeline import load_inputs
from vigente.runtime.progress import Progress
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import Files, Options, paths, rulebook_of


class InputCache:
    """`book` is the rulebook as last read, which is enough to fill a menu. For figures, call `rulebook`."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._book_lock, self._data_lock = threading.Lock(), threading.Lock()
        self.book = rulebook_of(options)
        self._book_stamp = _stamp(self._rule_files())
        self._intakes: list[LoadedInputs] = []
        self._data_stamp: object = None

    def rulebook(self) -> Rulebook:
        with self._book_lock:
            if (stamp := _stamp(self._rule_files())) != self._book_stamp:
                self.book, self._book_stamp = rulebook_of(self._options), stamp
            return self.book

    def loaded(self, sources: Sequence[Path], book: Rulebook, progress: Progress) -> LoadedInputs:
        """The data as that rulebook reads them."""
        beside = [*paths(self._options.get("maps")), *paths(cast(Files, self._options.get("correct")))]
        with self._data_lock:
            if (stamp := (self._book_stamp, _stamp([*sources, *beside]))) != self._data_stamp:
                self._intakes, self._data_stamp = [], stamp
            for loaded in self._intakes:
                if reads_alike(book, loaded.data.rulebook):
                    return loaded
            self._intakes.append(load_inputs(sources, book, {**self._options, "progress": progress}))
            return self._intakes[-1]

    def _rule_files(self) -> list[Path]:
        folders = [part for folder in self.book.folders for part in (folder.path, folder.path / "acts")]
        return [path for folder in folders for path in yaml_files(folder)]


def _stamp(given: Iterable[Path]) -> list[object]:
    """What changes when a file does, or one in a folder."""
    stamps: list[object] = []
    for source in given:
        for path in sorted(source.iterdir()) if source.is_dir() else [source]:
            status = path.stat() if path.is_file() else None
            stamps.append((path, status and (status.st_size, status.st_mtime_ns, status.st_ino)))
    return stamps
