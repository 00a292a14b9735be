"""Parse a file of many months once, and give each month's run only its own part."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import polars as pl

from vigente.model.day_sets import DaySet
from vigente.model.rulebook import Rulebook
from vigente.model.sources import DiscoveredInputs, InputSource
from vigente.model.tables import InputTable, TimeGrain
from vigente.runtime.hashes import file_hash
from vigente.runtime.spool import Spool
from vigente.settlement.options import StoredOptions, mapping_files

_DAY, _ORDER = "@day", "@order"
_ALWAYS = -(2**30)


@dataclass
class _ParsedFile:
    """Each batch lies in `rows` sorted by day. `days` has each batch's days, and their offsets there."""

    spec: InputTable
    source: InputSource
    window: DaySet
    rows: Spool = field(default_factory=Spool)
    days: list[tuple[pl.Series, pl.Series]] = field(default_factory=list)

    def batches(self, window: DaySet) -> Iterator[pl.DataFrame]:
        """Yield the rows of those days, and a few more. The window that came first is read from the file."""
        if window == self.window and not self.days:
            yield from self.source.batches()
            return
        if not self.days:
            self.days = list(map(self._add, self.source.batches()))
        # A day here is one of UTC, so take another at each end.
        bounds = pl.Series([_ALWAYS, _ALWAYS + 1, window.spans[0][0] - 1, window.spans[-1][1] + 1])
        for days, offsets in self.days:
            first, middle, low, high = offsets.gather(days.search_sorted(bounds))
            yield self.rows.read([(first, middle), (low, high)]).sort(_ORDER).drop(_ORDER)

    def _add(self, batch: pl.DataFrame) -> tuple[pl.Series, pl.Series]:
        day = pl.when(self._is_telling(batch)).then(_ALWAYS).otherwise(pl.col("start") // (24 * 60))
        start, batch = self.rows.height, batch.with_row_index(_ORDER).with_columns(day.alias(_DAY)).sort(_DAY)
        self.rows.add(batch.drop(_DAY))
        runs = batch[_DAY].rle().struct.unnest()
        return runs["value"], pl.Series([start, *runs["len"]]).cum_sum()

    def _is_telling(self, batch: pl.DataFrame) -> pl.Expr:
        """Mark what a run learns from rows outside its days: each key's ends, and the decimals needed."""
        start, keys = pl.col("start"), self.spec.key_names or pl.lit(0)
        figures = (pl.col(name).cast(pl.String) for name, dtype in batch.schema.items() if dtype.is_decimal())
        zeros = (text.str.len_bytes() - text.str.strip_chars_end("0").str.len_bytes() for text in figures)
        return pl.any_horizontal(
            start == start.min().over(keys),
            start == start.max().over(keys),
            *(pl.col(_ORDER) == count.arg_min() for count in zeros),
        )


@dataclass
class LongFiles:
    """Remembers the files of the last run, since the next month's may have the same."""

    _files: dict[Hashable, _ParsedFile] = field(default_factory=dict)

    def narrow(self, found: DiscoveredInputs, book: Rulebook, options: StoredOptions) -> DiscoveredInputs:
        known, self._files, seen, sources = self._files, {}, Counter[Hashable](), []
        maps = tuple(map(file_hash, mapping_files(options)))
        for source in found.sources:
            spec = book.inputs[source.table]
            window = options["windows"].get(("data", source.origin.path), {}).get(source.table)
            if window and spec.time == TimeGrain.PERIOD:
                seen[reading := (source.origin, spec, book.timezone, maps)] += 1
                key = reading, seen[reading]
                self._files[key] = file = known.get(key) or _ParsedFile(spec, source, window)
                source = replace(file.source, batches=partial(file.batches, window))
            sources.append(source)
        return replace(found, sources=tuple(sources))
