"""A switch for each optimisation, which replaces it with the plain way of doing the same."""

from itertools import count

from vigente.ingest.tables.columns import KEY
from vigente.ingest.tables.packing import Packed
from vigente.settlement.contexts import ContextBuilder


def no_blocks(patch):
    patch.setattr("vigente.model.plan.dependencies.Dependencies.is_partitionable", lambda *_: False)


def no_threads(patch):
    patch.setattr("vigente.settlement.computation.parallel_map_after_first", map)
    patch.setattr("vigente.ingest.tables.loading.parallel_map", map)


def no_joined_days(patch):
    patch.setattr("vigente.settlement.computation.coalesce_intervals", lambda _, intervals: list(intervals))


def no_shared_values(patch):
    """No two nodes have one digest, and no evaluator uses another's values."""
    numbers = count()
    patch.setattr("vigente.model.plan.nodes.digest_of", lambda *_: str(next(numbers)))
    patch.setattr("vigente.execute.vector.evaluator.VectorEvaluator.share", lambda *_: None)


def no_compile_cache(patch):
    patch.setattr("vigente.compiler.cache.CompileCache._find", lambda *_: None)


def no_narrowed_blocks(patch):
    """A block has all the days of its members."""
    for module in ("stages", "executor"):
        patch.setattr(f"vigente.execute.{module}.days_read", lambda roots: next(iter(roots))[1].data.days)


def no_fast_paths(patch):
    patch.setattr("vigente.execute.vector.inputs.resample_dense", lambda *_: None)
    patch.setattr("vigente.ingest.cells.instants.FastTimestampParser._repeated_times", lambda *_: None)
    patch.setattr(Packed, "contested_keys", lambda packed, _: sorted(set(packed.strips[KEY].tolist())))
    patch.setattr("vigente.execute.vector.space._LONG", 10**9)
    patch.setattr("vigente.execute.rows._MOST_SLICES", 0)
    patch.setattr("vigente.ingest.tables.packing._pack_time_sorted", lambda *_: None)
    for module in ("ingest.tables.encoding", "execute.vector.values", "execute.vector.arithmetic"):
        patch.setattr(f"vigente.{module}.INT64_MAX", 100)


def no_stages_in_blocks(patch):
    patch.setattr("vigente.execute.stages._is_local", lambda _: False)


def no_early_reduction(patch):
    """Every term keeps a row of its own, within a block and when blocks are gathered."""
    patch.setattr("vigente.execute.terms._merge_terms", lambda _, terms: terms)


def no_shared_stage_runs(patch):
    shared = ContextBuilder.stage_run

    def unshared(builder, *arguments):
        return shared(ContextBuilder(builder._timeline, builder._data), *arguments)

    patch.setattr(ContextBuilder, "stage_run", unshared)


def no_joined_stage_days(patch):
    patch.setattr("vigente.compiler.schedule.groupby", lambda pairs, _: ((None, [pair]) for pair in pairs))


def no_folding(patch):
    patch.setattr("vigente.execute.scalar.stages.LONG_SUM", 10**9)


def stress(patch):
    """Makes small data take the paths that large data take."""
    patch.setattr("vigente.ingest.tables.spill.BLOCK_ROWS", 50)
    patch.setattr("vigente.ingest.tables.spill.MEMORY_BYTES", 0)
    patch.setattr("vigente.execute.vector.space._LONG", 2)
    patch.setattr("vigente.execute.terms._MERGE_ROWS", 0)


def short_spans(patch):
    """Each day is a span of its own, as each year is in a long run."""
    patch.setattr("vigente.execute.spans.LONGEST_SPAN", 0)
    patch.setattr("vigente.execute.spans._MERGED_ROWS", 300)
    patch.setattr("vigente.ingest.tables.years.HELD_ROWS", 0)
    for module in ("execute.spans", "ingest.tables.years"):
        patch.setattr(f"vigente.{module}.year_end", lambda day: day)


SWITCHES = {
    switch.__name__.removeprefix("no_"): switch
    for switch in (no_blocks, no_threads, no_joined_days, no_shared_values, no_compile_cache, no_fast_paths)
}
STAGE_SWITCHES = {
    switch.__name__.removeprefix("no_"): switch
    for switch in (
        no_stages_in_blocks,
        no_early_reduction,
        no_shared_stage_runs,
        no_joined_stage_days,
        no_folding,
        no_narrowed_blocks,
    )
}
