"""The arrays in a NumPy, MATLAB or JSON file, as the sheets of a workbook. Nothing is unpickled."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.formats.source import check_unpacked, read_bytes, read_json
from uavsim.formats.tables.headings import SECONDS_PER, find_headings
from uavsim.formats.tables.matlab import load_mat
from uavsim.formats.tables.workbook import Sheet

_DEPTH = 3  # how far into structs and objects a table is looked for
_MOST_AXES = 3  # x, y and a height


def array_sheets(reading: Reading) -> dict[str, Sheet]:
    """Each matrix or list of records by its name, and vectors of one length as one more table."""
    load = read_json if reading.format == "json" else _load_binary
    if sheets := dict(_sheets("", load(reading), reading, _DEPTH)):
        return sheets
    what = "this JSON is not GeoJSON, and" if reading.format == "json" else "this file"
    skipped = "".join(f". {note}" for note in reading.notes if reading.format == "mat")
    raise reading.error(f"{what} holds no table of positions, such as N rows of x and y{skipped}")


def record_rows(records: Sequence[Mapping[str, Any]]) -> Iterator[Sequence[object]]:
    """A header, and a row a record. The members of a nested object are columns too."""
    flat = [dict(_flattened(record)) for record in records]
    names = list(dict.fromkeys(name for record in flat for name in record))
    yield names
    yield from ([record.get(name) for name in names] for record in flat)


def _flattened(record: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        members = value.items() if isinstance(value, dict) else [("", value)]
        if _is_list(value, float | int) and 2 <= len(value) <= _MOST_AXES:  # "position": [x, y]
            members = list(zip("xyz", value, strict=False))
        for key, member in members:
            if not isinstance(member, dict | list):
                yield f"{name} {key}".strip(), member


def _load_binary(reading: Reading) -> Any:
    data, load = read_bytes(reading.path), load_mat if reading.format == "mat" else _load_npy
    try:
        with warnings.catch_warnings(action="ignore"):
            return load(data, reading)
    except InputError:
        raise
    # A damaged file fails anywhere in these libraries, each time in its own way.
    except Exception as error:
        fault = "holds Python objects, which are never unpickled"
        fault = fault if "allow_pickle" in str(error) else "is damaged or cut short"
        raise reading.error(f"this file {fault}; save the positions as plain numbers") from error


def _load_npy(data: bytes, reading: Reading) -> Any:
    stream = io.BytesIO(data)
    loaded = np.load(stream, allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        return loaded
    check_unpacked(sum(one.file_size for one in zipfile.ZipFile(stream).infolist()), reading.path)
    return dict(loaded)


def _sheets(name: str, value: Any, reading: Reading, depth: int) -> Iterator[tuple[str, Sheet]]:
    if isinstance(value, np.ndarray):
        value = _as_lists(name, value, reading)
    if isinstance(value, dict) and depth:
        members = {key: _as_lists(key, member, reading) for key, member in value.items()}
        vectors = {
            key: one for key, one in members.items() if _is_list(one, str | float | int | None)
        }
        for length in sorted(set(map(len, vectors.values()))):
            columns = {key: one for key, one in vectors.items() if len(one) == length}
            if len(columns) > 1:
                rows = [list(columns), *zip(*columns.values(), strict=True)]
                yield f"{name}.{'+'.join(columns)}".lstrip("."), rows.copy
        for key, member in members.items():
            yield from _sheets(f"{name}.{key}".lstrip("."), member, reading, depth - 1)
    elif _is_list(value, dict):
        yield name, partial(record_rows, value)
    elif _is_list(value, list):
        yield name, partial(_matrix_rows, value, reading)


def _as_lists(name: str, value: Any, reading: Reading) -> Any:
    """An array as JSON would hold it."""
    if not isinstance(value, np.ndarray):
        return value
    reading.check_limit(value.size, limits.MAX_FIXES, "numbers")
    if value.ndim > 2 or 1 in value.shape[1:]:
        value = value.squeeze()
    if value.dtype.kind in "SM":  # bytes, or dates
        value = value.astype(str)
    if value.dtype.kind == "m":
        value = _durations(name, value, reading)
    if value.dtype.names:
        return {field: _as_lists(field, value[field], reading) for field in value.dtype.names}
    if value.dtype.kind == "c" and value.ndim == 1:  # x + iy
        return {"x": value.real.tolist(), "y": value.imag.tolist()}
    return value.tolist() if value.ndim <= 2 else None


def _durations(name: str, values: np.ndarray, reading: Reading) -> np.ndarray:
    """Timedeltas as numbers, in the unit in which a column of that name will be read."""
    named = next((one.unit for one in find_headings([name])), None)
    unit = reading.options.time_unit or named
    if np.datetime_data(values.dtype)[0] in ("Y", "M"):  # which NumPy will not divide by seconds
        values = values.astype("timedelta64[s]")
    return np.asarray(values / np.timedelta64(1, "s") / SECONDS_PER.get(unit or "s", 1.0))


def _is_list(value: Any, kind: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(one, kind) for one in value)


def _matrix_rows(rows: list[list[Any]], reading: Reading) -> Sequence[Sequence[object]]:
    """MATLAB users often keep a row for each axis."""
    widths, columns = set(map(len, rows)), reading.options.columns
    if columns is None:
        sideways = 2 <= len(rows) <= _MOST_AXES < min(widths)
    else:
        sideways = len(rows) == len(columns) != min(widths)
    if not sideways or len(widths) > 1 or isinstance(rows[0][0], str):
        return rows
    return list(zip(*rows, strict=True))
