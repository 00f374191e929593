import pytest

from tests.radio.field.ns3 import errors_percent


@pytest.mark.parametrize(
    ("direction", "several", "realistic", "field"),
    [  # from a separate implementation
        ("down", False, (-1, 3), (-1, 3)),
        ("down", True, (109, -64), (28, -25)),
        ("up", False, (46, -52), (-2, 8)),
        ("up", True, (37, -31), (7, -3)),
    ],
)
def test_the_errors_against_ns3(shared, direction, several, realistic, field):
    path = shared("reference/ns3-flows.json")
    assert errors_percent(path, direction, several, False) == pytest.approx(realistic, abs=5)
    assert errors_percent(path, direction, several, True) == pytest.approx(field, abs=5)
