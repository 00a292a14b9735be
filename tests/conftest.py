import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
