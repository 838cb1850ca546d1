import os
import shutil
import signal

import pytest
from hypothesis import HealthCheck, settings

import beamlayout as bl
from tests.factories import DATA

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=1000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_configure():
    """A shell's background job ignores SIGINT, and so would the commands that tests interrupt. A handler ends that."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def _france():
    return bl.read_regions(DATA / "france.gpkg")


@pytest.fixture
def france(_france):
    return _france.copy()


@pytest.fixture(scope="session")
def _france_layout(_france):
    return bl.solve(bl.Problem(_france, longitude=9), iterations=300, workers=1)


@pytest.fixture
def france_layout(_france_layout):
    """A layout that serves all of France from 9°E. The test may edit it."""
    layout = _france_layout
    return bl.Layout(layout.problem, layout.beams.copy(), layout.regions.copy(), layout._run)


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    """The current folder is a new one with the sample data, as the manual's examples expect."""
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    return tmp_path
