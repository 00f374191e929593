"""Damaged MATLAB files. Without the checks, these tests crash the interpreter."""

import struct
import zlib
from collections import Counter

import numpy as np
import pytest
import scipy.sparse
from scipy.io import savemat

from tests.formats.samples import CASES, noted, saved
from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.formats.tables.arrays import array_sheets

HEADER_BYTES = 128
XY = np.array([[100.5, 200], [150, 260], [400, 90], [380, 120]])
OTHERS = {"z": 1j, "text": "a run", "cell": np.array([1, "x"], object), "s": scipy.sparse.eye(2)}
NESTED = saved(savemat, {"net": {"users": XY, **OTHERS}})


def compressed(content):
    packed = zlib.compress(content[HEADER_BYTES:])
    return content[:HEADER_BYTES] + struct.pack("<II", 15, len(packed)) + packed


@pytest.mark.parametrize("pack", [bytes, compressed])
def test_every_class_of_array_may_stand_beside_the_users(inspect, pack):
    assert inspect(pack(NESTED)).xy_m.tolist() == XY.tolist()


@pytest.mark.parametrize("pack", [bytes, compressed])
@pytest.mark.parametrize("kind", [0, 8, 14, 15, 19, 255])
def test_numbers_of_no_known_type_are_refused(inspect, pack, kind):
    doubles = struct.pack("<II", 9, XY.nbytes)
    assert NESTED.count(doubles) == 1
    with pytest.raises(InputError, match="damaged or cut short"):
        inspect(pack(NESTED.replace(doubles, struct.pack("<II", kind, XY.nbytes))))


@pytest.mark.parametrize("content", [NESTED, (CASES / "users.mat").read_bytes()], ids=range(2))
def test_any_edit_of_one_byte_is_read_or_refused(write, content):
    outcomes = Counter()
    for at in range(HEADER_BYTES, len(content)):
        path = write(content[:at] + bytes([content[at] ^ 8]) + content[at + 1 :])
        try:
            array_sheets(Reading(path, format="mat"))
            outcomes["read"] += 1
        except InputError:
            outcomes["refused"] += 1
    assert set(outcomes) == {"read", "refused"}


def element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def test_a_string_beside_the_users_is_skipped_with_a_note(inspect):
    """MATLAB saves its own classes as three names and a matrix, with no shape."""
    names = b"".join(element(1, name) for name in (b"title", b"MCOS", b"string"))
    inner = saved(savemat, {"a": np.arange(6, dtype=np.uint32)})[HEADER_BYTES:]
    string = element(14, element(6, struct.pack("<II", 17, 0)) + names + inner)
    points = inspect(saved(savemat, {"users": XY}) + string)
    assert points.xy_m.tolist() == XY.tolist()
    assert noted(points, "class 'string'")


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_large_sparse_matrix_counts_by_what_it_holds(inspect, version):
    content = saved(savemat, {"users": XY, "links": scipy.sparse.eye(20_000)}, format=version)
    assert inspect(content).xy_m.tolist() == XY.tolist()
