"""A MATLAB file's variables.

SciPy's reader trusts the tags in a file, and a wrong one can crash the whole process. So they are
all checked first, in the order in which it will read them.
"""

import io
import math
import struct
import zlib
from typing import Any

from uavsim import limits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import check_unpacked, most_unpacked_bytes

_HEADER_BYTES = 128
_DEEPEST = 100
# Types of element, and classes of array, as MathWorks' "MAT-File Format" numbers them.
_DATA_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_NUMERIC = range(6, 16)
_COMPLEX_FLAG = 0x800


def load_mat(data: bytes, reading: Reading) -> dict[str, Any]:
    """A damaged file raises an error of any kind."""
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import matfile_version

    stream, wanted = io.BytesIO(data), None
    if matfile_version(stream)[0] == 1:
        _check_variables(data, reading)
    else:  # Version 4 has no tags, and only a sparse matrix can be larger than its file.
        wanted = [name for name, _, array_class in whosmat(stream) if array_class != "sparse"]
    variables = loadmat(stream, simplify_cells=True, variable_names=wanted)
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _check_variables(data: bytes, reading: Reading) -> None:
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    rest, size, values, objects = memoryview(data)[_HEADER_BYTES:], 0, 0, list[str]()
    while rest:
        kind, length = struct.unpack_from(f"{order}II", rest)
        variable, rest = rest[: 8 + length], rest[8 + length :]
        if kind == _COMPRESSED:
            room = most_unpacked_bytes(reading.path) - size + 1
            variable = memoryview(zlib.decompressobj().decompress(variable[8:], room))
            check_unpacked(size := size + len(variable), reading.path)
        elements = _Elements(variable, order)
        values += elements.matrix()
        objects += elements.objects
        reading.check_limit(8 * values, limits.MAX_FILE_BYTES, "bytes after decompression")
    if objects:
        reading.note(
            f"Skipped the variables of class {quoted(*dict.fromkeys(objects))}, which only MATLAB "
            "can read; save positions as plain numbers, or with writetable."
        )


class _Elements:
    """Each method steps over one part of a variable, and raises if that is malformed."""

    def __init__(self, data: memoryview, order: str) -> None:
        self._data, self._order, self._at = data, order, 0
        self.objects: list[str] = []  # the classes met that are MATLAB's own, such as "table"

    def matrix(self, depth: int = 0) -> int:
        """Gives the number of values in it, and in the matrices inside it."""
        kind, length = self._words(2)
        _require(kind == _MATRIX and depth < _DEEPEST)
        if not length:
            return 0
        _, _, flags, _ = self._words(4)
        array_class, parts = flags & 0xFF, 2 if flags & _COMPLEX_FLAG else 1
        if array_class == _OPAQUE:  # three names, and no shape
            self._skip(2)
            self.objects.append(bytes(self._element()).decode(errors="replace"))
            return self.matrix(depth + 1)
        shape = self._integers()
        _require(len(shape) > 0 and min(shape) >= 0)
        self._skip(1)  # its name
        count = math.prod(shape)
        if array_class == _SPARSE:
            self._skip(2 + parts)
            return 0
        if array_class == _CHAR or array_class in _NUMERIC:
            self._skip(1 if array_class == _CHAR else parts)
            return count
        return count + sum(self.matrix(depth + 1) for _ in range(self._members(array_class, count)))

    def _members(self, array_class: int, count: int) -> int:
        """How many matrices follow."""
        if array_class in (_CELL, _FUNCTION):
            return count if array_class == _CELL else 1
        _require(array_class in (_STRUCT, _OBJECT))
        self._skip(1 if array_class == _OBJECT else 0)  # the name of its class
        (name_bytes,) = self._integers()
        _require(name_bytes > 0)
        return count * (len(self._element()) // name_bytes)

    def _skip(self, elements: int) -> None:
        for _ in range(elements):
            self._element()

    def _integers(self) -> list[int]:
        return [value for (value,) in struct.iter_unpack(f"{self._order}i", self._element())]

    def _element(self) -> memoryview:
        (word,) = self._words(1)
        length, kind = divmod(word, 0x10000)
        room = 4
        if not length:  # it is too long to share eight bytes with its tag
            (length,) = self._words(1)
            room = length + -length % 8
        content = self._data[self._at : self._at + min(length, room)]
        _require(kind in _DATA_TYPES and len(content) == length)
        self._at += room
        return content

    def _words(self, count: int) -> tuple[int, ...]:
        words = struct.unpack_from(f"{self._order}{count}I", self._data, self._at)
        self._at += 4 * count
        return words


def _require(is_sound: bool) -> None:
    if not is_sound:
        raise ValueError("a malformed MATLAB element")
