"""Jülich trajectory text (PeTrack, JuPedSim): rows of `id frame x y z ...` under comments."""

import re
from dataclasses import replace

from uavsim.formats.reading import Reading
from uavsim.formats.source import read_head, read_utf8
from uavsim.formats.tables.columns.time import TimeColumns
from uavsim.formats.tables.headings import find_headings, position_columns
from uavsim.formats.tables.layout import SPACES, find_rows, header_names, is_comment
from uavsim.formats.tables.table import Table
from uavsim.formats.tracks.fixes import Fixes
from uavsim.formats.tracks.readers.table import table_fixes

_COLUMNS = ("id", "frame", "x", "y")
_ROW = re.compile(r"\s*\d+\s+-?\d+(\s+[-+.,\deE]+){2}(\s.*)?")
_RATE = re.compile(r"(?i)frame[ _]?rate[^\d\n-]{0,20}(\d+(?:[.,]\d+)?)")
# "in m" must not match "in m/s" or "in motion".
_UNIT = re.compile(r"(?i)(?:\bx ?[/\[(] ?|\bin |\bunits?: ?)(cm|mm|m|metres?|meters?)\b(?!/)")


def recognises(head: str, name: str) -> bool:
    lines = [line for line in head.split("\n") if line.strip()]
    comments = _comments(lines)
    if len(comments) == len(lines) or not _ROW.fullmatch(lines[len(comments)]):
        return False
    for comment in reversed(comments[-20:]):
        names = header_names(comment, SPACES)
        if position_columns(names) and len(names) >= 4:
            roles = {heading.index: heading.role for heading in find_headings(names)}
            if "frame" in roles.values() or "time" in roles.values():
                return tuple(map(roles.get, range(4))) == _COLUMNS
    return bool(re.search(r"(?i)frame[ _]?rate|petrack|jupedsim", "\n".join(comments)))


def read(reading: Reading) -> Fixes:
    lines, options = read_head(reading).split("\n"), reading.options
    first = next((line for line in lines if _ROW.fullmatch(line)), "")
    names = _COLUMNS + ("-",) * (len(first.split()) - len(_COLUMNS))
    if (layout := find_rows(lines, names, position_columns(names))) is None:
        raise reading.error("there are no rows of id, frame, x and y")
    comments = "\n".join(_comments(lines))
    unit = options.unit or _stated_unit(comments)
    rate_hz = options.frame_rate_hz or _stated_rate_hz(comments)
    missing = [] if unit else ['the unit of x and y (set unit = "m" or unit = "cm")']
    missing += [] if rate_hz else ["the frame rate (set it, as in frame_rate_hz = 25)"]
    if missing:
        raise reading.error(f"the file does not state {', or '.join(missing)}")
    stated = options.model_copy(update={"unit": unit, "frame_rate_hz": rate_hz, "id_column": "id"})
    table = Table(replace(reading, options=stated), read_utf8(reading), layout)
    return table_fixes(table, TimeColumns.of(table))


def _comments(lines: list[str]) -> list[str]:
    """The lines above the first row."""
    rows = (at for at, line in enumerate(lines) if line.strip() and not is_comment(line))
    return lines[: next(rows, len(lines))]


def _stated_unit(comments: str) -> str | None:
    units = {unit if len(unit) <= 2 else "m" for unit in _UNIT.findall(comments.lower())}
    return units.pop() if len(units) == 1 else None


def _stated_rate_hz(comments: str) -> float | None:
    match = _RATE.search(comments)
    return float(match[1].replace(",", ".")) if match else None
