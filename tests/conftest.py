import os
from collections import Counter, namedtuple
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import vigente
from vigente.cli.main import main
from vigente.cli.process import tune

pytest_plugins = ["support.bakery", "support.files", "support.home"]

if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("POLARS_MAX_THREADS", "1")  # the workers already fill the cores
tune()

Outcome = namedtuple("Outcome", "status out err")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of reference cases and real market files, which may not be redistributed."""
    folder = os.environ.get("VIGENTE_REFERENCE")
    if not folder:
        pytest.skip("VIGENTE_REFERENCE does not name the folder of reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    """The demo's folder of invented data. Tests must not change it."""
    return vigente.demo(tmp_path_factory.mktemp("shared") / "demo").data


@pytest.fixture
def cli(capfd, monkeypatch):
    """Runs the command line in this process, and gives its status, its output and its messages."""
    monkeypatch.setenv("VIGENTE_DEBUG", "1")
    monkeypatch.setattr("vigente.export.terminal._LOG_INTERVAL", 10**6)  # no progress lines on a busy machine

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capfd.readouterr())

    return call


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also run the slow tests and repetitions")


def pytest_collection_modifyitems(config, items):
    """Leave out the tests marked `thorough`, but for the first `keep` cases of each."""
    if config.getoption("--thorough") or "VIGENTE_SEEDS" in os.environ:
        return
    seen, kept, left_out = Counter(), [], []
    for item in items:
        marker, test = item.get_closest_marker("thorough"), item.nodeid.partition("[")[0]
        seen[test] += 1
        (left_out if marker and seen[test] > marker.kwargs.get("keep", 0) else kept).append(item)
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept
