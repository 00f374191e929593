"""Which columns of a table of race results are split times, and at what distance."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from uavsim.formats.tables.headings import position_columns, unit_named, words_of
from uavsim.formats.tables.layout import Layout, find_header
from uavsim.formats.tables.values.numbers import is_number
from uavsim.units import MARATHON_M

_MILE_M = 1609.344
_SAME_MAT_M = 10.0  # "half" and "21.1k"
_LENGTH = "k|km|kms|kilometers?|kilometres?|mi|miles?|m|км"
_DISTANCE = re.compile(rf"(\d+(?:\.\d+)?)({_LENGTH})|(km?|mi|mile)(\d+(?:\.\d+)?)")
_HALF = ("half", "halfway", "halfmarathon", "hm", "halb", "halbmarathon", "semi")
_ANY_DISTANCE = re.compile(
    rf"(?<![\d.])\d+(\.\d+)? ?({_LENGTH})(?![a-z])|\b(km|mile) ?\d+(\.\d+)?\b"
    rf"|\b({'|'.join(_HALF)})\b"
)
_CLOCK = re.compile(r"\d+:\d\d[:.,\d]*")
_LOOSE_RANK = 10
_FINISH = ("finish", "final", "total", "result", "end", "ziel", "marathon", "full", "official")
# Splits count from a runner's own start, as a net time does and a gun time does not.
_CLOCKS = {"net": 0, "nett": 0, "netto": 0, "chip": 0, "gun": 3, "gross": 3, "brutto": 3}
_FILLERS = ("t", "time", "zeit", "split", "at", "mat", "elapsed", "cumulative", "in")


@dataclass(frozen=True)
class Mat:
    """Of two columns for one distance, the lower rank is used."""

    column: int
    distance_m: float  # inf for the finish
    unit: str | None
    rank: int
    # The words of the name that are not understood, which may mean a time, a pace or a place.
    other_words: tuple[str, ...] = ()


def find_mats(names: Sequence[str]) -> list[Mat]:
    """Every column that is named for a mat, the likeliest first. A table of positions has none."""
    found = [mat for item in enumerate(names) if (mat := _mat(*item))]
    return [] if found and position_columns(names) else sorted(found, key=lambda mat: mat.rank)


def same_mat(one: Mat, other: Mat) -> bool:
    return math.isclose(one.distance_m, other.distance_m, abs_tol=_SAME_MAT_M)


def find_splits(lines: Sequence[str]) -> Layout | None:
    """The table of results in a file's first lines."""
    return find_header(lines, _mat_columns)


def holds_splits(lines: Sequence[str]) -> bool:
    if (found := find_splits(lines)) is None:
        return False
    # A bare "time" is a finish time in a table of results, but proves nothing here.
    times = {heading.index for heading in found.headings}
    return any(
        _CLOCK.match(cell) or (is_number(cell) and not mat.other_words)
        for mat in find_mats(found.names)
        if mat.column not in times
        for cell in found.cells(mat.column)
    )


def _mat_columns(names: Sequence[str]) -> list[int]:
    """A row with a time in it is a runner's, even if their age group, K20, reads as a distance."""
    return [] if any(map(_CLOCK.fullmatch, names)) else [mat.column for mat in find_mats(names)]


def _mat(column: int, name: str) -> Mat | None:
    if re.search(r"\d ?[-–] ?\d+ ?[km]", name.lower()):  # a leg, as in "5-10 km"
        return None
    words = words_of(re.sub(r"(?i)(?<=\d)_(?=\d_?(k|mi))", ".", name))  # t_21_1k
    unit = unit_named(words[-1]) if len(words) > 1 else None
    if unit not in ("s", "ms", "min", "h"):
        unit = None
    words = words[:-1] if unit else words
    clocks = [_CLOCKS[word] for word in words if word in _CLOCKS]
    core = "".join(word for word in words if word not in _FILLERS and word not in _CLOCKS)
    core = re.sub(r"^(t|split)(?=\d)|(time|zeit)$", "", core).replace(",", ".")
    if core in _CLOCKS:
        clocks, core = [_CLOCKS[core]], ""
    rank = clocks[0] if clocks else 1
    if core in _FINISH or (clocks and not core):
        return Mat(column, math.inf, unit, rank)
    if words in (["time"], ["zeit"]):
        return Mat(column, math.inf, unit, rank=2)
    if distance_m := _distance_m(core):
        return Mat(column, distance_m, unit, rank)
    # Failing that, one distance anywhere in the name. A second number makes it a leg.
    text = " ".join(words).replace(",", ".")
    if (match := _ANY_DISTANCE.search(text)) is None:
        return None
    others = tuple(f"{text[: match.start()]} {text[match.end() :]}".split())
    distance_m = _distance_m(match[0].replace(" ", ""))
    is_leg = any(map(_ANY_DISTANCE.search, others)) or re.search(r"\d", "".join(others))
    if not distance_m or not others or is_leg:
        return None
    return Mat(column, distance_m, unit, _LOOSE_RANK + rank, others)


def _distance_m(text: str) -> float | None:
    if text in _HALF:
        return MARATHON_M / 2
    if not (match := _DISTANCE.fullmatch(text)):
        return None
    count, unit = float(match[1] or match[4]), match[2] or match[3]
    if unit.startswith(("k", "к")):
        return count * 1000
    # No mat is 10 metres in, so "10M" is miles.
    return count if unit == "m" and count > 100 else count * _MILE_M
