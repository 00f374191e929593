"""An antenna maker's pattern, in the MSI (Planet) format."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import only_file, read_utf8
from uavsim.units import Floats

_PLANES = ("HORIZONTAL", "VERTICAL")
_DIPOLE_DBI = 2.15
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_ROW = re.compile(rf"({_NUMBER})(?:\s*;\s*|,?\s+)({_NUMBER})|([-+\d.]+),([-+\d.]+)")
_ROUNDING_DB = 0.5  # a maker's peak may be this far above their GAIN
_WIDEST_GAP_DEG = 45.0
_Line = tuple[int, str]  # its number and its text


class Cut(NamedTuple):
    """The pattern in one plane."""

    angle_deg: Floats  # clockwise, or down from the horizon
    loss_db: Floats


class AntennaPattern(NamedTuple):
    gain_dbi: float
    horizontal: Cut
    vertical: Cut
    frequency_hz: float | None
    notes: tuple[str, ...]


def read_antenna(path: Path) -> AntennaPattern:
    reading = Reading(only_file(path), has_settings=False)
    headers, rows, key = dict[str, _Line](), dict[str, list[_Line]](), ""
    for number, line in enumerate(read_utf8(reading).decode().split("\n"), 1):
        if named := re.match(r"([A-Za-z_]+)[\s,;:=]*(.*)", line := line.strip(" \t,;")):
            if (key := named[1].upper()) in headers and key in (*_PLANES, "GAIN"):
                raise reading.error(f"{key} comes twice, but a file holds one pattern", number)
            headers[key] = number, named[2]
        elif line and key in _PLANES:
            rows.setdefault(key, []).append((number, line))
    if missing := [key for key in (*_PLANES, "GAIN") if key not in headers]:
        raise reading.error(f"an antenna pattern in the MSI format needs a line {missing[0]}")
    horizontal, vertical = (_cut(key, headers[key], rows.get(key, []), reading) for key in _PLANES)
    gain_dbi, frequency_hz = _gain_dbi(headers["GAIN"], reading), None
    if given := re.match(rf"({_NUMBER})\s*(G?)", headers.get("FREQUENCY", (0, ""))[1].upper()):
        frequency_hz = _number(given[1]) * (1e9 if given[2] else 1e6)
    return AntennaPattern(gain_dbi, horizontal, vertical, frequency_hz, tuple(reading.notes))


def _gain_dbi(header: _Line, reading: Reading) -> float:
    number, text = header
    given = re.fullmatch(rf"({_NUMBER})[\s,;]*[(\[]?(dbi|dbd)?[)\]]?", text.lower())
    if not given or abs(_number(given[1])) > 100:
        raise reading.error(f"GAIN should be a number of dBi or dBd, not {quoted(text)}", number)
    if not given[2]:
        reading.note("GAIN has no unit, so it is taken to be in dBd, as the format has it.")
    return _number(given[1]) + (0.0 if given[2] == "dbi" else _DIPOLE_DBI)


def _cut(plane: str, header: _Line, rows: list[_Line], reading: Reading) -> Cut:
    pairs = []
    for number, text in rows:
        pair = (
            [_number(one) for one in row.groups() if one] if (row := _ROW.fullmatch(text)) else []
        )
        if not pair or not math.isfinite(sum(pair)):
            raise reading.error(f"{quoted(text)} should be an angle and a loss in dB", number)
        pairs.append(pair)
    angle_deg, loss_db = np.reshape(pairs, (-1, 2)).T
    # Some files close the circle with a row for 360°, which they do not count.
    angle_deg, first = np.unique(angle_deg % 360, return_index=True)
    number, count = header
    if count.isdecimal() and not len(first) <= int(count) <= len(rows) <= len(first) + 1:
        message = f"{plane} should have {count} rows, but has {len(rows)}, with {len(first)} angles"
        raise reading.error(message, number)
    if not len(first) or np.diff(angle_deg, append=angle_deg[0] + 360).max() > _WIDEST_GAP_DEG:
        raise reading.error(f"the angles of {plane} should go all the way round", number)
    if loss_db.min() < -_ROUNDING_DB:
        if loss_db.max() > _ROUNDING_DB:
            raise reading.error(f"{plane} should hold losses, but some are below 0", number)
        reading.note("Its losses are written as negative numbers, so their sign was dropped.")
        loss_db = -loss_db
    return Cut(angle_deg, loss_db[first])


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
