"""How the work is split never shows in the tables: not by blocks, spills, row order, or a cluster."""

import gc
import random
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import vigente
from properties.months import Month
from support.tolls import Tolls, rows
from vigente.execute import cluster
from vigente.ingest.tables import spill
from vigente.model.calendar import month_end

SCENARIO = {"rules_of": "2016-08-01"}


def written(data, folder, **options):
    result = vigente.run(data, out=folder, **SCENARIO, **options)
    tables = {
        name: (folder / f"{name}.{options.get('format', 'csv')}").read_bytes() for name in result.tables
    }
    return tables, [str(provision.place) for provision in result.provisions]


@pytest.fixture(scope="module")
def in_one_block(demo_data, tmp_path_factory):
    return written(demo_data, tmp_path_factory.mktemp("whole") / "run")


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(spill, "BLOCK_ROWS", 600)


@pytest.fixture
def spilling(small_blocks, monkeypatch, tmp_path):
    monkeypatch.setattr(spill, "MEMORY_BYTES", 0)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    return scratch


def test_shuffled_rows_in_spilled_blocks(demo_data, in_one_block, spilling, tmp_path):
    header, *rows = (demo_data / "positions.csv").read_text().splitlines()
    random.Random(1).shuffle(rows)
    halves = [tmp_path / "positions_a.csv", tmp_path / "positions_b.csv"]
    for path, half in zip(halves, (rows[::2], rows[1::2]), strict=True):
        path.write_text("\n".join([header, *half]))
    others = [path for path in demo_data.iterdir() if path.stem != "positions"]
    assert written([*others, *halves], tmp_path / "run") == in_one_block


def test_the_statement_alone_is_the_same(demo_data, in_one_block, small_blocks, tmp_path):
    assert (
        written(demo_data, tmp_path / "run", table="statement")[0]["statement"]
        == in_one_block[0]["statement"]
    )


@pytest.mark.parametrize("mishap", [KeyboardInterrupt(), OSError(28, "No space left on device")])
@pytest.mark.parametrize("stage", ["checking positions", "computing lines"])
@pytest.mark.thorough(keep=1)
def test_a_stop_leaves_no_spill_and_no_run(demo_data, spilling, tmp_path, cli, monkeypatch, mishap, stage):
    def stop(self, task, done, total):
        if task == stage:
            assert list(spilling.glob("*/*"))
            raise type(mishap)(*mishap.args)

    monkeypatch.setattr("vigente.export.terminal.ProgressLine.__call__", stop)
    done = cli("run", demo_data, "--out", tmp_path / "run")
    assert done.status in (2, 130)
    gc.collect()  # as the end of the program would
    assert [path.name for path in tmp_path.rglob("*")] == ["scratch"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """A real scheduler and two worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    port, program = free_port(), Path(sys.executable).with_name("dask")
    address, quiet = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    scheduler = ["scheduler", "--port", str(port), "--dashboard-address", "127.0.0.1:0", *quiet]
    worker = [
        "worker",
        address,
        "--nthreads",
        "1",
        "--no-nanny",
        "--dashboard-address",
        "127.0.0.1:0",
        *quiet,
    ]
    processes = [
        subprocess.Popen([program, *command], cwd=tmp_path_factory.mktemp("dask"), stderr=subprocess.DEVNULL)
        for command in (scheduler, worker, worker)
    ]
    try:
        with distributed.Client(address, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_windows_and_monthly_sums(dask, tmp_path, monkeypatch):
    """Windows run on the workers. Sums over a fleet are computed first and sent to them."""
    month = Month(1, tmp_path)
    month.tolls.draft(
        month.act + "  - {rule: part, title: Part, per: [truck, period], unit: EUR, billed: true,\n"
        "     value: 'round(volume_fee / 1000, 0.01 EUR) + sum(window for last 2 periods)'}"
    )
    monkeypatch.setattr(spill, "BLOCK_ROWS", 2000)
    here = month.tolls.run()
    monkeypatch.setattr("vigente.execute.spans.LONGEST_SPAN", 0)
    monkeypatch.setattr("vigente.execute.spans.year_end", month_end)
    monkeypatch.setattr("vigente.ingest.tables.years.HELD_ROWS", 0)
    there = month.tolls.run(scheduler=dask[0])
    for name in here.tables:
        assert rows(there, name) == rows(here, name), name
    assert [p.place for p in there.provisions] == [p.place for p in here.provisions]


def test_a_cluster_gives_the_same_sweep(dask, tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trips("2024-01-01", "2024-01-01", A=1, B=2, C=3)
    tolls.draft("provisions: [{rule: toll, value: distance * 2 EUR/km}]")
    vary, files = {"toll": ["1 EUR", "distance * 0.5 EUR/km"]}, []
    for out, address in ((tmp_path / "here", None), (tmp_path / "there", dask[0])):
        vigente.sweep(tolls.data, vary=vary, by="region", out=out, scheduler=address, **tolls.options)
        files.append({path.name: path.read_bytes() for path in out.iterdir()})
    assert files[0] == files[1]


def test_a_cluster_gives_the_same_ledger(dask, tmp_path, monkeypatch):
    tolls, sent, files = Tolls(tmp_path), [], []
    tolls.trips("2024-01-31", "2024-02-01", A=1, B=2, C=3)
    connected = cluster.connected
    monkeypatch.setattr(cluster, "connected", lambda address: sent.append(address) or connected(address))
    for folder, address in ((tmp_path / "here", None), (tmp_path / "there", dask[0])):
        vigente.ledger_add(folder, tolls.data, rules=tmp_path / "rules", scheduler=address)
        runs = (
            path for path in folder.glob("2024-*/*/*") if path.suffix == ".csv" or path.name == "run.json"
        )
        files.append({path.relative_to(folder): path.read_bytes() for path in runs})
    assert files[0] == files[1]
    assert (len(files[0]), sent) == (6, [dask[0]] * 2)


@pytest.mark.thorough
def test_a_cluster_gives_the_same_bytes_even_when_a_worker_is_killed(demo_data, small_blocks, dask, tmp_path):
    address, workers = dask

    def kill_one(task, done, total):
        if task == "computing lines" and 2 < done < total:
            workers[0].kill()

    local = written(demo_data, tmp_path / "local", format="parquet")
    assert (
        written(demo_data, tmp_path / "far", format="parquet", scheduler=address, progress=kill_one) == local
    )
    assert workers[0].poll() is not None
    here, there = (vigente.diff(demo_data, **SCENARIO, scheduler=where) for where in (None, address))
    assert here.table("causes").equals(there.table("causes"))

    without_prices = [path for path in demo_data.iterdir() if path.stem != "pun"]
    with pytest.raises(vigente.VigenteError, match="pun has no price_eur_mwh"):
        vigente.run(without_prices, scheduler=address)


@pytest.mark.thorough
def test_a_scheduler_that_is_not_there(demo_data, cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "TIMEOUT_SECONDS", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        done = cli("run", demo_data, "--scheduler", f"127.0.0.1:{ours.getsockname()[1]}")
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith("error[cluster]: cannot reach a scheduler at 127.0.0.1:")
