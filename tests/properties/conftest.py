import pytest

from properties.generator import generate, seeds


@pytest.fixture(scope="session", params=seeds(8))
def seed(request):
    return request.param


@pytest.fixture(scope="session")
def world(seed, tmp_path_factory):
    return generate(seed, tmp_path_factory.mktemp("world"))


@pytest.fixture(scope="session")
def result(world):
    """The plain run that every property compares with. All its tables must come out."""
    result = world.run()
    assert len(result.tables) == 7, result.diagnostics
    return result
