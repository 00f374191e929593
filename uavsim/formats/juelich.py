"""Jülich trajectory text (PeTrack, JuPedSim): rows of `id frame x y z ...` under comments."""

import re
from dataclasses import replace

from uavsim.formats.fixes import Fixes
from uavsim.formats.headings import position_columns, understand
from uavsim.formats.layout import SPACES, find_rows, header_names, is_comment
from uavsim.formats.notes import Reading
from uavsim.formats.settings import TrackOptions
from uavsim.formats.source import read_head, read_utf8
from uavsim.formats.table import Table
from uavsim.formats.track_table import table_fixes
from uavsim.geometry.projection import MapFrame

_COLUMNS = ("id", "frame", "x", "y")
_ROW = re.compile(r"\s*\d+\s+-?\d+(\s+[-+.,\deE]+){2}(\s.*)?")
_RATE = re.compile(r"(?i)frame[ _]?rate[^\d\n-]{0,20}(\d+(?:[.,]\d+)?)")
# "in m" must not match "in m/s" or "in motion".
_UNIT = re.compile(r"(?i)(?:\bx ?[/\[(] ?|\bin |\bunits?: ?)(cm|mm|m|metres?|meters?)\b(?!/)")


def recognises(lines: list[str]) -> bool:
    comments = _comments(lines)
    if len(comments) == len(lines) or not _ROW.fullmatch(lines[len(comments)]):
        return False
    for comment in reversed(comments[-20:]):
        names = header_names(comment, SPACES)
        if position_columns(names) and len(names) >= 4:
            roles = {heading.index: heading.role for heading in understand(names)}
            if "frame" in roles.values() or "time" in roles.values():
                return tuple(map(roles.get, range(4))) == _COLUMNS
    return bool(re.search(r"(?i)frame[ _]?rate|petrack|jupedsim", "\n".join(comments)))


def juelich_fixes(reading: Reading, options: TrackOptions, frame: MapFrame) -> Fixes:
    lines = read_head(reading.path).split("\n")
    first = next((line for line in lines if _ROW.fullmatch(line)), "")
    names = _COLUMNS + ("-",) * (len(first.split()) - len(_COLUMNS))
    if (layout := find_rows(lines, names, [2, 3])) is None:
        raise reading.error("there are no rows of id, frame, x and y")
    comments = "\n".join(_comments(lines))
    unit = options.unit or _stated_unit(comments)
    rate_hz = options.frame_rate_hz or _stated_rate_hz(comments)
    missing = [] if unit else ['the unit of x and y (set unit = "m" or unit = "cm")']
    missing += [] if rate_hz else ["the frame rate (set it, as in frame_rate_hz = 25)"]
    if missing:
        raise reading.error(f"the file does not state {', or '.join(missing)}")
    table = Table(reading, read_utf8(reading), layout, "juelich", options.decimal)
    stated = options.model_copy(update={"unit": unit, "frame_rate_hz": rate_hz, "id_column": "id"})
    return replace(table_fixes(table, stated, frame), own_clock=True)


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
