"""Writes a run's tables, and hashes each file in another thread while it grows."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from vigente.export.record import JsonObject
from vigente.export.tables import TableFiles
from vigente.model.batches import OutputBatch
from vigente.runtime.hashes import GrowingHash
from vigente.store.table_schemas import described

FORMATS = ("csv", "parquet", "xlsx")
WORKBOOK = "run.xlsx"


class RunTables:
    """Excel keeps only 15 digits, so beside a workbook the exact tables are kept as Parquet."""

    def __init__(self, folder: Path, format: str) -> None:
        self.tables: dict[str, JsonObject] = {}
        self._folder = folder
        self._prefix, self._format = ("tables/", "parquet") if format == "xlsx" else ("", format)
        self._hashes: dict[str, GrowingHash] = {}
        self._stack = ExitStack()

    def add(self, name: str, part: OutputBatch) -> None:
        file = f"{self._prefix}{name}.{self._format}"
        if self._files.add(name, part):
            self._hashes[file] = GrowingHash(self._folder / file)
        if name not in self.tables:
            self.tables[name] = {"file": file, "rows": 0, "columns": described(part.schema)}
        self.tables[name]["rows"] += part.cells.height
        self._worker.submit(self._hashes[file].catch_up)

    def hashes(self) -> dict[str, str]:
        """Of each file, once all are closed."""
        return {file: growing.finish() for file, growing in self._hashes.items()}

    def __enter__(self) -> Self:
        (self._folder / self._prefix).mkdir(exist_ok=True)
        self._worker = self._stack.enter_context(ThreadPoolExecutor(1))
        self._files = self._stack.enter_context(TableFiles(self._folder / self._prefix, self._format))
        return self

    def __exit__(self, *outcome: Any) -> None:
        self._stack.__exit__(*outcome)
