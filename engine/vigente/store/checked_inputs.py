"""A large run keeps its inputs as they were once checked, so that `explain` need not read them again.

They are a cache. If they are missing, damaged or from another version, the input files are read.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from vigente import __version__
from vigente.export.record import JsonObject, RunRecord, diagnostic_from_json, diagnostic_to_json
from vigente.ingest.tables.blocks import Block, SpillFile
from vigente.ingest.tables.dataset import DataOptions, Dataset, LoadedTable
from vigente.ingest.tables.packing import Packed
from vigente.model.rulebook import Rulebook
from vigente.model.sources import InputSource
from vigente.model.tables import InputTable
from vigente.runtime.hashes import file_hash
from vigente.runtime.spool import SpooledFrame
from vigente.store.versions import library_versions

FOLDER = "checked"
INDEX = f"{FOLDER}/tables.json"
FORMAT = 1
FEWEST_ROWS = 200_000
"""Fewer are read again about as quickly."""


def store_checked_inputs(data: Dataset, only: str | None, staging: Path) -> dict[str, str]:
    """Write the tables if they are large, unless the run is `only` of one table. Return each file's hash."""
    if only or sum(table.height for table in data.tables.values()) < FEWEST_ROWS:
        return {}
    (staging / FOLDER).mkdir()
    tables = [_store_table(table, staging, f"{FOLDER}/{n}") for n, table in enumerate(data.tables.values())]
    index = {"format": FORMAT, "tables": tables, "notices": list(map(diagnostic_to_json, data.notices))}
    (staging / INDEX).write_text(json.dumps(index), encoding="ascii")
    return {f"{FOLDER}/{path.name}": file_hash(path) for path in sorted((staging / FOLDER).iterdir())}


def restore_checked_inputs(
    folder: Path, record: RunRecord, rulebook: Rulebook, sources: Sequence[InputSource], options: DataOptions
) -> Dataset | None:
    """Return the run's tables if they can be trusted. `sources` are its data, and then its corrections."""
    same_readers = (record.engine, record.versions) == (__version__, library_versions(rulebook.timezone))
    intact = (
        (folder / name).is_file() and file_hash(folder / name) == sha for name, sha in record.checked.items()
    )
    if not (INDEX in record.checked and same_readers and all(intact)):
        return None
    index = json.loads((folder / INDEX).read_bytes())
    if index["format"] != FORMAT:
        return None
    tables = {
        name: _restore_table(entry, spec, folder, [source for source in sources if source.table == name])
        for entry, (name, spec) in zip(index["tables"], rulebook.inputs.items(), strict=True)
    }
    if any(len(tables[entry["name"]].origins) != entry["origins"] for entry in index["tables"]):
        return None
    return Dataset(rulebook, tables, options, tuple(map(diagnostic_from_json, index["notices"])))


def _store_table(table: LoadedTable, staging: Path, stem: str) -> JsonObject:
    return {
        "name": table.spec.name,
        "origins": len(table.origins),
        "keys": table.keys,
        "scales": table.scales,
        "lengths": sorted(table.lengths),
        "extent": table.extent,
        "height": table.height,
        "notices": list(map(diagnostic_to_json, table.notices)),
        "blocks": [_store_block(block, staging, f"{stem}-{n}.arrow") for n, block in enumerate(table.blocks)],
    }


def _store_block(block: Block, staging: Path, file: str) -> JsonObject:
    entry: JsonObject = {"file": file, "codes": [block.codes.start, block.codes.stop], "extent": block.extent}
    if isinstance(rows := block.load(), Packed):
        spilled = SpillFile.of(rows, staging / file, max(1, len(rows)))
        return entry | {"piece_rows": spilled.piece_rows, "offsets": spilled.offsets}
    rows.write_ipc(staging / file, compression="lz4")
    return entry


def _restore_table(
    entry: JsonObject, spec: InputTable, folder: Path, sources: Sequence[InputSource]
) -> LoadedTable:
    blocks = [_restore_block(block, folder, alone=len(entry["blocks"]) == 1) for block in entry["blocks"]]
    return LoadedTable(
        spec,
        list(map(tuple, entry["keys"])),
        blocks,
        entry["scales"],
        [source.origin for source in sources],
        frozenset(entry["lengths"]),
        entry["extent"] and tuple(entry["extent"]),
        tuple(map(diagnostic_from_json, entry["notices"])),
        entry["height"],
    )


def _restore_block(entry: JsonObject, folder: Path, *, alone: bool) -> Block:
    path = folder / entry["file"]
    content = (
        SpillFile(path, entry["piece_rows"], entry["offsets"]) if "offsets" in entry else SpooledFrame(path)
    )
    block = Block(range(*entry["codes"]), content, tuple(entry["extent"]))
    return replace(block, content=block.load()) if alone else block
