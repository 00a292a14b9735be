import pytest

from properties.generator import generate, seeds

KINDS = [
    pytest.param((seed, False), id=f"plain-{seed}", marks=[pytest.mark.thorough] if seed != 1 else [])
    for seed in seeds(3)
]
KINDS += [pytest.param((seed, True), id=f"timed-{seed}") for seed in seeds(1, first=2)]


@pytest.fixture(scope="session", params=KINDS)
def kind(request):
    return request.param


@pytest.fixture(scope="session")
def seed(kind):
    return kind[0]


@pytest.fixture(scope="session")
def world(kind, tmp_path_factory):
    seed, timed = kind
    return generate(seed, tmp_path_factory.mktemp("world"), timed=timed)


@pytest.fixture(scope="session")
def result(world):
    """The plain run that every property compares with. All its tables must come out."""
    result = world.run()
    assert len(result.tables) >= 7, result.diagnostics
    return result
