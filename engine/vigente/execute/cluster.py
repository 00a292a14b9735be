"""Hands a table's blocks to a Dask cluster. Workers are sent all that they need, and share no storage."""

from __future__ import annotations

import io
import pickle
from collections import deque
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain
from threading import Lock
from typing import TYPE_CHECKING, Any

import polars as pl

from vigente import __version__
from vigente.diagnostics import VigenteError, error
from vigente.execute.context import EvaluationContext, StageRun, with_stages
from vigente.execute.executor import TableExecutor
from vigente.execute.stages import StageRunner
from vigente.execute.table_slice import TableSlice
from vigente.execute.usage import Usage
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.execute.vector.series import Series
from vigente.execute.vector.tracing import UsageTracer
from vigente.ingest.tables.blocks import Block
from vigente.model.acts import Provision
from vigente.model.plan.nodes import Conditional, Rule
from vigente.model.plan.table import TablePlan

if TYPE_CHECKING:
    from distributed import Client, Future

TIMEOUT_SECONDS = 10
_IN_FLIGHT_FOR_A_THREAD = 2

_ONE_AT_A_TIME = Lock()


@dataclass(frozen=True)
class _Job:
    """A compiled table and the small inputs: all that a worker needs beside a block."""

    rules: list[Rule]
    """Comes first and in topological order, so that pickling a long chain of rules does not recurse."""

    tables: list[tuple[TablePlan, EvaluationContext]]
    series: dict[StageRun, Series]
    traced: bool
    summing: Collection[str]
    compact: bool

    @staticmethod
    def of(local: TableExecutor) -> _Job:
        tables = [(table_slice.table, table_slice.evaluator.context) for table_slice in local.slices]
        evaluations = with_stages((table.dependencies, context) for table, context in tables)
        rules = [rule for dependencies, _ in evaluations for rule in dependencies.rules]
        return _Job(rules, tables, local.stages.series, bool(local.tracers), local.summing, local.compact)

    @cached_property
    def provisions(self) -> list[Provision]:
        """In an order that is the same on both sides."""
        choices = (node for rule in self.rules for node in rule.nodes if isinstance(node, Conditional))
        return list(dict.fromkeys(b.provision for node in choices for b in node.branches if b.provision))

    def pickled(self) -> bytes:
        """Without the rows of the fact table, which are sent block by block."""
        buffer, fact_table = io.BytesIO(), self.tables[0][1].data.fact_table

        class Pickler(pickle.Pickler):
            def reducer_override(self, value: object) -> Any:
                if fact_table and value is fact_table:
                    return copy, (replace(fact_table, blocks=[]),)
                if isinstance(value, Block):
                    return Block, (value.codes, value.load(), value.extent)
                return NotImplemented

        Pickler(buffer).dump(self)
        return buffer.getvalue()


@dataclass(frozen=True)
class _BlockResult:
    """A block's rows as Arrow, and what they rest on, with provisions by their position."""

    rows: bytes
    provisions: set[int]
    tables: set[str]
    published: set[str]


@contextmanager
def connected(address: str) -> Iterator[Client]:
    try:
        from distributed import Client
    except ImportError:
        raise error(
            "missing-extra", '--scheduler needs the extra cluster: pip install ".[cluster]"'
        ) from None
    hint = "start it with `dask scheduler`, and its workers with `dask worker ADDRESS`"
    try:
        client = Client(address, timeout=TIMEOUT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as fault:
        raise error(
            "cluster", f"cannot reach a scheduler at {address}", notes=[str(fault)], hint=hint
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=TIMEOUT_SECONDS)
        except TimeoutError:
            raise error("cluster", f"the scheduler at {address} has no workers", hint=hint) from None
        yield client


def map_blocks(address: str, local: TableExecutor, usage: Usage) -> Iterator[pl.DataFrame]:
    """Compute the table's blocks on the cluster, and yield the same frames as `local` would, in order."""
    with connected(address) as client:
        work = _Job.of(local)
        # A task, unlike scattered data, is run again if the worker that holds its result dies.
        job = client.submit(bytes, work.pickled(), pure=False)
        window = _IN_FLIGHT_FOR_A_THREAD * sum(client.nthreads().values())
        pending: deque[tuple[Block, Future[Any]]] = deque()
        for block in chain(local.blocks(), [None]):
            if block:
                rows = pickle.dumps(block)
                pending.append((block, client.submit(_work, __version__, job, rows, pure=False)))
            while len(pending) > (window if block else 0):
                done, future = pending.popleft()
                if (answer := _wait_for(future, client, address)) is None:
                    # Saying why a block is refused may take the rows of others, which only we hold.
                    yield local.run_block(done)
                    continue
                usage.provisions.update(work.provisions[index] for index in answer.provisions)
                usage.tables.update(answer.tables)
                usage.published.update(answer.published)
                yield pl.read_ipc(answer.rows)


def _wait_for(future: Future[Any], client: Client, address: str) -> _BlockResult | None:
    had_no_workers = False
    while True:
        try:
            answer: _BlockResult | None = future.result(timeout=TIMEOUT_SECONDS)
            return answer
        except TimeoutError:
            gone = client.status != "running" or not client.nthreads()
            if gone and had_no_workers:
                raise error(
                    "cluster", f"the cluster at {address} has no workers left", hint="start them again"
                ) from None
            had_no_workers = gone
        except Exception as fault:
            hint = "each worker needs this version of vigente, and the same Python"
            message = f"the cluster at {address} failed: {fault or type(fault).__name__}"
            raise error("cluster", message, hint=hint) from None


def _work(version: str, job: bytes, rows: bytes) -> _BlockResult | None:
    """Compute one block on a worker. None means that it has an error, which the client then raises."""
    if version != __version__:
        raise RuntimeError(f"a worker has vigente {__version__}, and this is {version}")
    with _ONE_AT_A_TIME:
        executor, usage, provisions = _prepared(job)
        block = pickle.loads(rows)
        fact_table = executor.data.fact_table
        assert fact_table and isinstance(fact_table.blocks, list)
        fact_table.blocks[:] = [block]
        try:
            part = _arrow(executor.run_block(block))
        except VigenteError:
            return None
        used = {index for index, provision in enumerate(provisions) if provision in usage.provisions}
        return _BlockResult(part, used, set(usage.tables), set(usage.published))


@lru_cache(maxsize=2)
def _prepared(job: bytes) -> tuple[TableExecutor, Usage, list[Provision]]:
    work, usage = pickle.loads(job), Usage()
    slices = [TableSlice(table, VectorEvaluator(context)) for table, context in work.tables]
    tracers = {
        table_slice.evaluator: UsageTracer(table_slice.evaluator, usage)
        for table_slice in slices
        if work.traced
    }
    executor = TableExecutor(slices, StageRunner(series=work.series), tracers, work.summing, work.compact)
    executor.run_stages()
    return executor, usage, work.provisions


def _arrow(frame: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    frame.write_ipc(buffer, compression="lz4")
    return buffer.getvalue()
