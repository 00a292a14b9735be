"""Write a run's tables, hashing each file in another thread as it grows."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from vigente.export.record import JsonObject
from vigente.export.tables import TableWriter
from vigente.model.batches import OutputBatch
from vigente.runtime.hashes import IncrementalHash
from vigente.store.table_schemas import describe_schema

FORMATS = ("csv", "parquet", "xlsx")
WORKBOOK = "run.xlsx"


class RunTableWriter:
    """Writes a run's tables. Excel keeps only 15 digits, so for `xlsx` the exact tables are Parquet."""

    def __init__(self, folder: Path, format: str) -> None:
        self.tables: dict[str, JsonObject] = {}
        self.format = format
        self._folder = folder
        self._prefix, self._format = ("tables/", "parquet") if format == "xlsx" else ("", format)
        self._hashes: dict[str, IncrementalHash] = {}
        self._stack = ExitStack()

    def add(self, name: str, batch: OutputBatch) -> None:
        file = f"{self._prefix}{name}.{self._format}"
        if self._files.add(name, batch):
            self._hashes[file] = IncrementalHash(self._folder / file)
        if name not in self.tables:
            self.tables[name] = {"file": file, "rows": 0, "columns": describe_schema(batch.schema)}
        self.tables[name]["rows"] += batch.cells.height
        self._worker.submit(self._hashes[file].update)

    def hashes(self) -> dict[str, str]:
        """Return the hash of each file. Call this after the files are closed."""
        return {file: digest.finish() for file, digest in self._hashes.items()}

    def __enter__(self) -> Self:
        (self._folder / self._prefix).mkdir(exist_ok=True)
        self._worker = self._stack.enter_context(ThreadPoolExecutor(1))
        self._files = self._stack.enter_context(TableWriter(self._folder / self._prefix, self._format))
        return self

    def __exit__(self, *exc_info: Any) -> None:
        self._stack.__exit__(*exc_info)
