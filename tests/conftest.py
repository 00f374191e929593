import gc
import re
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

# Numba leaves millions of objects alive, and Python would otherwise walk them all far too often.
gc.set_threshold(20_000, 10, 20)

NEED_NO_COMPILER = re.compile(
    r"tests/(formats/(?!gis|zones/test_cases)|scenario/|report/(drawing|sweep)/"
    r"|test_compiled|test_layers)"
)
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
    items.sort(key=lambda item: not NEED_NO_COMPILER.match(item.nodeid))
