import gc
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Numba and Matplotlib make millions of objects, which Python would go through again and again.
gc.set_threshold(50_000, 20, 20)

NEED_NO_COMPILER = ("tests/formats/", "tests/scenario/", "tests/report/drawing/")
SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """Find a real file that is kept beside the project, or skip the test."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"{name} is not in the shared folder beside the project")
        return SHARED / name

    return find


def pytest_collection_modifyitems(items):
    """One worker starts on tests that compile nothing, so that two do not compile the same code."""
    items.sort(key=lambda item: not item.nodeid.startswith(NEED_NO_COMPILER))
